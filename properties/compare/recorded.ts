// Sets the logs of several systems side by side. The answers are the logs' own: profiles only name the rule at work.
import type { ClauseId } from "../../spec/clauses/index.js";
import { idName } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { posix } from "../../spec/profiles/posix.js";
import { PROCESS_KEYS } from "../../spec/script/parse-observation.js";
import { printStep, printValue } from "../../spec/script/print.js";
import { isErrno, isFatal, type Trace, type TraceStep } from "../../spec/trace.js";
import { type Step, VOCABULARY } from "../../spec/vocabulary.js";
import { groupedBy } from "../../spec/words.js";
import { answersOf } from "../ask/answers.js";
import { Follower } from "../ask/follower.js";
import type { Failure } from "../judge/failure.js";
import { judge } from "../judge/judge.js";

export interface RecordedSystem {
  readonly profile: Profile;
  readonly traces: readonly Trace[];
}

export interface RecordedAnswer {
  /** The name of its profile. */
  readonly system: string;
  readonly result: string;
  /** What was read back, such as `p1 ctty=none`, where the systems differ in it or it is against POSIX. */
  readonly seen: readonly string[];
  /** The rule of POSIX that it breaks. */
  readonly breaks: ClauseId | undefined;
}

/** A script at whose last step the systems differ, or break POSIX. */
export interface Comparison {
  /** Those that are broken, or else the one under which the systems differ. */
  readonly clauses: readonly ClauseId[];
  /** Without the earlier steps that only asked or were refused. */
  readonly steps: readonly Step[];
  /** Of the systems that came to that step in the same state. */
  readonly answers: readonly RecordedAnswer[];
}

/** One system's trace of a scenario, as far as it was judged. */
interface Run {
  readonly profile: Profile;
  readonly privileged: boolean | undefined;
  readonly steps: readonly TraceStep[];
  readonly breaches: readonly Failure[];
}

/** These tell of what happened in a step, and leave no trace in the next. */
const EVENT = / (caught|returned)$/;

function readBackOf({ seen }: TraceStep, earlier: TraceStep | undefined): Map<string, string> {
  const values = new Map<string, string>();
  // Those that are still there are set anew below.
  for (const { pid } of earlier?.seen?.processes ?? []) values.set(`${idName(pid)} state`, "reaped");
  for (const process of seen?.processes ?? [])
    for (const key of PROCESS_KEYS) {
      const value = process[key];
      if (value !== undefined) values.set(`${idName(process.pid)} ${key}`, printValue(key, value));
    }
  for (const [index, id] of seen?.foreground.entries() ?? [])
    if (id !== undefined) values.set(`tty${index} foreground`, idName(id));
  return values;
}

/** The rule that most of the profiles cite where they last differ, since a difference may be read back only later. */
function clauseBehind(runs: readonly Run[], steps: readonly Step[]): ClauseId[] {
  const followers = runs.map(({ profile, privileged }) => new Follower(profile, privileged));
  const replies = steps.map((step) => new Map(followers.map((each) => [each.profile.name, each.step(step)])));
  const last = answersOf(replies.pop() ?? new Map());
  const differ = ({ length }: readonly unknown[]): boolean => length > 1;
  const answers = differ(last) ? last : (replies.map(answersOf).findLast(differ) ?? last);
  const cited = answers.flatMap(({ clauses }) => clauses);
  return (groupedBy(cited, String).sort((a, b) => b.length - a.length)[0] ?? []).slice(0, 1);
}

/** Of the rules that had a part in the failure, the one from which the system is known to depart. */
function clauseBroken({ clause, related }: Failure, { departures }: Profile): ClauseId {
  return [clause, ...related].find((each) => departures.some(({ clauses }) => clauses.includes(each))) ?? clause;
}

const isIdle = ({ step, result = "" }: TraceStep): boolean =>
  !!VOCABULARY[step.call].query || (isErrno(result) && result !== "EINTR");

