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
export function isCutOff(world: Draft, member: Process): boolean {
  const links = membersOf(world, member.pgid).filter((each) => countsAsLink(world, each));
  const hasNoLink = links.length === 0 || (links.every(isZombie) && world.choose("zombieLinks") === "no");
  return world.by("orphan.definition").holds(hasNoLink, { target: member, group: member.pgid });
}

/** A mark has a history, so no deviation can bring it in halfway. */
export const keepsMarks = (world: Draft): boolean =>
  !world.allows("orphanhood", "derived") && world.allows("orphanhood", "marked");
export const keepsOwnMarks = (world: Draft): boolean => !world.allows("orphanhood", "derived") && !keepsMarks(world);

export function markStopped(world: Draft, members: readonly Process[]): void {
  if (!keepsOwnMarks(world)) return;
  for (const { pid, state } of members) if (state === "stopped") world.edit(pid).isMarkedOrphan = true;
}

/** Whether the system treats the group as orphaned, in access control and for stop signals. */
export const isOrphaned = (world: Draft, member: Process): boolean =>
  keepsMarks(world)
    ? world.by("orphan.definition").holds(member.isMarkedOrphan, { target: member, group: member.pgid })
    : isCutOff(world, member);

export function mark(world: Draft, pgid: number, isMarkedOrphan: boolean): void {
  for (const { pid } of membersOf(world, pgid)) world.edit(pid).isMarkedOrphan = isMarkedOrphan;
}

/** An exit marks the groups whose last link it cuts, and clears the mark of a child's group that still has one. */
export function markAfterExit(world: Draft, atRisk: ReadonlySet<number>, children: readonly Process[]): void {
  if (!keepsMarks(world)) return;
  for (const pgid of new Set([...atRisk, ...children.map((child) => child.pgid)])) {
    const member = findGroup(world, pgid);
    const isUnlinked = !!member && isCutOff(world, member);
    if (isUnlinked ? atRisk.has(pgid) : children.some((child) => child.pgid === pgid)) mark(world, pgid, isUnlinked);
  }
}

const countsAsStopped = ({ state, isHalfStopped, looksStopped }: Process): boolean =>
  (state === "stopped" && !isHalfStopped) || looksStopped;

export const stoppedMemberOf = (world: World, pgid: number): Process | undefined =>
  world.processes.find((process) => process.pgid === pgid && countsAsStopped(process));

export function hangUpAndContinue(world: Draft, site: SignallingName, pgid: number): void {
  markStopped(world, membersOf(world, pgid));
  signalGroup(world, site, pgid, SIG.HUP);
  signalGroup(world, site, pgid, SIG.CONT);
}

/** Nobody is left to continue the stopped members of a group that an exit has orphaned, so the system does. */
export function releaseIfOrphaned(world: Draft, pgid: number, ended: readonly Process[] = []): void {
  // The process that has ended may be gone already, and so may its zombie children.
  const stopped =
    stoppedMemberOf(world, pgid) ??
    (ended.some((each) => each.looksStopped && each.pgid === pgid) ? findGroup(world, pgid) : undefined);
  const target = stopped ?? findGroup(world, pgid);
  const about = { target, group: pgid };
  if (!target || !world.by("exit.orphan-hup-cont/stopped").holds(stopped !== undefined, about)) return;
  if (isCutOff(world, target))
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
    if (countsAsStopped(process) && !groups.includes(pgid) && !isCutOff(world, process)) groups.push(pgid);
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
  release: typeof hangUpAndContinue = hangUpAndContinue,
): void {
  for (const pgid of atRisk.includes(formerGroup) ? atRisk : [...atRisk, formerGroup]) {
    const target = stoppedMemberOf(world, pgid);
    if (!target || !isCutOff(world, target)) continue;
    const isSignalled = atRisk.includes(pgid) && isDue(pgid);
    if (pgid === formerGroup ? world.by("signal.extra-documented/orphans").holds(isSignalled, { target }) : isSignalled)
      release(world, site, pgid);
  }
}
