import { scriptOf } from "../../../spec/trace.js";
import { isErratic, isExact, type Shown } from "../fault.js";
import type { Learner } from "../learner.js";
import { kindsIn, SETTING_UP, triggerKindOf, triggerKinds } from "../triggers.js";

/** A reason to put the first fault with the second that two strangers have now and then by chance. */
export type Hint = (part: Shown, whole: Shown, learner: Learner) => boolean;

/** The steps that most scripts set up with, or look with. */
const USUAL: readonly string[] = [...SETTING_UP, "birth", "setuid", "pthread_create", "read", "write"];

/** The unusual kinds of step that each of a fault's shrunk scripts takes. */
function unusualKindsOf({ cases }: Shown): string[] {
  const [first = [], ...others] = cases.filter(({ isShrunk }) => isShrunk).map(kindsIn);
  return first.filter((kind) => !USUAL.includes(kind) && others.every((kinds) => kinds.includes(kind)));
}

/** A condition may say only where another fault in the same code happens to show. */
const takeOneUnusualStep: Hint = (part, whole) =>
  !isExact(part.fault) && unusualKindsOf(part).some((kind) => unusualKindsOf(whole).includes(kind));

/** A guess takes a kind of step that changes the state wrongly at times, or under a condition. */
const isSetUpBy: Hint = (part, { fault, cases: [first] }, learner) => {
  const step = first && scriptOf(first.trace).steps[first.failure.index];
  const changesState = !!first?.failure.mismatch || first?.failure.answer === "succeeds";
  if (!step || !changesState || !isErratic(part.fault) || isExact(fault)) return false;
  return triggerKinds(part, learner).includes(triggerKindOf(step));
};

const shareAUsualTrigger: Hint = (part, whole, learner) =>
  isErratic(part.fault) &&
  isErratic(whole.fault) &&
  triggerKinds(part, learner).some((kind) => triggerKinds(whole, learner).includes(kind));

/** The more telling first. */
export const HINTS: readonly Hint[] = [takeOneUnusualStep, isSetUpBy, shareAUsualTrigger];
