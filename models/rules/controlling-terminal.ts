import type { Reaction } from "../../spec/conditions.js";
import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { FD, isMaster, masterOf, type Step, terminalNamed } from "../../spec/vocabulary.js";
import { allUnder, checkAccess } from "../effects/access.js";
import {
  changeDescriptors,
  checkDescriptor,
  devttyHold,
  holds,
  isHeld,
  mayStayDenied,
  mindFirstOpen,
  terminalOf,
} from "../effects/descriptors.js";
import { acquire, disassociate, inForeground, signalForeground } from "../effects/terminals.js";
import type { Draft } from "../machine/draft.js";
import { type Rule, when } from "../machine/rule.js";
import { ANY_ERROR } from "../state/results.js";
import { isLoose, leadsSession, NOBODY, type Process, terminalAt } from "../state/world.js";

const mayReacquire = (world: Draft, leader: Process): boolean =>
  !leader.lostTerminal || world.choose("reacquire") === "yes";

export function acquireByOpening(
  world: Draft,
  caller: Process,
  index: number,
  { noctty, wronly }: Pick<Step<"open">, "noctty" | "wronly">,
): void {
  if (world.by("ctty.noctty").prevents(!!noctty, "ctty")) return;
  if (world.by("ctty.non-leader-open").prevents(!leadsSession(caller), "ctty")) return;
  if (world.by("ctty.one-per-session").prevents(caller.terminal !== NO_TERMINAL, "ctty")) return;
  if (world.by("ctty.one-session-per-tty").prevents(terminalAt(world, index).session !== NOBODY, "ctty")) return;
  if (wronly && world.choose("writeOnlyAcquires") === "no") return;
  if (world.choose("openAcquires") === "yes" && mayReacquire(world, caller))
    world.by("ctty.open-may-acquire").does("ctty", { target: caller }, () => acquire(world, caller, index));
}

export const open: Rule<"open"> = {
  skips: (world, _caller, { path }) => {
    const index = terminalNamed(path);
    return index !== undefined && !isHeld(world, masterOf(index));
  },
  checks: (world, caller, { path }) => {
    if (path === "nontty") return [];
    const index = terminalNamed(path) ?? caller.terminal;
    if (index === NO_TERMINAL || (path === "devtty" && isLoose(world, index)))
      return [when(true, "no-terminal", "error", "ctty.dev-tty")];
    const { hungUp, exclusive, exclusiveHasLapsed } = terminalAt(world, index);
    const isRefused = exclusive && !exclusiveHasLapsed && !isPrivileged(world, caller);
    return [
      when(path === "devtty" && hungUp, "hung-up", ["error", "proceed"], "errors.extra-allowed"),
      when(isRefused, "exclusive", ["EBUSY", "proceed"], "tiocexcl.refuses-open"),
    ];
  },
  effect: (world, caller, step) => {
    const { path, noctty, rdonly, wronly } = step;
    const index = terminalNamed(path);
    if (index !== undefined) mindFirstOpen(world, index);
    if (path === "devtty" && caller.terminal !== NO_TERMINAL && devttyHold(world) === "for-good")
      world.editTerminal(caller.terminal).hold = "pinned";
    changeDescriptors(
      world,
      caller.pid,
      caller.descriptors | FD[path],
      path === "devtty" ? caller.terminal : caller.devtty,
    );
    const process = world.edit(caller.pid);
    const marked = (set: number, holds = false): number => (holds ? set | FD[path] : set & ~FD[path]);
    process.revoked = marked(process.revoked, index !== undefined && mayStayDenied(world, caller, index));
    process.cutOff = marked(process.cutOff);
    process.unreadable = marked(process.unreadable, wronly);
    process.unwritable = marked(process.unwritable, rdonly);
    const opened = terminalOf(world, process, path);
    if (opened !== NO_TERMINAL && terminalAt(world, opened).isShut) world.editTerminal(opened).isShut = false;
    if (index !== undefined) acquireByOpening(world, caller, index, step);
    if (path === "nontty") return world.by(noctty ? "open.noctty-non-terminal" : "descriptor.plain-io").returns("ok");
    return world.by(path === "devtty" ? "ctty.dev-tty" : "open.succeeds").returns("ok");
  },
};

export const close: Rule<"close"> = {
  checks: (_world, caller, { fd }) => [when(!holds(caller, fd), "bad-descriptor", "EBADF", "descriptor.ebadf")],
  effect: (world, caller, { fd }) => {
    changeDescriptors(world, caller.pid, caller.descriptors & ~FD[fd], caller.devtty);
    return world.by("descriptor.plain-io").returns("ok");
  },
};

export const isPrivileged = (world: Draft, { user }: Process): boolean =>
  user === undefined && (world.setting.privileged ?? world.oneOf([true, false]));

const steals = (world: Draft, caller: Process, { steal }: Step<"tiocsctty">): boolean =>
  world
    .by("tiocsctty.steal")
    .holds(!!steal && world.choose("stealing") === "privileged" && isPrivileged(world, caller));

