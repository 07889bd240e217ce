import { typicalOutcome, typicalOutcomes } from "../../models/machine/step.js";
import { HANG } from "../../models/state/results.js";
import { INITIAL_WORLD } from "../../models/state/world.js";
import type { Profile } from "../../spec/profile.js";
import { isFatal, scriptOf } from "../../spec/trace.js";
import type { Example } from "../judge/failure.js";
import { allowedValues } from "../judge/story.js";

/** What is usual at the place where an example went wrong, with one model for its last step and one for the others. */
function expectation({ failure, trace }: Example, early: Profile, late: Profile): string {
  const steps = scriptOf(trace).steps.slice(0, failure.index + 1);
  const last = steps.pop();
  if (!last) return "";
  const { privileged } = trace;
  const before = typicalOutcomes(steps, { profile: early, privileged }).at(-1)?.world ?? INITIAL_WORLD;
  const outcome = typicalOutcome(before, last, { profile: late, privileged });
  const { mismatch } = failure;
  if (isFatal(failure)) return String(outcome.result === HANG);
  if (!mismatch) return outcome.result;
  const [value] = allowedValues([outcome], mismatch, late);
  const isOfSignals = (mismatch.field === "caught" || mismatch.field === "pending") && typeof value === "number";
  return String(isOfSignals ? value & ((mismatch.seen as number) ^ (mismatch.expected as number)) : value);
}

/**
 * Whether an example needs another fault: what is expected at its last step is otherwise under a model that lacks that
 * fault. The system is then in a state that a sound one never has, and what it does there is no fault of its own. Two
 * wrong results of one step are rivals, not cause and effect, so for a result only the earlier steps count.
 */
export function dependsOn(example: Example, withFault: Profile, withoutFault: Profile): boolean {
  const late = example.failure.mismatch || isFatal(example.failure) ? withoutFault : withFault;
  return expectation(example, withFault, withFault) !== expectation(example, withoutFault, late);
}
