// The guard's one decision: what it is when a script does not do what was recorded. docs/ci.md has it as a table.
import { idName } from "../../spec/ids.js";
import { posix } from "../../spec/profiles/posix.js";
import { SIG } from "../../spec/signals.js";
import { isFatal, isSuccess, type Trace } from "../../spec/trace.js";
import type { Mismatch } from "../judge/compare.js";
import { type Failure, failureKey } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { type Ruling, rulingAt, type Standard } from "../verdict/ruling.js";
import {
  type Answer,
  answersOf,
  type Facts,
  factsAlong,
  type Recorded,
  resultIn,
  spelt,
  subjectOf,
  traceOf,
} from "./answers.js";

/** A step that did something else than in the recording. */
export interface Change {
  /** A step is `changed` where a known fault before it keeps the profile from saying whether that is worse. */
  readonly kind: "worse" | "changed" | "lost" | "fixed";
  readonly trace: Trace;
  /** The step, or -1 for the start. */
  readonly index: number;
  /** The parts of the answer that differ. There is no old answer where nothing was recorded. */
  readonly was?: string;
  readonly now: string;
  /** What the profile objects to: now, or for `fixed` in the recording. */
  readonly failure?: Failure;
  /** What fails after a step that is fixed. */
  readonly uncovered?: readonly Failure[];
  /** It counts only if no run of the script does as recorded. */
  readonly isTentative?: boolean;
}

/** `diverged` is a step that differs in a way that is allowed, with nothing new behind it. */
export type Comparison = "same" | "diverged" | Change;

/** One answer, with all that stood at the time. */
interface View {
  readonly result: string;
  readonly facts: Facts;
}

const RESULT = "result";

const viewsOf = (recorded: Pick<Recorded, "steps" | "answers">): View[] =>
  factsAlong(recorded).map((facts, at) => ({ result: resultIn(recorded.answers[at] as Answer), facts }));

const isAlwaysKnown = (key: string): boolean => key.endsWith(".state") || !key.includes(".");

const withoutSigchld = (signals: string): string => signals.replace(/,CHLD|CHLD,?/, "") || "none";

interface Difference {
  /** Parts that were seen both times, and differ. */
  readonly firm: string[];
  /** Parts that are seen only now, or that differ by a SIGCHLD which the target may send late. */
  readonly loose: string[];
  /** Parts that are no longer seen. */
  readonly unseen: string[];
}

export function differenceOf(was: View, now: View, isSigchldLate = false): Difference {
  const difference: Difference = { firm: was.result === now.result ? [] : [RESULT], loose: [], unseen: [] };
  for (const key of new Set([...was.facts.keys(), ...now.facts.keys()])) {
    const [a, b] = [was.facts.get(key), now.facts.get(key)];
    if (a === b) continue;
    if (isAlwaysKnown(key)) difference.firm.push(key);
    else if (a === undefined || b === undefined) difference[b === undefined ? "unseen" : "loose"].push(key);
    else difference[isSigchldLate && withoutSigchld(a) === withoutSigchld(b) ? "loose" : "firm"].push(key);
  }
  return difference;
}

/** The first answer in which two runs of a script firmly differ, if there is one. */
export function firstDifference(a: Recorded, b: Recorded, isSigchldLate = false): number | undefined {
  if (a.answers.every((answer, at) => answer === (b.answers[at] ?? answer))) return undefined;
  const [those, these] = [viewsOf(a), viewsOf(b)];
  const at = those.findIndex((view, i) => these[i] && differenceOf(view, these[i], isSigchldLate).firm.length > 0);
  return at < 0 ? undefined : at;
}

const keyOf = ({ field, subject }: Mismatch): string => {
  if (field === "foreground") return `tty${subject}.foreground`;
  return `${idName(subject)}.${["catching", "ignoring", "blocking"].includes(field) ? "handling" : field}`;
};

/** Those of the loose parts that a ruling objects to. */
const objectedAmong = (keys: readonly string[], { failure }: Ruling, was: View): string[] =>
  (failure?.mismatches ?? [])
    .filter((each) => !was.facts.has(keyOf(each)) || ((each.seen as number) ^ (each.expected as number)) & SIG.CHLD)
    .map(keyOf)
    .filter((key) => keys.includes(key));

function describe({ result, facts }: View, keys: readonly string[]): string {
  if (isFatal({ kind: result })) return result;
  const parts = keys.flatMap((key) => {
    if (key === RESULT) return result;
    if (!key.includes(".")) return facts.has(key) ? `a ${facts.get(key)} afterwards` : "nothing afterwards";
    const isGone = !key.startsWith("tty") && !facts.has(`${subjectOf(key)}.state`);
    return isGone ? `${subjectOf(key)} state=reaped` : spelt(key, facts.get(key) ?? "?");
  });
  return [...new Set(parts)].join(", ");
}

/** A read-back that is not believed is still watched: where nothing else differs, it is judged after all. */
function trusting(trace: Trace, keys: readonly string[]): Trace {
  const fields = keys.map((key) => key.replace(/.*\./, "").replace("foreground", "ctty"));
  const distrust = trace.distrust?.map((field) => (field === "foreground" ? "ctty" : field)) ?? [];
  return fields.every((field) => distrust.some((each) => each === field)) ? { ...trace, distrust: [] } : trace;
}

