import { clausesOf } from "../../models/coverage/in-play.js";
import type { Outcome } from "../../models/machine/step.js";
import { fits } from "../../models/state/results.js";
import { findProcess, type World } from "../../models/state/world.js";
import { familyOf } from "../../spec/deviations/deviation.js";
import { signalsIn } from "../../spec/signals.js";
import { isSuccess, type Result, type TraceStep } from "../../spec/trace.js";
import type { Mismatch } from "./compare.js";
import type { Failure } from "./failure.js";
import { succeeds, wrongResult } from "./wrong-result.js";
import { mostTelling, wrongState } from "./wrong-state.js";

/** An allowed outcome, set beside what was seen. */
export interface Comparison {
  readonly outcome: Outcome;
  readonly hasResult: boolean;
  /** It succeeds if the call did, and fails if the call did. */
  readonly isAlike: boolean;
  readonly mismatches: readonly Mismatch[];
}

export function comparisonOf(
  outcome: Outcome,
  result: Result | undefined,
  mismatches: readonly Mismatch[],
): Comparison {
  const hasResult = result === undefined || fits(outcome.world, outcome.result, result);
  return { outcome, hasResult, isAlike: hasResult || (isSuccess(result) && succeeds(outcome.result)), mismatches };
}

const sizeOf = ({ field, seen, expected }: Mismatch): number =>
  field === "caught" || field === "pending" ? signalsIn((seen as number) ^ (expected as number)).length : 1;

const distanceOf = ({ hasResult, isAlike, mismatches }: Comparison): number =>
  mismatches.reduce((sum, mismatch) => sum + sizeOf(mismatch), hasResult ? 0 : isAlike ? 100 : 200);

const isOffStage = (result: Result | undefined): boolean =>
  result === "stopped" || result === "died" || result === "blocked";

/** Says how a step that no outcome fits differs from the nearest one: in its result, its state, or both. */
export function failuresOf(
  before: World,
  { step, result }: TraceStep,
  comparisons: readonly Comparison[],
): Omit<Failure, "index">[] {
  const nearest = comparisons.reduce((best, next) => (distanceOf(next) < distanceOf(best) ? next : best));
  const { outcome, mismatches, hasResult, isAlike } = nearest;
  const citations = clausesOf(before, step, outcome);
  const failures: Omit<Failure, "index">[] = [];

  // A caller that a signal stopped or spared has a wrong state, not a wrong result, unless access control decided it.
  const oversleeps = result === "blocked" && isSuccess(outcome.result);
  const isByFate =
    !oversleeps &&
    (isOffStage(result) || isOffStage(outcome.result)) &&
    mismatches.length > 0 &&
    !citations.some(({ facet, actor }) => facet === "gate" && actor === step.actor);
  if (!hasResult && !isByFate) {
    const allowed = comparisons.map((each) => each.outcome.result);
    const own = citations.filter(({ actor }) => actor === step.actor);
    failures.push(wrongResult(step.call, result as Result, allowed, own));
  }
  // A wait that has found nothing leaves the child as it was, which is no second fault.
  const foundNothing = !hasResult && result === "0" && familyOf(step.call) === "wait";
  if (mismatches.length > 0 && ((isAlike && !foundNothing) || isByFate)) {
    const mismatch = mostTelling(mismatches);
    const resumed = mismatch.field === "returned" ? findProcess(before, mismatch.subject)?.call : undefined;
    if (resumed) {
      const own = citations.filter(({ actor }) => actor === resumed.actor);
      const late = wrongResult(resumed.call, mismatch.seen as Result, [mismatch.expected as Result], own);
      const isBrokenOff = late.clause === "call.no-side-effects" || mismatch.seen === "EINTR";
      const wasAsleep = findProcess(before, mismatch.subject)?.state === "blocked";
      const clause = !isBrokenOff ? late.clause : wasAsleep ? "call.interrupted" : "signal.stop-resumes-call";
      const related = late.related.filter((other) => other !== clause);
      failures.push({
        ...late,
        clause,
        related,
        summary: `once ${wasAsleep ? "woken" : "continued"}, ${late.summary}`,
        mismatch,
      });
    } else failures.push(wrongState(step.call, mismatch, outcome.world, citations));
  }
  return failures.map((failure) => ({ ...failure, mismatches, distance: distanceOf(nearest) }));
}
