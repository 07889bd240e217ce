import type { ClauseId } from "../../spec/clauses/index.js";
import type { SignallingName } from "../../spec/deviations/sites.js";
import { idName } from "../../spec/ids.js";
import { SIG, type Signal, type SignalSet } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import { interruptsForNothing } from "../deviations/unsound.js";
import type { Draft } from "../machine/draft.js";
import { DUTY, isEnding } from "../state/duties.js";
import { ANYTHING } from "../state/results.js";
import { findProcess, isZombie, listedUnder, nameBit, type Process } from "../state/world.js";
import { runHandler } from "./handlers.js";
import { addNotice, mayBeWithdrawn, mindLostStatus } from "./notices.js";
import { isOrphaned, keepsOwnMarks } from "./orphans.js";
import { wakeParent } from "./sleep.js";
import { deferToExec, isHeldInVfork, isKeptThroughVfork } from "./vfork.js";

export const STOPPING = SIG.STOP | SIG.TSTP | SIG.TTIN | SIG.TTOU;
export const TERMINATING = SIG.HUP | SIG.INT | SIG.QUIT | SIG.KILL | SIG.TERM;
/** By default these do nothing to a running process. */
export const HARMLESS = SIG.CHLD | SIG.CONT | SIG.WINCH;
/** These can be thrown away by a later signal, so it matters just when their handlers run. */
export const DISCARDABLE = STOPPING | SIG.CONT;

export const deliverable = (process: Process): SignalSet => process.pending & ~(process.blocking | process.deferred);

export const ignoredBy = (process: Process): SignalSet => process.ignoring | (HARMLESS & ~process.catching);

export const isIgnored = (world: Draft, target: Process, signal: SignalSet): boolean =>
  world.by("signal.action").prevents((ignoredBy(target) & signal) !== 0, "silence", { target, signal });

/** Whether a stop signal that would come to nothing is thrown away before it can take anything else back. */
function isDroppedEarly(world: Draft, process: Process, signal: SignalSet): boolean {
  const isBlocked = (process.blocking & signal) !== 0;
  const canShow =
    isBlocked ||
    process.isBorrowing ||
    process.pending & SIG.CONT ||
    process.status === "continued" ||
    keepsOwnMarks(world);
  if (!canShow || signal === SIG.STOP || process.catching & signal) return false;
  const when = world.choose("idleStopSignal", { target: process, signal });
  if (when === "late") return false;
  if (process.ignoring & signal) return true;
  return (!isBlocked || when === "early-if-blocked") && isOrphaned(world, process);
}

function forgetContinuation(world: Draft, process: Process, signal: SignalSet): void {
  if (world.choose("continuationAfterStopSignal", { target: process, signal }) === "kept") return;
  world.edit(process.pid).status = undefined;
  mindLostStatus(world, findProcess(world, process.parent), process.pid);
}

/** Whether it can matter just when a handler runs: a call may end first, or the signal be taken back. */
const isInDoubt = (world: Draft, process: Process, signal: SignalSet): boolean =>
  process.state === "blocked" ||
  (!!process.call && process.restarting !== 0) ||
  (process.duties & DUTY.stir) !== 0 ||
  (process.state === "stopped" && !!process.call && world.allows("continuedWithHandler", "goes-on")) ||
  (signal === SIG.CHLD && mayBeWithdrawn(world, process));

