// A greedy hitting set: the deviation that saves most bits, and then the next.

import { typicalOutcomes } from "../../models/machine/step.js";
import { isSpoilt } from "../../models/state/soundness.js";
import { type Deviation, withCondition } from "../../spec/deviations/deviation.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import { groupedBy } from "../../spec/words.js";
import { type Failure, failureId, failureKey } from "../judge/failure.js";
import { bestFit, type Need } from "./condition.js";
import { type Candidate, candidatesFor, SITE_BITS } from "./edits.js";
import { OF_ONE_KIND } from "./evidence.js";
import { interned, passes, textOf, type View } from "./judging.js";

/** A failure that nothing accounts for yet. Those of one kind share the bits that a deviation of their own would take. */
export interface Open {
  readonly view: View;
  readonly failure: Failure;
  readonly weight: number;
}

/** Nothing in the model hangs or races, and no step comes before the start. */
const isExplicable = ({ trace }: View, failure: Failure): boolean =>
  !isFatal(failure) && failure.index >= 0 && !trace.steps.at(-1)?.step.racing;

/** `views` are the shortest first, and so is each kind of failure. */
export function openIn(views: readonly View[]): Open[] {
  const all = views.flatMap((view) =>
    view.verdict.failures.flatMap((failure) => (isExplicable(view, failure) ? { view, failure } : [])),
  );
  return groupedBy(all, ({ failure }) => failureId(failure)).flatMap((kind) =>
    kind
      .sort((a, b) => a.failure.index - b.failure.index)
      .map((each) => ({ ...each, weight: SITE_BITS / kind.length })),
  );
}

const isCured = ({ view, failure }: Open, deviation: Deviation): boolean =>
  view.comesTo(deviation) && passes(view.trialOf(deviation), failure.index);

const curesOf = (open: Open): Candidate[] =>
  open.view.once(failureKey(open.failure), () =>
    candidatesFor(open.view, open.failure).filter(({ edit }) => isCured(open, edit)),
  );

/** Anything may follow from a state that no sound system has. To say that one arose unseen would account for everything. */
function spoilsUnseen({ view, failure }: Open, deviation: Deviation): boolean {
  const { trace, model } = view;
  const steps = scriptOf(trace).steps.slice(0, failure.index);
  const spoils = (profile: Profile): boolean =>
    typicalOutcomes(steps, { profile, privileged: trace.privileged }).some(({ world }) => isSpoilt(world, profile));
  const isSeen = view.verdict.failures.some(({ index }) => index < failure.index);
  return !isSeen && spoils(withDeviations(model, [deviation])) && !spoils(model);
}

/** A candidate, and the lowest price that it may yet have. */
interface Bid extends Candidate {
  price: number;
  /** What has that price, until some failure is accounted for. */
  deviation?: Deviation;
}

const never = (): boolean => false;

function bidsFor(open: readonly Open[], isTimeUp = never): Bid[] {
  const cures = groupedBy(open, ({ failure }) => failureId(failure)).flatMap((kind, id) =>
    kind.slice(0, isTimeUp() ? 0 : OF_ONE_KIND).flatMap((each) => curesOf(each).map((cure) => ({ ...cure, id }))),
  );
  return groupedBy(cures, ({ edit }) => textOf(edit)).map((same) => {
    const bits = Math.min(...same.map((each) => each.bits));
    return {
      edit: (same[0] as Candidate).edit,
      bits,
      price: bits - SITE_BITS * new Set(same.map(({ id }) => id)).size,
    };
  });
}

/** Gives a bid its condition and its true price. That takes every trace that comes to its site. */
function appraise(bid: Bid, open: readonly Open[], views: readonly View[]): void {
  const { edit } = bid;
  const needs = open.flatMap((each): Need[] => {
    if (!isCured(each, edit)) return [];
    const visits = each.view.trialOf(edit).visits.filter((one) => one.isFollowed && one.index <= each.failure.index);
    return [{ weight: each.weight, visits: visits.map(({ facts }) => facts) }];
  });
  const visits = needs.length > 0 ? views.flatMap((view) => view.visitsOf(edit)) : [];
  const fit = bestFit(bid.bits, needs, new Set(visits.flatMap(({ isFollowed, facts }) => (isFollowed ? [] : facts))));
  const deviation = fit && interned(withCondition(edit, fit.when, undefined));
  const cured = deviation ? open.filter((each) => isCured(each, deviation)) : [];
  const weight = cured.some((each) => spoilsUnseen(each, deviation as Deviation))
    ? 0
    : cured.reduce((sum, each) => sum + each.weight, 0);
  bid.price = fit && weight > 0 ? fit.bits - weight : Number.POSITIVE_INFINITY;
  bid.deviation = deviation;
}

/** Prices only rise as failures are accounted for, so a bid is appraised only when it leads. */
function winner(bids: Bid[], views: readonly View[], open: readonly Open[], isTimeUp = never): Deviation | undefined {
  for (const bid of bids) bid.deviation = undefined;
  for (;;) {
    const [first] = bids.sort((a, b) => a.price - b.price || (textOf(a.edit) < textOf(b.edit) ? -1 : 1));
    if (!first || first.price === Number.POSITIVE_INFINITY || isTimeUp()) return undefined;
    if (first.deviation) return first.deviation;
    appraise(first, open, views);
  }
}

/** Adds deviations for as many of the failures as a single edit can account for. Each changes what the traces say of the next. */
export function cover(
  known: readonly Deviation[],
  traces: readonly Trace[],
  viewOf: (trace: Trace, deviations: readonly Deviation[]) => View,
  isTimeUp = never,
): Deviation[] {
  const chosen = [...known];
  let views = traces.map((trace) => viewOf(trace, chosen));
  const bids = bidsFor(openIn(views), isTimeUp);
  const best = (): Deviation | undefined => winner(bids, views, openIn(views), isTimeUp);
  for (let next = best(); next && !chosen.includes(next); next = best()) {
    chosen.push(next);
    views = views.map((view) => (view.mayChangeBy(chosen.at(-1) as Deviation) ? viewOf(view.trace, chosen) : view));
  }
  return chosen;
}

/** The best account of some failures that is not this edit. */
export const rivalOf = (
  { name, edit, value }: Deviation,
  open: readonly Open[],
  views: readonly View[],
): Deviation | undefined =>
  winner(
    bidsFor(open).filter(({ edit: other }) => other.name !== name || other.edit !== edit || other.value !== value),
    views,
    open,
  );
