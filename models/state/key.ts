import { SIG } from "../../spec/signals.js";
import type { Process, Terminal, World } from "./world.js";

export const traitsOf = ({
  user,
  isSubreaper,
  isThreaded,
  isReading,
  firstThread,
  hasMergedChildren,
  noChildWait,
  isStalled,
  isHalfStopped,
  isClone,
  exitSignal,
}: Process): number =>
  (user === undefined ? 0 : user === "u1" ? 1 : 2) +
  4 * +isSubreaper +
  8 * +isThreaded +
  16 * +isReading +
  (firstThread === "present" ? 0 : firstThread === "left" ? 32 : 64) +
  128 * +hasMergedChildren +
  256 * +noChildWait +
  512 * +isStalled +
  1024 * +isHalfStopped +
  2048 * +isClone +
  (exitSignal === "sigchld" ? 0 : exitSignal === "none" ? 4096 : 8192);

export const noticeOf = ({ pending, notice }: Process): string => (pending & SIG.CHLD && notice) || "";

export const flagsOf = (t: Terminal): number =>
  +t.disowned +
  2 * +t.hungUp +
  4 * +t.tostop +
  8 * +t.isig +
  16 * +t.noflsh +
  32 * +t.hasOutput +
  64 * t.extent +
  (t.keys === "usual" ? 0 : t.keys === "off" ? 512 : t.keys === "swapped" ? 1024 : 1536) +
  2048 * +t.isShut +
  4096 * (+t.exclusive + +t.exclusiveHasLapsed) +
  (t.hold === "none" ? 0 : 12288 * (t.hold === "held" ? 1 : t.hold === "pinned" ? 2 : t.hold === "loose" ? 3 : 4));

/** What only some systems keep of a process. */
export const historyOf = (p: Process): number =>
  +p.isSetId + 2 * +p.isMarkedOrphan + 4 * +p.isHeldBack + 8 * +p.looksStopped;

const marksOf = (p: Process): number =>
  +p.calledExec +
  2 * +p.lostTerminal +
  4 * +p.interrupted +
  8 * (p.terminal + 1) +
  32 * (p.devtty + 1) +
  128 * +p.defersRelease +
  256 * +p.hasReaped +
  512 * historyOf(p);

function processKey(p: Process): string {
  const numbers = String.fromCharCode(
    p.pid,
    p.parent,
    p.pgid,
    p.sid,
    p.listedIn,
    marksOf(p),
    p.descriptors,
    p.revoked + 256 * p.cutOff,
    traitsOf(p),
    p.unreadable + 256 * p.unwritable,
    p.formerForeground,
    p.catching,
    p.ignoring,
    p.blocking,
    p.pending,
    p.raised & p.pending,
    p.raisedAlone & p.pending,
    p.flagged,
    p.caught,
    p.duties,
  );
  const isPlain = p.status === undefined && p.result === undefined && !p.call && !noticeOf(p);
  if (isPlain) return numbers + p.state;
  return `${numbers}${p.state}(${p.status ?? ""},${noticeOf(p)},${p.result ?? ""},${p.call ? JSON.stringify(p.call) : ""})`;
}

/** A string that two worlds share exactly when nothing can ever tell them apart by their fields. */
export function worldKey(world: World): string {
  let key = `${world.named},${+world.outsiderReaps}`;
  for (const process of world.processes) key += processKey(process);
  for (const t of world.terminals) key += String.fromCharCode(t.session, t.foreground, flagsOf(t), t.rows, t.lines);
  return key;
}

/** Whether their keys are the same, without making them. */
const isSameProcess = (a: Process, b: Process): boolean =>
  a === b ||
  (a.caught === b.caught &&
    a.pending === b.pending &&
    a.state === b.state &&
    a.pid === b.pid &&
    a.parent === b.parent &&
    a.pgid === b.pgid &&
    a.sid === b.sid &&
    a.listedIn === b.listedIn &&
    a.descriptors === b.descriptors &&
    a.revoked === b.revoked &&
    a.cutOff === b.cutOff &&
    a.unreadable === b.unreadable &&
    a.unwritable === b.unwritable &&
    a.formerForeground === b.formerForeground &&
    a.catching === b.catching &&
    a.ignoring === b.ignoring &&
    a.blocking === b.blocking &&
    a.flagged === b.flagged &&
    a.duties === b.duties &&
    a.status === b.status &&
    a.result === b.result &&
    !(((a.raised ^ b.raised) | (a.raisedAlone ^ b.raisedAlone)) & a.pending) &&
    marksOf(a) === marksOf(b) &&
    traitsOf(a) === traitsOf(b) &&
    noticeOf(a) === noticeOf(b) &&
    (a.call === b.call || JSON.stringify(a.call) === JSON.stringify(b.call)));

const isSameTerminal = (a: Terminal, b: Terminal): boolean =>
  a === b ||
  (a.session === b.session &&
    a.foreground === b.foreground &&
    a.rows === b.rows &&
    a.lines === b.lines &&
    flagsOf(a) === flagsOf(b));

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
