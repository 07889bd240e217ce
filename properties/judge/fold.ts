// The judge as a fold: each step narrows the set of worlds that a trace still permits.
import type { Watcher } from "../../models/deviations/decisions.js";
import type { Setting } from "../../models/machine/draft.js";
import { atRest, type Outcome, TooManyOrders } from "../../models/machine/step.js";
import { ruleFor } from "../../models/rules/index.js";
import { checkState, checkTransition, isExcused, type Violation } from "../../models/state/invariants.js";
import { distinctWorlds } from "../../models/state/key.js";
import { fits } from "../../models/state/results.js";
import { isSpoilt } from "../../models/state/soundness.js";
import { INITIAL_WORLD, type World } from "../../models/state/world.js";
import { idName } from "../../spec/ids.js";
import type { InvariantName } from "../../spec/invariants.js";
import type { Profile } from "../../spec/profile.js";
import { isErrno, type Observation, type Trace, type TraceStep } from "../../spec/trace.js";
import { isBirth, type Step, VOCABULARY } from "../../spec/vocabulary.js";
import { compare, type Mismatch, without } from "./compare.js";
import type { Coverage } from "./coverage.js";
import type { Failure } from "./failure.js";
import { Gaps } from "./gaps.js";
import { Lag } from "./lag.js";
import { comparisonOf, failuresOf } from "./nearest.js";
import { SiteObservations } from "./observations.js";
import { allowedIn, ofRace, wrongResultsIn } from "./race.js";
import { recover } from "./recover.js";
import { Aliases, clausesAgainstReuse, isStillRemembered, reusedId } from "./reuse.js";
import { gapIn, isBeyondProfile } from "./unjudged.js";
import { ofInvariant } from "./violations.js";
import { type Breadth, type Effort, type Forecast, IN_FULL, Ways, WITH_DEVIATIONS } from "./ways.js";
import { mostTelling, wrongState } from "./wrong-state.js";

export interface Aftermath {
  readonly failure: Failure;
  /** The step that spoilt the state. */
  readonly since: number;
}

export interface JudgeOptions {
  /** The most runs through a step, and the most worlds, beyond which the rest of a trace is left undecided. */
  readonly effort?: Effort;
  readonly coverage?: Coverage;
  readonly watcher?: Watcher;
  readonly breadth?: Breadth;
  readonly forecast?: Forecast;
}

/** Follows the set of worlds that a trace still permits. */
export class Judge {
  readonly failures: Failure[] = [];
  readonly unjudged: string[] = [];
  worlds: readonly World[];
  steps = 0;
  derailed = false;
  undecided: string | undefined;
  aftermath: Aftermath | undefined;
  /** A step fits none of the ways that were followed, and some were not. */
  isInDoubt = false;
  /** In how many steps the model went by one of the profile's readings. */
  readings = 0;
  readonly observations: SiteObservations | undefined;
  readonly gaps: Gaps;
  private readonly setting: Setting;
  private readonly effort: Effort;
  private readonly coverage: Coverage | undefined;
  private readonly aliases = new Aliases();
  private readonly lag: Lag | undefined;
  private readonly ways: Ways;
  private readonly breadth: Breadth;
  /** The worlds after each step, from the first that followed a deviation. */
  private readonly history: (readonly World[] | undefined)[] = [];
  private readonly race: TraceStep[] = [];
  private previous: Observation | undefined;

