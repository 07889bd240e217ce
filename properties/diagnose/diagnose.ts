// From traces to faults. It is a pure function of the profile and the set of samples, and decides no verdict.
import { isDeepStrictEqual } from "node:util";
import type { Deviation } from "../../spec/deviations/deviation.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import { posix } from "../../spec/profiles/posix.js";
import { printTrace } from "../../spec/script/print.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import type { Case, Example, Failure } from "../judge/failure.js";
import type { SiteObservation } from "../judge/observations.js";
import { cover } from "./cover.js";
import type { Sample } from "./evidence.js";
import { textOf, View } from "./judging.js";

/** A deviation with the failures that need it, or one failure that none accounts for. */
export interface Fault {
  readonly deviation?: Deviation;
  /** The best first. */
  readonly cases: readonly Case[];
  /** It has foretold an experiment, and no trace contradicts it. */
  readonly isConfirmed?: boolean;
  /** The facts of each visit at which it was followed. */
  readonly visits?: readonly string[];
}

export interface Diagnosis {
  readonly profile: Profile;
  /** The profile with every deviation. It steers the generator past what is known. */
  readonly model: Profile;
  readonly deviations: readonly Deviation[];
  readonly faults: readonly Fault[];
  /** Those that fail come first, in an order of their own. */
  readonly samples: readonly Sample[];
}

/** For a run that has to end on time. The search is then broken off, and what it has not explained is told as it was seen. */
export interface Haste {
  isTimeUp(): boolean;
  /** What less of the same evidence came to. It stands if the search has not come as far. */
  readonly earlier: readonly Deviation[];
}

const NO_HASTE: Haste = { isTimeUp: () => false, earlier: [] };

const TEXTS = new WeakMap<Trace, string>();

const textOfTrace = (trace: Trace): string =>
  TEXTS.get(trace) ?? (TEXTS.set(trace, printTrace(trace)).get(trace) as string);

const shortestFirst = ({ trace: a }: Sample, { trace: b }: Sample): number =>
  a.steps.length - b.steps.length || (textOfTrace(a) < textOfTrace(b) ? -1 : +(textOfTrace(a) > textOfTrace(b)));

/** Whether the standard itself refuses a failure's step. */
export const isGrave = ({ trace, failure }: Example): boolean =>
  View.of(trace, posix).verdict.failures.some(({ index }) => index === failure.index);

/** Whether the standard follows a trace through a failure's step, and has nothing against it. */
export const isLegal = (example: Example): boolean =>
  View.of(example.trace, posix).verdict.steps > example.failure.index && !isGrave(example);

const byWorth = (a: Case, b: Case): number =>
  +!isGrave(a) - +!isGrave(b) ||
  +!a.confirmed - +!b.confirmed ||
  +!a.isShrunk - +!b.isShrunk ||
  a.failure.index - b.failure.index;

function caseIn({ trace, where, isShrunk, confirmed, repeats }: Sample, failure: Failure): Case {
  const place = { failure, trace, where: where?.(failure.index) };
  const isLast = Math.max(0, failure.index) === scriptOf(trace).steps.length - 1;
  return isLast ? { ...place, isShrunk, confirmed, repeats } : { ...place, isShrunk: isShrunk && undefined };
}

