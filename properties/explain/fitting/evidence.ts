import { isDeepStrictEqual } from "node:util";
import type { ClauseId } from "../../../spec/clauses/index.js";
import { type Deviation, printDeviation, printSite, withCondition } from "../../../spec/deviations/deviation.js";
import { type Profile, withDeviations } from "../../../spec/profile.js";
import { printScript } from "../../../spec/script/print.js";
import { scriptOf, type Trace } from "../../../spec/trace.js";
import { failureId } from "../../judge/failure.js";
import { judge, STUDIED_LENGTH, type Verdict } from "../../judge/judge.js";
import type { Sighting } from "../../judge/sightings.js";
import { sitesIn } from "../corpus.js";
import { conditionFor, type Evidence, isContrived } from "./conditions.js";

/** A deviation with its condition, and what that rests on. */
export interface Fitted extends Evidence {
  readonly deviation: Deviation;
  /** The clause that was at work where it was followed, if the site says. */
  readonly clause?: ClauseId;
  /** The length of its description. */
  readonly cost: number;
  /** How many kinds of failure it explains. */
  readonly symptoms: number;
}

/** A deviation that is free at every turn can open more ways than are worth following to rule it out. */
export const EFFORT = { runs: 600, worlds: 64, isRepeated: true };

/** There is other evidence, so a trace that is costly to follow is heard only up to there. */
const FOR_EVIDENCE = { runs: 100, worlds: 12, isRepeated: true };

export const tryOut = (trace: Trace, model: Profile): Verdict => judge(trace, model, { effort: EFFORT });

const hear = (trace: Trace, model: Profile): Verdict =>
  judge(trace, model, { effort: trace.steps.length > STUDIED_LENGTH ? FOR_EVIDENCE : EFFORT });

/** What one trace says of one of the deviations that are on trial. */
interface Testimony {
  readonly part: number;
  readonly trace: Trace;
  readonly isFollowed: boolean;
  readonly facts: string;
  readonly clause?: ClauseId;
  /** The id of the failure that there would be without it. */
  readonly symptom?: string;
}

const TEXTS = new WeakMap<Deviation, readonly [site: string, whole: string]>();

function textsOf(deviation: Deviation): readonly [site: string, whole: string] {
  if (!TEXTS.has(deviation)) TEXTS.set(deviation, [printSite(deviation), printDeviation(deviation)]);
  return TEXTS.get(deviation) as [string, string];
}

/** A trace is asked the same many times over, and most of what is learned in between has no bearing on it. */
const HEARD = new WeakMap<Trace, Map<string, readonly Testimony[]>>();
const MOST_HEARD = 400;

function testimonyOf(
  trace: Trace,
  deviations: readonly Deviation[],
  model: Profile,
  free: Profile,
): readonly Testimony[] {
  const sites = sitesIn(trace, model);
  const bearing = (model.deviations ?? []).filter((each) => sites.has(textsOf(each)[0]));
  const key = `${deviations.map((each) => textsOf(each)[1])}|${bearing.map((each) => textsOf(each)[1]).sort()}`;
  const heard = HEARD.get(trace) ?? new Map<string, readonly Testimony[]>();
  const known = heard.get(key);
  if (known) return known;

  const { sightings, failures } = hear(trace, free);
  // After a failure the state is a guess. After a deviation that fits poorly, that may be why another seems refused.
  const lost = failures.find(({ mismatch }) => mismatch)?.index ?? trace.steps.length;
  const isCloud = ({ deviation, isFollowed }: Sighting): boolean =>
    isFollowed && !deviations.includes(deviation) && isContrived(deviation);
  const clouded = sightings.find(isCloud)?.index ?? trace.steps.length;
  const own = sightings.filter(
    ({ deviation, index, isFollowed }) =>
      deviations.includes(deviation) && index <= lost && (isFollowed || index < clouded),
  );
  const without = own.some(({ isFollowed }) => isFollowed) ? hear(trace, model).failures : [];
  const testimony = own.map(({ deviation, isFollowed, facts, clause, index }): Testimony => {
    const failure = isFollowed ? without.find((each) => each.index === index) : undefined;
    return {
      part: deviations.indexOf(deviation),
      trace,
      isFollowed,
      facts,
      clause,
      symptom: failure && failureId(failure),
    };
  });
  if (heard.size === MOST_HEARD) heard.clear();
  HEARD.set(trace, heard.set(key, testimony));
  return testimony;
}

function goesBothWays(own: readonly Testimony[], followed: ReadonlySet<string>, refused: ReadonlySet<string>): boolean {
  const torn = own.filter(({ facts }) => followed.has(facts) && refused.has(facts));
  const ways = new Map<string, Testimony>();
  return torn.some((each) => {
    const key = each.facts + printScript({ steps: scriptOf(each.trace).steps });
    const first = ways.get(key) ?? each;
    ways.set(key, first);
    return first.isFollowed !== each.isFollowed && !isDeepStrictEqual(first.trace.steps, each.trace.steps);
  });
}

/** Judges traces with these deviations free to be followed or not, and gives each the condition that fits. */
export function fitted(deviations: readonly Deviation[], model: Profile, traces: Iterable<Trace>): Fitted[] {
  const free = withDeviations(model, deviations);
  const testimony = [...new Set(traces)].flatMap((trace) => testimonyOf(trace, deviations, model, free));
  return deviations.map((deviation, index) => {
    const own = testimony.filter(({ part }) => part === index);
    const shown = own.filter(({ isFollowed }) => isFollowed);
    const followed = new Set(shown.map(({ facts }) => facts));
    const refused = new Set(own.flatMap(({ isFollowed, facts }) => (isFollowed ? [] : facts)));
    const isRandom = goesBothWays(own, followed, refused);
    const { when, mode, cost } = conditionFor({ followed, refused, isRandom });
    const symptoms = new Set(shown.flatMap(({ symptom }) => symptom ?? [])).size;
    return {
      deviation: withCondition(deviation, when, mode),
      followed,
      refused,
      isRandom,
      clause: shown[0]?.clause,
      cost,
      symptoms,
    };
  });
}
