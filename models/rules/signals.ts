import { SIG, type Signal, signalSet } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { addressee } from "../deviations/unsound.js";
import { groupExists, reap } from "../effects/membership.js";
import { nextNotice } from "../effects/notices.js";
import { maySignal } from "../effects/permission.js";
import { generate, HARMLESS, reachedIn, send } from "../effects/signals.js";
import type { Draft } from "../machine/draft.js";
import { type Checks, despite, type Rule, when } from "../machine/rule.js";
import { DUTY } from "../state/duties.js";
import { ANYTHING } from "../state/results.js";
import { childrenOf, findProcess, isZombie, listedUnder, type Process } from "../state/world.js";

function mindEarlierZombies(world: Draft, parent: Process, { action, nocldwait }: Step<"signal">): void {
  const zombies = childrenOf(world, parent.pid).filter(isZombie);
  if (zombies.length === 0) return;
  const answer = world.choose("earlierZombies");
  if (answer === "raises" && action !== "ignore" && action !== "default") {
    world.notice = ANYTHING;
    generate(world, parent.pid, SIG.CHLD, "signal.action");
    world.notice = undefined;
  }
  for (const zombie of answer === "reaps" && (action === "ignore" || nocldwait) ? zombies : []) reap(world, zombie);
}

export const signal: Rule<"signal"> = {
  effect: (world, caller, step) => {
    const { action, signal: name, nocldwait = false } = step;
    const bit = SIG[name];
    const setIf = (set: number, holds: boolean): number => (holds ? set | bit : set & ~bit);
    const ignoring = setIf(caller.ignoring, action === "ignore");
    const catching = setIf(caller.catching, action !== "ignore" && action !== "default");
    const restarting = setIf(caller.restarting, action === "restart");
    const noChildStop = name === "CHLD" ? action === "nocldstop" : caller.noChildStop;
    world.by("signal.action").set(caller, { catching, ignoring }, bit);
    if (restarting !== caller.restarting || noChildStop !== caller.noChildStop)
      world.by("signal.action/flags").set(caller, { restarting, noChildStop }, bit);
    if (name === "CHLD" && nocldwait !== caller.noChildWait)
      world.by("signal.action/nocldwait").set(caller, { noChildWait: nocldwait }, bit);

    if (caller.pending & bit) {
      const byDefault = action === "default" && (bit & HARMLESS) !== 0;
      const isIgnored =
        action === "ignore" || (byDefault && (name !== "CONT" || world.choose("defaultDiscardsCont") === "yes"));
      if (world.by("signal.ignore-discards").holds(isIgnored, { signal: bit }))
        world.by("signal.ignore-discards").set(caller, { pending: caller.pending & ~bit }, bit);
    }
    if (name === "CHLD" && (action !== "default" || nocldwait)) mindEarlierZombies(world, caller, step);
    return world.by("signal.action").returns("ok");
  },
};

export const block: Rule<"block"> = {
  effect: (world, caller, { signals }) => {
    world.by("signal.mask").set(caller, { blocking: caller.blocking | signalSet(signals) });
    return world.by("signal.mask").returns("ok");
  },
};

export const unblock: Rule<"unblock"> = {
  effect: (world, caller, { signals }) => {
    world.by("signal.mask").set(caller, { blocking: caller.blocking & ~signalSet(signals) });
    return world.by("signal.mask").returns("ok");
  },
};

function checkTargets(world: Draft, caller: Process, pid: number, name: Signal | "0"): Checks {
  if (pid === -1) return [];
  const pgid = -pid || caller.pgid;
  const targets = pid > 0 ? world.processes.filter((process) => process.pid === pid) : listedUnder(world, pgid);
  const permitted = targets.filter((target) => maySignal(world, caller, target, name));
  if (permitted.length < targets.length) world.cite("kill.any-permitted", "note");
  const missesTheLiving = permitted.length > 0 && permitted.every(isZombie) && !targets.every(isZombie);
  return [
    when(targets.length > 0 && permitted.length === 0, "not-permitted", "EPERM", "kill.permission"),
    when(missesTheLiving, "only-zombies-permitted", ["proceed", "EPERM"], "kill.any-permitted"),
    when(pid > 0 ? targets.length === 0 : !groupExists(world, pgid), "no-such-process", "ESRCH", "kill.esrch"),
    despite(targets.length > 0 && targets.every(isZombie), "zombie", "kill.zombie"),
  ];
}

