import { printSite } from "../../../spec/deviations/deviation.js";
import type { Case } from "../../judge/failure.js";
import { succeeds } from "../../judge/wrong-result.js";
import { comesToSite, mayBeBehind } from "../dependence.js";
import { type Fault, isErratic, isExact, isLesson, isVague, type Lesson, type Shown } from "../fault.js";
import type { Learner } from "../learner.js";
import { isRare, triggerKinds } from "../triggers.js";
import {
  haveAHedge,
  haveOneScope,
  isInOneCopy,
  isLapse,
  isOfOneReceiver,
  isSameAct,
  isSameWrong,
  isShared,
} from "./edits.js";
import { isOfOneEvent } from "./events.js";
import {
  isBrokenAlike,
  isFelledAlike,
  isInNoStep,
  isOneNeedlessChange,
  isOneRefusal,
  isStuckAlike,
  lookAlike,
  stepsOf,
} from "./failures.js";
import { isInSharedCode } from "./shared-code.js";

const shareAHedge = (a: Fault, b: Fault): boolean => isLesson(a) && isLesson(b) && haveAHedge(a.deviation, b.deviation);

const saysOnlyWhatWasSeen = (fault: Fault): boolean =>
  isVague(fault) && (!isLesson(fault) || fault.deviation.kind !== "test");

/** What two faults both take, though the model sees no need for it, is where the target goes wrong. */
const shareARareTrigger = (one: Shown, other: Shown, learner: Learner): boolean =>
  triggerKinds(one, learner).some((kind) => isRare(kind) && triggerKinds(other, learner).includes(kind));

/** Whether a guess may be what another fault leads to, where that holds more widely than was learned. */
export function mayComeOf(guess: Shown, { fault, cases }: Shown, learner: Learner): boolean {
  if (!isVague(guess.fault) || guess.cases.length === 0 || cases.length === 0 || isExact(fault)) return false;
  // A step that does nothing can be made to explain much.
  if (!isLesson(fault) || (!isErratic(guess.fault) && fault.deviation.kind === "effect")) return false;
  const model = learner.without(guess.fault);
  return guess.cases.every((each) => mayBeBehind(fault.deviation, each, model));
}

type Pair = (x: Case, y: Case) => boolean;

const inSomeCases = (one: Shown, other: Shown, holds: Pair): boolean =>
  one.cases.some((x) => other.cases.some((y) => holds(x, y)));

/** By what was seen. The less that is known of two faults, the less likeness it takes. */
function showAlike(one: Shown, other: Shown, learner: Learner): boolean {
  const [a, b] = [one.fault, other.fault];
  const isEitherBare = [a, b].some(saysOnlyWhatWasSeen);
  // What takes the very same steps to show is the rest of the same fault.
  const haveOneScript: Pair = (x, y) => (x === one.cases[0] || y === other.cases[0]) && stepsOf(x) === stepsOf(y);
  const areNeedless: Pair = (x, y) =>
    shareAHedge(a, b) || (isEitherBare && [x, y].every(({ failure }) => failure.allowed.some(succeeds)));
  const failAlike: Pair = (x, y) => lookAlike(x.failure, y.failure) || isStuckAlike(x, y) || isFelledAlike(x, y);
  return inSomeCases(
    one,
    other,
    (x, y) =>
      haveOneScript(x, y) ||
      (isEitherBare && isOneRefusal(x, y)) ||
      (isVague(a) && isVague(b) && isOneNeedlessChange(x, y)) ||
      (areNeedless(x, y) && isBrokenAlike(x, y, learner)) ||
      (isInNoStep(x) && isInNoStep(y)) ||
      (!isLesson(a) && !isLesson(b) && failAlike(x, y)),
  );
}

/** One call that goes wrong in two ways, under the very same condition. */
const isOfOneBranch = (a: Lesson, b: Lesson): boolean =>
  haveOneScope(a.deviation, b.deviation) && a.cases.some((x) => b.cases.some((y) => x.failure.call === y.failure.call));

/** A call that is let past a check may be refused further on, where no sound one comes. */
const isRefusedLater = (
  { deviation: refusal, cases }: Lesson,
  { deviation: lapse }: Lesson,
  { profile }: Learner,
): boolean =>
  isLapse(lapse) &&
  refusal.edit === "gives" &&
  printSite(refusal) === `call ${lapse.family}` &&
  cases.length > 0 &&
  cases.every((each) => comesToSite(each, lapse, profile));

/** By their deviations. */
function haveOneEdit(a: Lesson, b: Lesson, learner: Learner): boolean {
  const [x, y] = [a.deviation, b.deviation];
  const isEitherVague = isVague(a) || isVague(b);
  const haveOneClause = !!a.clause && a.clause === b.clause;
  if (isSameAct(x, y) || isOfOneEvent(a, b, learner) || isOfOneBranch(a, b)) return true;
  if (isRefusedLater(a, b, learner) || isRefusedLater(b, a, learner)) return true;
  // Systems tell apart several ways to break one rule. One that lacks the rule lacks them all.
  if (isLapse(x) && isLapse(y) && x.family === y.family && haveOneClause) return true;
  if (isSameWrong(x, y, isEitherVague) || isOfOneReceiver(x, y) || isInOneCopy(x, y)) return true;
  if (isEitherVague && x.kind !== "call" && x.kind !== "check" && x.name === y.name && !x.family) return true;
  if (x.kind === "call" || !isShared(x, y)) return false;
  return x.family === y.family || shareAHedge(a, b) || haveOneClause || isInSharedCode(a, learner);
}

/** Whether two faults are one that was learned in parts, a call or a condition at a time. */
export const areAkin = (one: Shown, other: Shown, learner: Learner): boolean =>
  showAlike(one, other, learner) ||
  shareARareTrigger(one, other, learner) ||
  mayComeOf(one, other, learner) ||
  mayComeOf(other, one, learner) ||
  (isLesson(one.fault) && isLesson(other.fault) && haveOneEdit(one.fault, other.fault, learner));