/** Generates a signal for a process (XSH 2.4.1). What it does to the process is in delivery.ts. */
export function generate(world: Draft, pid: number, signal: SignalSet, clause: ClauseId): void {
  const found = findProcess(world, pid);
  if (!found || isZombie(found) || isEnding(found)) return;
  const process = world.edit(pid);
  const about = { target: process, signal };
  const wasStopped = process.state === "stopped";
  world.cite(clause, "signal", pid, signal);
  if (process.isSharing) {
    process.sentAgain |= process.sentOnce & signal;
    process.sentOnce |= signal;
  }
  if (isHeldInVfork(process) && !isKeptThroughVfork(world, process, signal)) return;
  process.raised &= process.pending;
  process.raisedAlone &= process.pending & ~signal;

  if (signal & STOPPING && isDroppedEarly(world, process, signal)) return;
  if (signal & STOPPING && process.isBorrowing) deferToExec(world, process, signal);
  if (signal & STOPPING && process.status === "continued") forgetContinuation(world, process, signal);
  if (process.pending & SIG.CONT && world.by("signal.stop-clears-cont").holds((signal & STOPPING) !== 0, about))
    discard(world, process, SIG.CONT, "signal.stop-clears-cont");
  const isHalting = process.state === "stopped" || process.pending & STOPPING;
  if (isHalting && world.by("signal.cont-always-resumes").holds(signal === SIG.CONT, about)) {
    discard(world, process, STOPPING, "signal.cont-clears-stop");
    if (process.state === "stopped")
      world.by("signal.cont-always-resumes").does("state", about, () => resume(world, process));
  }
  if (
    process.state === "stopped" &&
    !world.by("signal.held-while-stopped").prevents(signal !== SIG.KILL, "state", about)
  ) {
    process.state = "running";
    process.looksStopped = signal === SIG.KILL && world.choose("killedWhileStopped", about) === "still-stopped";
  }

  if (process.blocking & signal && world.by("signal.blocked-stays-pending").holds(true, about)) {
    const pending = process.pending | signal;
    if (signal === SIG.CHLD) addNotice(world, pid);
    const isOptional = ignoredBy(process) & signal && (signal !== SIG.CONT || process.ignoring & signal || !wasStopped);
    const kind = process.ignoring & signal ? "" : signal === SIG.CONT ? "/continue" : "/by-default";
    if (!isOptional) world.by("signal.blocked-stays-pending").set(process, { pending }, signal);
    else if (world.choose("blockedAndIgnored", about, kind) === "pending")
      world.by("signal.blocked-and-ignored").set(process, { pending }, signal);
  } else if (!isIgnored(world, process, signal)) {
    if (process.state === "stopped" && !world.by("signal.held-while-stopped/kept").holds(true, about)) return;
    const isStirred = wasStopped && process.call && !(signal & DISCARDABLE);
    if (isStirred && world.choose("stoppedCallOnSignal", about, `/${pid}`) === "goes-on") process.duties |= DUTY.stir;
    // Nothing can keep this handler from running before the process is next seen, so it may as well run now.
    const isSure = !isInDoubt(world, process, signal) && (!world.race || !(world.race.execing & nameBit(pid)));
    if (isSure && process.catching & signal & (~DISCARDABLE | process.blocking)) runHandler(world, pid, signal);
    else {
      if (signal === SIG.CHLD) addNotice(world, pid);
      process.pending |= signal;
    }
  } else if (
    !interruptsForNothing(world, process, signal) &&
    process.isThreaded &&
    process.state === "blocked" &&
    world.oneOf([false, true])
  ) {
    // Whether a signal is ignored may be asked of a thread that blocks it. It then wakes another for nothing.
    process.pending |= signal;
  }
}

/** The signal that a process is really sent, or 0. */
function asSent(world: Draft, site: SignallingName, target: Process, signal: SignalSet, clause: ClauseId): SignalSet {
  const deviation = world.deviation("signal", site, ["skip", "instead"], { target, signal, clause });
  return deviation ? (SIG[deviation.value as Signal] ?? 0) : signal;
}

/** Sends a signal to some processes. `receive` has each of them get it. */
export function send(
  world: Draft,
  site: SignallingName,
  targets: readonly Process[],
  signal: SignalSet,
  clause: ClauseId = site,
  receive: typeof generate = generate,
): void {
  for (const target of targets) {
    const sent = world.isWatchful && !isZombie(target) ? asSent(world, site, target, signal, clause) : signal;
    if (sent) receive(world, target.pid, sent, clause);
  }
  if (!world.isWatchful) return;
  for (const target of world.processes) {
    if (isZombie(target) || targets.some(({ pid }) => pid === target.pid)) continue;
    if (world.deviation("signal", site, ["reaches"], { target, signal, clause }, false))
      generate(world, target.pid, signal, clause);
  }
}

