import { isDeepStrictEqual } from "node:util";
import { match } from "ts-pattern";
import { type ChoiceName, choiceEntry } from "../../spec/choices.js";
import { CLAUSES, type ClauseId, isBinding } from "../../spec/clauses/index.js";
import { printDeviation, printEdit, type Requirement } from "../../spec/deviations/deviation.js";
import type { FactName } from "../../spec/deviations/facts.js";
import { clauseOf, type EffectName } from "../../spec/deviations/sites.js";
import { isErrno, isFatal } from "../../spec/trace.js";
import { callNames } from "../../spec/words.js";
import { byWorth, type Fault, isErratic, isLesson, type Lesson } from "../explain/fault.js";
import { isContrived, valuesOf } from "../explain/fitting/conditions.js";
import { isShared } from "../explain/joining/edits.js";
import { clustersOf, type Dependent, groupsOf, isCrowded, isSequel } from "../explain/joining/grouping.js";
import { haveOnePlace, placesOf } from "../explain/joining/locality.js";
import { needsOf } from "../explain/joining/needs.js";
import type { Learner } from "../explain/learner.js";
import { distinctWays } from "../explain/other-ways.js";
import { upTo } from "../explain/search.js";
import { triggersOf } from "../explain/triggers.js";
import type { Case } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { byId, byMerit, type Cause, causeOf, severityOf, worstFirst } from "../verdict/cause.js";
import { type Finding, refusalIn } from "../verdict/finding.js";
import { plainTitle } from "../verdict/plain-title.js";
import type { Report } from "../verdict/report.js";
import type { Standard } from "../verdict/ruling.js";
import { addUntold, casesOf } from "./cases.js";
import { straysAmong } from "./strays.js";
import { neverWorks, titleOf } from "./wording/titles.js";

/** A fault with its findings, best first. */
interface Item extends Dependent {
  findings: Finding[];
  /** Those of a guess that may each be of another fault. They are kept though another has their id. */
  readonly essential: readonly Finding[];
}

function itemsOf(learner: Learner, { profile, tolerant }: Standard, unexamined: readonly Fault[]): Item[] {
  // A lesson whose cases the others explain as well adds nothing.
  const dropped: Lesson[] = [];
  for (const lesson of learner.lessons) if (casesOf(lesson, learner, dropped).length === 0) dropped.push(lesson);
  const lessons = learner.lessons.filter((lesson) => !dropped.includes(lesson));

  const faults = [...lessons, ...learner.unexplained.values(), ...unexamined];
  const told = new Map(faults.map((fault) => [fault, casesOf(fault, learner, dropped)]));
  addUntold(told, learner);
  return [...told].map(([fault, cases]) => {
    cases.sort(byWorth);
    const deviation = isLesson(fault) ? printDeviation(fault.deviation) : undefined;
    const caseOf = new Map(
      cases.flatMap((each) => {
        const finding = refusalIn(each, profile, tolerant);
        return finding ? [[{ ...finding, deviation } as Finding, each] as const] : [];
      }),
    );
    const findings = [...caseOf.keys()].sort(byMerit);
    const ways =
      isLesson(fault) && fault.deviation.mode ? distinctWays(findings.map((each) => caseOf.get(each) as Case)) : [];
    const essential = findings.filter((each) => ways.includes(caseOf.get(each) as Case));
    const needs = needsOf({ fault, cases }, lessons, learner);
    return { fault, cases, findings, essential, needs };
  });
}

/** One id means one finding. Where two faults look alike, the one that has other findings gives way. */
function makeIdsUnique(items: readonly Item[]): void {
  const taken = new Set<string>();
  const renamed = new Map<Finding, Finding>();
  const name = (finding: Finding): void => {
    let { id } = finding;
    for (let count = 2; taken.has(id); count++) id = `${finding.id}/${count}`;
    taken.add(id);
    renamed.set(finding, { ...finding, id });
  };
  for (const first of items.flatMap(({ findings }) => findings.slice(0, 1))) name(first);
  for (const { findings, essential } of items)
    for (const each of findings.slice(1)) if (essential.includes(each) || !taken.has(each.id)) name(each);
  for (const item of items) item.findings = item.findings.flatMap((each) => renamed.get(each) ?? []);
}

