import { printStep } from "../../spec/script/print.js";
import type { CallName } from "../../spec/vocabulary.js";
import { counted, listed } from "../../spec/words.js";
import { INITIAL_WORLD } from "../state/world.js";
import { type Alphabet, stepLister } from "./alphabet.js";
import type { Bounds } from "./bounds.js";
import type { Exploration } from "./explore.js";

/** What one search has looked at. What it says holds, holds of that alone. */
export interface Covered {
  readonly exhaustive: true;
  readonly processes: number;
  readonly terminals: number;
  readonly calls: readonly CallName[];
  /** Every argument and option that they were given, as scripts spell them. `pN` is any process. */
  readonly arguments: readonly string[];
  /** SIGSTOP was not sent to a process that is stopped already. */
  readonly stopsOnce?: boolean;
  readonly states: number;
  readonly transitions: number;
  /** How many races were followed, if a script could end in one. */
  readonly races?: number;
  /** Every script of up to this many steps is covered. If it is complete, so is every longer one. */
  readonly depth: number;
  readonly complete: boolean;
  readonly stoppedBy?: string;
}

/** Read off the steps themselves, so that it cannot say more than was tried. */
function wordsOf(alphabet: Alphabet): string[][] {
  const steps = stepLister({ ...alphabet, processes: 2 })(INITIAL_WORLD);
  return steps.map((step) =>
    printStep(step)
      .replaceAll(/\bp\d+/g, "pN")
      .split(" ")
      .slice(1),
  );
}

export function coveredBy(exploration: Exploration, alphabet: Alphabet, bounds: Bounds): Covered {
  const { states, transitions, races, depth, sought } = exploration;
  const stoppedBy = sought ? "a counterexample" : exploration.stoppedBy;
  const words = wordsOf(alphabet);
  return {
    exhaustive: true,
    processes: alphabet.processes,
    terminals: alphabet.terminals,
    calls: alphabet.calls.filter((call) => words.some(([first]) => first === call)),
    arguments: [...new Set(words.flatMap((each) => each.slice(1)))],
    stopsOnce: alphabet.stopsOnce,
    states: states.size,
    transitions,
    races: bounds.races ? races : undefined,
    depth,
    complete: !stoppedBy,
    stoppedBy,
  };
}

/** In sentences. */
export function describeCovered(covered: Covered): string[] {
  const { processes, terminals, calls, stopsOnce, states, transitions, races, depth, stoppedBy } = covered;
  const size = listed([
    counted(states, "state"),
    counted(transitions, "transition"),
    ...(races === undefined ? [] : [counted(races, "race")]),
  ]);
  return [
    `${processes} process${processes === 1 ? "" : "es"} and ${counted(terminals, "terminal")}, with ${calls.join(", ")}.`,
    `Arguments: ${covered.arguments.join(", ") || "none"}${stopsOnce ? "; no second STOP" : ""}.`,
    stoppedBy
      ? `Stopped at ${stoppedBy} after ${size}. Only scripts of up to ${counted(depth, "step")} are covered.`
      : `Complete: ${size}. The farthest state takes ${counted(depth, "step")}.`,
  ];
}