/** Those of a group's members that a signal to the group comes to. */
export function reachedIn(world: Draft, pgid: number, signal: SignalSet): Process[] {
  const members = listedUnder(world, pgid);
  world.race?.toGroups.push(...members.map(({ pid }) => ({ pid, signal })));
  return world.isWatchful
    ? members.filter((target) => !world.deviation("signal", "pgrp.membership", ["skip"], { target, signal }))
    : members;
}

export function signalGroup(
  world: Draft,
  site: SignallingName,
  pgid: number,
  signal: SignalSet,
  clause?: ClauseId,
): void {
  send(world, site, reachedIn(world, pgid, signal), signal, clause);
}

function discard(
  world: Draft,
  process: Process,
  signals: SignalSet,
  clause: "signal.stop-clears-cont" | "signal.cont-clears-stop",
): void {
  const discarded = process.pending & signals;
  if (!discarded) return;
  // A running process may have been quicker.
  const contested =
    process.state !== "stopped" && !isHeldInVfork(process) ? deliverable(process) & process.catching & signals : 0;
  for (let signal = 1; signal <= contested; signal <<= 1) {
    if (contested & signal && world.trail.pick(2) === 1) runHandler(world, process.pid, signal);
  }
  world.by(clause).set(process, { pending: process.pending & ~signals }, discarded);
}

function resume(world: Draft, process: Process): void {
  const edited = world.edit(process.pid);
  edited.state = "running";
  const news = edited.isHalfStopped ? world.choose("unfinishedStop") : "continuation";
  edited.isHalfStopped = news === "stop";
  if (news === "nothing") return;
  if (edited.status) world.by("wait.latest-status").set(process, { status: undefined });
  if (!edited.status) world.by("wait.wcontinued").set(process, { status: "continued" });
  // When the parent hears of it matters only if that can interrupt a call.
  if (findProcess(world, process.parent)?.call) edited.duties |= DUTY.reportContinued;
  else reportContinued(world, process.pid);
}

/** The SIGCHLD names no signal, unless a call that goes on has begun another stop by the time that a thread sends it. */
function reportUnfinishedStop(world: Draft, child: Process): void {
  world.edit(child.pid).isHalfStopped = false;
  notifyOfStop(world, child, "signal.cont-sigchld", child.call ? undefined : "stopped:0");
}

export function reportContinued(world: Draft, pid: number): void {
  const child = findProcess(world, pid) as Process;
  if (child.isHalfStopped) reportUnfinishedStop(world, child);
  else if (world.choose("sigchldOnContinue") === "yes") notifyOfStop(world, child, "signal.cont-sigchld", "continued");
  wakeParent(world, "wait.blocks/continue", child.parent);
}

/** `notice` is what the SIGCHLD says. */
export function notifyParent(world: Draft, site: SignallingName, parent: Process, notice: Result): void {
  if (parent.ignoring & SIG.CHLD && world.choose("sigchldWhileIgnored") === "no") return;
  world.notice = notice;
  send(world, site, [parent], SIG.CHLD);
  world.notice = undefined;
}

export function notifyOfStop(
  world: Draft,
  child: Process,
  site: "signal.stop-sigchld" | "signal.cont-sigchld",
  status: string | undefined,
): void {
  const target = findProcess(world, child.parent);
  const about = { target, signal: SIG.CHLD, event: site === "signal.cont-sigchld" ? "continued" : "stopped" };
  if (target && !world.by("signal.stop-sigchld").prevents(target.noChildStop, "silence", about))
    world
      .by("signal.stop-sigchld")
      .does("hidden", about, () =>
        notifyParent(world, site, target, status ? `${idName(child.pid)} ${status}` : ANYTHING),
      );
}
