// A trace as a recording keeps it: for the start and for each step, the result and what changed in the read-back.
import { idName } from "../../spec/ids.js";
import { parseObservation } from "../../spec/script/parse-observation.js";
import { printSignals, printValue } from "../../spec/script/print.js";
import { CATCHABLE, signalSet } from "../../spec/signals.js";
import {
  type Circumstances,
  type Interruption,
  isFatal,
  type Observation,
  type SeenProcess,
  type Trace,
  type TraceStep,
} from "../../spec/trace.js";
import { isBirth, type Step } from "../../spec/vocabulary.js";

/** Such as `ok | p1.pgid=p1 tty0.foreground=?`. A value stands until it is changed, and `?` withdraws it. */
export type Answer = string;

/** A script, and what the target did in it. */
export interface Recorded {
  readonly name: string;
  readonly steps: readonly Step[];
  /** For the start, and then for each step up to one that hung, crashed or varied. */
  readonly answers: readonly Answer[];
  /** Present where the last answer varies: the others that were seen. */
  readonly others?: readonly Answer[];
}

/** All that was read back at one time, by keys such as `p1.pgid`. */
export type Facts = ReadonlyMap<string, string>;

const PLAIN_KEYS = ["state", "pgid", "sid", "ctty", "caught", "pending", "returned"] as const;
/** These three are read back together and seldom, so they are one value, `p1.handling=all/none/none`. */
const HANDLING = ["catching", "ignoring", "blocking"] as const;
const ALL = signalSet(CATCHABLE);
/** The key of a hang or a crash that comes after the last step. */
const AFTERWARDS = "afterwards";

const AT_START: Facts = new Map(
  Object.entries({ state: "running", pgid: "p0", sid: "p0", ctty: "none", caught: "none", pending: "none" }).map(
    ([key, value]) => [`p0.${key}`, value],
  ),
);

function handlingOf(process: SeenProcess): string | undefined {
  const sets = HANDLING.map((key) => process[key]);
  if (sets.every((set) => set === undefined)) return undefined;
  return sets.map((set) => (set === undefined ? "?" : set === ALL ? "all" : printSignals(set))).join("/");
}

function factsOf(seen: Observation | undefined): Map<string, string> {
  const facts = new Map<string, string>();
  for (const process of seen?.processes ?? []) {
    const name = idName(process.pid);
    for (const key of PLAIN_KEYS)
      if (process[key] !== undefined) facts.set(`${name}.${key}`, printValue(key, process[key]));
    const handling = handlingOf(process);
    if (handling) facts.set(`${name}.handling`, handling);
  }
  for (const [index, id] of seen?.foreground.entries() ?? [])
    if (id !== undefined) facts.set(`tty${index}.foreground`, idName(id));
  return facts;
}

export const subjectOf = (key: string): string => key.slice(0, key.indexOf("."));

/** What stands if an answer says nothing: a child is like its parent, and what is told once is gone. */
function assumed(before: Facts, step: Step | undefined, result: string): Map<string, string> {
  const facts = new Map<string, string>();
  const [parent, child] = step && isBirth(step) && result === idName(step.child) ? [idName(step.actor), result] : [];
  for (const [key, value] of before) {
    if (key.endsWith(".returned") || key.endsWith(".handling")) continue;
    facts.set(key, key.endsWith(".caught") ? "none" : value);
    if (subjectOf(key) === parent) facts.set(child + key.slice(parent.length), facts.get(key) as string);
  }
  return facts;
}

function answerFrom(before: Facts, now: Facts, step: Step | undefined, result: string): Answer {
  const old = assumed(before, step, result);
  const words: string[] = [];
  for (const [key, value] of now) if (old.get(key) !== value) words.push(`${key}=${value}`);
  for (const key of old.keys()) {
    if (now.has(key)) continue;
    if (key.endsWith(".state")) words.push(`${key}=reaped`);
    else if (key.startsWith("tty") || now.has(`${subjectOf(key)}.state`)) words.push(`${key}=?`);
  }
  return words.length > 0 ? `${result} | ${words.sort().join(" ")}` : result;
}

