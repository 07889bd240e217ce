import type { SignallingName } from "../../spec/deviations/sites.js";
import { idName } from "../../spec/ids.js";
import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import type { Draft } from "../machine/draft.js";
import { DUTY, isEnding } from "../state/duties.js";
import { hasOtherThread } from "../state/process.js";
import {
  childrenOf,
  findProcess,
  isLoose,
  isZombie,
  NOBODY,
  type Process,
  terminalAt,
  wantsNoZombies,
} from "../state/world.js";
import { changeDescriptors, revoke } from "./descriptors.js";
import { reap } from "./membership.js";
import { mindLostStatus } from "./notices.js";
import { countsAsLink, markAfterExit, releaseIfOrphaned } from "./orphans.js";
import { notifyParent, signalGroup } from "./signals.js";
import { wakeParent } from "./sleep.js";
import { controlledBy, disassociate, signalForeground } from "./terminals.js";
import { releaseLender } from "./vfork.js";

/** Starts the consequences of process termination (_exit). Other processes can act between one and the next. */
export function terminate(world: Draft, pid: number, status: string): void {
  const process = world.edit(pid);
  process.status = status;
  process.duties = DUTY.releaseTerminal | DUTY.closeDescriptors | DUTY.becomeZombie;
  process.isThreaded = hasOtherThread(process);
  process.call = process.result = undefined;
  process.interrupted = process.isHeldBack = process.noChildWait = process.isStalled = process.isHalfStopped = false;
  process.pending = process.caught = process.catching = process.ignoring = process.blocking = process.restarting = 0;
  process.isSharing = process.noChildStop = false;
  process.sentOnce = process.sentAgain = 0;
  if (process.isBorrowing) releaseLender(world, process, "vfork.holds-parent/end");
}

function endControl(world: Draft, process: Process, index: number): void {
  signalForeground(world, "exit.sighup-foreground", index, SIG.HUP);
  if (world.choose("exitSignals") === "hup-cont") signalForeground(world, "exit.sighup-foreground", index, SIG.CONT);
  if (world.race) world.edit(process.pid).duties |= DUTY.disassociate;
  else giveUp(world, process, index);
}

export function giveUp(world: Draft, process: Process, index: number): void {
  const isHeld = !isLoose(world, index);
  // That lasts only on a system that leaves the session its terminal.
  if (terminalAt(world, index).hold !== "none") world.editTerminal(index).hold = "loose";
  world.by("exit.releases-ctty").does("ctty", { target: process }, () => disassociate(world, index));
  if (isHeld) revoke(world, index);
}

/** A zombie that nobody has to wait for can still be seen for a moment, by a call that races with its end. */
function vanish(world: Draft, zombie: Process, exempt: ReadonlySet<number>): void {
  if (world.race) world.edit(zombie.pid).duties |= DUTY.vanish;
  else reap(world, zombie, exempt);
}

function endAfterHangUp(world: Draft, foreground: number): void {
  const signals = world.choose("exitAfterHangup");
  if (signals !== "nothing")
    signalGroup(world, "signal.extra-documented", foreground, SIG.HUP, "exit.sighup-foreground");
  if (signals === "hup-cont") signalGroup(world, "signal.extra-documented", foreground, SIG.CONT);
}

export function releaseTerminal(world: Draft, pid: number): void {
  const process = world.edit(pid);
  const { terminal, formerForeground } = process;
  const controlled = controlledBy(world, pid);
  const index = controlled === NO_TERMINAL ? terminal : controlled;
  const about = { target: process };
  if (index !== NO_TERMINAL && world.by("ctty.controlling-process").holds(controlled !== NO_TERMINAL, about))
    world.by("ctty.controlling-process/exit").does("hidden", about, () => endControl(world, process, index));
  else if (formerForeground !== NOBODY)
    world.by("ctty.controlling-process/exit").does("hidden", about, () => endAfterHangUp(world, formerForeground));
  process.terminal = NO_TERMINAL;
  process.formerForeground = NOBODY;
  process.lostTerminal = false;
}

export function closeDescriptors(world: Draft, pid: number): void {
  const process = world.edit(pid);
  world
    .by("close.master-sighup/exit")
    .does("hidden", { target: process }, () => changeDescriptors(world, pid, 0, NO_TERMINAL));
  process.descriptors = process.revoked = 0;
  process.devtty = process.reading = NO_TERMINAL;
}

