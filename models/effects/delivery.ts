import { firstSignal, SIG, type SignalSet, signalsIn } from "../../spec/signals.js";
import type { Draft } from "../machine/draft.js";
import { hasOtherThread } from "../state/process.js";
import type { Process } from "../state/world.js";
import { runHandler } from "./handlers.js";
import { isOrphaned, keepsOwnMarks } from "./orphans.js";
import { DISCARDABLE, deliverable, isIgnored, notifyOfStop, STOPPING, TERMINATING } from "./signals.js";
import { wakeParent } from "./sleep.js";
import { terminate } from "./termination.js";

/** The deliverable signals that would stop or end the process. */
export const consequential = (process: Process): SignalSet =>
  deliverable(process) & (STOPPING | TERMINATING) & ~process.catching & ~process.ignoring;

function nextSignal(world: Draft, process: Process): SignalSet {
  const ready = deliverable(process);
  // Even where lower signals go first, another thread that blocks them may take SIGKILL.
  const isKilled =
    ready & SIG.KILL &&
    (ready === SIG.KILL ||
      world.by("signal.held-while-stopped/kill").holds(true, { target: process }) ||
      (hasOtherThread(process) && world.oneOf([false, true])));
  const first = isKilled ? SIG.KILL : ready & process.catching & ~DISCARDABLE;
  if (first) return first & -first;
  const orderMatters = ready & (ready - 1) && consequential(process);
  if (!orderMatters) return ready & -ready;
  // Systems keep a thread's signals apart, so their numbers give no order.
  return ready & process.raised || process.isSharing || world.choose("deliveryOrder") === "any"
    ? SIG[world.oneOf(signalsIn(ready))]
    : ready & -ready;
}

function stop(world: Draft, process: Process, signal: SignalSet): void {
  world.by("signal.default-stop/state").set(process, { state: "stopped" }, signal);
  if (process.isStalled && world.choose("stopWithStalledThread") === "no") {
    world.edit(process.pid).isHalfStopped = true;
    return;
  }
  const status = `stopped:${firstSignal(signal)}`;
  world.by("wait.wuntraced").set(process, { status }, signal);
  notifyOfStop(world, process, "signal.stop-sigchld", status);
  wakeParent(world, "wait.blocks/stop", process.parent);
}

const isSpared = (world: Draft, process: Process): boolean =>
  keepsOwnMarks(world) ? process.isMarkedOrphan : isOrphaned(world, process);

function takeDefaultAction(world: Draft, process: Process, signal: SignalSet): void {
  const about = { target: process, signal };
  if (!world.by("signal.default-stop").holds((signal & STOPPING) !== 0, about)) {
    world
      .by("signal.default-terminate")
      .does("state", about, () => terminate(world, process.pid, `killed:${firstSignal(signal)}`));
  } else if (
    !world.by("signal.orphan-no-stop").prevents(signal !== SIG.STOP && isSpared(world, process), "state", about)
  ) {
    world.by("signal.default-stop").does("state", about, () => stop(world, process, signal));
  }
}

/** More than there are signals. Only a deviation can have a delivery raise another, and do that for ever. */
const MOST_DELIVERIES = 16;

/** Delivers what is pending and not blocked, until the process stops or ends (XSH 2.4.3). */
export function deliverSignals(world: Draft, pid: number): void {
  const process = world.edit(pid);
  for (let count = 0; count < MOST_DELIVERIES && process.state === "running" && deliverable(process); count++) {
    const signal = nextSignal(world, process);
    process.pending &= ~signal;
    if (isIgnored(world, process, signal)) continue;
    if (process.catching & signal) runHandler(world, pid, signal);
    else takeDefaultAction(world, process, signal);
  }
}
