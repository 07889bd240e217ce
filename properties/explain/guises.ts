import { type Deviation, printEdit, withCondition } from "../../spec/deviations/deviation.js";
import { withDeviations } from "../../spec/profile.js";
import { isFatal } from "../../spec/trace.js";
import { hedgesOf, isContrived } from "./conditions.js";
import { type Fault, isLesson, type Lesson } from "./fault.js";
import { isOneDisorder, isVague } from "./joining.js";
import type { Learner } from "./learner.js";
import { explains } from "./search.js";

const isBounded = (deviation: Deviation): boolean => hedgesOf(deviation).length > 0 || deviation.mode === "sometimes";

/** What a deviation may be in truth. One part of its condition may be chance, and all of a condition that is a guess. */
function loosenings(deviation: Deviation): Deviation[] {
  const hedges = hedgesOf(deviation);
  const without = (gone: typeof hedges): Deviation =>
    withCondition(
      deviation,
      deviation.when.filter((each) => !gone.includes(each)),
      "sometimes",
    );
  if (hedges.length === 0) return [];
  return isContrived(deviation) ? [without(hedges)] : hedges.map((hedge) => without([hedge]));
}

/**
 * The lesson of a baseline's that a fault is another guise of. A condition rests on the occasions that one run happened
 * to see, so a known fault can show outside it. A fault that holds everywhere is no guise of a narrow one: that has grown.
 */
export function knownGuise(fault: Fault, learner: Learner): Lesson | undefined {
  const { cases } = fault;
  if (cases.length === 0 || cases.some(({ failure }) => isFatal(failure) || failure.contenders)) return undefined;
  const known = learner.lessons.filter(({ entry }) => entry);
  const disorder = isLesson(fault) && known.find(({ deviation }) => isOneDisorder(deviation, fault.deviation));
  if (disorder) return disorder;
  if (isLesson(fault) && !isBounded(fault.deviation)) return undefined;
  const model = learner.without(fault);
  const isSameEdit = ({ deviation }: Lesson): boolean =>
    isLesson(fault) && printEdit(fault.deviation) === printEdit(deviation);
  // An explanation that is firm gives way only to one that is a guess itself.
  const mayHide = ({ deviation }: Lesson): boolean =>
    (isVague(fault) || isContrived(deviation)) &&
    loosenings(deviation).some((loose) => cases.every((each) => explains(withDeviations(model, [loose]), each)));
  return known.find(isSameEdit) ?? known.find(mayHide);
}
