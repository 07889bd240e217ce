import type { SignallingName } from "../../spec/deviations/sites.js";
import { SIG } from "../../spec/signals.js";
import type { Draft } from "../machine/draft.js";
import { findGroup, findProcess, isLink, isZombie, membersOf, type Process, type World } from "../state/world.js";
import { signalGroup } from "./signals.js";

/** A member ties its group to the session, unless its parent is in the group too, or is not in the session. */
export function countsAsLink(world: Draft, member: Process): boolean {
  const [parent, about] = [findProcess(world, member.parent), { target: member }];
  const isNone =
    !parent ||
    (parent.pgid === member.pgid && world.by("orphan.definition/same-group").holds(true, about)) ||
    (parent.sid !== member.sid && world.by("orphan.definition/other-session").holds(true, about));
  return world.by("orphan.definition/link").holds(!isNone, about);
}

/** Whether the group of this member is orphaned (XBD 3.264). */
export function isOrphaned(world: Draft, member: Process): boolean {
  const links = membersOf(world, member.pgid).filter((each) => countsAsLink(world, each));
  const isCutOff = links.length === 0 || (links.every(isZombie) && world.choose("zombieLinks") === "no");
  return world.by("orphan.definition").holds(isCutOff, { target: member, group: member.pgid });
}

const countsAsStopped = ({ state, isHalfStopped }: Process): boolean => state === "stopped" && !isHalfStopped;

export const stoppedMemberOf = (world: World, pgid: number): Process | undefined =>
  world.processes.find((process) => process.pgid === pgid && countsAsStopped(process));

export function hangUpAndContinue(world: Draft, site: SignallingName, pgid: number): void {
  signalGroup(world, site, pgid, SIG.HUP);
  signalGroup(world, site, pgid, SIG.CONT);
}

/** Nobody is left to continue the stopped members of a group that an exit has orphaned, so the system does. */
export function releaseIfOrphaned(world: Draft, pgid: number): void {
  const stopped = stoppedMemberOf(world, pgid);
  const target = stopped ?? findGroup(world, pgid);
  const about = { target, group: pgid };
  if (!target || !world.by("exit.orphan-hup-cont/stopped").holds(stopped !== undefined, about)) return;
  if (isOrphaned(world, target))
    world
      .by("exit.orphan-hup-cont")
      .does("hidden", about, () => hangUpAndContinue(world, "exit.orphan-hup-cont", pgid));
  else if (world.allows("orphanedByReap", "yes")) deferRelease(world, pgid);
}

/** A system may count zombies as links, but then it owes the signals when the last of them goes. */
function deferRelease(world: Draft, pgid: number): void {
  const links = membersOf(world, pgid).filter((each) => isLink(world, each));
  for (const { pid } of links.every(isZombie) ? links : []) world.edit(pid).defersRelease = true;
}

/** The groups with a stopped member that are not orphaned. */
export function groupsAtRisk(world: Draft): number[] {
  const groups: number[] = [];
  for (const process of world.processes) {
    const { pgid } = process;
    if (countsAsStopped(process) && !groups.includes(pgid) && !isOrphaned(world, process)) groups.push(pgid);
  }
  return groups;
}

/** After a process has left `formerGroup`: signals each orphaned group with a stopped member that `isDue` picks. */
export function releaseOrphans(
  world: Draft,
  site: SignallingName,
  formerGroup: number,
  atRisk: readonly number[],
  isDue: (pgid: number) => boolean,
): void {
  for (const pgid of atRisk.includes(formerGroup) ? atRisk : [...atRisk, formerGroup]) {
    const target = stoppedMemberOf(world, pgid);
    if (!target || !isOrphaned(world, target)) continue;
    const isSignalled = atRisk.includes(pgid) && isDue(pgid);
    if (pgid === formerGroup ? world.by("signal.extra-documented/orphans").holds(isSignalled, { target }) : isSignalled)
      hangUpAndContinue(world, site, pgid);
  }
}
