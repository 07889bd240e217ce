import { idName, idOf, isProcessId, P0 } from "../../spec/ids.js";
import { printStep } from "../../spec/script/print.js";
import { mapIds } from "../../spec/vocabulary.js";
import { keyer } from "../state/fields.js";
import { noticeOf, PAST, QUALIFIED, raisedKey } from "../state/key.js";
import { FIRST_PROCESS } from "../state/process.js";
import { FREE_TERMINAL } from "../state/terminal.js";
import { findProcess, type Process, type Terminal, type World } from "../state/world.js";

const IDS = ["pid", "parent", "pgid", "sid", "listedIn", "formerForeground"] as const;
const plainKey = keyer(FIRST_PROCESS, [...IDS, ...QUALIFIED, "caught", "result", "hasReaped"]);
const terminalKey = keyer(FREE_TERMINAL, ["session", "foreground", ...PAST]);

/** A running process has told what it caught and what its call gave. */
const hasUntold = ({ state }: Process): boolean => state !== "running" && state !== "zombie";

const processKey = (process: Process): string =>
  plainKey(process) + raisedKey(process) + (hasUntold(process) ? String.fromCharCode(process.caught) : "");

const namesAny = (process: Process): boolean =>
  noticeOf(process) !== "" || (hasUntold(process) && (process.call !== undefined || process.result !== undefined));

function namedKey(process: Process, rename: (id: number) => number): string {
  const { call, result } = process;
  const words = `${noticeOf(process)},${result}`.replace(/\bp\d+/g, (name) => idName(rename(idOf(name) as number)));
  return `(${words},${call && printStep(mapIds(call, rename))})`;
}

const STATE_CODES = { running: 1, stopped: 2, zombie: 3, blocked: 0 };

/** What can be said of an id without naming any. Only ids that agree in this need to be tried in each other's place. */
function rank(world: World, id: number): number {
  let rank = 0;
  for (const process of world.processes) {
    if (process.pid === id) rank += STATE_CODES[process.state] + 4 * (process.terminal + 1);
    rank += 16 * +(process.pgid === id) + 256 * +(process.parent === id) + 4096 * +(process.sid === id);
  }
  for (const { foreground } of world.terminals) rank += 65536 * +(foreground === id);
  return rank;
}

/** A step leaves most records as they were, so the keys of the latest are kept. */
const latest = new Map<Process | Terminal, string>();
const MOST_KEPT = 256;

function keptKey<T extends Process | Terminal>(record: T, keyOf: (record: T) => string): string {
  let key = latest.get(record);
  if (key === undefined) {
    if (latest.size === MOST_KEPT) latest.clear();
    key = keyOf(record);
    latest.set(record, key);
  }
  return key;
}

/** `order` has the index of each name, in the place that it is to take. */
function keyInOrder(world: World, order: readonly number[]): string {
  const rename = (id: number): number => (isProcessId(id) ? P0 + order.indexOf(id - P0) : id);
  let key = "";
  for (const name of order) {
    const process = findProcess(world, P0 + name);
    key += "\ufffe";
    if (!process) continue;
    const { parent, pgid, sid, listedIn, formerForeground } = process;
    key += String.fromCharCode(rename(parent), rename(pgid), rename(sid), rename(listedIn), rename(formerForeground));
    key += keptKey(process, processKey);
    if (namesAny(process)) key += namedKey(process, rename);
  }
  for (const terminal of world.terminals)
    key +=
      String.fromCharCode(0xfffe, rename(terminal.session), rename(terminal.foreground)) +
      keptKey(terminal, terminalKey);
  return key;
}

function leastKey(world: World, order: number[], ranks: readonly number[], from: number): string {
  if (from >= order.length - 1) return keyInOrder(world, order);
  let least = leastKey(world, order, ranks, from + 1);
  const own = order[from] as number;
  for (let other = from + 1; other < order.length && ranks[order[other] as number] === ranks[own]; other++) {
    order[from] = order[other] as number;
    order[other] = own;
    const key = leastKey(world, order, ranks, from + 1);
    order[other] = order[from] as number;
    order[from] = own;
    if (key < least) least = key;
  }
  return least;
}

/** A string that two worlds share exactly when they differ only in the names of their processes, in their ages, and in what their children have used. */
export function canonicalKey(world: World): string {
  const ranks: number[] = [];
  const order: number[] = [];
  for (let name = 0; name < 32 - Math.clz32(world.named); name++) {
    ranks.push(rank(world, P0 + name));
    let at = name;
    for (; at > 0 && (ranks[order[at - 1] as number] as number) > (ranks[name] as number); at--)
      order[at] = order[at - 1] as number;
    order[at] = name;
  }
  return leastKey(world, order, ranks, 0);
}
