import { getHeapStatistics } from "node:v8";
import type { GuaranteeName, InvariantName } from "../../spec/invariants.js";
import { objectionToRace } from "../../spec/races.js";
import type { Observation, TraceStep } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import type { Setting } from "../machine/draft.js";
import { raceOutcomes } from "../machine/race.js";
import { atRest, outcomes, TooManyOrders } from "../machine/step.js";
import { checkState, checkTransition, type Violation } from "../state/invariants.js";
import { isSameWorld } from "../state/key.js";
import { exampleOf } from "../state/results.js";
import { viewOf } from "../state/view.js";
import { INITIAL_WORLD, type World } from "../state/world.js";
import { type Alphabet, stepLister } from "./alphabet.js";
import { alphabetOf, type Bounds } from "./bounds.js";
import { canonicalKey } from "./canonical.js";
import { withoutIdleParts } from "./forget.js";
import { type Default, followGuarantees, marked, type Owed } from "./guarantees.js";
import { racesIn } from "./races.js";

const MOST_HEAP = 1200 << 20;

interface Path {
  readonly last: TraceStep;
  readonly before: Path | undefined;
}

interface Node {
  readonly world: World;
  readonly path: Path | undefined;
  readonly owed: Owed;
}

export interface Counterexample {
  readonly violation: Violation | Default;
  readonly steps: readonly TraceStep[];
}

export interface Search {
  readonly alphabet?: Alphabet;
  /** The search ends at the first world of which this holds. */
  readonly isSought?: (world: World) => boolean;
  /** Only the invariants and guarantees are asked about, so states that differ in nothing that bears on those are one. */
  readonly isCoarse?: boolean;
}

export interface Exploration {
  readonly sought?: { readonly steps: readonly TraceStep[]; readonly world: World };
  /** The canonical key of each state that was reached. */
  readonly states: ReadonlySet<string>;
  /** Pairs of a state and a step. Each of a step's allowed outcomes is followed. */
  readonly transitions: number;
  /** Pairs of a state and a race. */
  readonly races: number;
  /** Every script of up to this many steps is covered. */
  readonly depth: number;
  readonly counterexamples: ReadonlyMap<InvariantName | GuaranteeName, Counterexample>;
  /** The limit that ended the search, if it is not complete. */
  readonly stoppedBy?: string;
}

const stepsOf = (path: Path | undefined): TraceStep[] => (path ? [...stepsOf(path.before), path.last] : []);

function limitReached(states: number, { maxStates }: Bounds, deadline: number): string | undefined {
  if (states > maxStates) return "the limit on states (--max-states)";
  if (Date.now() > deadline) return "the limit on time (--time)";
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  // Part of the limit is the young generation's, which can hold none of the states.
  return used > Math.min(MOST_HEAP, 0.75 * (limit - (48 << 20))) ? "the limit on memory" : undefined;
}

/** Handlers that have just run are no part of a state's key, and a user's invariant can see them. */
const withNewsInKey = (world: World): World => ({
  ...world,
  processes: world.processes.map((each) => ({ ...each, status: `${each.status} ${each.caught}` })),
});

class Explorer {
  readonly states = new Set([canonicalKey(INITIAL_WORLD)]);
  readonly counterexamples = new Map<InvariantName | GuaranteeName, Counterexample>();
  transitions = 0;
  races = 0;
  sought: Exploration["sought"];
  next: Node[] = [{ world: INITIAL_WORLD, path: undefined, owed: 0 }];
  private readonly shown = new Set<string>();
  private readonly stepsIn: (world: World) => Step[];

  constructor(
    private readonly setting: Setting,
    private readonly alphabet: Alphabet,
    private readonly search: Search,
  ) {
    this.stepsIn = stepLister(alphabet);
    this.show(INITIAL_WORLD, undefined);
  }