/** What fails behind a step, and did not fail there in the recording. */
function newFailuresAfter(index: number, trace: Trace, old: Trace, { profile, tolerant }: Standard): Failure[] {
  const keyed = (failure: Failure): string => `${failureKey(failure)} ${failure.observed}`;
  const all = (of: Trace): Failure[] => [...new Set([profile, tolerant])].flatMap((each) => judge(of, each).failures);
  const known = new Set(all(old).map(keyed));
  return all(trace)
    .filter((failure) => failure.index > index && known.size < known.add(keyed(failure)).size)
    .sort((a, b) => a.index - b.index);
}

function changeAt(
  at: number,
  [was, now]: readonly [View, View],
  { firm, loose }: Difference,
  recorded: Recorded,
  live: Trace,
  standard: Standard,
): Comparison {
  const { profile, tolerant } = standard;
  const index = at - 1;
  const trace = firm.length > 0 ? trusting(live, firm) : live;
  const old = traceOf(recorded, trace);
  const [before, ruling] = [old, trace].map((each) => rulingAt(each, index, profile, tolerant)) as [Ruling, Ruling];
  const [objected, wasObjected] = [ruling, before].map((each) => objectedAmong(loose, each, was)) as [
    string[],
    string[],
  ];
  const keys = [...firm, ...objected, ...(ruling.failure ? [] : wasObjected)];
  if (keys.length === 0) return "same";
  const varies = recorded.others && at === recorded.answers.length - 1;
  const isLegal = (): boolean => ["allowed", "open"].includes(rulingAt(trace, index, posix, tolerant).kind);
  if (varies && (ruling.kind === "allowed" || ruling.kind === "open" || isLegal())) return "same";

  const change = { trace, index, was: describe(was, keys), now: describe(now, keys) };
  // A wrong value hides what else is wrong with its step. That is as it was recorded, and so no regression.
  const isValueMended =
    keys.every((key) => key === RESULT) &&
    [was, now].every(({ result }) => isSuccess(result)) &&
    before.failure?.kind === "result" &&
    ruling.failure?.kind === "state";
  if (isValueMended)
    return { ...change, kind: "fixed", failure: before.failure, uncovered: [ruling.failure], isTentative: true };
  if (ruling.kind === "refused") return { ...change, kind: "worse", failure: ruling.failure };
  if (ruling.kind === "unknown" && !before.failure) return { ...change, kind: "changed" };
  const later = newFailuresAfter(index, trace, old, standard);
  if (before.failure) return { ...change, kind: "fixed", failure: before.failure, uncovered: later, isTentative: true };
  if (ruling.kind === "open" && before.kind === "allowed")
    return { ...change, kind: "lost", now: `${change.now}, of which ${profile.name} says nothing`, isTentative: true };
  const [failure] = later;
  if (!failure) return "diverged";
  return { kind: "worse", trace, index: failure.index, now: failure.observed, failure, isTentative: true };
}

/** Sets one run of a script beside its recording. */
export function compare(recorded: Recorded, trace: Trace, standard: Standard): Comparison {
  const answers = answersOf(trace);
  const endings = [recorded.answers.at(-1) as Answer, ...(recorded.others ?? [])];
  const last = recorded.answers.length - 1;
  if (
    recorded.answers.every((answer, at) => (at === last ? endings.includes(answers[at] ?? "") : answer === answers[at]))
  )
    return "same";

  const ways = endings.map((ending) => ({ ...recorded, answers: recorded.answers.with(last, ending) }));
  const [those, these] = [ways.map(viewsOf), viewsOf({ steps: recorded.steps, answers })];
  let lost: Change | undefined;
  for (const [at, now] of these.slice(0, last + 1).entries()) {
    const differences = those.map((views) => differenceOf(views[at] as View, now, trace.lateSigchld));
    const way = Math.max(
      0,
      differences.findIndex(({ firm }) => firm.length === 0),
    );
    const [difference, was] = [differences[way] as Difference, those[way]?.[at] as View];
    const { firm, loose, unseen } = difference;
    const change =
      firm.length + loose.length > 0
        ? changeAt(at, [was, now], difference, ways[way] as Recorded, trace, standard)
        : "same";
    if (change !== "same" || firm.length > 0) return change;
    if (unseen.length > 0)
      lost ??= {
        kind: "lost",
        trace,
        index: at - 1,
        was: describe(was, unseen),
        now: "it is not read back",
        isTentative: true,
      };
  }
  if (answers.length > last) return lost ?? "same";
  const now = trace.interruption?.reason ?? "the script ended";
  return {
    kind: "lost",
    trace,
    index: answers.length - 1,
    was: resultIn(recorded.answers[answers.length] as Answer),
    now,
    isTentative: true,
  };
}

/** What several runs of one script come to. What is refused counts even once, and anything else only if it is so each time. */
export function settle(runs: readonly Comparison[]): Comparison {
  const changes = runs.filter((run) => typeof run !== "string");
  const sure = changes.find(({ isTentative }) => !isTentative);
  if (sure) return sure;
  if (changes.length < runs.length) return runs.includes("same") ? "same" : "diverged";
  const [first = changes[0] as Change, ...rest] = changes.filter(({ kind }) => kind !== "lost");
  return rest.every(({ index }) => index === first.index) ? first : "diverged";
}
