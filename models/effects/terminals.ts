import type { ClauseId } from "../../spec/clauses/index.js";
import { idName, OTHER } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { SIG, type SignalSet } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { ANYONE, type Draft } from "../machine/draft.js";
import { NO_GROUP } from "../state/results.js";
import {
  findGroup,
  findProcess,
  hasForegroundGroup,
  isZombie,
  membersOf,
  NOBODY,
  type Terminal,
  terminalAt,
  type World,
} from "../state/world.js";
import { signalProcess } from "./signals.js";

/** The terminal that controls a session, if any. */
export const controlledBy = (world: World, sid: number): number => world.terminals.findIndex((t) => t.session === sid);

/** A session leader makes a terminal the controlling terminal of its session (XBD 11.1.3). */
export function acquire(world: Draft, leader: number, index: number, clause: ClauseId): void {
  world.editTerminal(index).session = leader;
  setForeground(world, index, leader, "ctty.initial-foreground");
  const process = world.edit(leader);
  process.terminal = index;
  process.lostTerminal = false;
  process.formerForeground = NOBODY;
  world.cite(clause, "ctty", leader);
  for (const member of world.processes) {
    if (member.sid !== leader || member.pid === leader || isZombie(member)) continue;
    world.cite("ctty.shared-by-session", "ctty", member.pid);
    if (world.choose("earlierMembers") === "share") world.edit(member.pid).terminal = index;
  }
}

export function disassociate(world: Draft, index: number, clause: ClauseId): void {
  const terminal = world.editTerminal(index);
  const leader = findProcess(world, terminal.session);
  if (leader) world.edit(leader.pid).lostTerminal = true;
  terminal.session = terminal.foreground = NOBODY;
  terminal.leaderEnded = clause === "exit.releases-ctty";
  terminal.disowned = false;
  for (const process of world.processes) {
    if (process.terminal !== index) continue;
    world.edit(process.pid).terminal = NO_TERMINAL;
    world.cite(clause, "ctty", process.pid);
  }
}

export function setForeground(world: Draft, index: number, pgid: number, clause: ClauseId): void {
  const terminal = world.editTerminal(index);
  terminal.foreground = pgid;
  terminal.disowned = false;
  world.cite(clause, "foreground");
}

/** To be called before a group is founded: a terminal may still remember its id (XBD 11.1.2). */
export function mindForegroundId(
  world: Draft,
  pgid: number,
  question: "pidOnlyForeground" | "foregroundAfterSetsid",
): void {
  world.terminals.forEach((remembering, index) => {
    if (remembering.foreground !== pgid || findGroup(world, pgid)) return;
    world.cite(question === "pidOnlyForeground" ? "fg.pid-only-match" : "fg.one-per-session", "foreground");
    world.cite("fg.only-by-tcsetpgrp", "foreground");
    const answer = world.choose(question);
    if (answer === "no") world.editTerminal(index).foreground = OTHER;
    if (answer === "reported-only") world.editTerminal(index).disowned = true;
  });
}

/** What tcgetpgrp gives for a terminal that controls a session. */
export function foregroundId(world: World, terminal: Terminal, profile: Profile): Result {
  if (findGroup(world, terminal.foreground)) return idName(terminal.foreground);
  const answers = profile.choices.noForegroundId;
  if (answers.length > 1) return NO_GROUP;
  return idName(answers[0] === "old-id" ? terminal.foreground : OTHER);
}

export function signalForeground(world: Draft, index: number, signal: SignalSet, clause: ClauseId): void {
  const terminal = terminalAt(world, index);
  world.cite(clause, "silence", ANYONE, signal);
  if (!hasForegroundGroup(world, terminal)) {
    if (terminal.session !== NOBODY) world.cite("fg.none-when-gone", "silence", ANYONE, signal);
    return;
  }
  for (const member of membersOf(world, terminal.foreground)) {
    if (isZombie(member) || (member.terminal !== index && world.choose("signalsWithoutCtty") === "no")) continue;
    signalProcess(world, member.pid, signal, clause);
  }
}

/** The last close of a master. */
export function hangUp(world: Draft, index: number): void {
  const terminal = world.editTerminal(index);
  const { session, foreground } = terminal;
  terminal.hungUp = true;
  if (session === NOBODY) return;
  const signals = world.choose("hangupSignals");
  signalProcess(world, session, SIG.HUP, "close.master-sighup");
  if (signals === "hup-cont") signalProcess(world, session, SIG.CONT, "close.master-sighup");
  if (signals === "hup-tstp" && foreground !== session) signalForeground(world, index, SIG.TSTP, "close.master-sighup");
  world.cite("close.master-sighup", "silence", ANYONE, -1);
  if (world.choose("hangupTerminal") === "keeps") return;
  world.edit(session).formerForeground = foreground;
  disassociate(world, index, "hangup.releases-ctty");
}
