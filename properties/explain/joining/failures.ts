import { familyOf } from "../../../spec/deviations/deviation.js";
import { isProcessId } from "../../../spec/ids.js";
import { printScript } from "../../../spec/script/print.js";
import { isErrno, isFatal, scriptOf } from "../../../spec/trace.js";
import type { Case, Example, Failure } from "../../judge/failure.js";
import { succeeds } from "../../judge/wrong-result.js";
import type { Learner } from "../learner.js";
import { triggerKindsOf } from "../triggers.js";

export function lookAlike(a: Failure, b: Failure): boolean {
  if (isFatal(a) || isFatal(b)) return a.kind === b.kind && familyOf(a.call) === familyOf(b.call);
  // A call that is not atomic shows that against many others.
  const [x, y] = [a.contenders, b.contenders];
  if (x && y) return x.every((call) => y.includes(call)) || y.every((call) => x.includes(call));
  const [one, other] = [a.mismatch, b.mismatch];
  if (one?.expected === "blocked" && other?.expected === "blocked") return one.seen === other.seen;
  return a.clause === b.clause && a.answer === b.answer && !a.clause.startsWith("call.");
}

export const stepsOf = ({ trace, failure }: Example, last = 1): string =>
  printScript({ steps: scriptOf(trace).steps.slice(0, failure.index + last) });

/** Calls that never return from one and the same state have got stuck in something that they share. */
export function isStuckAlike(a: Example, b: Example): boolean {
  return (
    isFatal(a.failure) && a.failure.kind === b.failure.kind && a.failure.index > 1 && stepsOf(a, 0) === stepsOf(b, 0)
  );
}

export const isFelledAlike = (a: Example, b: Example): boolean =>
  a.failure.call === b.failure.call &&
  !["kill", "killpg", "raise"].includes(a.failure.call) &&
  [a, b].every(({ trace, failure }) => trace.steps[failure.index]?.result === "died");

const wrongErrno = ({ failure: { kind, observed } }: Example): string | undefined =>
  kind === "result" && isErrno(observed) && observed !== "EINTR" ? observed : undefined;

/** Calls that have no business to fail, and give one errno after the same step, have run into what that step broke. */
export function isBrokenAlike(a: Case, b: Case, { profile }: Learner): boolean {
  if (!wrongErrno(a) || wrongErrno(a) !== wrongErrno(b)) return false;
  const [own] = triggerKindsOf(a, profile);
  return own !== undefined && own === triggerKindsOf(b, profile)[0];
}

/** Where a system went down says nothing, if that was after its script or does not come again. */
export const isInNoStep = ({ failure, trace, confirmed }: Case): boolean =>
  isFatal(failure) && !failure.contenders && (confirmed === false || !trace.interruption?.step);

/** A signal that no rule calls for, or an id that is no process's, comes from one place, whichever calls lead there. */
export function isOneNeedlessChange({ failure: a }: Case, { failure: b }: Case): boolean {
  const isNoId = ({ mismatch }: Failure): boolean =>
    (mismatch?.field === "pgid" || mismatch?.field === "sid") && !isProcessId(mismatch.seen as number);
  return a.answer === b.answer && (a.answer.startsWith("extra-") || (isNoId(a) && isNoId(b)));
}

export const isOneRefusal = (a: Case, b: Case): boolean =>
  !!wrongErrno(a) &&
  wrongErrno(a) === wrongErrno(b) &&
  familyOf(a.failure.call) === familyOf(b.failure.call) &&
  a.failure.allowed.some(succeeds) === b.failure.allowed.some(succeeds);
