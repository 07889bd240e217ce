import type { ClauseId } from "../../spec/clauses/index.js";
import { SIG, type SignalSet } from "../../spec/signals.js";
import type { CallName } from "../../spec/vocabulary.js";
import type { Draft } from "../machine/draft.js";
import { DUTY, isEnding } from "../state/duties.js";
import { findProcess, isZombie, membersOf, type Process } from "../state/world.js";

export const STOPPING = SIG.STOP | SIG.TSTP | SIG.TTIN | SIG.TTOU;
export const TERMINATING = SIG.HUP | SIG.INT | SIG.QUIT | SIG.KILL | SIG.TERM;
/** By default these do nothing to a running process. */
export const HARMLESS = SIG.CHLD | SIG.CONT | SIG.WINCH;
/** These can be thrown away by a later signal, so it matters just when their handlers run. */
export const DISCARDABLE = STOPPING | SIG.CONT;

const RESTARTABLE: readonly CallName[] = ["read", "write", "tcsetattr", "tcdrain"];

export const deliverable = (process: Process): SignalSet => process.pending & ~process.blocking;

/** Generates a signal for a process (XSH 2.4.1). What it does to the process is in delivery.ts. */
export function signalProcess(world: Draft, pid: number, signal: SignalSet, clause: ClauseId): void {
  const target = findProcess(world, pid);
  if (!target || isZombie(target) || isEnding(target)) return;
  const process = world.edit(pid);
  world.cite(clause, "signal", pid, signal);

  if (signal & STOPPING) discard(world, pid, SIG.CONT, "signal.stop-clears-cont");
  if (signal === SIG.CONT) {
    discard(world, pid, STOPPING, "signal.cont-clears-stop");
    if (process.state === "stopped") resume(world, pid);
  }
  if (signal === SIG.KILL) process.state = "running";
  if (process.state === "stopped") {
    world.cite("signal.held-while-stopped", "state", pid);
    process.causes = [{ signal, clause, call: world.call }, ...process.causes.filter((old) => old.signal !== signal)];
  }

  const isIgnored = (process.ignoring | (HARMLESS & ~process.catching)) & signal;
  if (process.blocking & signal) {
    const isOptional = isIgnored && (signal !== SIG.CONT || process.ignoring & signal);
    world.cite(isOptional ? "signal.blocked-and-ignored" : "signal.blocked-stays-pending", "signal", pid, signal);
    if (!isOptional || world.choose("blockedAndIgnored") === "pending") process.pending |= signal;
  } else if (isIgnored) {
    world.cite("signal.action", "silence", pid, signal);
  } else if (process.catching & signal & ~DISCARDABLE) {
    // Nothing can keep this handler from running before the process is next seen, so it may as well run now.
    runHandler(world, pid, signal);
  } else {
    process.pending |= signal;
  }
}

export function signalGroup(world: Draft, pgid: number, signal: SignalSet, clause: ClauseId): void {
  for (const member of membersOf(world, pgid)) signalProcess(world, member.pid, signal, clause);
  world.cite(clause, "silence", 0, signal);
}

export function hangUpAndContinue(world: Draft, pgid: number, clause: ClauseId): void {
  signalGroup(world, pgid, SIG.HUP, clause);
  signalGroup(world, pgid, SIG.CONT, clause);
}

function discard(world: Draft, pid: number, signals: SignalSet, clause: ClauseId): void {
  const process = world.edit(pid);
  if (!(process.pending & signals)) return;
  world.cite(clause, "silence", pid, process.pending & signals);
  // A running process may have been quicker.
  const contested = process.state === "running" ? deliverable(process) & process.catching & signals : 0;
  for (let signal = 1; signal <= contested; signal <<= 1) {
    if (contested & signal && world.trail.pick(2) === 1) runHandler(world, pid, signal);
  }
  process.pending &= ~signals;
}

function resume(world: Draft, pid: number): void {
  const process = world.edit(pid);
  process.state = "running";
  setStatus(world, pid, "continued");
  world.cite("signal.cont-always-resumes", "state", pid, SIG.CONT);
  for (const { signal, clause, call } of process.causes) {
    if (!((process.pending | process.caught) & signal)) continue;
    world.cite(clause, "signal", pid, signal, call);
    world.cite("signal.held-while-stopped", "signal", pid, signal);
  }
  process.causes = [];
  // When the parent hears of it matters only if that can interrupt a call.
  if (findProcess(world, process.parent)?.call) process.duties |= DUTY.reportContinued;
  else reportContinued(world, pid);
}

export function reportContinued(world: Draft, pid: number): void {
  if (world.choose("sigchldOnContinue") === "yes") notifyParent(world, pid, "signal.cont-sigchld");
}

export function setStatus(world: Draft, pid: number, status: string): void {
  const process = world.edit(pid);
  process.statusReplaced = process.status !== undefined;
  process.status = status;
}

export function notifyParent(world: Draft, pid: number, clause: ClauseId): void {
  const child = findProcess(world, pid) as Process;
  const parent = findProcess(world, child.parent);
  if (!parent) return;
  if (parent.flagged & SIG.CHLD && !isZombie(child)) world.cite("signal.stop-sigchld", "silence", parent.pid, SIG.CHLD);
  else if (!(parent.ignoring & SIG.CHLD) || world.choose("sigchldWhileIgnored") === "yes") {
    signalProcess(world, parent.pid, SIG.CHLD, clause);
  }
}

/** The handler records its signal, and makes a call that it interrupted fail unless that is to be restarted. */
export function runHandler(world: Draft, pid: number, signal: SignalSet): void {
  const process = world.edit(pid);
  const restarts = (process.flagged & signal & ~SIG.CHLD) !== 0;
  process.pending &= ~signal;
  process.caught |= signal;
  if (restarts) {
    process.catching &= ~signal;
    process.flagged &= ~signal;
    process.ignoring |= signal;
  }
  if (!process.call || !process.interrupted) return;

  const { call } = process.call;
  const listsEintr = RESTARTABLE.includes(call) || (call === "tcsetpgrp" && world.setting.profile.edition >= 2024);
  process.interrupted = false;
  world.note(restarts, "signal.sa-restart");
  if (restarts && (listsEintr || world.choose("restartUnlisted") === "yes")) return;
  world.note(call === "read" || call === "write", "io.eintr");
  world.note(call === "tcsetpgrp", "tcsetpgrp.eintr");
  process.call = undefined;
  process.result = "EINTR";
}
