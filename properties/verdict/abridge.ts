import type { Profile } from "../../spec/profile.js";
import { parseScripts } from "../../spec/script/parse.js";
import { PROCESS_KEYS } from "../../spec/script/parse-observation.js";
import { printTrace } from "../../spec/script/print.js";
import { isFatal, type Observation, type SeenProcess, type Trace, type TraceStep } from "../../spec/trace.js";
import type { Mismatch } from "../judge/compare.js";
import type { Example } from "../judge/failure.js";
import { type Failure, failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";

/** One thing that was read back after a step. */
type Fact = Omit<Mismatch, "expected"> & { readonly at: number };

/** Each try judges the whole trace again. */
const MOST_FACTS = 300;

function observationOf(facts: readonly Fact[], at: number): Observation | undefined {
  const processes = new Map<number, SeenProcess>();
  const foreground: (number | undefined)[] = [];
  for (const { field, subject, seen } of facts.filter((fact) => fact.at === at)) {
    if (field === "foreground") foreground[subject] = seen as number;
    else processes.set(subject, { ...processes.get(subject), pid: subject, [field]: seen });
  }
  if (processes.size + foreground.length === 0) return undefined;
  return { processes: [...processes.values()], foreground, complete: false };
}

function factsIn({ steps, start }: Trace, last: number): Fact[] {
  return steps.slice(0, last + 1).flatMap(({ seen }, at): Fact[] => {
    if (!seen) return [];
    const before = (steps[at - 1]?.seen ?? start)?.processes ?? [];
    const gone = before.filter(({ pid }) => seen.complete && !seen.processes.some((other) => other.pid === pid));
    const processes = [...seen.processes, ...gone.map(({ pid }): SeenProcess => ({ pid, state: "reaped" }))];
    const facts = [
      ...processes.flatMap((each) =>
        PROCESS_KEYS.map((field) => ({ at, field, subject: each.pid, seen: each[field] })),
      ),
      ...seen.foreground.map((id, subject) => ({ at, field: "foreground", subject, seen: id })),
    ];
    return facts.filter((fact) => fact.seen !== undefined) as Fact[];
  });
}

/** A failure as `.jc` text, and the failure that the text gives when it is judged again. */
export interface Abridged {
  readonly script: string;
  readonly failure: Failure;
}

/**
 * The trace up to its failure, with no more of what was seen than it takes to judge it so again. What other faults did
 * on the way is left out. Gives nothing if the profile then has nothing against it. With `isAnyFailure`, its
 * mismatch is all that is told, whichever failure that makes.
 */
export function abridged({ failure, trace }: Example, profile: Profile, isAnyFailure = false): Abridged | undefined {
  const { index, mismatch, kind } = failure;
  const told: Fact[] = mismatch ? [{ ...mismatch, at: index }] : [];
  const distracting = new Set<number>();

  const textWith = (facts: readonly Fact[]): string =>
    printTrace({
      distrust: trace.distrust,
      start: observationOf(told, -1),
      // A wrong starting state keeps one step, so that its script can be run.
      steps: trace.steps.slice(0, Math.max(1, index + 1)).map(
        ({ step, result }, at): TraceStep => ({
          step,
          result: at > index || distracting.has(at) ? undefined : result,
          seen: observationOf([...facts, ...told], at),
        }),
      ),
      interruption: isFatal(failure) ? trace.interruption : undefined,
    });
  const failuresWith = (facts: readonly Fact[]): readonly Failure[] =>
    parseScripts(textWith(facts)).flatMap(
      (again) => judge({ ...again, privileged: trace.privileged }, profile).failures,
    );
  const distraction = (): Failure | undefined =>
    failuresWith([]).find(
      (other) =>
        !distracting.has(other.index) && !isFatal(other) && (other.index < index || (!!mismatch && !other.mismatch)),
    );
  for (let other = distraction(); other; other = distraction()) distracting.add(other.index);

  const isOwn = (other: Failure): boolean => other.index === index && failureId(other) === failureId(failure);
  const suffices = (facts: readonly Fact[]): boolean => failuresWith(facts).some(isOwn);
  let facts = isAnyFailure || suffices([]) ? [] : factsIn(trace, index).slice(-MOST_FACTS);
  if (!suffices(facts)) {
    // Without an earlier wrong result the state may be another, and what is due there says nothing of this step.
    const isOfOtherState = ({ allowed }: Failure): boolean =>
      kind === "result" && distracting.size > 0 && !failure.allowed.every((each) => allowed.includes(each));
    const other = failuresWith([]).find((each) => each.index === index && !isOfOtherState(each));
    return (
      other && {
        script: textWith([]),
        failure: { ...other, kind: kind === "invariant" ? kind : other.kind, invariant: failure.invariant },
      }
    );
  }
  for (const fact of facts.toReversed()) {
    const fewer = facts.filter((other) => other !== fact);
    if (suffices(fewer)) facts = fewer;
  }
  // The failure may be a learned model's, and what is allowed has to be the profile's.
  const { allowed, summary, related } = failuresWith(facts).find(isOwn) as Failure;
  return { script: textWith(facts), failure: isFatal(failure) ? failure : { ...failure, allowed, summary, related } };
}

/** For a failure that not even its whole trace would show again: the steps, and their results. */
export const unabridged = ({ failure, trace }: Example): Abridged => ({
  failure,
  script: printTrace({
    distrust: trace.distrust,
    steps: trace.steps.slice(0, Math.max(1, failure.index + 1)).map(({ step, result }, at) => ({
      step,
      result,
      seen: observationOf(failure.mismatch ? [{ ...failure.mismatch, at: failure.index }] : [], at),
    })),
  }),
});
