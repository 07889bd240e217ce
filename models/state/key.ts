import { SIG } from "../../spec/signals.js";
import { comparer, keyer } from "./fields.js";
import { FIRST_PROCESS, type Process } from "./process.js";
import { FREE_TERMINAL, type Terminal } from "./terminal.js";
import type { World } from "./world.js";

/** These say something only of signals that are pending, and a call is no plain value. */
export const QUALIFIED = ["raised", "raisedAlone", "notice", "call"] as const;
/** No rule reads these. */
export const PAST = ["pastForegrounds", "wasClosed"] as const;

const [plainKey, isPlainlySame] = [keyer(FIRST_PROCESS, QUALIFIED), comparer(FIRST_PROCESS, QUALIFIED)];
const [terminalKey, hasSameFields] = [keyer(FREE_TERMINAL, PAST), comparer(FREE_TERMINAL, PAST)];

export const noticeOf = ({ pending, notice }: Process): string => (pending & SIG.CHLD && notice) || "";

export const raisedKey = ({ pending, raised, raisedAlone }: Process): string =>
  pending ? String.fromCharCode(raised & pending, raisedAlone & pending) : "";

const processKey = (p: Process): string =>
  `${plainKey(p)}${raisedKey(p)}${noticeOf(p)}${p.call ? JSON.stringify(p.call) : ""};`;

/** A string that two worlds share exactly when nothing can ever tell them apart by their fields. */
export function worldKey(world: World): string {
  let key = `${world.named},${+world.outsiderReaps}`;
  for (const process of world.processes) key += processKey(process);
  for (const terminal of world.terminals) key += terminalKey(terminal);
  return key;
}

/** Whether their keys are the same, without making them. */
const isSameProcess = (a: Process, b: Process): boolean =>
  a === b ||
  (isPlainlySame(a, b) &&
    !(((a.raised ^ b.raised) | (a.raisedAlone ^ b.raisedAlone)) & a.pending) &&
    noticeOf(a) === noticeOf(b) &&
    (a.call === b.call || JSON.stringify(a.call) === JSON.stringify(b.call)));

const isSameTerminal = (a: Terminal, b: Terminal): boolean => a === b || hasSameFields(a, b);

/** Whether their keys are the same. */
export const isSameWorld = (a: World, b: World): boolean =>
  a === b ||
  (a.named === b.named &&
    a.outsiderReaps === b.outsiderReaps &&
    a.processes.length === b.processes.length &&
    a.terminals.every((terminal, index) => isSameTerminal(terminal, b.terminals[index] as Terminal)) &&
    a.processes.every((process, index) => isSameProcess(process, b.processes[index] as Process)));

const FEW = 6;

export function distinctWorlds(worlds: readonly World[]): readonly World[] {
  if (worlds.length < 2) return worlds;
  if (worlds.length > FEW) return [...new Map(worlds.map((world) => [worldKey(world), world])).values()];
  return worlds.filter((world, index) => worlds.findIndex((other) => isSameWorld(other, world)) === index);
}
