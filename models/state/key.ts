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
}: Process): number =>
  (user === undefined ? 0 : user === "u1" ? 1 : 2) +
  4 * +isSubreaper +
  8 * +isThreaded +
  16 * +isReading +
  (firstThread === "present" ? 0 : firstThread === "left" ? 32 : 64) +
  128 * +hasMergedChildren +
  256 * +noChildWait;

export const noticeOf = ({ pending, notice }: Process): string => (pending & SIG.CHLD && notice) || "";

export const flagsOf = (t: Terminal): number =>
  +t.disowned +
  2 * +t.hungUp +
  4 * +t.tostop +
  8 * +t.isig +
  16 * +t.noflsh +
  32 * +t.hasOutput +
  64 * t.extent +
  (t.keys === "usual" ? 0 : t.keys === "off" ? 512 : 1024) +
  2048 * +t.exclusive;

/** A string that two worlds share exactly when nothing can ever tell them apart by their fields. */
export function worldKey(world: World): string {
  let key = `${world.named},${+world.outsiderReaps}`;
  for (const p of world.processes) {
    const flags = +p.calledExec + 2 * +p.lostTerminal + 4 * +p.interrupted + 8 * (p.terminal + 1) + 32 * (p.devtty + 1);
    key += String.fromCharCode(
      p.pid,
      p.parent,
      p.pgid,
      p.sid,
      p.listedIn,
      flags + 128 * +p.defersRelease,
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
    key += `${p.state}${p.status ?? ""},${noticeOf(p)},${p.result ?? ""},${p.call ? JSON.stringify(p.call) : ""}`;
  }
  for (const t of world.terminals) {
    key += String.fromCharCode(t.session, t.foreground, flagsOf(t), t.rows, t.lines);
  }
  return key;
}

export const isSameWorld = (a: World, b: World): boolean => a === b || worldKey(a) === worldKey(b);

export const distinctWorlds = (worlds: readonly World[]): readonly World[] =>
  worlds.length < 2 ? worlds : [...new Map(worlds.map((world) => [worldKey(world), world])).values()];
