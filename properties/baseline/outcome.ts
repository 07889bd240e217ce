// What a guard has found, in the terms of a report. Nothing is learned: a title says only what was seen.
import { printStep, printTrace } from "../../spec/script/print.js";
import { scriptOf } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { groupedBy } from "../../spec/words.js";
import { type Case, type Failure, failureId } from "../judge/failure.js";
import { fateOf, needs } from "../programs/needs.js";
import { byId, byMerit, type Cause, causeOf, uniqueId, worstFirst } from "../verdict/cause.js";
import { type Finding, findingOf } from "../verdict/finding.js";
import type { Improvement, Report } from "../verdict/report.js";
import type { Standard } from "../verdict/ruling.js";
import { findingIn, scripted } from "./entries.js";
import { type Entry, textOf } from "./format.js";
import type { Guard } from "./guard.js";

export type Located = Guard["changes"][number];

/** Shorter scripts that fail alike, by the script in which the change was seen. */
export type Shortened = ReadonlyMap<Located["script"], Case>;

const stepOf = ({ script, index }: Located): Step => script.steps[Math.max(0, index)] as Step;

const lackIn = ({ now }: Located): string | undefined => /^the target lacks (\S+)/.exec(now)?.[1];

function idOf(change: Located): string {
  const { kind, failure } = change;
  return failure ? failureId(failure) : `baseline.holds/${lackIn(change) ?? stepOf(change).call}/${kind}`;
}

const shortestFirst = (changes: readonly Located[]): Located[] => changes.toSorted((a, b) => a.index - b.index);

/** The changes for the worse, by cause and then by finding, the shortest first. One wrong answer of one call is one cause. */
export const regressionsIn = (guard: Guard): Located[][][] =>
  groupedBy(groupedBy(shortestFirst(guard.changes.filter(({ kind }) => kind !== "fixed")), idOf), ([first]) =>
    first?.failure ? `${first.failure.call} ${first.failure.answer}` : idOf(first as Located),
  );

/** For a step that the profile has nothing to say of. */
function unjudged(change: Located): Finding {
  const { kind, trace, index, now, was = "" } = change;
  const step = stepOf(change);
  const lack = lackIn(change);
  const steps = change.script.steps
    .slice(0, Math.max(1, index + 1))
    .map((each, at) => ({ step: each, result: trace.steps[at]?.result }));
  const lost = lack ? `The target has lost the capability ${lack}` : `${step.call} can no longer be checked: ${now}`;
  return {
    id: idOf(change),
    kind: "result",
    clause: "baseline.holds",
    related: [],
    call: step.call,
    length: steps.length,
    script: printTrace({ steps }),
    summary:
      kind === "lost" ? lost : `${step.call} has changed, where an earlier fault keeps the profile from judging it`,
    observed: now,
    allowed: [was],
  };
}

function findingFor(changes: readonly Located[], { profile, tolerant }: Standard, shortened: Shortened): Finding {
  const [change] = changes as [Located];
  const { kind, trace, failure, was, now, script, where, index } = change;
  const example = shortened.get(script) ?? (failure && { failure, trace });
  const finding = example ? findingOf(example, profile, tolerant) : unjudged(change);
  const recorded =
    was === undefined ? undefined : { was, now, script: script.name, isShrunk: shortened.has(script) || undefined };
  return { ...finding, where: where?.(index), change: { kind: kind as "worse", scripts: changes.length, ...recorded } };
}

/** The programs whose own scenario has changed, and no longer gives them what they need. */
const brokenBy = (changes: readonly Located[]): string[] => [
  ...new Set(
    needs()
      .filter((need) =>
        changes.some(
          ({ trace }) => textOf(scriptOf(need)).startsWith(textOf(scriptOf(trace))) && fateOf(need, trace) === "broken",
        ),
      )
      .map(({ program }) => program),
  ),
];

function improvementOf(changes: readonly Located[]): Improvement {
  const [change] = changes as [Located];
  const { was = "", now } = change;
  return {
    id: idOf(change),
    step: printStep(stepOf(change)),
    was,
    now,
    script: change.script.name ?? "",
    scripts: changes.length,
  };
}

/** Entries of version 1 that have one title are one cause. */
function knownIn(entries: readonly Entry[], { standard, baseline }: Guard): Pick<Report, "known" | "knownCauses"> {
  const groups = groupedBy(entries, ({ title, name, line }) => (baseline.recording ? `${line}` : (title ?? name)));
  const ids: string[] = [];
  const parts = groups.map((group) => {
    const findings = group.map((entry) => {
      const finding = findingIn(entry, standard);
      ids.push(uniqueId(finding.id, ids));
      return { ...finding, id: ids.at(-1) as string };
    });
    const cause = causeOf(findings.sort(byMerit));
    return { findings, cause: { ...cause, title: group[0]?.title ?? cause.title } };
  });
  return {
    known: parts.flatMap(({ findings }) => findings).sort(byId),
    knownCauses: parts.map(({ cause }) => cause).sort(worstFirst),
  };
}

export function outcomeOf(guard: Guard, shortened: Shortened = new Map()): Partial<Report> {
  const { standard, baseline, fixed } = guard;
  const ids = baseline.entries.map(({ name }) => name);
  const unique = (finding: Finding): Finding => {
    ids.push(uniqueId(finding.id, ids));
    return { ...finding, id: ids.at(-1) as string };
  };
  const parts = regressionsIn(guard).map((group): [Cause, Finding[]] => {
    const findings = group.map((changes) => unique(findingFor(changes, standard, shortened))).sort(byMerit);
    return [{ ...causeOf(findings), breaks: brokenBy(group.flat()) }, findings];
  });
  const mended = shortestFirst(guard.changes.filter(({ kind }) => kind === "fixed"));
  const later = mended.flatMap(({ uncovered = [], trace }) =>
    uncovered.slice(0, 1).map((failure: Failure) => ({ failure, trace })),
  );
  const uncovered = groupedBy(
    later.sort((a, b) => a.failure.index - b.failure.index),
    ({ failure }) => failureId(failure),
  );
  const isLeft = (entry: Entry): boolean =>
    !fixed.includes(entry) && (!!guard.showingOf(entry) || guard.met.has(entry));
  return {
    causes: parts.map(([cause]) => cause).sort(worstFirst),
    findings: parts.flatMap(([, findings]) => findings).sort(byId),
    ...knownIn(scripted(baseline).filter(isLeft), guard),
    fixed: fixed.map(({ name }) => name),
    guard: {
      baseline: baseline.digest,
      scripts: guard.done.length,
      improved: groupedBy(mended, idOf).map(improvementOf),
      uncovered: uncovered.map(([first]) => findingOf(first as Case, standard.profile, standard.tolerant)),
    },
    notes: [
      ...scripted(baseline).flatMap((entry) =>
        guard.showingOf(entry) === "unchecked"
          ? `The known finding ${entry.name} could not be checked on this target.`
          : [],
      ),
      ...(baseline.recording
        ? []
        : ["The baseline is of version 1, and has no recording. --update-baseline adds one, and keeps every comment."]),
    ],
  };
}
