import { isProcessId, P0 } from "../../spec/ids.js";
import { printStep } from "../../spec/script/print.js";
import { mapIds } from "../../spec/vocabulary.js";
import { flagsOf, historyOf, traitsOf } from "../state/key.js";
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

function processKey(process: Process, rename: (id: number) => number): string {
  const { state, status, call, result, calledExec, lostTerminal, interrupted, terminal, devtty } = process;
  const key = String.fromCharCode(
    STATE_CODES[state] + 4 * +calledExec + 8 * +lostTerminal + 16 * +interrupted + 32 * (terminal + 1),
    +process.defersRelease + 2 * traitsOf(process),
    historyOf(process),
    process.unreadable + 256 * process.unwritable,
    rename(process.parent),
    rename(process.pgid),
    rename(process.sid),
    rename(process.listedIn),
    rename(process.formerForeground),
    process.descriptors + 128 * (devtty + 1),
    process.revoked + 256 * process.cutOff,
    process.catching,
    process.ignoring,
    process.blocking,
    process.pending,
    process.raised & process.pending,
    process.raisedAlone & process.pending,
    process.flagged,
  );
  // A running process has told what it caught and what its call gave.
  if (state === "running" || state === "zombie") return status ? key + status : key;
  return `${key}${status},${process.caught},${result},${call && printStep(mapIds(call, rename))}`;
}

function keyInOrder(world: World, order: readonly number[]): string {
  const rename = (id: number): number => (isProcessId(id) ? P0 + order.indexOf(id) : id);
  const parts = order.map((id) => {
    const process = findProcess(world, id);
    return process ? processKey(process, rename) : "";
  });
  for (const terminal of world.terminals) {
    const { session, foreground, rows, lines } = terminal;
    parts.push(String.fromCharCode(rename(session), rename(foreground), flagsOf(terminal), rows, lines));
  }
  return parts.join("\uffff");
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
