import { getHeapStatistics } from "node:v8";
import type { GuaranteeName, InvariantName } from "../../spec/invariants.js";
import type { Observation, TraceStep } from "../../spec/trace.js";
import type { Setting } from "../machine/draft.js";
import { atRest, outcomes } from "../machine/step.js";
import { checkState, checkTransition, type Violation } from "../state/invariants.js";
import { exampleOf } from "../state/results.js";
import { viewOf } from "../state/view.js";
import { INITIAL_WORLD, type World } from "../state/world.js";
import { type Alphabet, stepLister } from "./alphabet.js";
import { alphabetOf, type Bounds } from "./bounds.js";
import { canonicalKey } from "./canonical.js";
import { type Default, followGuarantees, marked, type Owed } from "./guarantees.js";

const MOST_HEAP = 1200 << 20;

interface Path {
  readonly last: TraceStep;
  readonly before: Path | undefined;
}

export interface Counterexample {
  readonly violation: Violation | Default;
  readonly steps: readonly TraceStep[];
}

export interface Search {
  readonly alphabet?: Alphabet;
  /** The search ends at the first world of which this holds. */
  readonly isSought?: (world: World) => boolean;
}

export interface Exploration {
  readonly sought?: { readonly steps: readonly TraceStep[]; readonly world: World };
  /** The canonical key of each state that was reached. */
  readonly states: ReadonlySet<string>;
  /** Pairs of a state and a step. Each of a step's allowed outcomes is followed. */
  readonly transitions: number;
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

/** Reached every reachable state, nearest first, so that the first counterexample to an invariant is a shortest one. */
export function explore(
  setting: Setting,
  bounds: Bounds,
  deadline = Number.POSITIVE_INFINITY,
  { alphabet = alphabetOf(bounds), isSought }: Search = {},
): Exploration {
  const stepsIn = stepLister(alphabet);
  const states = new Set([canonicalKey(INITIAL_WORLD)]);
  const counterexamples = new Map<InvariantName | GuaranteeName, Counterexample>();
  let transitions = 0;
  let next: [World, Path | undefined, Owed][] = [[INITIAL_WORLD, undefined, 0]];
  const view = (world: World): Observation => viewOf(world, setting.profile);
  const record = (violation: Violation | Default, path: Path): void => {
    if (!counterexamples.has(violation.invariant))
      counterexamples.set(violation.invariant, { violation, steps: stepsOf(path) });
  };

  function expand(world: World, before: Path | undefined, owed: Owed): void {
    const seen = view(world);
    for (const step of stepsIn(world)) {
      transitions++;
      for (const outcome of outcomes(world, step, setting)) {
        const result = exampleOf(outcome.result);
        const after = outcome.world === world ? undefined : view(outcome.world);
        const violation = checkTransition(seen, step, result, after);
        if (violation) record(violation, { last: { step, result }, before });
        if (!after) continue;
        const path = { last: { step, result }, before };
        const [left, defaults] = followGuarantees(world, step, outcome.world, owed);
        for (const each of defaults) record(each, path);
        if (states.size === states.add(canonicalKey(marked(outcome.world, left))).size) continue;
        for (const each of checkState(after)) record(each, path);
        next.push([isSought ? outcome.world : atRest(outcome.world), path, left]);
      }
    }
  }

  for (let depth = 0; ; depth++) {
    const level = next;
    next = [];
    for (const [world, path, owed] of level) {
      const stoppedBy = limitReached(states.size, bounds, deadline);
      if (isSought?.(world))
        return { states, transitions, depth, counterexamples, sought: { steps: stepsOf(path), world } };
      if (stoppedBy) return { states, transitions, depth, counterexamples, stoppedBy };
      expand(world, path, owed);
    }
    if (next.length === 0) return { states, transitions, depth, counterexamples };
  }
}
