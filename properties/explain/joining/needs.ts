import { typicalOutcomes } from "../../../models/machine/step.js";
import { fits } from "../../../models/state/results.js";
import type { Profile } from "../../../spec/profile.js";
import { isFatal, scriptOf } from "../../../spec/trace.js";
import type { Case } from "../../judge/failure.js";
import { failureId } from "../../judge/failure.js";
import { judge } from "../../judge/judge.js";
import { comesToSite, dependsOn, isGuesswork, mayBeBehind } from "../dependence.js";
import { type Fault, isExact, isLesson, isVague, type Lesson, type Shown } from "../fault.js";
import { hedgesOf } from "../fitting/conditions.js";
import type { Learner } from "../learner.js";
import { modelOf, upTo } from "../search.js";
import { isLapse } from "./edits.js";

/** A hidden change that is guessed at may have any condition. So may any, where there was no time to find out. */
function mayBeWider({ deviation }: Lesson, fault: Fault, { isShrunk, failure }: Case): boolean {
  if (isFatal(failure)) return false;
  if (!isLesson(fault) && !isShrunk && hedgesOf(deviation).length > 0) return true;
  const isHedged = isVague(fault) || hedgesOf((fault as Lesson).deviation).length > 0;
  return isHedged && deviation.edit === "sets" && isGuesswork(deviation);
}

/** How many of the results before the failing step are not those of the usual way through the script. */
function wrongResults({ failure, trace }: Case, profile: Profile): number {
  const steps = scriptOf(trace).steps.slice(0, failure.index);
  return typicalOutcomes(steps, { profile, privileged: trace.privileged }).filter(
    ({ world, result }, index) => !fits(world, result, trace.steps[index]?.result ?? result),
  ).length;
}

/** Says of each of the other lessons whether a case of a fault cannot be shown without it. */
function dependenceOf(
  example: Case,
  fault: Fault,
  others: readonly Lesson[],
  learner: Learner,
): (other: Lesson) => boolean {
  const { failure, trace, isShrunk } = example;
  if (failure.contenders) return () => false;
  const sightings = isShrunk ? judge(trace, learner.model).sightings.filter(({ index }) => index <= failure.index) : [];
  const followings = ({ deviation }: Lesson): number[] =>
    sightings.flatMap((each) => (each.deviation === deviation && each.isFollowed ? each.index : []));
  // The usual way through a script follows every deviation. Those that its trace does not bear out would lead it astray.
  const shown = isShrunk ? others.filter((each) => followings(each).length > 0) : others;
  // A system that goes down after its script does so from the state that the last step has left.
  const isAfter = isFatal(failure) && !trace.interruption?.step;
  const whole = isAfter ? { ...example, failure: { ...failure, index: failure.index + 1 } } : example;
  const modelWith = (lessons: readonly Lesson[]): Profile => modelOf(learner.profile, lessons);

  return (other) => {
    const [{ deviation }, steps] = [other, followings(other)];
    // No rule says what a call does once a check has wrongly let it through.
    if ((steps.length > 0 && isGuesswork(deviation)) || (steps.includes(failure.index) && isLapse(deviation)))
      return true;
    if (mayBeWider(other, fault, example) && mayBeBehind(deviation, example, modelWith(others))) return true;
    if (steps.length === 0 && sightings.some((each) => each.deviation === deviation)) return false;
    const having = modelWith(others.filter((each) => each === other || shown.includes(each)));
    const lacking = modelWith(shown.filter((each) => each !== other));
    if (isShrunk && steps.length === 0 && wrongResults(example, having) > wrongResults(example, lacking)) return false;
    return (
      dependsOn(whole, having, lacking) ||
      (isLesson(fault) &&
        !comesToSite(example, fault.deviation, lacking) &&
        comesToSite(example, fault.deviation, having))
    );
  };
}

const WITNESS_STEPS = 1500;

/** A shortest script may lean on another fault only because that saves a step. Any trace that does without it tells. */
function showsWithout(fault: Fault, { deviation: other }: Lesson, { corpus, model }: Learner): boolean {
  if (!isLesson(fault)) return false;
  const isExact = !isGuesswork(other) && hedgesOf(other).length === 0;
  return [...fault.traces, ...corpus.reaching(fault.deviation, model, WITNESS_STEPS)].some((trace) => {
    const { sightings, failures } = judge(trace, model);
    const followed = sightings.filter(({ isFollowed }) => isFollowed);
    const index = followed.find(({ deviation }) => deviation === fault.deviation)?.index;
    if (index === undefined || failures.some((failure) => failure.index <= index)) return false;
    // One that is not exact may have been at work unseen, wherever the trace comes to it.
    return isExact
      ? !followed.some((each) => each.deviation === other && each.index <= index)
      : !comesToSite({ trace, failure: { index } }, other, model);
  });
}

/** The faults without which none of a fault's cases can be shown. */
export function needsOf({ fault, cases }: Shown, lessons: readonly Lesson[], learner: Learner): Fault[] {
  if (cases.length === 0) return [];
  const others = lessons.filter((each) => each !== fault);
  // One missing check can be what lets a call come to the next, but is not why that is missing too.
  const isMissingCheck = (each: Fault): boolean => isExact(each) && isLapse((each as Lesson).deviation);
  const isBeside = (other: Lesson): boolean =>
    [fault, other].every(isMissingCheck) && other.deviation.family === (fault as Lesson).deviation.family;
  const tests = cases.map((each) => dependenceOf(each, fault, others, learner));
  // A script that was shrunk on the target has no step that it could do without.
  const earlier = cases.map((each) =>
    (each.isShrunk ? judge(upTo(each), modelOf(learner.profile, others)).failures : []).flatMap((one) =>
      one.index < each.failure.index ? failureId(one) : [],
    ),
  );
  return [
    ...others.filter(
      (other) => !isBeside(other) && tests.every((isNeeded) => isNeeded(other)) && !showsWithout(fault, other, learner),
    ),
    ...[...learner.unexplained].flatMap(([id, other]) =>
      other !== fault && earlier.every((ids) => ids.includes(id)) ? other : [],
    ),
  ];
}
