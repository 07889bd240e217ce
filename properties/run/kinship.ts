import type { Setting } from "../../models/machine/draft.js";
import { type Outcome, typicalOutcomes } from "../../models/machine/step.js";
import { choiceEntry } from "../../spec/choices.js";
import { type Profile, withChoices } from "../../spec/profile.js";
import { isFatal, scriptOf } from "../../spec/trace.js";
import { CATCH_ALLS, type Failure } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { choicesAsked } from "../judge/other-choice.js";
import type { Specimen } from "../shrink/experiments.js";

/** Groups and sessions are always read back, and the clause of a choice is cited too widely to mark a step. */
const canGoUnseen = ({ clause, mismatch, answer }: Failure): boolean =>
  !answer.includes("=") &&
  mismatch !== undefined &&
  mismatch.field !== "pgid" &&
  mismatch.field !== "sid" &&
  !CATCH_ALLS.includes(clause);

const outcomesOf = ({ failure, trace }: Specimen, setting: Setting): Outcome[] =>
  typicalOutcomes(scriptOf(trace).steps.slice(0, failure.index + 1), setting);

/**
 * Whether a shrunk failure is no evidence of a fault besides a known one. Its call is known to break that clause, or to
 * give that wrong answer; or it needs a step of the kind that is known to leave another state than the model's.
 */
export function followsFrom(found: Specimen, known: Specimen, setting: Setting): boolean {
  const [failure, cause] = [found.failure, known.failure];
  if (isFatal(failure) || isFatal(cause)) return false;
  const isAlike = failure.answer === cause.answer || [failure.clause, ...failure.related].includes(cause.clause);
  if (failure.call === cause.call && isAlike) return true;
  if (!canGoUnseen(cause)) return false;
  const gates =
    outcomesOf(known, setting)
      .at(-1)
      ?.citations.filter(({ facet }) => facet === "gate") ?? [];
  const marks = [cause.clause, ...cause.related, ...gates.map(({ clause }) => clause)];
  return outcomesOf(found, setting).some(({ citations }) =>
    marks.every((mark) => citations.some(({ clause }) => clause === mark)),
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
