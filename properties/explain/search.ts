import { isDeepStrictEqual } from "node:util";
import { workDone } from "../../models/machine/memo.js";
import { type Deviation, printEdit, printSite, withCondition } from "../../spec/deviations/deviation.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import type { Trace } from "../../spec/trace.js";
import type { Example, Failure } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { type Candidate, candidatesFor, HIDDEN_COST, KNOWN_COST } from "./candidates.js";
import { type Corpus, sitesIn } from "./corpus.js";
import { dependsOn, guessesBehind, spoils } from "./dependence.js";
import { hedgesOf } from "./fitting/conditions.js";
import { type Fitted, fitted, tryOut } from "./fitting/evidence.js";

/** What was learned before, and may give way to something that explains more. */
export interface Earlier extends Fitted {
  readonly examples: readonly Example[];
  /** Those, and the other ways in which it has shown. */
  readonly cases: readonly Example[];
  /** Traces that it has to be right about. */
  readonly traces: readonly Trace[];
}

export interface Explanation<E extends Earlier> {
  /** Mostly one. Several where the step has several things wrong with it. */
  readonly parts: readonly Fitted[];
  readonly replaces: readonly E[];
  /** The length of its description, and that less what it saves. */
  readonly length: number;
  readonly cost: number;
}

export interface Knowledge<E extends Earlier> {
  readonly profile: Profile;
  readonly earlier: readonly E[];
  readonly corpus: Corpus;
  mayReplace(earlier: E): boolean;
  /** The cases of a lesson that is being learned anew. Each that is left over takes another. */
  readonly owed?: readonly Example[];
}

const MOST_PARTS = 3;
const SHORT = 10;
const MARGIN = 3;
const MOST_RIVALS = 24;
const FAR_FETCHED = 2.5;
/** An edit is not weighed if it costs this much more, bare, than another does with its condition. */
const CLEAR_LEAD = 1.3;
/** Rivals are tried on a little of the corpus, and the best few on more. */
const ROUNDS = [
  { steps: 120, survivors: 4 },
  { steps: 900, survivors: 1 },
] as const;

const PREFIXES = new WeakMap<Trace, Trace[]>();

/** The same object each time, since what is known of a trace is kept by its identity. */
export function upTo({ failure: { index }, trace }: Example): Trace {
  if (trace.steps.length === index + 1 && !trace.interruption) return trace;
  const prefixes = PREFIXES.get(trace) ?? [];
  PREFIXES.set(trace, prefixes);
  prefixes[index + 1] ??= { ...trace, steps: trace.steps.slice(0, index + 1), interruption: undefined };
  return prefixes[index + 1] as Trace;
}

export const modelOf = (profile: Profile, learned: readonly Fitted[]): Profile =>
  withDeviations(
    profile,
    learned.map(({ deviation }) => deviation),
  );

/** How the failing step of an example fails under another model, if it does. */
export const failureAt = (example: Example, model: Profile): Failure | undefined =>
  judge(upTo(example), model).failures.find(({ index }) => index === example.failure.index);

/** What is left of an example's failure under a model. Null if the model does not get that far. */
function remainder(example: Example, model: Profile): Failure | undefined | null {
  const { failures, steps, aftermath } = tryOut(upTo(example), model);
  const { index } = example.failure;
  if (aftermath?.failure.index === index) return aftermath.failure;
  return steps <= index ? null : failures.find((failure) => failure.index === index);
}

export const explains = (model: Profile, example: Example): boolean => remainder(example, model) === undefined;

/** About a second's worth. The likelier edits are tried first, and a search that gets this far is among far-fetched ones. */
const MOST_WORK = 25_000;

function allowance(): () => boolean {
  const limit = workDone() + MOST_WORK;
  return () => workDone() > limit;
}