export function diagnose(profile: Profile, evidence: readonly Sample[], { isTimeUp, earlier } = NO_HASTE): Diagnosis {
  const fails = ({ trace, later }: Sample): boolean =>
    View.of(trace, profile).verdict.failures.length + (later?.length ?? 0) > 0;
  const failing = evidence.filter(fails).sort(shortestFirst);
  const samples = [...failing, ...evidence.filter((sample) => !fails(sample))];
  const traces = samples.map(({ trace }) => trace);
  let deviations: readonly Deviation[] = [];
  const viewOf = ({ trace }: Sample, some = deviations, isJoint = true): View => View.of(trace, profile, some, isJoint);
  const visitsOf = (deviation: Deviation, views: readonly View[]): SiteObservation[] =>
    views.flatMap((view) => view.visitsOf(deviation));

  // A fault that is accounted for lets traces be judged further. There the next may show, or an earlier account be refuted.
  const withdrawn = new Set<Deviation>();
  for (let before: unknown; failing.length > 0 && !isDeepStrictEqual(before, deviations) && !isTimeUp(); ) {
    const isJoint = before !== undefined;
    before = deviations;
    const views = failing.map((sample) => viewOf(sample));
    const refuted = deviations.filter(
      (each) => !withdrawn.has(each) && visitsOf(each, views).some(({ isFollowed }) => !isFollowed),
    );
    for (const deviation of refuted) withdrawn.add(deviation);
    const standing = deviations.filter((deviation) => !refuted.includes(deviation));
    deviations = cover(standing, traces, (trace, some) => View.of(trace, profile, some, isJoint), isTimeUp);
  }
  if (isTimeUp() && earlier.length > deviations.length) deviations = earlier;

  /** The step at which a sample first needs a deviation, if no other can stand in for it. */
  const needsOf = (deviation: Deviation, sample: Sample, view: View): Failure[] => {
    if (!view.deviations.includes(deviation)) return [];
    const { failures, steps } = view.verdict;
    const isNew = ({ index }: Failure): boolean => index < steps && !failures.some((each) => each.index === index);
    const lacking = (some: readonly Deviation[], isJoint: boolean): Failure[] =>
      viewOf(
        sample,
        some.filter((other) => other !== deviation),
        isJoint,
      ).verdict.failures.filter(isNew);
    const fresh = lacking(deviations, false).length > 0 ? lacking(view.deviations, true) : [];
    return fresh.filter(({ index }) => index === fresh[0]?.index);
  };
  let views = failing.map((sample) => viewOf(sample));
  for (const deviation of deviations) {
    if (failing.some((sample, at) => needsOf(deviation, sample, views[at] as View).length > 0)) continue;
    deviations = deviations.filter((other) => other !== deviation);
    views = failing.map((sample) => viewOf(sample));
  }

  const origins = evidence.flatMap(({ origin }) => origin ?? []);
  const casesIn = (sample: Sample, failures: readonly Failure[]): Case[] =>
    failures
      .filter(
        ({ index }) => !origins.some((each) => each.trace.steps === sample.trace.steps && each.failure.index === index),
      )
      .map((failure) => caseIn(sample, failure));
  const explained = deviations.map((deviation): Fault => {
    const needs = failing.flatMap((sample, at) => {
      const failures = needsOf(deviation, sample, views[at] as View);
      const followed = (views[at] as View).verdict.observations.filter(
        (each) => each.isFollowed && each.index === failures[0]?.index,
      );
      return failures.length > 0 ? { sample, failures, followed } : [];
    });
    // A step that shows several faults says little of any one.
    const alone = needs.filter(({ followed }) => followed.every((each) => each.deviation === deviation));
    const telling = alone.length > 0 ? alone : needs;
    const visits = telling.flatMap(({ followed }) =>
      followed.flatMap((each) => (each.deviation === deviation ? each.facts : [])),
    );
    return {
      deviation,
      cases: telling.flatMap(({ sample, failures }) => casesIn(sample, failures)).sort(byWorth),
      isConfirmed:
        alone.some(({ sample }) => sample.tests === textOf(deviation)) &&
        visitsOf(deviation, views).every(({ isFollowed }) => isFollowed),
      visits: [...new Set(visits)].sort(),
    };
  });
  const left = failing.flatMap((sample) =>
    casesIn(sample, [...viewOf(sample).verdict.failures, ...(sample.later ?? [])]),
  );
  const faults = [...explained, ...left.sort(byWorth).map((each) => ({ cases: [each] }))];
  return { profile, model: withDeviations(profile, deviations), deviations, faults, samples };
}
