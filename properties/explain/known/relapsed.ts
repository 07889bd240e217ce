import type { Example } from "../../judge/failure.js";
import { judge } from "../../judge/judge.js";
import { type Fault, isLesson } from "../fault.js";
import type { Learner } from "../learner.js";

/** Whether a fault shows in a scenario that a baseline saw pass. However like a known one it is, it is then new. */
export function relapseTest(relapses: readonly Example[], learner: Learner): (fault: Fault) => boolean {
  const verdicts = relapses.map(({ trace }) => judge(trace, learner.model));
  const followed = verdicts.flatMap(({ sightings }) => sightings.filter(({ isFollowed }) => isFollowed));
  const shown = new Set(followed.map(({ deviation }) => deviation));
  const isUnexplained = verdicts.some(({ failures }) => failures.length > 0);
  return (fault) =>
    isLesson(fault) ? shown.has(fault.deviation) : isUnexplained || relapses.includes(fault.cases[0] as Example);
}

/** The relapses that a known deviation lets pass, since it holds only at times. Nothing has been learned from those. */
export const hiddenRelapses = (relapses: readonly Example[], learner: Learner): Fault[] =>
  relapses.flatMap((example) => {
    const { failures, sightings } = judge(example.trace, learner.model);
    const isLearned = sightings.some(
      (each) =>
        each.isFollowed && learner.lessons.some(({ deviation, entry }) => !entry && deviation === each.deviation),
    );
    return failures.length > 0 || isLearned ? [] : { cases: [example] };
  });
