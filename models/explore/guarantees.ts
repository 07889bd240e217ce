import { idName } from "../../spec/ids.js";
import type { GuaranteeName } from "../../spec/invariants.js";
import { SIG } from "../../spec/signals.js";
import type { Step } from "../../spec/vocabulary.js";
import { slaveDescriptors } from "../effects/descriptors.js";
import { findProcess, isLink, isZombie, membersOf, nameBit, type Process, type World } from "../state/world.js";

/** These look only at the worlds before and after a step, and trust no rule. */

export interface Default {
  readonly invariant: GuaranteeName;
  readonly text: string;
}

/** One bit for each stopped process that an exit has orphaned, and that has yet to be signalled. */
export type Owed = number;

const lives = (world: World, pid: number): boolean => (findProcess(world, pid)?.state ?? "zombie") !== "zombie";
const linksOf = (world: World, pgid: number): Process[] => membersOf(world, pgid).filter((p) => isLink(world, p));
const hasLiveLink = (world: World, pgid: number): boolean => !linksOf(world, pgid).every(isZombie);

function gotSighup(after: World, pid: number): boolean {
  const process = findProcess(after, pid);
  return !process || isZombie(process) || ((process.caught | process.pending | process.ignoring) & SIG.HUP) !== 0;
}

function ofTerminals(before: World, after: World): Default[] {
  return before.terminals.flatMap(({ session, foreground, disowned }, index): Default[] => {
    if (findProcess(before, session)?.terminal !== index || lives(after, session)) return [];
    const missed = membersOf(before, disowned ? -1 : foreground).find(
      ({ pid, terminal }) => terminal === index && !gotSighup(after, pid),
    );
    const end = `the controlling process of tty${index} has ended`;
    const defaults: Default[] = [];
    // An exit closes descriptors too, and at the last close a session may lose its terminal (XBD 11.1.3).
    const holders = before.processes.filter((process) => slaveDescriptors(process, index) & ~process.revoked);
    const isLastClose = holders.length === 1 && holders[0]?.pid === session;
    if (missed && !isLastClose)
      defaults.push({ invariant: "foreground-hung-up", text: `${end}, and ${idName(missed.pid)} got no SIGHUP` });
    if (after.terminals[index]?.session === session)
      defaults.push({ invariant: "terminal-freed", text: `${end}, and its session still has it` });
    return defaults;
  });
}

/** What is still owed after a step, and what can now never be made good. */
export function followGuarantees(before: World, step: Step, after: World, owed: Owed): [Owed, Default[]] {
  const hasExit = before.processes.some((each) => !isZombie(each) && !lives(after, each.pid));
  if (!hasExit && owed === 0) return [0, []];
  const defaults = ofTerminals(before, after);
  // A group that a move orphans is owed nothing, so a move settles the debt of one that a zombie still held up.
  const isMove = step.call === "setpgid" || step.call === "setsid";
  let left = 0;
  for (const { pid, pgid, state } of isMove ? [] : before.processes) {
    const isOrphaned = hasExit && hasLiveLink(before, pgid);
    if (state !== "stopped" || hasLiveLink(after, pgid) || !(isOrphaned || owed & nameBit(pid))) continue;
    const isStopped = findProcess(after, pid)?.state === "stopped";
    if (linksOf(after, pgid).length > 0) left |= isStopped ? nameBit(pid) : 0;
    else if (isStopped || (step.call !== "kill" && !gotSighup(after, pid)))
      defaults.push({
        invariant: "orphans-released",
        text: `an exit has orphaned the group of ${idName(pid)}, which ${isStopped ? "is left stopped" : "got no SIGHUP"}`,
      });
  }
  return [left, defaults];
}

/** For the key of a state, which has to tell a process that is owed signals from one that is not. */
export const marked = (world: World, owed: Owed): World =>
  owed === 0
    ? world
    : {
        ...world,
        processes: world.processes.map((p) => (owed & nameBit(p.pid) ? { ...p, status: `${p.status}!` } : p)),
      };
