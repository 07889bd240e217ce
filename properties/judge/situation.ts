import { isBackground, isLink, leadsGroup, leadsSession, type Process, type World } from "../../models/state/world.js";
import { NO_TERMINAL } from "../../spec/trace.js";

export const SITUATION_BITS = 10;
/** The bits that say what a process leads and whether it has a terminal, and nothing of the others. */
export const OWN_STANDING = 0b1111;

/** Where a process stands, in the respects that job control cares about, as a set of bits. */
export function situationOf(world: World, process: Process): number {
  let situation =
    +leadsGroup(process) |
    (+leadsSession(process) << 1) |
    (+(process.terminal !== NO_TERMINAL) << 2) |
    (+isBackground(world, process) << 3);
  for (const other of world.processes) {
    if (other.pid === process.sid && other.state !== "zombie") situation |= 1 << 4;
    if (other.pgid !== process.pgid) continue;
    if (leadsGroup(other)) situation |= 1 << 5;
    if (isLink(world, other)) situation |= 1 << 6;
    if (other.pid !== process.pid) situation |= 1 << (other.state === "zombie" ? 9 : other.state === "stopped" ? 8 : 7);
  }
  return situation;
}
