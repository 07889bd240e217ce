import { SIG } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { isOrphaned } from "../effects/orphans.js";
import { deliverable, ignoredBy, STOPPING } from "../effects/signals.js";
import { recheckSleepers } from "../effects/sleep.js";
import { ruleFor } from "../rules/index.js";
import { DUTY } from "../state/duties.js";
import { isReading } from "../state/process.js";
import { isBackground, type Process, terminalAt } from "../state/world.js";
import type { Draft } from "./draft.js";
import { perform } from "./perform.js";

export const makeCall = (world: Draft, step: Step): Result | undefined => perform(world, ruleFor(step.call), step);

/** What is up to the scheduler can go one way for one process, and the other way for the next. */
const ownTo = (pid: number): string => `/${pid}`;

/** A sleeper sees whether it has something to return. If not, it sleeps on, or else takes the signal that woke it. */
export function wakeUp(world: Draft, pid: number): void {
  const process = world.edit(pid);
  const step = process.call as Step;
  const stops = deliverable(process) & STOPPING & ~SIG.STOP & ~process.catching;
  if (stops && isOrphaned(world, process) && world.choose("discardedStopWakes") === "no") process.pending &= ~stops;
  const isSignalled = deliverable(process) !== 0;
  if (!isSignalled && !(process.duties & DUTY.wake)) return;
  process.duties &= ~DUTY.wake;
  process.state = "running";
  if (
    !isSignalled ||
    (!process.isHeldBack && world.choose("wokenBySignal", { target: process }, ownTo(pid)) === "returns")
  ) {
    process.call = undefined;
    world.isUnchecked = world.isWaking = true;
    process.result = world.during(step, () => makeCall(world, step));
    world.isUnchecked = world.isWaking = false;
  }
  if (!isSignalled || !process.call) return;
  world.cite("call.interrupted", "state", pid);
  process.state = "running";
  process.interrupted = true;
}

/** What becomes of a call that was held back, where the terminal has not changed since. */
function fateOfHeldBack(world: Draft, process: Process, step: Step): "retries" | "sleeps" | "times-out" {
  const how = process.isHeldBack ? world.choose("continuedInBackground", { target: process }) : "retries";
  if (how !== "sleeps-if-it-may") return how;
  const isNonblocking = step.call === "write" || (step.call === "read" && !step.blocking);
  return !isNonblocking && isBackground(world, process) ? "sleeps" : "retries";
}

/** A process that was stopped in a call, or whose handler has SA_RESTART, goes on with it (XSH 2.4.4). */
export function resumeCall(world: Draft, pid: number): void {
  const process = world.edit(pid);
  const step = process.call as Step;
  const fate = world.during(step, () => fateOfHeldBack(world, process, step));
  if (fate === "sleeps") {
    world.cite("access.recheck", "state", pid);
    process.state = "blocked";
    return;
  }
  const wasAsleep = isReading(process) && !process.isHeldBack && isBackground(world, process);
  process.call = undefined;
  process.isHeldBack = false;
  if (fate === "times-out") {
    process.result = "EAGAIN";
    return;
  }
  world.during(step, () => {
    const sleepsOn =
      wasAsleep &&
      terminalAt(world, process.terminal).lines === 0 &&
      world.choose("stoppedSleeper", { target: process }) === "no";
    world.isUnchecked = sleepsOn || !world.by("access.recheck").prevents(true, "note");
    process.result = makeCall(world, step) ?? process.result;
    world.isUnchecked = false;
  });
  recheckSleepers(world);
}

/**
 * Whether a call that a stop held up has gone on ahead of the signals that wait. It can outrun a fatal one only if nothing
 * holds it back any more. One that would sleep, or is held back again, is interrupted.
 */
export function outrunsSignals(world: Draft, pid: number): boolean {
  const process = world.edit(pid);
  const waiting = deliverable(process) & ~STOPPING & (process.isHeldBack ? process.catching : ~ignoredBy(process));
  const isContinued = process.call && process.interrupted && waiting;
  if (!isContinued || world.choose("continuedWithHandler", { target: process }, ownTo(pid)) === "interrupted")
    return false;
  process.interrupted = false;
  resumeCall(world, pid);
  if (!process.call) return true;
  process.state = "running";
  process.interrupted = true;
  return false;
}
