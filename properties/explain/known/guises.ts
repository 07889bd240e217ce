import { type Deviation, familyOf, printEdit, withCondition } from "../../../spec/deviations/deviation.js";
import { withDeviations } from "../../../spec/profile.js";
import { isFatal } from "../../../spec/trace.js";
import { failureId } from "../../judge/failure.js";
import { judge } from "../../judge/judge.js";
import { type Case, type Fault, isLesson, isVague, type Lesson, type Shown } from "../fault.js";
import { hedgesOf, isContrived } from "../fitting/conditions.js";
import { isOneDisorder } from "../joining/edits.js";
import type { Dependent } from "../joining/grouping.js";
import { HINTS } from "../joining/hints.js";
import { areAkin } from "../joining/kin.js";
import { placesOf } from "../joining/locality.js";
import type { Learner } from "../learner.js";
import { explains, failureAt, upTo } from "../search.js";
import { triggerKinds } from "../triggers.js";

const isBounded = (deviation: Deviation): boolean => hedgesOf(deviation).length > 0 || deviation.mode === "sometimes";

const mayBeGuise = ({ cases }: Fault): boolean =>
  cases.length > 0 && !cases.some(({ failure }) => isFatal(failure) || failure.contenders);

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

/** Whether a deviation would explain all the cases of a fault, were its condition looser. */
function mayReach(deviation: Deviation, fault: Fault, learner: Learner): boolean {
  const model = learner.without(fault);
  return loosenings(deviation).some((loose) =>
    fault.cases.every((each) => explains(withDeviations(model, [loose]), each)),
  );
}

/** A known fault may be no more than the first sign of one that lies deeper, and shows here under a chance condition. */
const mayUnderlie = (fault: Fault, known: Fault, learner: Learner): boolean =>
  isLesson(fault) &&
  known.cases.some((each) => !explains(learner.without(known), each)) &&
  mayReach(fault.deviation, known, learner);

/**
 * The lesson of a baseline's that a fault is another guise of. A condition rests on the occasions that one run happened
 * to see, so a known fault can show outside it. A fault that holds everywhere is no guise of a narrow one: that has grown.
 */
export function knownGuise(fault: Fault, learner: Learner): Lesson | undefined {
  if (!mayBeGuise(fault)) return undefined;
  const known = learner.lessons.filter(({ entry }) => entry);
  const disorder = isLesson(fault) && known.find(({ deviation }) => isOneDisorder(deviation, fault.deviation));
  if (disorder) return disorder;
  if (isLesson(fault) && !isBounded(fault.deviation)) return undefined;
  const isSameEdit = ({ deviation }: Lesson): boolean =>
    isLesson(fault) && printEdit(fault.deviation) === printEdit(deviation);
  // An explanation that is firm gives way only to one that is a guess itself.
  const mayHide = ({ deviation }: Lesson): boolean =>
    (isVague(fault) || isContrived(deviation)) && mayReach(deviation, fault, learner);
  return known.find(isSameEdit) ?? known.find(mayHide);
}

const isOfOnePlace = (a: Fault, b: Fault): boolean =>
  isLesson(a) && isLesson(b) && a.deviation.kind !== "call" && a.deviation.name === b.deviation.name;

/** Whether a known fault shows on the way to each of the cases. */
function leadsTo(known: Shown, { fault, cases }: Shown, learner: Learner): boolean {
  const ids = known.cases.map(({ failure }) => failureId(failure));
  return cases.every((each) => {
    const { sightings, failures } = judge(upTo(each), learner.without(fault));
    return (
      failures.some((failure) => ids.includes(failureId(failure))) ||
      sightings.some((sighting) => sighting.isFollowed && learner.lessonOf(sighting) === known.fault)
    );
  });
}

/**
 * A fault that no deviation fits, or that takes a step for which the model sees no need, lies in state that the model does
 * not have. Nothing says where else that shows, so two of those are told apart only if they have none of these in common.
 */
function signsOfHiddenState(shown: Shown, learner: Learner): string[] {
  const { fault, cases } = shown;
  const triggers = triggerKinds(shown, learner);
  const site = isLesson(fault) ? fault.deviation : undefined;
  if (triggers.length === 0 && !isVague(fault)) return [];
  return [...triggers, ...cases.flatMap((each) => [...placesOf(each, site, learner.profile)])];
}

/** What has been learned since may explain an entry's script too, and leave it with no case of its own. */
function withOwnScript({ fault, cases }: Shown, { profile }: Learner): Shown {
  if (cases.length > 0) return { fault, cases };
  return { fault, cases: fault.cases.map((each) => ({ ...each, failure: failureAt(each, profile) ?? each.failure })) };
}

const fatalKind = ({ cases: [first] }: Shown): string | undefined =>
  isFatal(first?.failure) && !first?.failure.contenders ? first?.failure.kind : undefined;

/** A fault that is known to bring the system down can do so in more places than one, and in a call that was held back. */
function bringsDownAlike(shown: Dependent, known: Dependent, { profile }: Learner): boolean {
  if (fatalKind(known) !== fatalKind(shown)) return false;
  const { call } = (known.cases[0] as Case).failure;
  const goesOnWithIt = (each: Case): boolean =>
    each.failure.call !== call && placesOf(each, undefined, profile).has(`call ${familyOf(call)}`);
  return known.needs.some((need) => shown.needs.includes(need)) || shown.cases.every(goesOnWithIt);
}

/**
 * The known fault of whose cause a fault would be a part. This is for one that no scenario shows, where the scenarios that
 * the baseline saw pass still do. Nothing then says that the target has changed, and each seed comes upon other corners of a
 * fault that no deviation fits exactly.
 */
export function knownKin<T extends Dependent>(shown: Dependent, known: readonly T[], learner: Learner): T | undefined {
  if (fatalKind(shown)) return known.find((other) => bringsDownAlike(shown, other, learner));
  if (!mayBeGuise(shown.fault)) return undefined;
  const isKin = (other: Shown): boolean =>
    isOfOnePlace(shown.fault, other.fault) ||
    areAkin(shown, other, learner) ||
    HINTS.some((hint) => hint(shown, other, learner) || hint(other, shown, learner)) ||
    (isLesson(other.fault) && isVague(other.fault) && mayReach(other.fault.deviation, shown.fault, learner)) ||
    mayUnderlie(shown.fault, other.fault, learner) ||
    ((isVague(shown.fault) || isVague(other.fault)) && leadsTo(other, shown, learner));
  const signs = signsOfHiddenState(shown, learner);
  const sharesASign = (other: Shown): boolean =>
    signs.length > 0 && signsOfHiddenState(other, learner).some((sign) => signs.includes(sign));
  const told = known.map((other) => withOwnScript(other, learner));
  const kin = told.find(isKin) ?? told.find(sharesASign);
  return known.find(({ fault }) => fault === kin?.fault);
}
