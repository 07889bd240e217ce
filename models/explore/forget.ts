import { type CallName, INITIAL_ROWS } from "../../spec/vocabulary.js";
import { copyOf, copyOfTerminal, withProcesses } from "../state/copy.js";
import type { Process, Terminal, World } from "../state/world.js";

const hasNews = ({ caught, result }: Process): boolean => caught !== 0 || result !== undefined;
const isResized = ({ rows }: Terminal): boolean => rows !== INITIAL_ROWS;

/**
 * The world without what no later step of these calls depends on: what a stopped process has yet to tell, and a window size
 * that none of them reads. Each would multiply the states, and no invariant or guarantee looks at either.
 */
export function withoutIdleParts(world: World, calls: readonly CallName[]): World {
  const forgetsSize = world.terminals.some(isResized) && !calls.includes("tcsetwinsize");
  if (!forgetsSize && !world.processes.some(hasNews)) return world;
  return withProcesses(
    world,
    world.processes.map((each) =>
      hasNews(each) ? Object.assign(copyOf(each), { caught: 0, result: undefined }) : each,
    ),
    forgetsSize
      ? world.terminals.map((each) => Object.assign(copyOfTerminal(each), { rows: INITIAL_ROWS }))
      : world.terminals,
  );
}