/** Follows runs that have been in the same state so far, and parts them where they differ. */
function* comparisonsFrom(party: readonly Run[], index: number, systems: number): Generator<Comparison> {
  const runs = party.filter(({ steps }) => index < steps.length);
  const made = runs.map((run) => {
    const traced = run.steps[index] as TraceStep;
    const breach = run.breaches.find((each) => each.index === index);
    return { run, result: traced.result ?? "", values: readBackOf(traced, run.steps[index - 1]), breach };
  });
  const [first] = made;
  if (!first) return;
  const subjects = [...new Set(made.flatMap(({ values }) => [...values.keys()]))].sort();
  const differs = (subject: string): boolean =>
    new Set(made.flatMap(({ values }) => values.get(subject) ?? [])).size > 1;
  const told = subjects.filter(
    (subject) => differs(subject) || made.some(({ breach }) => breach?.observed.startsWith(`${subject}=`)),
  );
  const answers = made.map(({ run: { profile }, result, values, breach }) => ({
    system: profile.name,
    result,
    seen: told.flatMap((subject) => (values.has(subject) ? `${subject}=${values.get(subject)}` : [])),
    breaks: breach && clauseBroken(breach, profile),
  }));

  const script = first.run.steps.slice(0, index + 1).map(({ step }) => step);
  const steps = script.filter((_, at) => at === index || !runs.every((run) => isIdle(run.steps[at] as TraceStep)));
  const broken = [...new Set(answers.flatMap(({ breaks }) => breaks ?? []))];
  if (broken.length > 0) yield { clauses: broken, steps, answers };
  else if (runs.length === systems && (told.length > 0 || made.some(({ result }) => result !== first.result)))
    yield { clauses: clauseBehind(runs, script), steps, answers };

  const lasting = subjects.filter((subject) => differs(subject) && !EVENT.test(subject));
  const stateOf = ({ result, values }: typeof first): string =>
    `${isErrno(result)} ${lasting.map((subject) => values.get(subject))}`;
  for (const alike of groupedBy(made, stateOf)) {
    const next = alike.map(({ run }) => run);
    yield* comparisonsFrom(next, index + 1, systems);
  }
}

/**
 * Gives nothing unless every system ran the same script, and did what its profile says. So a script that crashes a
 * system, or was kept out of its log, is shown for none.
 */
function runsOf(name: string | undefined, systems: readonly RecordedSystem[]): Run[] {
  const runs = systems.flatMap(({ profile, traces }) => {
    const trace = traces.find((each) => each.name === name);
    if (!trace || isFatal(trace.interruption)) return [];
    const own = judge(trace, profile);
    if (own.failures.length > 0) return [];
    const { failures, steps } = judge(trace, posix);
    const judged = trace.steps.slice(0, Math.min(own.steps, Math.max(steps, (failures.at(-1)?.index ?? -1) + 1)));
    return { profile, privileged: trace.privileged, steps: judged, breaches: failures };
  });
  const texts = runs.map(({ steps }) => steps.map(({ step }) => `${printStep(step)}\n`).join(""));
  const longest = texts.reduce((a, b) => (b.length > a.length ? b : a), "");
  return runs.length === systems.length && texts.every((text) => longest.startsWith(text)) ? runs : [];
}

/**
 * For each rule: the shortest script in which each system breaks it, and the shortest on which the systems differ within
 * it. A script that more systems came through alike goes before a shorter one.
 */
export function compareRecorded(systems: readonly RecordedSystem[]): Comparison[] {
  const shown = new Set<string>();
  const isNews = ({ clauses, answers }: Comparison): boolean => {
    const breaches = answers.flatMap(({ system, breaks }) => (breaks ? `${system} ${breaks}` : []));
    const known = shown.size;
    for (const fact of breaches.length > 0 ? breaches : clauses) shown.add(fact);
    return shown.size > known;
  };
  return (systems[0]?.traces ?? [])
    .flatMap(({ name }) => (name ? [...comparisonsFrom(runsOf(name, systems), 0, systems.length)] : []))
    .sort((a, b) => b.answers.length - a.answers.length || a.steps.length - b.steps.length)
    .filter(isNews);
}
