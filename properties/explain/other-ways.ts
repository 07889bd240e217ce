import type { Trace } from "../../spec/trace.js";
import type { Case, Example } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import type { Lesson } from "./fault.js";
import type { Learner } from "./learner.js";
import { kindsIn } from "./triggers.js";

/** Whether an example does without some kind of step that each of the others takes. */
export function isAnotherWay(example: Example, others: readonly Example[]): boolean {
  const own = kindsIn(example);
  return others.every((other) => kindsIn(other).some((kind) => !own.includes(kind)));
}

/** The shrunk cases that are each another way than those before. */
export function distinctWays(cases: readonly Case[]): Case[] {
  const kept: Case[] = [];
  for (const each of cases) if (each.isShrunk && isAnotherWay(each, kept)) kept.push(each);
  return kept;
}

/**
 * The traces that follow a lesson, as failures of the model without it, the shorter first. One that holds only at times
 * lets all of them pass, though some may be of another fault.
 */
export function followersOf(lesson: Lesson, learner: Learner, trusted: (trace: Trace) => Trace): Example[] {
  const { corpus, model } = learner;
  const rest = learner.without(lesson);
  return corpus
    .reaching(lesson.deviation, model, Number.POSITIVE_INFINITY)
    .map(trusted)
    .flatMap((trace) => {
      const { index } =
        judge(trace, model).sightings.find((each) => each.deviation === lesson.deviation && each.isFollowed) ?? {};
      const failure = index === undefined ? index : judge(trace, rest).failures.find((each) => each.index === index);
      return failure ? { failure, trace } : [];
    })
    .sort((a, b) => a.failure.index - b.failure.index);
}
