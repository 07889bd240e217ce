import type { ClauseId } from "../../spec/clauses/index.js";
import type { SignallingName } from "../../spec/deviations/sites.js";
import { idName, isProcessId, OTHER } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { firstSignal, SIG, type SignalSet } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import type { Draft } from "../machine/draft.js";
import { NO_GROUP } from "../state/results.js";
import {
  findGroup,
  findProcess,
  isLoose,
  isUnused,
  isZombie,
  NOBODY,
  nameBit,
  type Process,
  type Terminal,
  terminalAt,
  type World,
} from "../state/world.js";
import { isSlaveOpen } from "./descriptors.js";
import { maySignal } from "./permission.js";
import { reachedIn, send } from "./signals.js";
import { wakeHeldBack, wakeReaders } from "./sleep.js";

/** The terminal that controls a session, if any. */
export const controlledBy = (world: World, sid: number): number =>
  world.terminals.findIndex((t) => t.session === sid && t.hold !== "dropped");

/** The fields of a terminal that has this group in the foreground. */
export const inForeground = (world: World, index: number, pgid: number): Partial<Terminal> => ({
  foreground: pgid,
  disowned: false,
  pastForegrounds: terminalAt(world, index).pastForegrounds | (isProcessId(pgid) ? nameBit(pgid) : 0),
});

/** A session leader makes a terminal the controlling terminal of its session (XBD 11.1.3). */
export function acquire(world: Draft, leader: Process, index: number, isThroughMaster = false): void {
  const { pid, sid, pgid, formerForeground } = leader;
  world.by("ctty.controlling-process").setTerminal(index, { session: sid });
  world.by("ctty.controlling-process/leader").set(leader, { terminal: index, lostTerminal: false });
  world.by("ctty.initial-foreground").setTerminal(index, inForeground(world, index, pgid));
  if (world.choose("sessionHoldsSlave") === "yes") world.editTerminal(index).hold = isThroughMaster ? "loose" : "held";
  if (formerForeground !== NOBODY)
    world.by("ctty.controlling-process/forget").set(leader, { formerForeground: NOBODY });
  for (const member of world.processes) {
    if (member.sid !== sid || member.pid === pid || isZombie(member)) continue;
    const who = world.choose("earlierMembers");
    if (who === "share" || (who === "former" && member.lostTerminal))
      world.by("ctty.shared-by-session").set(member, { terminal: index, lostTerminal: false });
  }
}

/** A session loses its controlling terminal. */
export function disassociate(world: Draft, index: number): void {
  const leader = findProcess(world, terminalAt(world, index).session);
  if (leader) world.edit(leader.pid).lostTerminal = true;
  const remembersMembers = world.allows("earlierMembers", "former");
  if (terminalAt(world, index).hold !== "none") world.editTerminal(index).hold = "none";
  if (!world.allows("continuedInBackground", "sleeps")) wakeHeldBack(world, index);
  world.by("ctty.one-session-per-tty/release").setTerminal(index, { session: NOBODY });
  world.by("fg.one-per-session/release").setTerminal(index, { disowned: false, foreground: NOBODY });
  for (const process of world.processes) {
    if (process.terminal !== index) continue;
    world.by("ctty.shared-by-session/release").set(process, { terminal: NO_TERMINAL });
    if (remembersMembers) world.edit(process.pid).lostTerminal = true;
  }
}

/** What tcgetpgrp gives for a terminal that controls a session. */
export function foregroundId(world: World, { foreground }: Terminal, profile: Profile): Result {
  if (foreground <= 1 || findGroup(world, foreground)) return idName(foreground);
  const answers = profile.choices.noForegroundId;
  if (answers.length > 1) return NO_GROUP;
  return idName(answers[0] === "old-id" && !isUnused(world, foreground) ? foreground : OTHER);
}

/** The foreground id that is read back: `none` where nobody has the terminal to ask. */
export function reportedForeground(world: World, index: number, profile: Profile): Result {
  const terminal = terminalAt(world, index);
  const isHeld = terminal.session !== NOBODY || world.processes.some((process) => process.terminal === index);
  return isHeld ? foregroundId(world, terminal, profile) : "none";
}

export function signalForeground(
  world: Draft,
  site: SignallingName,
  index: number,
  signal: SignalSet,
  clause?: ClauseId,
  sender?: Process,
): void {
  const { foreground, disowned } = terminalAt(world, index);
  const members = disowned ? [] : reachedIn(world, foreground, signal);
  const isReached = (member: Process): boolean =>
    !isZombie(member) &&
    (member.terminal === index || world.choose("signalsWithoutCtty") === "yes") &&
    (!sender || maySignal(world, sender, member, firstSignal(signal)));
  send(world, site, members.filter(isReached), signal, clause);
}

/** The last close of a master. */
export function hangUp(world: Draft, index: number): void {
  const { isShut, session } = terminalAt(world, index);
  world.by("hangup.read-eof").setTerminal(index, { hungUp: true });
  if (!isShut || session === NOBODY || world.choose("hangupAfterVhangup") === "yes") disconnect(world, index);
  else world.by("hangup.releases-ctty").does("ctty", {}, () => disassociate(world, index));
}

/** What a hang-up does to the readers and the session of a terminal. */
export function disconnect(world: Draft, index: number): void {
  const { session, foreground } = terminalAt(world, index);
  wakeReaders(world, "read.blocks/hangup", index);
  wakeHeldBack(world, index);
  const leader = findProcess(world, session);
  if (!leader || (isLoose(world, index) && !isSlaveOpen(world, index))) return;
  const signals = world.choose("hangupSignals");
  send(world, "close.master-sighup", [leader], SIG.HUP);
  if (signals === "hup-cont") send(world, "close.master-sighup", [leader], SIG.CONT);
  if (signals === "hup-tstp" && foreground !== session) signalForeground(world, "close.master-sighup", index, SIG.TSTP);
  if (world.choose("hangupTerminal") === "keeps") return;
  world.by("signal.extra-documented/hangup").set(leader, { formerForeground: foreground });
  world.by("hangup.releases-ctty").does("ctty", {}, () => disassociate(world, index));
}