  constructor(
    private readonly profile: Profile,
    private readonly trace: Trace,
    { coverage, watcher, effort, breadth = "all", forecast }: JudgeOptions = {},
  ) {
    this.coverage = coverage;
    this.gaps = new Gaps(profile);
    this.lag = trace.lateSigchld ? new Lag() : undefined;
    this.effort = effort ?? (profile.deviations?.length ? WITH_DEVIATIONS : IN_FULL);
    this.setting = { profile, privileged: trace.privileged, typical: false, watcher, reached: undefined };
    // A trace is counted once, and only learning judges it again.
    const isRemembered = !coverage && !watcher && (effort?.isRepeated ?? !!profile.deviations?.length);
    this.ways = new Ways(this.setting, this.effort, isRemembered, forecast);
    this.breadth = breadth;
    this.observations = profile.deviations?.length ? new SiteObservations() : undefined;
    // A trace of results alone may come from a program whose outsider never reaps.
    const isObserved = trace.start !== undefined || trace.steps.some(({ seen }) => seen);
    this.worlds = isObserved ? [INITIAL_WORLD] : [INITIAL_WORLD, { ...INITIAL_WORLD, outsiderReaps: false }];
    this.previous = this.trusted(trace.start);
    const mismatches = this.previous ? compare(INITIAL_WORLD, this.previous, profile) : [];
    if (mismatches.length === 0) return;
    this.failures.push({ ...wrongState("setsid", mostTelling(mismatches), INITIAL_WORLD, []), index: -1 });
    this.derailed = true;
  }

  get hasCutShort(): boolean {
    return this.ways.hasCutShort;
  }

  get isOver(): boolean {
    return this.derailed || this.isInDoubt || this.undecided !== undefined;
  }

  step(given: TraceStep): void {
    if (given.step.racing) {
      this.racingStep(given);
      return;
    }
    const current = this.inOwnTerms(given);
    if (!current) return;
    const gap = this.gaps.before(this.worlds, current);
    if (gap && !gap.isAfter) this.undecided = gap.text;
    const allowed = !this.isOver && (this.asForeseen(current) ?? this.inAnyWay(current));
    if (!allowed) return;
    if (gap && !this.derailed && this.steps + 1 !== this.trace.steps.length) this.undecided ??= gap.text;
    this.gaps.after(this.worlds, current);
    this.lag?.note(current, allowed);
    if (this.worlds.length > this.effort.worlds)
      this.undecided = "the trace shows too little to tell which state it is in";
    if (this.observations?.hasDeviated) this.history[this.steps] = this.worlds;
    this.previous = current.seen;
    this.steps++;
  }

  /** Follows the forecast, if the step fits that. */
  private asForeseen(current: TraceStep): readonly Outcome[] | undefined {
    const foreseen = this.ways.foreseen(this.worlds, this.steps, this.breadth);
    if (!foreseen || !this.isSeen(foreseen.outcome, current)) return undefined;
    const outcomes = [foreseen.outcome];
    this.ways.hasCutShort ||= !foreseen.isOnly;
    if (foreseen.outcome.decisions?.length)
      this.observations?.expect(this.worlds[0] as World, { outcomes, isPartial: true });
    this.pass(current, outcomes);
    return outcomes;
  }

  /** Judges a step against what is allowed, and gives that. Gives nothing if that is the end of the trace. */
  private inAnyWay(current: TraceStep): readonly Outcome[] | undefined {
    let fitting: Outcome | undefined;
    const isSeen = (outcome: Outcome): boolean => {
      const isFit = outcome === fitting || this.isSeen(outcome, current);
      if (isFit) fitting = outcome;
      return isFit;
    };
    // The agent skips some calls by its own account of masks and descriptors, which a deviation may have made wrong.
    const isLeftOut =
      current.result === "skipped" && this.observations?.hasDeviated && ruleFor(current.step.call).skips;
    const allowed = isLeftOut ? this.skipping() : this.allowed(current.step, isSeen);
    if (!allowed) return undefined;
    const possible = allowed.filter(isSeen);
    this.isInDoubt = possible.length === 0 && this.ways.hasCutShort;
    if (this.isInDoubt) return undefined;
    if (possible.length > 0) this.pass(current, possible);
    else this.miss(current, allowed);
    return allowed;
  }

  private mismatchesOf(world: World, { seen }: TraceStep): Mismatch[] {
    return seen ? compare(world, seen, this.profile, this.lag?.awaiting) : [];
  }

  private isSeen({ world, result: own }: Outcome, current: TraceStep): boolean {
    const { result } = current;
    return (result === undefined || fits(world, own, result)) && this.mismatchesOf(world, current).length === 0;
  }

