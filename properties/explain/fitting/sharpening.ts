import { type Deviation, withCondition } from "../../../spec/deviations/deviation.js";
import { type Profile, withDeviations } from "../../../spec/profile.js";
import type { Trace } from "../../../spec/trace.js";
import type { Case } from "../../judge/failure.js";
import { judge } from "../../judge/judge.js";
import { byWorth, type Lesson } from "../fault.js";
import { EDIT_COST, fitOf } from "../revision.js";
import { explains, failureAt, type Knowledge, modelOf } from "../search.js";
import { triggersOf } from "../triggers.js";
import { alternativesFor } from "./alternatives.js";

const FITTING_STEPS = 2500;

/** Whether the best case of a part takes no step that neither the rules nor its condition call for. */
function isAccountedFor({ cases }: Lesson, rest: Profile, sharper: Profile): boolean {
  const [best] = cases.filter((each) => each.isShrunk && failureAt(each, rest)).sort(byWorth);
  const idle = best ? triggersOf(best, rest) : [];
  return !best || !triggersOf(best, sharper).some((step) => idle.includes(step));
}

function bearsOut(trace: Trace, parts: readonly Deviation[], sharper: Profile, vaguer: Profile): boolean {
  const { failures, sightings } = judge(trace, sharper);
  if (sightings.some(({ deviation, isFollowed }) => !isFollowed && parts.includes(deviation))) return false;
  return failures.length === 0 || judge(trace, vaguer).failures.length >= failures.length;
}

/**
 * The lessons, with a guess given the one or two conditions that fit it exactly, or nothing if there are none. A part that
 * has none of its cases is left out, to be learned from the traces that then fail.
 */
export function sharpened(lesson: Lesson, { profile, earlier, corpus }: Knowledge<Lesson>): Lesson[] | undefined {
  const rest = modelOf(
    profile,
    earlier.filter((other) => other !== lesson),
  );
  const fit = fitOf(lesson, rest, corpus, lesson.traces, FITTING_STEPS);
  const exact = fit.deviation.mode ? alternativesFor(fit, fit.cost - EDIT_COST) : [{ ...fit, ...fit.deviation }];
  const parts = exact.map(({ when, followed, cost }): Lesson => {
    const deviation = withCondition(lesson.deviation, when, undefined);
    const isOwn = (each: Case): boolean => explains(withDeviations(rest, [deviation]), each);
    const [cases, examples] = [lesson.cases.filter(isOwn), lesson.examples.filter(isOwn)];
    const companions = new Set(lesson.companions);
    return {
      ...lesson,
      ...fit,
      deviation,
      followed,
      cost: cost + EDIT_COST,
      cases,
      examples,
      companions,
      revisions: 0,
    };
  });
  const kept = parts.filter(({ cases }) => cases.length > 0);
  if (kept.length === 0 || !lesson.cases.every((each) => explains(modelOf(rest, kept), each))) return undefined;

  // Among so many facts some always seem to fit, so the traces that they were not fitted to have the last word.
  const [sharper, vaguer] = [modelOf(rest, parts), modelOf(profile, earlier)];
  const deviations = parts.map(({ deviation }) => deviation);
  const isSound =
    kept.every((part) => isAccountedFor(part, rest, sharper)) &&
    corpus
      .reaching(lesson.deviation, rest, Number.POSITIVE_INFINITY)
      .every((trace) => bearsOut(trace, deviations, sharper, vaguer));
  return isSound ? earlier.flatMap((other) => (other === lesson ? kept : other)) : undefined;
}