const ownClause = ({ clause, related }: Finding): ClauseId => (clause === "call.implemented" && related[0]) || clause;

function clauseFor(
  { deviation }: Lesson,
  item: Item,
  learner: Learner,
  values: (fact: FactName) => string[],
): ClauseId {
  const finding = item.findings[0] as Finding;
  const shown = item.cases.find(({ failure }) => failure.index + 1 === finding.length && failure.call === finding.call);
  const sightings = shown ? judge(upTo(shown), learner.model).sightings : [];
  const atWork = sightings.find((each) => each.deviation === deviation && each.isFollowed)?.clause;
  const { name, edit } = deviation;
  return match(deviation.kind)
    .returnType<ClauseId>()
    .with("choice", () => {
      const { clause } = choiceEntry(name as ChoiceName);
      // What breaks the standard does not break a clause that leaves it open.
      return finding.posixAllows || isBinding(CLAUSES[clause]) ? clause : finding.clause;
    })
    .with("effect", () =>
      edit !== "skip" || name.endsWith("/release") ? finding.clause : clauseOf(name as EffectName),
    )
    .with("signal", "test", () => atWork ?? clauseOf(name as EffectName))
    .with("check", () => (edit === "gives" ? (atWork ?? finding.clause) : "errors.any-applicable"))
    .with("call", () => {
      // POSIX asks for its own calls alone.
      if (neverWorks(deviation, values)) return finding.posixAllows ? ownClause(finding) : "call.implemented";
      const isRefused = isErrno(finding.observed) && finding.related.includes("errors.success-otherwise");
      return isRefused && finding.observed !== "EINTR" ? "errors.success-otherwise" : finding.clause;
    })
    .exhaustive();
}

/** A cause that says what was seen. A wrong result that one earlier step sets off is more likely that step's fault. */
function asSeen(findings: readonly Finding[], group: readonly Item[], { profile }: Learner): Cause {
  const [cause, first] = [causeOf(findings), findings[0] as Finding];
  const isFirst = ({ failure }: Case): boolean => failure.index + 1 === first.length && failure.call === first.call;
  const shown = group.flatMap(({ cases }) => cases).find(isFirst);
  const [trigger, ...others] =
    shown?.isShrunk && first.kind === "result" && !shown.failure.mismatch ? triggersOf(shown, profile) : [];
  if (!trigger || others.length > 0) return cause;
  return {
    ...cause,
    title: `After ${callNames([trigger.call])}${"fd" in trigger ? ` of ${trigger.fd}` : ""}, ${cause.title}`,
  };
}

/** One edit may have been learned a condition at a time. What its parts do not agree on is no part of the fault. */
function sharedCondition({ deviation }: Lesson, alike: readonly Lesson[]): readonly Requirement[] {
  const parts = alike.filter((other) => printEdit(other.deviation) === printEdit(deviation));
  return deviation.when.filter((own) =>
    parts.every((part) => part.deviation.when.some((each) => isDeepStrictEqual(each, own))),
  );
}

