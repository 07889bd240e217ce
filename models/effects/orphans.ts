import type { ClauseId } from "../../spec/clauses/index.js";
import { SIG } from "../../spec/signals.js";
import { ANYONE, type Draft } from "../machine/draft.js";
import { isLink, isZombie, membersOf, type Process, type World } from "../state/world.js";
import { hangUpAndContinue } from "./signals.js";

export function isOrphaned(world: Draft, pgid: number): boolean {
  const links = membersOf(world, pgid).filter((member) => isLink(world, member));
  world.cite("orphan.definition", "note");
  return links.length === 0 || (links.every(isZombie) && world.choose("zombieLinks") === "no");
}

export const hasStoppedMember = (world: World, pgid: number): boolean =>
  world.processes.some((process) => process.pgid === pgid && process.state === "stopped");

/** Nobody is left to continue the stopped members of a group that has just been orphaned, so the system does. */
export function releaseIfOrphaned(world: Draft, pgid: number, clause: ClauseId): void {
  if (hasStoppedMember(world, pgid) && isOrphaned(world, pgid)) hangUpAndContinue(world, pgid, clause);
  else world.cite(clause, "silence", ANYONE, SIG.HUP | SIG.CONT);
}

/** Makes a move of a process to the group `destination`, which may orphan groups. */
export function mindingOrphans(world: Draft, mover: Process, destination: number, move: () => void): void {
  const formerGroup = mover.pgid;
  const atRisk = new Set<number>();
  for (const { state, pgid } of world.processes) if (state === "stopped" && !isOrphaned(world, pgid)) atRisk.add(pgid);
  // A stopped process can orphan the very group that it joins, if it is the parent of that group's link.
  const bringsStop = mover.state === "stopped" && !atRisk.has(destination) && !isOrphaned(world, destination);
  move();
  // A system may look for stopped members before the newcomer is one, or after.
  if (bringsStop && world.oneOf([false, true])) atRisk.add(destination);
  for (const pgid of atRisk) {
    if (!hasStoppedMember(world, pgid) || !isOrphaned(world, pgid)) continue;
    const reach = world.choose("orphanedByMove");
    if (reach === "all" || (reach === "own" && pgid === formerGroup))
      hangUpAndContinue(world, pgid, "orphan.by-setpgid-setsid");
    else world.cite("orphan.by-setpgid-setsid", "state");
  }
}