/** Sets of edits under which the example passes. Where no one edit will do, those that bring it nearer are added to. */
function* cures(
  example: Example,
  model: Profile,
  isSpent: () => boolean,
  chosen: readonly Candidate[] = [],
): Generator<readonly Candidate[]> {
  const nearer: [Candidate, Failure][] = [];
  let isCured = false;
  const candidates = candidatesFor(example, model);
  for (const candidate of candidates) {
    if (isSpent()) return;
    const left = remainder(example, withDeviations(model, [candidate.deviation]));
    if (left === undefined) {
      isCured = true;
      yield [...chosen, candidate];
    } else if (left && (left.distance ?? 0) < (example.failure.distance ?? 0)) nearer.push([candidate, left]);
  }
  if (chosen.length + 1 === MOST_PARTS || (isCured && chosen.length > 0)) return;
  if (!isCured && nearer.length === 0 && chosen.length === 0) yield* first(6, pairs(example, model, candidates));
  // Two plain faults in one step are likelier than one far-fetched, so they are tried even where one edit will do.
  const tried = isCured ? nearer.filter(([{ cost }]) => cost < 2) : nearer;
  for (const [candidate, failure] of tried.slice(0, chosen.length > 0 ? 2 : 4)) {
    const wider = withDeviations(model, [candidate.deviation]);
    yield* first(3, cures({ failure, trace: example.trace }, wider, isSpent, [...chosen, candidate]));
  }
}

/** Two effects that are absent can show only together, as when a value is neither cleared nor set. */
function* pairs(example: Example, model: Profile, all: readonly Candidate[]): Generator<readonly Candidate[]> {
  const candidates =
    example.failure.index < SHORT ? all.filter(({ deviation }) => deviation.edit === "skip").slice(0, 24) : [];
  for (const [index, a] of candidates.entries()) {
    for (const b of candidates.slice(0, index))
      if (explains(withDeviations(model, [a.deviation, b.deviation]), example)) yield [b, a];
  }
}

function* first<T>(count: number, items: Iterable<T>): Generator<T> {
  let left = count;
  for (const item of items) {
    yield item;
    if (--left === 0) return;
  }
}

/** Any call that is broken badly enough does nothing, so that to say so explains little. */
const isInert = ({ edit, value }: Deviation): boolean => edit === "gives" && (value === "0" || value === "EAGAIN");

/** What a deviation saves by explaining other failures too. One that is free to do anything, or hedged about, saves less. */
function reachOf({ deviation, followed, symptoms }: Fitted): number {
  const hedges = hedgesOf(deviation).length;
  const weight = deviation.mode || isInert(deviation) ? 0.1 : 0.8 / (1 + 0.5 * hedges);
  return weight * Math.min(8, Math.max(0, symptoms - 1)) + 0.15 * Math.log2(Math.max(1, followed.size));
}

const SEVERAL_COST = 1.5;
/** An explanation longer than this says no more than the failure does, and would hide others. */
const MOST_LENGTH = 17;

interface Rival<E> {
  readonly candidates: readonly Candidate[];
  readonly replaces: readonly E[];
  /** What was learned, less what is replaced. */
  readonly model: Profile;
}

/** The edits beside all that was learned, and in place of whatever they explain as well. */
function rivalsOf<E extends Earlier>(
  candidates: readonly Candidate[],
  example: Example,
  knowledge: Knowledge<E>,
  current: Profile,
): Rival<E>[] {
  const { profile, earlier } = knowledge;
  const deviations = candidates.map(({ deviation }) => deviation);
  const without = (gone: readonly E[]): Profile =>
    modelOf(
      profile,
      earlier.filter((each) => !gone.includes(each)),
    );
  const replaces: E[] = [];
  for (const each of earlier) {
    const comesTo = (by: Deviation): boolean =>
      each.cases.every((other) => sitesIn(upTo(other), current).has(printSite(by)));
    if (!knowledge.mayReplace(each) || !deviations.some((by) => by.name === each.deviation.name || comesTo(by)))
      continue;
    const model = withDeviations(without([...replaces, each]), deviations);
    if ([...each.cases, example].every((other) => explains(model, other))) replaces.push(each);
  }
  const beside = { candidates, replaces: [], model: current };
  return replaces.length > 0 ? [beside, { candidates, replaces, model: without(replaces) }] : [beside];
}

const ECHO_COST = 1;

/** Calls share code, so an edit and a condition that have been needed for one are likely for the next. */
const isKnownInAnotherCall = (
  { kind, name, family, edit, value, when, mode }: Deviation,
  { deviations = [] }: Profile,
): boolean =>
  (when.length > 0 || kind === "test") &&
  !mode &&
  deviations.some(
    (known) =>
      known.name === name &&
      known.family !== family &&
      known.edit === edit &&
      known.value === value &&
      isDeepStrictEqual(known.when, when),
  );