/** An exit can cut a link at either end: as the member's parent, or as the member. */
function groupsHeldUpBy(world: Draft, process: Process, children: readonly Process[]): Set<number> {
  const holdsUp = (child: Process): boolean =>
    countsAsLink(world, child) &&
    (!isZombie(child) ||
      child.defersRelease ||
      world.choose("zombieLinks") === "yes" ||
      world.choose("zombieChildAtExit") === "yes");
  const groups = new Set<number>();
  for (const child of children) {
    if (world.by("exit.orphan-two-ways/child").holds(holdsUp(child), { target: child })) groups.add(child.pgid);
  }
  if (world.by("exit.orphan-two-ways").holds(countsAsLink(world, process), { target: process }))
    groups.add(process.pgid);
  return groups;
}

function subreaperAbove(world: Draft, process: Process): Process | undefined {
  const parent = findProcess(world, process.parent);
  if (!parent) return undefined;
  const adopts = !isEnding(parent) && world.by("exit.subreaper").holds(parent.isSubreaper, { target: parent });
  return adopts ? parent : subreaperAbove(world, parent);
}

const waitsForOthers = (world: Draft, parent: Process, zombie: Process): boolean =>
  parent.call?.call === "wait" &&
  childrenOf(world, parent.pid).some(({ pid, duties }) => pid !== zombie.pid && !(duties & DUTY.vanish)) &&
  world.choose("waitWithoutZombies", { target: parent }) === "all-children";

/** Tells a parent that it has a zombie, or does away with one that nobody is going to wait for. */
function handOver(world: Draft, site: SignallingName, zombie: Process, parent: Process, atRisk: Set<number>): void {
  if (findProcess(world, zombie.pid)?.exitSignal === "none") {
    world.cite("clone.exit-signal", "silence", parent.pid, SIG.CHLD);
    wakeParent(world, "wait.blocks/end", parent.pid);
    return;
  }
  const about = { target: parent, signal: SIG.CHLD };
  const isReaped = world.by("exit.no-zombie").prevents(wantsNoZombies(parent), "state", about);
  const isStale = zombie.firstThread !== "present" && world.choose("statusOfFirstThread") === "yes";
  if (parent.noChildWait) world.cite("exit.nocldwait-sigchld", "silence", parent.pid, SIG.CHLD);
  if (!parent.noChildWait || world.choose("sigchldWithoutZombie") === "yes")
    notifyParent(world, site, parent, `${idName(zombie.pid)} ${isStale ? "exited:0" : zombie.status}`);
  else mindLostStatus(world, parent, zombie.pid);
  if (!isReaped || !waitsForOthers(world, parent, zombie)) wakeParent(world, "wait.blocks/end", parent.pid);
  if (isReaped) vanish(world, zombie, atRisk);
}

export function becomeZombie(world: Draft, pid: number): void {
  const process = world.edit(pid);
  const children = childrenOf(world, pid);
  const atRisk = groupsHeldUpBy(world, process, children);
  const parent = findProcess(world, process.parent);
  const subreaper = children.length > 0 ? subreaperAbove(world, process) : undefined;
  const heir = subreaper && world.choose("subreaperAdopts") === "yes" ? subreaper : undefined;

  process.state = "zombie";
  process.terminal = NO_TERMINAL;
  if (heir) world.cite("exit.subreaper", "state");
  for (const child of children) {
    world.by("exit.reparent").set(child, { parent: heir?.pid ?? NOBODY });
    if (child.exitSignal !== "sigchld") world.by("clone.exit-signal/adoption").set(child, { exitSignal: "sigchld" });
  }
  for (const child of children) {
    if (!isZombie(child)) continue;
    if (heir) handOver(world, "exit.subreaper", child, heir, atRisk);
    else if (world.outsiderReaps)
      world.by("exit.reparent/zombie").does("state", { target: child }, () => vanish(world, child, atRisk));
  }
  if (parent) handOver(world, "exit.zombie", process, parent, atRisk);
  else if (world.outsiderReaps) vanish(world, process, atRisk);
  markAfterExit(world, atRisk, children);
  for (const pgid of atRisk) releaseIfOrphaned(world, pgid, [process, ...children]);
}