/** The cause is named after the lesson that the others in its group follow from. */
function causeFor(group: readonly Item[], learner: Learner): Cause {
  const all = group.flatMap(({ findings }) => findings).sort(byMerit);
  const isRoot = ({ needs }: Item): boolean => !needs.some((other) => group.some(({ fault }) => fault === other));
  const isGuess = ({ fault }: Item): boolean => isContrived((fault as Lesson).deviation);
  // The title and the script have to be about the same thing, unless that would put a hang in second place.
  const isOfWorst = ({ findings: [first] }: Item): boolean =>
    isFatal(all[0]) || severityOf(first as Finding) === severityOf(all[0] as Finding);
  const [root] = group
    .filter(({ fault }) => isLesson(fault))
    .sort(
      (a, b) =>
        +isOfWorst(b) - +isOfWorst(a) ||
        +isRoot(b) - +isRoot(a) ||
        +isGuess(a) - +isGuess(b) ||
        byMerit(a.findings[0] as Finding, b.findings[0] as Finding),
    );
  if (!root) return asSeen(all, group, learner);

  const lesson = root.fault as Lesson;
  const alike = group.flatMap(({ fault }) =>
    isLesson(fault) && isShared(fault.deviation, lesson.deviation) ? fault : [],
  );
  const values = (fact: FactName): string[] => [...new Set(alike.flatMap(({ followed }) => valuesOf(followed, fact)))];
  const finding = root.findings[0] as Finding;
  const title = titleOf(
    { deviation: { ...lesson.deviation, when: sharedCondition(lesson, alike) }, valuesOf: values, finding },
    learner.profile.name,
  );
  const [worst] = all as [Finding];
  const isWorse = byMerit({ ...worst, length: 0, id: "" }, { ...finding, length: 0, id: "" }) < 0;
  const first = isWorse ? worst : finding;
  const findings = [first, ...all.filter((other) => other !== first)];
  // A title says nothing that is not known. Where the deviation is a poor fit, that is only what was seen.
  if (isContrived(lesson.deviation)) return { ...asSeen(findings, group, learner), guess: title };
  const sequel = isFatal(first) && !isFatal(finding) ? `; later, ${plainTitle(first).replace(/^The /, "the ")}` : "";
  return causeOf(findings, { title: title + sequel, clause: clauseFor(lesson, root, learner, values) });
}

const placesIn = (group: readonly Item[], learner: Learner): Set<string> =>
  new Set(
    group
      .filter((item) => !isSequel(item, group))
      .flatMap(({ fault, cases }) =>
        cases.flatMap((each) => [...placesOf(each, isLesson(fault) ? fault.deviation : undefined, learner.profile)]),
      ),
  );

/** Groups that are only likely to be one fault. Each keeps its title, so that none is lost if they are not. */
function causeAmong(groups: readonly Item[][], learner: Learner): Cause {
  const whole = causeFor(groups.flat(), learner);
  if (groups.length === 1) return whole;
  const parts = groups.map((group) => causeFor(group, learner)).sort(worstFirst);
  return { ...whole, also: [...new Set(parts.flatMap(({ title }) => (title === whole.title ? [] : title)))] };
}

/** A group's cause, and one for each kind of finding that only a guess has brought to it. */
function causesApart(group: readonly Item[], learner: Learner): Cause[] {
  const isGuessed = ({ fault }: Item): boolean => isLesson(fault) && isErratic(fault);
  const guessed = group.flatMap((item) => (isGuessed(item) ? item.findings : [])).sort(byMerit);
  const others = group.flatMap((item) => (isGuessed(item) ? [] : item.findings));
  const strays = straysAmong(guessed, others.length > 0 ? others : guessed.slice(0, 1));
  const rest = group
    .map((item) => ({ ...item, findings: item.findings.filter((each) => !strays.flat().includes(each)) }))
    .filter(({ findings }) => findings.length > 0);
  return [causeFor(rest, learner), ...strays.map((findings) => asSeen(findings, group, learner))];
}

function causesOf(items: readonly Item[], learner: Learner): Cause[] {
  const shown = items.filter(({ findings }) => findings.length > 0);
  const groups = groupsOf(shown, learner);
  const clusters = clustersOf(groups, learner);
  const isOne =
    clusters.length > 1 &&
    !shown.some(({ findings }) => findings[0]?.race) &&
    haveOnePlace(clusters.map((cluster) => placesIn(cluster.flat(), learner)));
  if (isOne) return [causeAmong(groups, learner)];
  const causes = isCrowded(groups)
    ? groups.flatMap((group) => causesApart(group, learner))
    : clusters.map((cluster) => causeAmong(cluster, learner));
  return causes.sort(worstFirst);
}

export type Diagnosis = Pick<Report, "causes" | "findings">;

/** Turns what was learned into causes and their findings. What each finding says is from `standard` alone. */
export function diagnose(learner: Learner, standard: Standard, unexamined: readonly Fault[] = []): Diagnosis {
  const items = itemsOf(learner, standard, unexamined);
  makeIdsUnique(items);
  return { causes: causesOf(items, learner), findings: items.flatMap(({ findings }) => findings).sort(byId) };
}
