import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { ANYONE, type Draft } from "../machine/draft.js";
import { DUTY } from "../state/duties.js";
import { childrenOf, findProcess, isLink, isZombie, NOBODY, type Process } from "../state/world.js";
import { changeDescriptors, revoke } from "./descriptors.js";
import { releaseIfOrphaned } from "./orphans.js";
import { hangUpAndContinue, notifyParent, setStatus } from "./signals.js";
import { controlledBy, disassociate, signalForeground } from "./terminals.js";

/** Starts the consequences of process termination (_exit). Other processes can act between one and the next. */
export function terminate(world: Draft, pid: number, status: string): void {
  const process = world.edit(pid);
  setStatus(world, pid, status);
  process.duties = DUTY.releaseTerminal | DUTY.closeDescriptors | DUTY.becomeZombie;
  process.call = process.result = undefined;
  process.interrupted = false;
  process.pending = process.caught = process.catching = process.ignoring = process.blocking = process.flagged = 0;
}

export function releaseTerminal(world: Draft, pid: number): void {
  const process = world.edit(pid);
  const terminal = controlledBy(world, pid);
  if (terminal !== NO_TERMINAL) {
    signalForeground(world, terminal, SIG.HUP, "exit.sighup-foreground");
    if (world.choose("exitSignals") === "hup-cont")
      signalForeground(world, terminal, SIG.CONT, "exit.sighup-foreground");
    world.cite("exit.sighup-foreground", "silence", ANYONE, SIG.CONT);
    disassociate(world, terminal, "exit.releases-ctty");
    revoke(world, terminal);
  } else if (process.formerForeground !== NOBODY) {
    if (world.choose("exitAfterHangup") === "hup-cont")
      hangUpAndContinue(world, process.formerForeground, "signal.extra-documented");
  } else if (process.terminal !== NO_TERMINAL || process.lostTerminal) {
    world.cite("ctty.controlling-process", "ctty");
    world.cite("ctty.controlling-process", "silence", ANYONE, SIG.HUP);
  }
  process.terminal = NO_TERMINAL;
  process.formerForeground = NOBODY;
  process.lostTerminal = false;
}

export function closeDescriptors(world: Draft, pid: number): void {
  changeDescriptors(world, pid, 0, NO_TERMINAL);
}

export function becomeZombie(world: Draft, pid: number): void {
  const process = world.edit(pid);
  const children = childrenOf(world, pid);
  const holdsUp = (child: Process): boolean =>
    isLink(world, child) &&
    (!isZombie(child) || world.choose("zombieLinks") === "yes" || world.choose("zombieChildAtExit") === "yes");
  const atRisk = new Set(children.filter(holdsUp).map((child) => child.pgid));
  if (isLink(world, process)) {
    atRisk.add(process.pgid);
    world.cite("exit.orphan-two-ways", "note");
  }

  process.state = "zombie";
  process.terminal = NO_TERMINAL;
  for (const child of children) {
    world.edit(child.pid).parent = NOBODY;
    world.cite("exit.reparent", "state", child.pid);
    if (isZombie(child) && world.outsiderReaps) world.reap(child.pid);
  }

  const parent = findProcess(world, process.parent);
  const leavesZombie = parent ? !(parent.ignoring & SIG.CHLD) : !world.outsiderReaps;
  world.cite(parent && !leavesZombie ? "exit.no-zombie" : "exit.zombie", "state", pid);
  notifyParent(world, pid, "exit.zombie");
  if (!leavesZombie) world.reap(pid);
  for (const pgid of atRisk) releaseIfOrphaned(world, pgid, "exit.orphan-hup-cont");
}
