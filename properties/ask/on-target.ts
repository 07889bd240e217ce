import type { Profile } from "../../spec/profile.js";
import { hasRace, NO_RACES, raceOf, withoutRace } from "../../spec/races.js";
import type { Target } from "../../spec/target.js";
import { isFatal, type Observation, type Trace } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { groupedBy } from "../../spec/words.js";
import { supportedPart } from "../generate/support.js";
import { judge } from "../judge/judge.js";
import { TRIES } from "../races/repeat.js";
import { type AskedOutcome, outcomeOf, printOutcome } from "./answers.js";
import { effectsBetween, isOfDispositions, returnedBy } from "./effects.js";

export interface TargetAnswer extends AskedOutcome {
  /** The profiles that do not allow this. One that has refused an earlier step may judge no more. */
  readonly refusedBy: readonly string[];
  /** For a race: how many of its tries ended so. */
  readonly times?: number;
}

export interface TargetAnswers {
  /** For the steps before any race, as far as the target came. */
  readonly steps: readonly TargetAnswer[];
  /** The commonest first. */
  readonly race: readonly TargetAnswer[];
  /** The profiles that have judged all that it did, and allow it. */
  readonly allowedBy: readonly string[];
  /** Why it did not run the whole script. */
  readonly cut?: string;
}

const NOTHING_SEEN: Observation = { processes: [], foreground: [], complete: false };

/** What the steps from `first` to `last` did, taken together. */
function outcomeIn(trace: Trace, first: number, last: number): AskedOutcome {
  const { steps, start, interruption } = trace;
  if (!steps[last]) return { result: interruption?.kind ?? "-", effects: [] };
  const made = steps.slice(first, last + 1);
  const before = (first === 0 ? start : steps[first - 1]?.seen) ?? NOTHING_SEEN;
  const parent = (made.find(({ step }) => step.call === "fork") ?? made[0])?.step.actor as number;
  const after = steps[last].seen;
  return outcomeOf({
    results: made.map(({ step, result }) => (step.racing ? returnedBy(step, result) : result)),
    effects: after ? effectsBetween(before, after, parent).filter((each) => !isOfDispositions(each)) : [],
  });
}

/** Runs a script, and a race many times. */
export async function answersOn(target: Target, whole: Script, profiles: readonly Profile[]): Promise<TargetAnswers> {
  const { capabilities, privileged, raceCpus } = target.info;
  const setting = { profile: profiles[0] as Profile, privileged };
  const { script: part, lacks } = supportedPart(whole, new Set(capabilities), setting);
  const script = lacks || !raceCpus ? withoutRace(part) : part;
  const judged = (await target.run(Array(hasRace(script) ? TRIES : 1).fill(script))).map((trace) => ({
    trace,
    verdicts: profiles.map((profile) => ({ name: profile.name, ...judge(trace, profile) })),
  }));
  const [first] = judged as [(typeof judged)[number]];
  const refusing = ({ verdicts }: typeof first, from: number, to: number): string[] =>
    verdicts.flatMap(({ name, failures }) => (failures.some(({ index }) => index >= from && index <= to) ? name : []));

  const { interruption } = first.trace;
  const [end, start] = [script.steps.length, script.steps.length - raceOf(script.steps).length];
  const reached = ({ steps, interruption: why }: Trace): number => steps.length + +(isFatal(why) && !!why?.step);
  const raced = judged
    .filter(
      ({ trace }) =>
        start < end && (trace.steps.length === end || (isFatal(trace.interruption) && reached(trace) > start)),
    )
    .map((each) => ({ ...outcomeIn(each.trace, start, end - 1), refusedBy: refusing(each, start, end) }));
  return {
    steps: script.steps.slice(0, Math.min(start, reached(first.trace))).map((_, index) => ({
      ...outcomeIn(first.trace, index, index),
      refusedBy: refusing(first, index === 0 ? -1 : index, index),
    })),
    race: groupedBy(raced, printOutcome)
      .map((same) => ({ ...(same[0] as TargetAnswer), times: same.length }))
      .sort((a, b) => b.times - a.times),
    allowedBy: profiles
      .filter((_, index) =>
        judged.every(
          ({ trace, verdicts }) =>
            verdicts[index]?.failures.length === 0 && verdicts[index].steps === trace.steps.length,
        ),
      )
      .map(({ name }) => name),
    cut: interruption?.reason ?? (lacks ? `the target lacks ${lacks}` : script === part ? undefined : NO_RACES.reason),
  };
}
