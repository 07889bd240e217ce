import type { Setting } from "../../models/draft.js";
import { typicalOutcomes } from "../../models/step.js";
import { choiceEntry } from "../../spec/choices.js";
import { type Profile, withChoices } from "../../spec/profile.js";
import { isFatal, scriptOf } from "../../spec/trace.js";
import { CATCH_ALLS, type Failure } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { choicesAsked } from "../judge/other-choice.js";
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

/** Each other answer to a single choice under which a failure would be none. Failures that share one have one cause. */
export function curesFor({ failure, trace }: Specimen, profile: Profile): string[] {
  const asked = choicesAsked(profile, (watched) => judge(trace, watched)).filter(
    (name) => !choiceEntry(name).isSecondary,
  );
  return asked.flatMap((name) =>
    choiceEntry(name).values.flatMap((value) => {
      const { failures, steps } = judge(trace, withChoices(profile, { [name]: [value] }));
      return steps > failure.index && failures.every(({ index }) => index !== failure.index) ? `${name}=${value}` : [];
    }),
  );
}
