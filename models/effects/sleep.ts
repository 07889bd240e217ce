import type { EffectName } from "../../spec/deviations/sites.js";
import { type Descriptor, isPolling, masterOf, slaveOf, terminalNamed } from "../../spec/vocabulary.js";
import type { Draft } from "../machine/draft.js";
import { DUTY } from "../state/duties.js";
import { findProcess, isBackground, type Process } from "../state/world.js";
import { isInCallOn } from "./descriptors.js";
import { isInputUnsure, isOutputUnsure } from "./queues.js";

/** As in a kernel, a call that sleeps looks again only when something wakes it. */
export function fallAsleep(world: Draft, caller: Process): undefined {
  const process = world.edit(caller.pid);
  process.state = "blocked";
  process.call = world.step;
  return undefined;
}

function wake(world: Draft, site: EffectName, sleeper: Process): void {
  world.by(site).does("state", { target: sleeper }, () => {
    world.edit(sleeper.pid).duties |= DUTY.wake;
  });
}

export function wakeParent(world: Draft, site: EffectName, pid: number): void {
  const parent = findProcess(world, pid);
  if (parent?.state === "blocked" && parent.call?.call === "wait") wake(world, site, parent);
}

export const isAsleepOn = ({ state, call, isHeldBack }: Process, index: number): boolean =>
  state === "blocked" && !isHeldBack && call?.call === "read" && terminalNamed(call.fd) === index;

const isPollingOn = ({ state, call }: Process, fd: Descriptor): boolean =>
  state === "blocked" && isPolling(call) && call.fd === fd;

/** Wakes those who wait for a slave's input. */
export function wakeReaders(world: Draft, site: "read.blocks/input" | "read.blocks/hangup", index: number): void {
  for (const process of world.processes) {
    if (isAsleepOn(process, index)) wake(world, site, process);
    else if (isPollingOn(process, slaveOf(index)))
      wake(world, site === "read.blocks/input" ? "poll.blocks/input" : "poll.blocks/hangup", process);
  }
}

export function wakeAtMaster(world: Draft, index: number): void {
  for (const process of world.processes)
    if (isPollingOn(process, masterOf(index))) wake(world, "poll.blocks/close", process);
}

/** Those who sleep on a master see new output before the script reads it away, unless a signal gets there first. */
export function showOutput(world: Draft, index: number): void {
  for (const target of world.processes) {
    if (!isPollingOn(target, masterOf(index))) continue;
    if ((target.pending & ~target.blocking || world.choose("masterTransfers") === "any") && world.oneOf([false, true]))
      continue;
    world.by("poll.blocks/output").set(target, { state: "running", call: undefined, result: "ok" });
  }
}

/** The waking that is due if what a sleeper waits for has come, at a time that no step decides. */
function unsureWaking(world: Draft, sleeper: Process): EffectName | undefined {
  for (const [index, terminal] of world.terminals.entries()) {
    if (isPollingOn(sleeper, masterOf(index)) && isOutputUnsure(terminal)) return "poll.blocks/output";
    if (isPollingOn(sleeper, slaveOf(index)) && isInputUnsure(terminal)) return "poll.blocks/input";
    if (isAsleepOn(sleeper, index) && isInputUnsure(terminal)) return "read.blocks/input";
  }
  return undefined;
}

function letGo(world: Draft, pid: number): void {
  const process = world.edit(pid);
  process.isHeldBack = false;
  if (process.state === "blocked") process.state = "running";
}

/** A new foreground group, a hang-up or a revocation has the calls that were held back on a terminal try again. */
export function wakeHeldBack(world: Draft, index: number): void {
  for (const target of world.processes) {
    if (!target.isHeldBack || !isInCallOn(world, target, index)) continue;
    if (world.choose("continuedInBackground", { target }) !== "times-out") letGo(world, target.pid);
  }
}

/** Some systems have a reader go through access control whenever it stirs, and anything may make it stir. */
export function recheckSleepers(world: Draft): void {
  for (const process of world.processes) {
    if (!process.call) continue;
    const site = process.state === "blocked" && unsureWaking(world, process);
    if (site) wake(world, site, process);
    const isFreed = process.isHeldBack && process.state === "blocked" && !isBackground(world, process);
    if (isFreed && world.choose("continuedInBackground", { target: process }) !== "sleeps") letGo(world, process.pid);
    if (process.state !== "blocked" || !isAsleepOn(process, process.terminal) || !isBackground(world, process))
      continue;
    world.cite("read.asleep-in-background", "state", process.pid);
    if (world.choose("sleeperInBackground", { target: process }) === "no") continue;
    const reader = world.edit(process.pid);
    reader.state = "running";
    reader.duties &= ~DUTY.wake;
  }
}
