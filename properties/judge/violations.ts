import { checkState, isExcused, type Violation } from "../../models/state/invariants.js";
import { INVARIANTS } from "../../spec/invariants.js";
import type { Profile } from "../../spec/profile.js";
import type { Trace, TraceStep } from "../../spec/trace.js";
import { without } from "./compare.js";
import type { Failure } from "./failure.js";

export function ofInvariant({ invariant, text }: Violation, { step }: TraceStep): Omit<Failure, "index"> {
  const { clause, text: rule } = INVARIANTS[invariant];
  return {
    kind: "invariant",
    clause,
    related: [],
    call: step.call,
    answer: invariant,
    summary: text,
    observed: text,
    allowed: [rule],
    invariant,
  };
}

/** The first state that breaks an invariant, if it comes only after the steps that the model could follow. */
export function laterViolation({ steps, distrust = [] }: Trace, judged: number, profile: Profile): Failure[] {
  for (const [index, step] of steps.entries()) {
    const violation = step.seen && checkState(without(step.seen, distrust)).find((each) => !isExcused(profile, each));
    if (violation) return index < judged ? [] : [{ ...ofInvariant(violation, step), index }];
  }
  return [];
}
