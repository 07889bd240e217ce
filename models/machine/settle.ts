import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { FD, isPolling } from "../../spec/vocabulary.js";
import { deliverAlongside, stirStopped } from "../deviations/unsound.js";
import { consequential, deliverSignals } from "../effects/delivery.js";
import { changeDescriptors } from "../effects/descriptors.js";
import { reap } from "../effects/membership.js";
import { deliverable, generate, reportContinued, STOPPING } from "../effects/signals.js";
import { controlledBy } from "../effects/terminals.js";
import { becomeZombie, closeDescriptors, giveUp, releaseTerminal } from "../effects/termination.js";
import { isHeldInVfork } from "../effects/vfork.js";
import { DUTY, isEnding } from "../state/duties.js";
import { worldKey } from "../state/key.js";
import { isReading } from "../state/process.js";
import { NOBODY, type Process, type World } from "../state/world.js";
import { outrunsSignals, resumeCall, wakeUp } from "./call.js";
import type { Draft } from "./draft.js";

type Act = (world: Draft, pid: number) => void;

const discharging =
  (duty: number, act: Act): Act =>
  (world, pid) => {
    world.edit(pid).duties &= ~duty;
    act(world, pid);
  };

const release = discharging(DUTY.releaseTerminal, releaseTerminal);
const close = discharging(DUTY.closeDescriptors, closeDescriptors);
const finish = discharging(DUTY.becomeZombie, becomeZombie);
const report = discharging(DUTY.reportContinued, reportContinued);
const stir = discharging(DUTY.stir, (world, pid) => stirStopped(world, pid, resumeCall));
const receiveSigcont = discharging(DUTY.receiveSigcont, (world, pid) =>
  generate(world, pid, SIG.CONT, "kill.named-group"),
);

const vanish: Act = (world, pid) => reap(world, world.edit(pid));

const isControlling = (world: Draft, process: Process): boolean =>
  process.formerForeground !== NOBODY || controlledBy(world, process.pid) !== NO_TERMINAL;

function goOnEnding(world: Draft, pid: number): void {
  const process = world.edit(pid);
  if (process.duties & DUTY.disassociate) {
    process.duties &= ~DUTY.disassociate;
    if (controlledBy(world, pid) !== NO_TERMINAL) giveUp(world, process, controlledBy(world, pid));
    return;
  }
  const mustRelease = process.duties & DUTY.releaseTerminal;
  const mustClose = process.duties & DUTY.closeDescriptors;
  if (mustRelease && isControlling(world, process)) {
    // Where several threads end, the one that closes the descriptors need not be the one that gives up the terminal.
    const closesFirst = (): boolean =>
      process.isThreaded ? world.oneOf([false, true]) : world.choose("exitOrder") === "descriptors";
    (mustClose && closesFirst() ? close : release)(world, pid);
    return;
  }
  if (mustRelease) release(world, pid);
  if (mustClose) {
    // Others can tell the close from the end only if it leads to a hang-up.
    const masters = process.descriptors & (FD.master0 | FD.master1);
    close(world, pid);
    const kept = world.processes.reduce((all, p) => (isEnding(p) || consequential(p) ? all : all | p.descriptors), 0);
    if (masters & ~kept) return;
  }
  finish(world, pid);
}

function takeSignals(world: Draft, pid: number): void {
  if (outrunsSignals(world, pid)) return;
  const process = world.edit(pid);
  const wasContinued = process.status === "continued";
  deliverSignals(world, pid);
  if (process.state !== "running" || !process.call || !process.interrupted) return;
  process.interrupted = false;
  const step = process.call;
  const isTransfer = step.call === "read" || step.call === "write" || step.call === "wait" || isPolling(step);
  const resumes = (): boolean =>
    world.by("signal.stop-resumes-call").prevents(isTransfer || world.choose("ioctlAfterStop") === "resumes", "note");
  if (wasContinued && !world.during(step, resumes)) {
    process.call = undefined;
    process.isHeldBack = false;
    process.result = "EINTR";
  }
}

const isWokenBySignal = (process: Process): boolean => deliverable(process) !== 0 && !isHeldInVfork(process);

/** What each process could do next, leaving out handlers that cannot affect anyone. */
export function possibleActs(world: World): [Act, number][] {
  const acts: [Act, number][] = [];
  for (const process of world.processes) {
    const { pid, duties } = process;
    if (duties & DUTY.receiveSigcont) acts.push([receiveSigcont, pid]);
    if (duties & DUTY.stir) acts.push([stir, pid]);
    if (duties & DUTY.vanish) acts.push([vanish, pid]);
    if (process.state === "blocked" && (duties & DUTY.wake || isWokenBySignal(process))) acts.push([wakeUp, pid]);
    if (process.state !== "running") continue;
    if (isEnding(process)) acts.push([goOnEnding, pid]);
    else if (duties & DUTY.reportContinued) acts.push([report, pid]);
    else if (process.call) {
      if (process.interrupted || deliverable(process)) acts.push([takeSignals, pid]);
      if (!process.interrupted) acts.push([resumeCall, pid]);
    } else if (consequential(process)) acts.push([takeSignals, pid]);
  }
  return acts;
}

/** Whether all orders end alike: with nobody in a call, processes only stop, or only end and set off nothing else. */
function commutes(world: Draft): boolean {
  if (world.processes.some((p) => p.call || p.isSubreaper || p.duties & (DUTY.receiveSigcont | DUTY.reportContinued)))
    return false;
  const isDoomed = (p: Process): boolean =>
    isEnding(p) || (p.state === "running" && (consequential(p) & ~STOPPING) !== 0);
  if (!world.processes.some(isDoomed)) return true;
  return world.processes.every(
    (p) =>
      p.state !== "stopped" &&
      !(consequential(p) & STOPPING) &&
      !(isControlling(world, p) && (isDoomed(p) || !((p.catching | p.ignoring | p.blocking) & SIG.HUP))),
  );
}

const isIdle = (process: Process): boolean =>
  !(process.duties || process.call || isReading(process) || deliverable(process));

const hasRead = (process: Process): boolean => process.state === "running" && isReading(process);

/** No step comes near this, unless a deviation has a call start again for ever. */
const MOST_ACTS_EACH = 16;

/**
 * Lets the processes act on their signals until none has anything left to do, in one of the orders that a scheduler
 * could pick. Gives `covered` if that order only leads where another has already been.
 */
export function settle(world: Draft, result: Result | undefined): "settled" | "covered" | "endless" {
  if (!world.isWatchful && world.processes.every(isIdle)) return "settled";
  const most = MOST_ACTS_EACH * (world.processes.length + 1);
  for (let count = 0; count < most; count++) {
    const acts = possibleActs(world);
    if (acts.length === 0) {
      const late = world.processes.find((process) => process.state === "running" && deliverable(process));
      const reader = world.processes.find(hasRead);
      if (late) deliverSignals(world, late.pid);
      else if (reader) changeDescriptors(world, reader.pid, reader.descriptors, reader.devtty);
      else {
        if (world.isWatchful) deliverAlongside(world);
        return "settled";
      }
      continue;
    }
    let next = 0;
    if (acts.length > 1 && !commutes(world)) {
      const key = (): string =>
        result + worldKey(world) + (world.chosen ? [...world.chosen].join() : "") + (world.decider?.key ?? "");
      if (world.trail.isCovered(key)) return "covered";
      next = world.trail.pick(acts.length);
    }
    const [act, pid] = acts[next] as [Act, number];
    act(world, pid);
  }
  return "endless";
}
