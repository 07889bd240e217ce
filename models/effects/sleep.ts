import type { EffectName } from "../../spec/deviations/sites.js";
import { terminalNamed } from "../../spec/vocabulary.js";
import type { Draft } from "../machine/draft.js";
import { DUTY } from "../state/duties.js";
import { findProcess, isBackground, type Process } from "../state/world.js";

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

export function wakeReaders(world: Draft, site: EffectName, index: number): void {
  for (const process of world.processes) if (isAsleepOn(process, index)) wake(world, site, process);
}

function letGo(world: Draft, pid: number): void {
  const process = world.edit(pid);
  process.isHeldBack = false;
  if (process.state === "blocked") process.state = "running";
}

/** A new foreground group, a hang-up or a revocation has the calls that were held back on a terminal try again. */
export function wakeHeldBack(world: Draft, index: number): void {
  for (const target of world.processes) {
    if (!target.isHeldBack || target.terminal !== index) continue;
    if (world.choose("continuedInBackground", { target }) !== "times-out") letGo(world, target.pid);
  }
}

/** Some systems have a reader go through access control whenever it stirs, and anything may make it stir. */
export function recheckSleepers(world: Draft): void {
  for (const process of world.processes) {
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
