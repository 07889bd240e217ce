import { withDeviations } from "../../../spec/profile.js";
import { isErrno } from "../../../spec/trace.js";
import { dependsOn } from "../dependence.js";
import type { Lesson } from "../fault.js";
import { hedgesOf, valuesOf } from "../fitting/conditions.js";
import type { Learner } from "../learner.js";

/** The two events that have many consequences, most of which show only in later calls. */
const EVENTS = ["close.master-sighup", "ctty.controlling-process/exit"];
const EVENTS_OF = new WeakMap<Lesson, readonly string[]>();

/** The events that a lesson is about: without one, something else would be expected wherever the lesson has shown. */
function eventsOf(lesson: Lesson, learner: Learner): readonly string[] {
  const known = EVENTS_OF.get(lesson);
  if (known) return known;
  const events = EVENTS.filter((name) => {
    const absent = withDeviations(learner.profile, [{ kind: "effect", name, edit: "skip", when: [], mode: "always" }]);
    return lesson.cases.length > 0 && lesson.cases.every((each) => dependsOn(each, learner.profile, absent));
  });
  EVENTS_OF.set(lesson, events);
  return events;
}

/** A call that fails where it should succeed is not a part of an event, though it fails after one too. */
const isMissing = ({ deviation, followed }: Lesson): boolean =>
  deviation.kind === "call" &&
  isErrno(deviation.value ?? "") &&
  hedgesOf(deviation).length === 0 &&
  (followed.size === 0 || valuesOf(followed, "expected").includes("success"));

/** An event that is carried out in part is one fault, however many of its consequences are missing. */
export const isOfOneEvent = (a: Lesson, b: Lesson, learner: Learner): boolean =>
  ![a, b].some(isMissing) &&
  [a, b].some(({ deviation }) => deviation.edit === "skip") &&
  eventsOf(a, learner).some((name) => eventsOf(b, learner).includes(name));
