import type { ClauseId } from "../../spec/clauses/index.js";
import { SIG, type Signal, signalSet } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import { HARMLESS, signalProcess } from "../effects/signals.js";
import { ANYONE, type Draft } from "../machine/draft.js";
import { type Checks, type Rule, when } from "../machine/rule.js";
import { DUTY } from "../state/duties.js";
import { ANYTHING } from "../state/results.js";
import { findProcess, isUnused, isZombie, membersOf, type Process } from "../state/world.js";

export const signal: Rule<"signal"> = {
  effect: (world, caller, { action, signal: name }) => {
    const process = world.edit(caller.pid);
    const bit = SIG[name];
    const setIf = (set: number, holds: boolean): number => (holds ? set | bit : set & ~bit);
    process.ignoring = setIf(process.ignoring, action === "ignore");
    process.catching = setIf(process.catching, action !== "ignore" && action !== "default");
    process.flagged = setIf(process.flagged, action === "restart" || action === "nocldstop");

    const ignoresNow = action === "ignore" || (action === "default" && bit & HARMLESS);
    if (ignoresNow && process.pending & bit) {
      world.cite("signal.ignore-discards", "silence", caller.pid, bit);
      if (action === "ignore" || name !== "CONT" || world.choose("defaultDiscardsCont") === "yes")
        process.pending &= ~bit;
    }
    return world.returns("ok", "signal.action");
  },
};

export const block: Rule<"block"> = {
  effect: (world, caller, step) => {
    world.edit(caller.pid).blocking |= signalSet(step.signals);
    return world.returns("ok", "signal.mask");
  },
};

export const unblock: Rule<"unblock"> = {
  effect: (world, caller, step) => {
    const signals = signalSet(step.signals);
    world.edit(caller.pid).blocking &= ~signals;
    if (caller.pending & signals) world.cite("signal.mask", "signal", caller.pid, caller.pending & signals);
    return world.returns("ok", "signal.mask");
  },
};

function targetsOf(world: Draft, caller: Process, pid: number): Process[] {
  if (pid <= 0) return membersOf(world, -pid || caller.pgid);
  const target = findProcess(world, pid);
  return target ? [target] : [];
}

function checkTargets(world: Draft, caller: Process, pid: number): Checks {
  if (pid === -1) return [];
  const targets = targetsOf(world, caller, pid);
  const isLeaderless = pid < 0 && !isUnused(world, -pid) && findProcess(world, -pid)?.pgid !== -pid;
  world.note(isLeaderless, "pgrp.lifetime");
  return [
    when(targets.length === 0, "no-such-process", "ESRCH", "kill.esrch"),
    when(targets.length > 0 && targets.every(isZombie), "zombie", "proceed", "kill.zombie"),
  ];
}

function send(world: Draft, caller: Process, pid: number, name: Signal | "0"): Result {
  // Which other processes -1 reaches is no part of a script's world.
  if (pid === -1) return world.returns(ANYTHING, "kill.null-signal");
  const clause: ClauseId = pid > 0 ? "kill.process" : pid === 0 ? "kill.own-group" : "kill.named-group";
  if (name === "0") {
    world.cite("kill.null-signal", "silence", ANYONE, -1);
    world.note(true, clause);
    return world.returns("ok", "kill.null-signal");
  }

  const targets = targetsOf(world, caller, pid).filter((target) => !isZombie(target));
  // A member that resumes its call can signal the group before SIGCONT has reached all the others.
  const isContested =
    name === "CONT" && targets.length > 1 && targets.some((t) => t.call && !(t.catching & ~t.blocking & SIG.CONT));
  for (const target of targets) {
    if (isContested) world.edit(target.pid).duties |= DUTY.receiveSigcont;
    else signalProcess(world, target.pid, SIG[name], clause);
    if (target.pid === caller.pid && !(caller.blocking & SIG[name]))
      world.cite("kill.self-before-return", "signal", caller.pid, SIG[name]);
  }
  world.cite(clause, "silence", ANYONE, SIG[name]);
  return world.returns("ok", clause);
}

export const kill: Rule<"kill"> = {
  checks: (world, caller, step) => checkTargets(world, caller, step.pid),
  effect: (world, caller, step) => send(world, caller, step.pid, step.signal),
};

export const killpg: Rule<"killpg"> = {
  checks: (world, caller, step) => checkTargets(world, caller, -step.pgid),
  effect: (world, caller, step) => send(world, caller, -step.pgid, step.signal),
};
