import type { Setting } from "../../models/draft.js";
import { typicalOutcomes } from "../../models/step.js";
import { isFatal, scriptOf } from "../../spec/trace.js";
import { CATCH_ALLS, type Failure } from "../judge/failure.js";
import type { Specimen } from "./examiner.js";

/** Groups and sessions are always read back, so a fault in them cannot have happened unseen. */
const canGoUnseen = ({ clause, mismatch }: Failure): boolean =>
  mismatch !== undefined && mismatch.field !== "pgid" && mismatch.field !== "sid" && !CATCH_ALLS.includes(clause);

/**
 * Whether a shrunk failure is no evidence of a fault besides a known one: its call was held to the clause that is known
 * to be broken, or it needs a step of the kind that is known to leave the system in another state than the model.
 */
export function followsFrom({ failure, trace }: Specimen, known: Failure, setting: Setting): boolean {
  if (isFatal(failure) || isFatal(known)) return false;
  if (failure.call === known.call && [failure.clause, ...failure.related].includes(known.clause)) return true;
  if (!canGoUnseen(known)) return false;
  return typicalOutcomes(scriptOf(trace).steps, setting).some(({ citations }) =>
    [known.clause, ...known.related].every((clause) => citations.some((citation) => citation.clause === clause)),
  );
}