function weigh<E extends Earlier>(
  rival: Rival<E>,
  own: readonly Trace[],
  telling: readonly Trace[],
  corpus: Corpus,
  steps: number,
): Explanation<E> & Rival<E> {
  const { candidates, replaces, model } = rival;
  const deviations = candidates.map(({ deviation }) => deviation);
  const gathered = fitted(deviations, model, [
    ...own,
    ...telling.filter((trace) => deviations.some((each) => sitesIn(trace, model).has(printSite(each)))),
    ...replaces.flatMap(({ cases, traces }) => [...cases.map(upTo), ...traces]),
    ...deviations.flatMap((deviation) => corpus.reaching(deviation, model, steps)),
  ]);
  const parts = gathered.map((part, index) => ({
    ...part,
    cost: isKnownInAnotherCall(part.deviation, model) ? ECHO_COST : part.cost + (candidates[index] as Candidate).cost,
  }));
  const length = parts.reduce((total, { cost }) => total + cost, SEVERAL_COST * (parts.length - 1));
  const saved = replaces.reduce((total, old) => total + old.cost - reachOf(old), 0);
  // That it explains what it replaces has been counted as that.
  const reach = parts.reduce(
    (total, part) => total + reachOf({ ...part, symptoms: part.symptoms - replaces.length }),
    0,
  );
  // To hold only at times, or in a list of calls, is a way to cover faults that have nothing in common.
  const isCatchAll = ({ mode, when }: Deviation): boolean =>
    !!mode || when.some(({ fact, values, isNegated }) => fact === "call" && !isNegated && values.length > 1);
  const isLoose = (old: E): boolean =>
    parts.some(({ deviation }) => isCatchAll(deviation) && printEdit(deviation) !== printEdit(old.deviation));
  const isUnfit = parts.some(({ followed }) => followed.size === 0) || replaces.some(isLoose);
  return { ...rival, parts, length, cost: isUnfit ? Number.POSITIVE_INFINITY : length - saved - reach };
}

/** A trace that goes on past its failure may belie an explanation, by failing only where that is believed. */
function withAftermath<T extends Explanation<Earlier> & Rival<Earlier>>(weighed: T, example: Example): T {
  const { trace, failure } = example;
  if (trace.steps.length <= failure.index + 1) return weighed;
  const later = (model: Profile): number =>
    tryOut(trace, model).failures.filter(({ index }) => index > failure.index).length;
  const isBelied = later(modelOf(weighed.model, weighed.parts)) > later(weighed.model);
  return isBelied ? { ...weighed, cost: weighed.cost + MARGIN, length: weighed.length + MARGIN } : weighed;
}

const CONTRADICTION_COST = 2.5;

/** An edit may lead to what was seen only if a fault that is known is absent for once. That is a poor account. */
function withContradictions<T extends Explanation<Earlier> & Rival<Earlier>>(weighed: T, example: Example): T {
  const { model, parts } = weighed;
  const isContradicted =
    !!model.deviations?.length &&
    tryOut(upTo(example), modelOf(model, parts)).sightings.some(
      ({ deviation, isFollowed, index }) =>
        !isFollowed && !deviation.mode && index === example.failure.index && model.deviations?.includes(deviation),
    );
  return isContradicted
    ? { ...weighed, cost: weighed.cost + CONTRADICTION_COST, length: weighed.length + CONTRADICTION_COST }
    : weighed;
}

const LEFT_OVER_COST = 2;
const MOST_OWED = 8;

function withDebts<T extends Explanation<Earlier> & Rival<Earlier>>(weighed: T, owed: readonly Example[]): T {
  const model = modelOf(weighed.model, weighed.parts);
  const left = owed.slice(0, MOST_OWED).filter((each) => !explains(model, each)).length;
  return left > 0 ? { ...weighed, cost: weighed.cost + LEFT_OVER_COST * left } : weighed;
}

const sum = (candidates: readonly Candidate[]): number =>
  candidates.reduce((total, { cost }) => total + cost, SEVERAL_COST * (candidates.length - 1));

