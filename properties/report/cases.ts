import type { Profile } from "../../spec/profile.js";
import { byWorth, type Fault, isLesson } from "../explain/fault.js";
import type { Learner } from "../explain/learner.js";
import { explains, failureAt, modelOf } from "../explain/search.js";
import type { Case } from "../judge/failure.js";

/** A deviation that is too wide has the model object to what is right. What the profile objects to is told instead. */
function withTrueFailure(example: Case, profile: Profile): Case {
  const { mismatch } = example.failure;
  const failure = mismatch && failureAt(example, profile);
  const isWrong = failure?.mismatches?.some(
    ({ field, subject }) => field === mismatch?.field && subject === mismatch.subject,
  );
  return failure?.mismatch && !isWrong ? { ...example, failure } : example;
}

/** Each of a lesson's cases, as a failure of the model that lacks nothing else. */
export function casesOf(fault: Fault, learner: Learner, dropped: readonly Fault[]): Case[] {
  if (!isLesson(fault)) return fault.cases.map((each) => withTrueFailure(each, learner.profile));
  const model = learner.without(fault, ...dropped);
  return fault.cases.flatMap((each) => {
    const failure = failureAt(each, model);
    return failure ? { ...each, failure } : [];
  });
}

/** A wrong result that each of two lessons explains is a case of neither. Its call may not drop out of the report for that. */
export function addUntold(told: ReadonlyMap<Fault, Case[]>, { adopted, profile }: Learner): void {
  const calls = new Set([...told.values()].flat().map(({ failure }) => failure.call));
  for (const each of [...adopted].sort(byWorth)) {
    const failure = each.confirmed && !calls.has(each.failure.call) ? failureAt(each, profile) : undefined;
    if (failure?.kind !== "result") continue;
    const owner = [...told.keys()].find((fault) => isLesson(fault) && explains(modelOf(profile, [fault]), each));
    if (!owner) continue;
    told.get(owner)?.push({ ...each, failure });
    calls.add(failure.call);
  }
}