  private pass(current: TraceStep, possible: readonly Outcome[]): void {
    const before = this.worlds[0] as World;
    this.coverage?.record(before, current, possible, this.ways.forecast?.[this.steps]);
    this.worlds =
      this.observations?.narrowTo(possible, this.steps) ?? distinctWorlds(possible.map(({ world }) => world));
    const violation = this.violation(current, possible[0]?.world === before);
    if (violation) this.fail(ofInvariant(violation, current));
    this.derailed = violation !== undefined;
    const gap = gapIn(current, possible);
    if (gap) this.unjudged.push(gap);
    if (this.profile.readings && possible.some(({ citations }) => citations.some(({ facet }) => facet === "reading")))
      this.readings++;
  }

  /** The step fits nothing that is allowed. */
  private miss(current: TraceStep, allowed: readonly Outcome[]): void {
    const before = this.worlds;
    const mismatchesOf = (world: World): Mismatch[] => this.mismatchesOf(world, current);
    const comparisons = allowed.map((outcome) => comparisonOf(outcome, current.result, mismatchesOf(outcome.world)));
    if (isBeyondProfile(this.profile, current, this.trace, this.steps, comparisons)) {
      this.takeAsSeen(current, distinctWorlds(recover(before, current, comparisons, mismatchesOf)));
    } else if (this.spoiltSince() >= 0) {
      const [failure] = failuresOf(before[0] as World, current, comparisons);
      this.aftermath = failure && { failure: { ...failure, index: this.steps }, since: this.spoiltSince() };
      this.derailed = true;
    } else {
      const invariant = this.violation(current, false)?.invariant;
      const named = invariant ?? this.newlyBroken(current.seen);
      for (const failure of failuresOf(before[0] as World, current, comparisons))
        this.fail({
          ...failure,
          kind: named && failure.kind === "state" ? "invariant" : failure.kind,
          invariant: named,
        });
      this.worlds =
        invariant && this.failures.at(-1)?.mismatch
          ? []
          : distinctWorlds(recover(before, current, comparisons, mismatchesOf));
      this.derailed = this.worlds.length === 0;
    }
  }

  /** A race is judged whole, at its last step. */
  private racingStep(given: TraceStep): void {
    const { race, trace } = this;
    race.push({ ...given, step: this.aliases.resolve(given.step) });
    const isWhole = this.steps === trace.steps.length - 1 && !trace.interruption?.step;
    const seen = this.trusted(given.seen);
    const steps = race.map(({ step }) => step);
    const allowed =
      isWhole && this.unlessTooMany(() => this.worlds.flatMap((world) => allowedIn(world, steps, this.setting)));
    if (isWhole && !allowed) return;
    if (allowed) {
      const compared = allowed.map((outcome) => {
        const mismatches = seen ? compare(outcome.world, seen, this.profile, this.lag && ~0) : [];
        return { world: outcome.world, mismatches, distance: mismatches.length + 100 * wrongResultsIn(outcome, race) };
      });
      const [nearest] = compared.sort((a, b) => a.distance - b.distance);
      const isSpoiltNow = nearest?.distance !== 0 && this.spoiltSince() >= 0;
      if (nearest?.distance !== 0 && !isSpoiltNow) this.fail(ofRace(race, nearest?.mismatches ?? []));
      this.worlds = compared.flatMap(({ world, distance }) => (distance === 0 ? world : []));
      this.derailed = this.worlds.length === 0;
      if (isSpoiltNow) return;
    }
    this.steps++;
  }

  /** A call that has succeeded in a way of its own may have changed what cannot be seen, so judging ends there. */
  private takeAsSeen(current: TraceStep, recovered: readonly World[]): void {
    const { step, result = "ok", seen } = current;
    const violation = this.violation(current, false);
    if (violation) this.fail(ofInvariant(violation, current));
    this.derailed = violation !== undefined;
    this.unjudged.push(`${step.call} did something of which ${this.profile.name} says nothing`);
    const isHarmless = isErrno(result) || VOCABULARY[step.call].query;
    this.worlds = !isHarmless ? [] : seen ? recovered : this.worlds;
    if (this.worlds.length === 0 && !violation && this.steps + 1 < this.trace.steps.length)
      this.undecided = `${step.call} left a state of which ${this.profile.name} says nothing`;
  }

