import type { Profile } from "../../spec/profile.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { checkState, isExcused } from "./invariants.js";
import { viewOf } from "./view.js";
import { findProcess, isZombie, NOBODY, type Process, type Terminal, terminalAt, type World } from "./world.js";

const hasItsLeader = (world: World, { session, foreground }: Terminal, index: number): boolean =>
  session === NOBODY ? foreground === NOBODY : findProcess(world, session)?.terminal === index;

function isInPlace(world: World, process: Process): boolean {
  const { terminal, sid, parent, status } = process;
  if (terminal !== NO_TERMINAL && terminalAt(world, terminal).session !== sid) return false;
  if (process.state === "running" && status?.startsWith("stopped")) return false;
  if (parent === NOBODY) return !isZombie(process) || !world.outsiderReaps;
  return (findProcess(world, parent)?.state ?? "zombie") !== "zombie";
}

/** Whether a world is one that only a deviation can lead to. No rule says what a system does from there. */
export const isSpoilt = (world: World, profile: Profile): boolean =>
  !profile.hasOddStates &&
  (!world.terminals.every((terminal, index) => hasItsLeader(world, terminal, index)) ||
    !world.processes.every((process) => isInPlace(world, process)) ||
    checkState(viewOf(world, profile)).some((violation) => !isExcused(profile, violation)));
