import { match } from "ts-pattern";
import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { FD, isMaster, type Step, terminalNamed } from "../../spec/vocabulary.js";
import { allUnder, checkAccess } from "../effects/access.js";
import { changeDescriptors, checkDescriptor, holds, terminalOf } from "../effects/descriptors.js";
import { acquire, disassociate, setForeground, signalForeground } from "../effects/terminals.js";
import type { Draft } from "../machine/draft.js";
import { type Rule, when } from "../machine/rule.js";
import { ANY_ERROR } from "../state/results.js";
import { leadsSession, NOBODY, type Process, terminalAt } from "../state/world.js";

function mayReacquire(world: Draft, leader: Process): boolean {
  world.note(leader.lostTerminal, "ctty.reacquire");
  return !leader.lostTerminal || world.choose("reacquire") === "yes";
}

function acquireByOpening(world: Draft, caller: Process, index: number, noctty: boolean): void {
  if (noctty) world.cite("ctty.noctty", "ctty");
  else if (!leadsSession(caller)) world.cite("ctty.non-leader-open", "ctty");
  else if (caller.terminal !== NO_TERMINAL) world.cite("ctty.one-per-session", "ctty");
  else if (terminalAt(world, index).session !== NOBODY) world.cite("ctty.one-session-per-tty", "ctty");
  else if (world.choose("openAcquires") === "yes" && mayReacquire(world, caller))
    acquire(world, caller.pid, index, "ctty.open-may-acquire");
  else world.cite("ctty.open-may-acquire", "ctty");
}

export const open: Rule<"open"> = {
  skips: (world, _caller, { path }) => {
    const index = terminalNamed(path);
    return index !== undefined && terminalAt(world, index).hungUp;
  },
  checks: (world, caller, { path }) => {
    if (path !== "devtty") return [];
    if (caller.terminal === NO_TERMINAL) return [when(true, "no-terminal", "error", "ctty.dev-tty")];
    return [when(terminalAt(world, caller.terminal).hungUp, "hung-up", ["error", "proceed"], "errors.extra-allowed")];
  },
  effect: (world, caller, { path, noctty }) => {
    const index = terminalNamed(path);
    changeDescriptors(
      world,
      caller.pid,
      caller.descriptors | FD[path],
      path === "devtty" ? caller.terminal : caller.devtty,
    );
    world.edit(caller.pid).revoked &= ~FD[path];
    if (index !== undefined) acquireByOpening(world, caller, index, !!noctty);
    if (path === "nontty") return world.returns("ok", noctty ? "open.noctty-non-terminal" : "descriptor.plain-io");
    return world.returns("ok", path === "devtty" ? "ctty.dev-tty" : "open.succeeds");
  },
};

export const close: Rule<"close"> = {
  checks: (_world, caller, { fd }) => [when(!holds(caller, fd), "bad-descriptor", "EBADF", "descriptor.ebadf")],
  effect: (world, caller, { fd }) => {
    changeDescriptors(world, caller.pid, caller.descriptors & ~FD[fd], caller.devtty);
    return world.returns("ok", "descriptor.plain-io");
  },
};

function steals(world: Draft, step: Step<"tiocsctty">): boolean {
  if (!step.steal || world.choose("stealing") === "nobody") return false;
  return world.setting.privileged ?? world.oneOf([true, false]);
}

export const tiocsctty: Rule<"tiocsctty"> = {
  checks: (world, caller, step) => {
    const index = terminalOf(world, caller, step.fd);
    const ofDescriptor = [checkDescriptor(world, caller, step.fd)];
    if (index === NO_TERMINAL) return ofDescriptor;
    ofDescriptor.push(when(isMaster(step.fd), "master", ["proceed", "error"], "tiocsctty.master"));
    const { session } = terminalAt(world, index);
    if (session === caller.pid) {
      const isChecked = world.choose("repeatedTiocsctty") === "checks-background";
      return [...ofDescriptor, isChecked ? checkAccess(world, caller, step, allUnder("tiocsctty.repeat")) : undefined];
    }
    const isEligible = leadsSession(caller) && caller.terminal === NO_TERMINAL;
    return [
      ...ofDescriptor,
      when(!leadsSession(caller), "not-session-leader", "error", "ctty.allocation-method"),
      when(caller.terminal !== NO_TERMINAL, "has-terminal", "error", "ctty.one-per-session"),
      when(
        session !== NOBODY && !(isEligible && steals(world, step)),
        "terminal-taken",
        "error",
        step.steal ? "tiocsctty.steal" : "ctty.one-session-per-tty",
      ),
    ];
  },
  effect: (world, caller, step) => {
    const index = terminalOf(world, caller, step.fd);
    const { session } = terminalAt(world, index);
    if (session === caller.pid) {
      const repeat = world.choose("repeatedTiocsctty");
      if (repeat === "resets-foreground") setForeground(world, index, caller.pgid, "tiocsctty.repeat");
      world.cite("tiocsctty.repeat", "foreground");
      return world.returns(repeat === "fails" ? ANY_ERROR : "ok", "tiocsctty.repeat");
    }
    if (!mayReacquire(world, caller)) return world.returns(ANY_ERROR, "ctty.reacquire");
    const clause = session === NOBODY ? "ctty.allocation-method" : "tiocsctty.steal";
    world.note(terminalAt(world, index).leaderEnded, "exit.releases-ctty");
    if (session !== NOBODY) disassociate(world, index, clause);
    acquire(world, caller.pid, index, clause);
    return world.returns("ok", clause);
  },
};

function releaseByLeader(world: Draft, index: number): Result {
  const how = world.choose("tiocnottyByLeader");
  if (how === "fails") return ANY_ERROR;
  if (how !== "silent") signalForeground(world, index, SIG.HUP, "tiocnotty.leader");
  if (how === "hup-cont") signalForeground(world, index, SIG.CONT, "tiocnotty.leader");
  disassociate(world, index, "tiocnotty.leader");
  return how === "hup-then-error" ? ANY_ERROR : "ok";
}

export const tiocnotty: Rule<"tiocnotty"> = {
  checks: (world, caller, { fd }) => {
    const index = terminalOf(world, caller, fd);
    const isForeign = index !== NO_TERMINAL && (index !== caller.terminal || isMaster(fd));
    return [checkDescriptor(world, caller, fd), when(isForeign, "not-controlling", ["error", "0"], "tiocnotty.enotty")];
  },
  effect: (world, caller) => {
    if (leadsSession(caller)) return world.returns(releaseByLeader(world, caller.terminal), "tiocnotty.leader");
    world.cite("tiocnotty.member", "ctty");
    const result = match(world.choose("tiocnottyByMember"))
      .with("fails", () => ANY_ERROR)
      .with("no-effect", () => "ok")
      .with("detaches", () => {
        world.edit(caller.pid).terminal = NO_TERMINAL;
        return "ok";
      })
      .exhaustive();
    return world.returns(result, "tiocnotty.member");
  },
};