  expand({ world, path: before, owed }: Node): void {
    const seen = this.view(world);
    for (const step of this.stepsIn(world)) {
      this.transitions++;
      for (const { world: after, result: allowed } of outcomes(world, step, this.setting)) {
        const path = { last: { step, result: exampleOf(allowed) }, before };
        const now = isSameWorld(after, world) ? undefined : this.view(after);
        const violation = checkTransition(seen, step, path.last.result, now);
        if (violation) this.record(violation, path);
        if (!now) continue;
        const [left, defaults] = followGuarantees(world, step, after, owed);
        for (const each of defaults) this.record(each, path);
        this.show(after, path);
        const rested = atRest(this.search.isCoarse ? withoutIdleParts(after, this.alphabet.calls) : after);
        if (this.states.size === this.states.add(canonicalKey(marked(rested, left))).size) continue;
        for (const each of checkState(now)) this.record(each, path);
        this.next.push({ world: rested, path, owed: left });
      }
    }
  }

  /** A race ends its script, so what it comes to is checked and no more. */
  race({ world, path }: Node): void {
    const earlier = stepsOf(path).map(({ step }) => step);
    for (const race of racesIn(world, this.stepsIn(world), (from, step) => this.movesOf(from, step))) {
      if (objectionToRace([...earlier, ...race])) continue;
      this.races++;
      for (const { world: after, results } of raceOutcomes(world, race, this.setting)) {
        const [first, last] = race.map((step, index) => ({
          step,
          result: results[index] && exampleOf(results[index]),
        }));
        const whole = { last: last as TraceStep, before: { last: first as TraceStep, before: path } };
        for (const each of checkState(this.view(after))) this.record(each, whole);
        this.show(after, whole);
      }
    }
  }

  private movesOf(world: World, step: Step): World[] {
    return outcomes(world, step, this.setting).flatMap((each) =>
      isSameWorld(each.world, world) ? [] : atRest(each.world),
    );
  }

  private view(world: World): Observation {
    return viewOf(world, this.setting.profile);
  }

  private show(world: World, path: Path | undefined): void {
    const { isSought } = this.search;
    if (!isSought || this.sought || this.shown.size === this.shown.add(canonicalKey(withNewsInKey(world))).size) return;
    if (isSought(world)) this.sought = { steps: stepsOf(path), world };
  }

  private record(violation: Violation | Default, path: Path): void {
    if (!this.counterexamples.has(violation.invariant))
      this.counterexamples.set(violation.invariant, { violation, steps: stepsOf(path) });
  }
}

/** Visits every reachable state, nearest first, so that the first counterexample to an invariant is a shortest one. */
export function explore(
  setting: Setting,
  bounds: Bounds,
  deadline = Number.POSITIVE_INFINITY,
  search: Search = {},
): Exploration {
  const explorer = new Explorer(
    { ...setting, oneError: search.isCoarse },
    search.alphabet ?? alphabetOf(bounds),
    search,
  );
  const { states, counterexamples } = explorer;
  const inEach = (nodes: readonly Node[], work: (node: Node) => void): string | undefined => {
    try {
      for (const node of nodes) {
        const limit = explorer.sought ? undefined : limitReached(states.size, bounds, deadline);
        if (limit || explorer.sought) return limit;
        work(node);
      }
    } catch (error) {
      if (!(error instanceof TooManyOrders)) throw error;
      return "a step with more orders than the model can follow";
    }
    return undefined;
  };
  // A race is two steps, so those from one level are due with the steps from the next.
  for (let depth = 0, earlier: readonly Node[] = []; ; depth++) {
    const level = explorer.next;
    explorer.next = [];
    const stoppedBy = inEach(level, (node) => explorer.expand(node)) ?? inEach(earlier, (node) => explorer.race(node));
    earlier = bounds.races ? level : [];
    const { transitions, races, sought } = explorer;
    if (sought || stoppedBy || explorer.next.length + earlier.length === 0)
      return {
        states,
        counterexamples,
        transitions,
        races,
        sought,
        stoppedBy,
        depth: level.length > 0 ? depth : depth - 1,
      };
  }
}
