import type { Profile } from "../../spec/profile.js";
import { isFatal, type Trace, type TraceStep } from "../../spec/trace.js";
import type { Failure } from "../judge/failure.js";
import { Judge } from "../judge/fold.js";
import { judge, type Verdict } from "../judge/judge.js";

/** What a trace is held to. */
export interface Standard {
  readonly profile: Profile;
  /** The profile with a baseline's deviations, as written. */
  readonly tolerant: Profile;
}

/** What a profile says of one step. It is `open` where the profile says nothing, and `unknown` if a fault hid the state. */
export type Ruling =
  | { readonly kind: "allowed" | "open" | "unknown"; readonly failure?: undefined }
  | { readonly kind: "refused"; readonly failure: Failure };

export const firstSteps = (trace: Trace, count: number): Trace => ({
  ...trace,
  steps: trace.steps.slice(0, count),
  interruption: undefined,
});

function rulingOf({ failures, steps, undecided, unjudged }: Verdict | Judge, index: number, gaps: number): Ruling {
  const failure = failures.find((each) => each.index === index);
  if (failure) return { kind: "refused", failure };
  if (steps > index) return { kind: unjudged.length > gaps ? "open" : "allowed" };
  return { kind: undecided && failures.length === 0 ? "open" : "unknown" };
}

/** `judged` decides the step. Where it cannot follow the steps before, `tolerant` may, and then only gives their state. */
export function rulingAt(trace: Trace, index: number, judged: Profile, tolerant: Profile): Ruling {
  const fatal = isFatal(trace.interruption) ? judge(trace, judged).failures.at(-1) : undefined;
  if (fatal?.index === index) return { kind: "refused", failure: fatal };
  const before = firstSteps(trace, Math.max(0, index));
  const plain = rulingOf(judge(firstSteps(trace, index + 1), judged), index, judge(before, judged).unjudged.length);
  const { worlds } = plain.kind === "unknown" ? judge(before, tolerant, { breadth: "all" }) : { worlds: [] };
  const step = trace.steps[index] as TraceStep;
  if (worlds.length === 0 || step.step.racing) return plain;
  const judging = new Judge(judged, { ...before, start: undefined, steps: [step] });
  judging.worlds = worlds;
  judging.step(step);
  const ruling = rulingOf(judging, 0, 0);
  return ruling.failure ? { kind: "refused", failure: { ...ruling.failure, index } } : ruling;
}