/** The start has no result, and `-` stands in its place. */
export function answersOf({ start, steps, interruption }: Trace): Answer[] {
  const answers: Answer[] = [];
  let before = AT_START;
  const positions: Partial<TraceStep>[] = [{ seen: start }, ...steps];
  for (const [index, { step, result = "-", seen }] of positions.entries()) {
    const now = factsOf(seen);
    if (index === steps.length && interruption && isFatal(interruption) && !interruption.step)
      now.set(AFTERWARDS, interruption.kind);
    answers.push(answerFrom(before, now, step, result));
    before = now;
  }
  return interruption?.step && isFatal(interruption) ? [...answers, interruption.kind] : answers;
}

export const resultIn = (answer: Answer): string => answer.split(" | ", 1)[0] as string;

export const wordsIn = (answer: Answer): string[] => answer.split(" | ")[1]?.split(" ") ?? [];

export const isFatalAnswer = (answer: Answer | undefined): boolean =>
  answer !== undefined && (isFatal({ kind: answer }) || answer.includes(`${AFTERWARDS}=`));

/** What had been read back at each answer. A step that hung or crashed changes nothing. */
export function factsAlong({ steps, answers }: Pick<Recorded, "steps" | "answers">): Facts[] {
  let before = AT_START;
  return answers.map((answer, at) => {
    if (isFatal({ kind: answer })) return before;
    const facts = assumed(before, steps[at - 1], resultIn(answer));
    for (const [key = "", value = ""] of wordsIn(answer).map((word) => word.split("="))) {
      if (value === "?") facts.delete(key);
      else if (value !== "reaped") facts.set(key, value);
      else for (const other of [...facts.keys()]) if (subjectOf(other) === subjectOf(key)) facts.delete(other);
    }
    before = facts;
    return facts;
  });
}

/** A fact as the observations of a trace spell it, such as `p1 pgid=p1`. */
export function spelt(key: string, value: string): string {
  if (!key.endsWith(".handling")) return `${key.replace(".", " ")}=${value}`;
  const pairs = value
    .split("/")
    .flatMap((set, at) => (set === "?" ? [] : `${HANDLING[at]}=${set === "all" ? printSignals(ALL) : set}`));
  return [subjectOf(key), ...pairs].join(" ");
}

/** Throws if a fact is misspelt. A process that no step made has no name, and is left out. */
export function observationOf(facts: Facts): Observation {
  let seen: Observation = { processes: [], foreground: [], complete: true };
  for (const [key, value] of facts)
    if (key !== AFTERWARDS && /^(p|tty)\d/.test(key)) seen = parseObservation(spelt(key, value), seen);
  return seen;
}

/** The trace that was recorded. */
export function traceOf(
  recorded: Recorded,
  { privileged, lateSigchld, distrust }: Circumstances & Partial<Trace>,
): Trace {
  const { name, answers } = recorded;
  const facts = factsAlong(recorded);
  const isInStep = isFatal({ kind: answers.at(-1) as string });
  const steps = recorded.steps.slice(0, answers.length - 1 - +isInStep).map(
    (step, at): TraceStep => ({
      step,
      result: resultIn(answers[at + 1] as Answer),
      seen: observationOf(facts[at + 1] as Facts),
    }),
  );
  const kind = (isInStep ? answers.at(-1) : facts.at(-1)?.get(AFTERWARDS)) as Interruption["kind"] | undefined;
  const step = isInStep ? recorded.steps[steps.length] : undefined;
  const interruption = kind && { kind, reason: "so the recording says", step };
  return { name, privileged, lateSigchld, distrust, start: observationOf(facts[0] as Facts), steps, interruption };
}
