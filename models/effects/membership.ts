import { OTHER } from "../../spec/ids.js";
import type { Draft } from "../machine/draft.js";
import {
  childrenOf,
  findGroup,
  isLink,
  isLoose,
  isZombie,
  listingOf,
  NOBODY,
  type Process,
  wantsNoZombies,
} from "../state/world.js";
import { groupsAtRisk, releaseIfOrphaned, releaseOrphans } from "./orphans.js";
import { disassociate } from "./terminals.js";

/** A group exists for as long as it has a member (XBD 3.299). `apart` is a process that is not to be counted. */
export function groupExists(world: Draft, pgid: number, apart?: Process): boolean {
  const hasMember = world.processes.some((process) => listingOf(process) === pgid && process.pid !== apart?.pid);
  return apart?.pgid === pgid ? hasMember : world.by("pgrp.lifetime").holds(hasMember, { group: pgid });
}

/** To be called before a group is founded: a terminal may still remember its id (XBD 11.1.2). */
export function mindForegroundId(world: Draft, pgid: number, isNewSession: boolean): void {
  world.terminals.forEach(({ foreground }, index) => {
    if (foreground !== pgid || (!isNewSession && findGroup(world, pgid))) return;
    const act = world.by(isNewSession ? "fg.one-per-session" : "fg.pid-only-match");
    const answer = world.choose(isNewSession ? "foregroundAfterSetsid" : "pidOnlyForeground");
    if (answer === "no") act.setTerminal(index, { foreground: OTHER });
    if (answer === "reported-only") act.setTerminal(index, { disowned: true });
  });
  // So may the leader of a session that was hung up.
  for (const { pid, formerForeground } of world.processes) {
    if (formerForeground !== pgid || findGroup(world, pgid)) continue;
    if (world.choose(isNewSession ? "foregroundAfterSetsid" : "pidOnlyForeground") !== "yes")
      world.edit(pid).formerForeground = NOBODY;
  }
}

/** The terminal goes on holding the id of a foreground group that has emptied, so there is nothing to change. */
export function mindEmptiedGroup(world: Draft, leaver: Process, pgid: number): void {
  // A session that has outlasted its leader, and kept its terminal, lets go of it at its own end.
  world.terminals.forEach(({ session }, index) => {
    if (isLoose(world, index) && !world.processes.some(({ sid }) => sid === session)) disassociate(world, index);
  });
  if (world.terminals.some(({ foreground }) => foreground === pgid) && !findGroup(world, pgid))
    world.by("fg.none-when-gone").does("foreground", { target: leaver, group: pgid }, () => {});
}

/** Ends the lifetime of a zombie, and so its membership. `exempt` are groups that its exit has yet to look at. */
export function reap(world: Draft, zombie: Process, exempt?: ReadonlySet<number>): void {
  const { pid, pgid } = zombie;
  const atRisk = groupsAtRisk(world).filter((group) => group === pgid);
  const isOwed = zombie.defersRelease && isLink(world, zombie);
  world.reap(pid);
  mindEmptiedGroup(world, zombie, pgid);
  if (exempt?.has(pgid)) return;
  if (isOwed) releaseIfOrphaned(world, pgid);
  else releaseOrphans(world, "exit.orphan-hup-cont", pgid, atRisk, () => world.choose("orphanedByReap") === "yes");
}

/** A system that reaps earlier zombies once their parent has asked for none need not do so at once. */
export function reapUnwanted(world: Draft): void {
  for (const parent of world.processes) {
    if (!wantsNoZombies(parent) || !world.allows("earlierZombies", "reaps")) continue;
    const zombies = childrenOf(world, parent.pid).filter(isZombie);
    if (zombies.length > 0 && world.oneOf([false, true])) for (const zombie of zombies) reap(world, zombie);
  }
}
