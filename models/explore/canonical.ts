import { isProcessId, P0 } from "../../spec/ids.js";
import { printStep } from "../../spec/script/print.js";
import { mapIds } from "../../spec/vocabulary.js";
import { keyer } from "../state/fields.js";
import { PAST, QUALIFIED, raisedKey } from "../state/key.js";
import { FIRST_PROCESS } from "../state/process.js";
import { FREE_TERMINAL } from "../state/terminal.js";
import { findProcess, type Process, type World } from "../state/world.js";

const STATE_CODES = { running: 1, stopped: 2, zombie: 3, blocked: 0 };

/** What can be said of an id without naming any. Only ids that agree in this need to be tried in each other's place. */
function rank(world: World, id: number): number {
  let rank = 0;
  for (const process of world.processes) {
    if (process.pid === id) rank += STATE_CODES[process.state] + 4 * (process.terminal + 1);
    rank += 16 * +(process.pgid === id) + 256 * +(process.parent === id) + 4096 * +(process.sid === id);
  }
  return rank + 65536 * +world.terminals.some(({ foreground }) => foreground === id);
}

const IDS = ["pid", "parent", "pgid", "sid", "listedIn", "formerForeground"] as const;
const namelessKey = keyer(FIRST_PROCESS, [...IDS, ...QUALIFIED, "caught", "result", "hasReaped"]);
const namelessTerminalKey = keyer(FREE_TERMINAL, ["session", "foreground", ...PAST]);

function processKey(process: Process, rename: (id: number) => number): string {
  const { state, call, result, parent, pgid, sid, listedIn, formerForeground } = process;
  const ids = String.fromCharCode(
    rename(parent),
    rename(pgid),
    rename(sid),
    rename(listedIn),
    rename(formerForeground),
  );
  const key = ids + namelessKey(process) + raisedKey(process);
  // A running process has told what it caught and what its call gave.
  if (state === "running" || state === "zombie") return key;
  return `${key},${process.caught},${result},${call && printStep(mapIds(call, rename))}`;
}

function keyInOrder(world: World, order: readonly number[]): string {
  const rename = (id: number): number => (isProcessId(id) ? P0 + order.indexOf(id) : id);
  const parts = order.map((id) => {
    const process = findProcess(world, id);
    return process ? processKey(process, rename) : "";
  });
  for (const terminal of world.terminals)
    parts.push(
      String.fromCharCode(rename(terminal.session), rename(terminal.foreground)) + namelessTerminalKey(terminal),
    );
  return parts.join("\ufffe");
}

/** A string that two worlds share exactly when they differ only in the names of their processes, in their ages, and in what their children have used. */
export function canonicalKey(world: World): string {
  const ranks = Array.from({ length: 32 - Math.clz32(world.named) }, (_, index) => rank(world, P0 + index));
  const rankAt = (index: number): number => ranks[(order[index] as number) - P0] as number;
  const order = ranks
    .map((_, index) => P0 + index)
    .sort((a, b) => (ranks[a - P0] as number) - (ranks[b - P0] as number));
  const swap = (a: number, b: number): void => {
    [order[a], order[b]] = [order[b] as number, order[a] as number];
  };
  const leastFrom = (index: number): string => {
    if (index >= order.length - 1) return keyInOrder(world, order);
    let least = leastFrom(index + 1);
    for (let other = index + 1; other < order.length && rankAt(other) === rankAt(index); other++) {
      swap(index, other);
      const key = leastFrom(index + 1);
      swap(index, other);
      if (key < least) least = key;
    }
    return least;
  };
  return leastFrom(0);
}