  /** The first step after which the state was surely spoilt. That it may have been excuses nothing. */
  private spoiltSince(): number {
    return this.history.findIndex((worlds) => worlds?.every((world) => isSpoilt(world, this.profile)));
  }

  private allowed(step: Step, isSeen: (outcome: Outcome) => boolean): readonly Outcome[] | undefined {
    const { worlds, ways, observations, steps } = this;
    // A trace that is studied ends with the step in question, and what that shows of a deviation has to be sure.
    const breadth =
      observations && this.breadth === "some" && steps === this.trace.steps.length - 1 ? "all" : this.breadth;
    const found = this.unlessTooMany(() => ways.from(worlds, step, breadth, isSeen));
    for (const [index, each] of (observations && found?.entries()) ?? [])
      observations?.expect(worlds[index] as World, each);
    return found?.length === 1 ? found[0]?.outcomes : found?.flatMap(({ outcomes }) => outcomes);
  }

  private skipping(): readonly Outcome[] {
    return this.worlds.map((world) => {
      const outcome = { result: "skipped", world: atRest(world), citations: [], decisions: undefined };
      this.observations?.expect(world, { outcomes: [outcome], isPartial: false });
      return outcome;
    });
  }

  private unlessTooMany<T>(search: () => T): T | undefined {
    try {
      return search();
    } catch (error) {
      if (!(error instanceof TooManyOrders)) throw error;
      this.undecided = error.message;
      return undefined;
    }
  }

  private fail(failure: Omit<Failure, "index">): void {
    this.failures.push({ ...failure, index: this.steps });
    this.coverage?.add(failure.clause);
  }

  private trusted(seen: Observation | undefined): Observation | undefined {
    return seen && this.trace.distrust?.length ? without(seen, this.trace.distrust) : seen;
  }

  /** Deals with distrust and with pids that are given out again. Gives nothing if that is the end of the trace. */
  private inOwnTerms(given: TraceStep): TraceStep | undefined {
    const step = this.aliases.resolve(given.step);
    const seen = this.trusted(given.seen);
    const world = this.worlds[0] as World;
    const reused = reusedId(world, step, given.result);
    if (reused === undefined || !isBirth(step))
      return step === given.step && seen === given.seen ? given : { step, result: given.result, seen };

    const [clause, ...related] = clausesAgainstReuse(world, reused);
    if (clause) {
      const summary = `${step.call} gave ${idName(reused)}, an id that is not free`;
      this.fail({
        kind: "result",
        clause,
        related,
        call: step.call,
        answer: "reused-id",
        summary,
        observed: idName(reused),
        allowed: ["a free id"],
      });
      this.derailed = true;
      this.steps++;
    } else if (isStillRemembered(world, reused)) {
      this.undecided = "a new process has the id that a session or a terminal still remembers";
    }
    this.aliases.add(reused, step.child);
    return this.isOver ? undefined : { step, result: idName(step.child), seen };
  }

  /** After a deviation, an invariant is the step's to answer for only if it held before. */
  private newlyBroken(seen: Observation | undefined): InvariantName | undefined {
    const brokenIn = (state: Observation | undefined): InvariantName[] =>
      (state ? checkState(state) : []).flatMap((each) => (isExcused(this.profile, each) ? [] : each.invariant));
    return brokenIn(seen).find((name) => !brokenIn(this.previous).includes(name));
  }

  /** Checks the invariants on what was read back. A world that did not change, and still fits, has been checked. */
  private violation({ step, result, seen }: TraceStep, isUnchanged: boolean): Violation | undefined {
    // A deviation may break them, and is then what there is to report.
    if (this.observations?.hasDeviated) return undefined;
    const across =
      this.previous && result !== undefined ? checkTransition(this.previous, step, result, seen) : undefined;
    if (across && !isExcused(this.profile, across)) return across;
    return seen && !isUnchanged ? checkState(seen).find((violation) => !isExcused(this.profile, violation)) : undefined;
  }
}