function isConsequence<E extends Earlier>(
  example: Example,
  { profile, earlier }: Knowledge<E>,
  model: Profile,
): boolean {
  return earlier.length > 0 && example.failure.index > 0 && dependsOn(example, model, profile);
}

/** A deviation that may spoil the state at any time, unseen, would let whatever follows pass. */
export const wouldHide = (deviation: Deviation, examples: readonly Example[], model: Profile): boolean =>
  deviation.mode === "sometimes" && examples.some((example) => spoils(example, deviation, model));

/** The likeliest edit that will do, with no look at other traces: good enough to shrink by. */
export function guess(example: Example, model: Profile): Deviation[] {
  const [candidates = []] = first(1, cures(example, model, allowance()));
  const free = candidates.map(({ deviation }) => deviation);
  return fitted(free, model, [upTo(example)]).map(({ deviation }) =>
    withCondition(deviation, deviation.when, undefined),
  );
}

/**
 * The smallest deviation under which an example passes. It prefers the one that explains most, and that needs the least
 * condition to contradict no trace. `traces` are looked at besides the corpus.
 */
export function explain<E extends Earlier>(
  example: Example,
  knowledge: Knowledge<E>,
  traces: readonly Trace[] = [],
): Explanation<E> | undefined {
  const [model, own] = [modelOf(knowledge.profile, knowledge.earlier), upTo(example)];
  const distinct = new Map<string, readonly Candidate[]>();
  const isNeeded = (part: Candidate, _: number, cure: readonly Candidate[]): boolean =>
    cure.length === 1 ||
    !explains(
      withDeviations(
        model,
        cure.flatMap((other) => (other === part ? [] : other.deviation)),
      ),
      example,
    );
  for (const cure of first(MOST_RIVALS, cures(example, model, allowance())))
    if (cure.every(isNeeded))
      distinct.set(
        cure
          .map(({ deviation }) => printEdit(deviation))
          .sort()
          .join(),
        cure,
      );
  let rivals = [...distinct.values()].flatMap((candidates) => rivalsOf(candidates, example, knowledge, model));
  const isPlain = ({ candidates }: Rival<E>): boolean => sum(candidates) < FAR_FETCHED;
  // After another fault has spoilt the state, anything may follow, and a contrived account of it helps nobody.
  if (isConsequence(example, knowledge, model)) rivals = rivals.filter((each) => isPlain(each) || each.replaces.length);
  // After one that is only guessed at, a new edit would be another guess, and would cloud the evidence for the rest.
  if (guessesBehind(example, model).length > 0)
    rivals = rivals.filter((each) => each.replaces.length > 0 || sum(each.candidates) <= KNOWN_COST + HIDDEN_COST);
  let weighed: (Explanation<E> & Rival<E>)[] = [];
  for (const { steps, survivors } of ROUNDS) {
    // The cases of other faults are few, and each shows a site making a difference, as most traces do not.
    const telling = survivors > 1 ? [] : knowledge.earlier.flatMap(({ cases }) => cases.map(upTo));
    const isSpent = allowance();
    weighed = [];
    for (const rival of rivals.sort((a, b) => sum(a.candidates) - sum(b.candidates))) {
      const isBeaten = weighed.some(({ length, cost }) => Math.max(cost, length) + CLEAR_LEAD < sum(rival.candidates));
      if (isSpent()) break;
      if (isBeaten && rival.replaces.length === 0) continue;
      const alone = withAftermath(weigh(rival, [own, ...traces], telling, knowledge.corpus, steps), example);
      weighed.push(withDebts(withContradictions(alone, example), knowledge.owed ?? []));
    }
    const least = Math.min(...weighed.map(({ cost }) => cost));
    rivals = weighed
      .sort((a, b) => a.cost - b.cost)
      .filter(({ cost }, rank) => rank < survivors && (rank < 2 || cost < least + MARGIN));
  }
  return weighed.find(
    ({ cost, length, parts, model: rest }) =>
      Number.isFinite(cost) &&
      length <= MOST_LENGTH &&
      !parts.some(({ deviation }) => wouldHide(deviation, [example], rest)),
  );
}