const receiveLater: typeof generate = (world, pid, sent, clause) => {
  if (sent !== SIG.CONT) generate(world, pid, sent, clause);
  else if (!isZombie(findProcess(world, pid) as Process)) world.edit(pid).duties |= DUTY.receiveSigcont;
};

const receiveInTurn: typeof generate = (world, pid, signal, clause) => {
  world.race?.sending.push({ pid, signal, clause });
};

function signalTargets(world: Draft, caller: Process, pid: number, name: Signal | "0"): Result {
  // Systems differ on whether -1 reaches the caller, and what else it reaches is no part of a script's world.
  const isReached = (other: Process): boolean =>
    other.pid !== caller.pid && !isZombie(other) && maySignal(world, caller, other, name);
  if (pid === -1 && !world.processes.some(isReached) && world.choose("killEveryone") === "any")
    return world.by("kill.null-signal").returns(world.oneOf(["ok", "ESRCH", "EPERM"]));
  if (name === "0") return world.by("kill.null-signal").returns("ok");

  const clause = pid > 0 ? "kill.process" : pid === 0 ? "kill.own-group" : "kill.named-group";
  const targets = pid > 0 ? [findProcess(world, pid) as Process] : reachedIn(world, -pid || caller.pgid, SIG[name]);
  const live = targets.filter((target) => !isZombie(target) && maySignal(world, caller, target, name));
  // A member that resumes its call can signal the group before SIGCONT has reached all the others.
  const isContested =
    name === "CONT" && live.length > 1 && live.some((t) => t.call && !(t.catching & ~t.blocking & SIG.CONT));
  send(
    world,
    clause,
    live,
    SIG[name],
    clause,
    world.race && live.length > 1 ? receiveInTurn : isContested ? receiveLater : generate,
  );
  return world.by(clause).returns("ok");
}

export const kill: Rule<"kill"> = {
  checks: (world, caller, step) => [
    when(!!step.badsig, "invalid-signal", "EINVAL", "kill.einval"),
    when(!!step.intmin, "lowest-pid", ["proceed", "error"], "errors.lowest-pid"),
    ...checkTargets(world, caller, addressee(world, step.pid), step.signal),
  ],
  effect: (world, caller, step) => signalTargets(world, caller, addressee(world, step.pid), step.signal),
};

export const killpg: Rule<"killpg"> = {
  checks: (world, caller, step) => checkTargets(world, caller, -step.pgid, step.signal),
  effect: (world, caller, step) => signalTargets(world, caller, -step.pgid, step.signal),
};

export const raise: Rule<"raise"> = {
  skips: (_world, caller, step) => !step.blocked && (caller.blocking & SIG[step.signal]) !== 0,
  effect: (world, caller, step) => {
    const bit = SIG[step.signal];
    const isShared = caller.pending & ~caller.raisedAlone & bit;
    send(world, "raise.own-thread", [caller], bit);
    const process = world.edit(caller.pid);
    process.raised |= process.blocking & bit;
    if (process.blocking & bit & ~isShared && world.by("raise.pending-for-thread/alone").holds(true, { signal: bit }))
      process.raisedAlone |= bit;
    return world.by("raise.own-thread").returns("ok");
  },
};

/** Accepts a pending SIGCHLD, without waiting for one. */
export const sigtimedwait: Rule<"sigtimedwait"> = {
  effect: (world, caller) => {
    const act = world.by("signal.sigchld-info");
    if (!(caller.pending & SIG.CHLD)) return act.returns("EAGAIN");
    const [notice, left] = nextNotice(world, caller);
    act.set(caller, left, SIG.CHLD);
    return act.returns(notice);
  },
};
