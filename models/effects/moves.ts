import { SIG } from "../../spec/signals.js";
import { signalBeforeMove } from "../deviations/unsound.js";
import type { Draft } from "../machine/draft.js";
import { copyOf } from "../state/copy.js";
import { findGroup, findProcess, isLink, isZombie, membersOf, NOBODY, type Process } from "../state/world.js";
import { mindEmptiedGroup, mindForegroundId } from "./membership.js";
import { groupsAtRisk, isCutOff, keepsMarks, keepsOwnMarks, mark, markStopped, releaseOrphans } from "./orphans.js";
import { reachedIn, send } from "./signals.js";

const SITE = "orphan.by-setpgid-setsid";

/** The signals are an extension, so a system may keep them to those that need them. */
function release(world: Draft, members: readonly Process[]): void {
  const stopped = members.filter(({ state }) => state === "stopped");
  const targets = stopped.length < members.length && world.choose("moveReleases") === "stopped" ? stopped : members;
  markStopped(world, members);
  send(world, SITE, targets, SIG.HUP);
  send(world, SITE, targets, SIG.CONT);
}

const isLastLink = (world: Draft, mover: Process): boolean =>
  isLink(world, mover) &&
  !membersOf(world, mover.pgid).some((each) => each.pid !== mover.pid && !isZombie(each) && isLink(world, each));

/** Whether a move that has orphaned a group makes the system signal it. */
function isInReach(world: Draft, pgid: number, formerGroup: number): boolean {
  const reach = world.choose("orphanedByMove");
  return reach === "all" || reach === "all-and-emptied" || (reach !== "none" && pgid === formerGroup);
}

/** For a system that looks at the groups, and signals them, while the mover is still in its old one. */
function releaseAsBefore(world: Draft, groups: readonly Process[][], formerGroup: number, wasLastLink: boolean): void {
  const reach = world.choose("orphanedByMove");
  for (const members of groups) {
    const { pgid } = members[0] as Process;
    const left = findGroup(world, pgid);
    const isDue = reach === "last-link" ? wasLastLink : left ? isCutOff(world, left) : reach === "all-and-emptied";
    if (isDue && isInReach(world, pgid, formerGroup)) release(world, members);
  }
}

/** A new group has no mark, the last link to leave one sets it, and a link that joins one clears it. */
function markAfterMove(world: Draft, pid: number, formerGroup: number, wasLastLink: boolean): void {
  const mover = findProcess(world, pid) as Process;
  const host = membersOf(world, mover.pgid).find((each) => each.pid !== pid);
  if (wasLastLink) mark(world, formerGroup, true);
  mark(world, mover.pgid, !!host?.isMarkedOrphan && !isLink(world, mover));
}

/** The mover and its children lose their marks if the move makes links of them. */
function clearOwnMarks(world: Draft, pid: number): void {
  for (const each of world.processes)
    if ((each.pid === pid || each.parent === pid) && isLink(world, each)) world.edit(each.pid).isMarkedOrphan = false;
}

/** Makes a move of a process to the group `destination`, with all that follows for the groups and terminals around. */
export function moving(
  world: Draft,
  mover: Process,
  destination: number,
  isNewSession: boolean,
  move: () => void,
): void {
  const { pid, pgid: formerGroup } = mover;
  const isMove = destination !== formerGroup || isNewSession;
  const atRisk = groupsAtRisk(world);
  const host = mover.state === "stopped" && !atRisk.includes(destination) ? findGroup(world, destination) : undefined;
  // A stopped process can orphan the very group that it joins, if it is the parent of that group's link.
  const bringsStop = host !== undefined && !isCutOff(world, host);
  const wasLastLink = isMove && (atRisk.length > 0 || keepsMarks(world)) && isLastLink(world, mover);
  const maySignal = atRisk.length > 0 && world.choose("orphanedByMove") !== "none";
  const isEarly = maySignal && world.choose("moverCounts") === "in-old-group";
  const earlier = isEarly ? atRisk.map((pgid) => membersOf(world, pgid).map(copyOf)) : [];
  if (world.isWatchful) signalBeforeMove(world, mover);
  mindForegroundId(world, destination, isNewSession);
  move();
  if (mover.listedIn) world.edit(pid).listedIn = NOBODY;
  if (isMove && keepsMarks(world)) markAfterMove(world, pid, formerGroup, wasLastLink);
  if (isMove && keepsOwnMarks(world)) clearOwnMarks(world, pid);
  // A system may look for stopped members before the newcomer is one, or after.
  if (bringsStop && !isEarly && world.allows("moverCounts", "in-new-group") && world.oneOf([false, true]))
    atRisk.push(destination);
  mindEmptiedGroup(world, mover, formerGroup);
  if (isEarly) releaseAsBefore(world, earlier, formerGroup, wasLastLink);
  else {
    const isDue = (pgid: number): boolean => isInReach(world, pgid, formerGroup);
    releaseOrphans(world, SITE, formerGroup, atRisk, isDue, (_world, _site, pgid) =>
      release(world, reachedIn(world, pgid, SIG.HUP)),
    );
  }
}