const isRepeat = (world: Draft, caller: Process, index: number): boolean =>
  world.by("tiocsctty.repeat").holds(terminalAt(world, index).session === caller.pid);

export const tiocsctty: Rule<"tiocsctty"> = {
  checks: (world, caller, step) => {
    const index = terminalOf(world, caller, step.fd);
    // The standard has no such call, and so no errno for it on a terminal whose master is closed.
    const isHungUp = index !== NO_TERMINAL && terminalAt(world, index).hungUp;
    const ofDescriptor = [checkDescriptor(world, caller, step.fd, isHungUp ? { disconnected: ["EIO", "error"] } : {})];
    if (index === NO_TERMINAL) return ofDescriptor;
    ofDescriptor.push(when(isMaster(step.fd), "master", ["proceed", "error", "0"], "tiocsctty.master"));
    const { session } = terminalAt(world, index);
    if (isRepeat(world, caller, index)) {
      const isChecked = world.choose("repeatedTiocsctty") === "checks-background";
      return [...ofDescriptor, isChecked ? checkAccess(world, caller, step, allUnder("tiocsctty.repeat")) : undefined];
    }
    const isWriteOnly = (caller.unreadable & FD[step.fd]) !== 0;
    return [
      ...ofDescriptor,
      when(!leadsSession(caller), "not-session-leader", "error", "ctty.allocation-method"),
      when(caller.terminal !== NO_TERMINAL, "has-terminal", "error", "ctty.one-per-session"),
      when(
        session !== NOBODY && !isLoose(world, index) && !steals(world, caller, step),
        "terminal-taken",
        "error",
        step.steal ? "tiocsctty.steal" : "ctty.one-session-per-tty",
      ),
      when(isWriteOnly && !isPrivileged(world, caller), "write-only", ["proceed", "error"], "ctty.allocation-method"),
    ];
  },
  effect: (world, caller, step) => {
    const index = terminalOf(world, caller, step.fd);
    if (isRepeat(world, caller, index)) {
      const repeat = world.choose("repeatedTiocsctty");
      if (terminalAt(world, index).hold === "loose" && !isMaster(step.fd)) world.editTerminal(index).hold = "held";
      if (repeat === "resets-foreground")
        world.by("tiocsctty.repeat").setTerminal(index, inForeground(world, index, caller.pgid));
      return world.by("tiocsctty.repeat").returns(repeat === "fails" ? ANY_ERROR : "ok");
    }
    if (!mayReacquire(world, caller)) return world.by("ctty.reacquire").returns(ANY_ERROR);
    const isStolen = terminalAt(world, index).session !== NOBODY;
    if (isStolen) world.by("tiocsctty.steal").does("ctty", {}, () => disassociate(world, index));
    world
      .by("ctty.allocation-method")
      .does("ctty", { target: caller }, () => acquire(world, caller, index, isMaster(step.fd)));
    return world.by(isStolen ? "tiocsctty.steal" : "ctty.allocation-method").returns("ok");
  },
};

function releaseByLeader(world: Draft, leader: Process, index: number): Result {
  const how = world.choose("tiocnottyByLeader");
  if (how === "fails") return ANY_ERROR;
  if (how === "leader-alone") {
    world.by("tiocnotty.leader").set(leader, { terminal: NO_TERMINAL, lostTerminal: true });
    world.editTerminal(index).hold = "dropped";
    return "ok";
  }
  const sender = leader.user && world.choose("tiocnottySignalsAs") === "caller" ? leader : undefined;
  world.by("tiocnotty.leader").does("ctty", {}, () => {
    if (how !== "silent") signalForeground(world, "tiocnotty.leader", index, SIG.HUP, undefined, sender);
    if (how === "hup-cont") signalForeground(world, "tiocnotty.leader", index, SIG.CONT, undefined, sender);
    disassociate(world, index);
  });
  return how === "hup-then-error" ? ANY_ERROR : "ok";
}

export const tiocnotty: Rule<"tiocnotty"> = {
  checks: (world, caller, { fd }) => {
    const index = terminalOf(world, caller, fd);
    const isForeign = index !== NO_TERMINAL && (index !== caller.terminal || isMaster(fd));
    // Some systems take no notice of which terminal the descriptor is for.
    const reactions: Reaction[] = caller.terminal !== NO_TERMINAL ? ["error", "0", "proceed"] : ["error", "0"];
    return [checkDescriptor(world, caller, fd), when(isForeign, "not-controlling", reactions, "tiocnotty.enotty")];
  },
  effect: (world, caller, { fd }) => {
    const index = caller.terminal === NO_TERMINAL ? terminalOf(world, caller, fd) : caller.terminal;
    if (world.by("ctty.controlling-process").holds(leadsSession(caller)))
      return world.by("tiocnotty.leader").returns(releaseByLeader(world, caller, index));
    const how = world.choose("tiocnottyByMember");
    if (how === "detaches") world.by("tiocnotty.member").set(caller, { terminal: NO_TERMINAL });
    return world.by("tiocnotty.member").returns(how === "fails" ? ANY_ERROR : "ok");
  },
};
