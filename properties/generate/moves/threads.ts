import { stoppedMemberOf } from "../../../models/effects/orphans.js";
import { isBackground, isForeground, isLink, leadsSession } from "../../../models/state/world.js";
import { SIG } from "../../../spec/signals.js";
import { masterOf, type Step, THREAD_ACCESS_CALLS } from "../../../spec/vocabulary.js";
import { accessor, SINGLE_CALLS } from "../calls.js";
import { fork, type Move } from "./move.js";

/** A thread ends where the end of its process would orphan a stopped group, or hang a terminal up. */
export const endThread: Move = (scene) => {
  const { world, dice } = scene;
  const pillar =
    (dice.chance(75) && scene.actorWho((process) => isLink(world, process))) || scene.actorWho(leadsSession);
  const first = scene.nextName();
  if (!pillar || !first) return undefined;
  const actor = pillar.pid;
  return [
    ...(stoppedMemberOf(world, pillar.pgid)
      ? []
      : [fork(actor, first), { actor, call: "kill", pid: first, signal: "STOP" } as const]),
    dice.chance(50) ? { actor, call: "pthread_create", leave: true } : { actor, call: "getpgrp", thread: true },
  ];
};

/** What acts on a whole process has to reach each of its threads, and to tell the parent once. */
export const signalThreads: Move = (scene) => {
  const { dice } = scene;
  const victim = scene.actor(({ isThreaded }) => isThreaded);
  const other = scene.parentOf(victim) ?? scene.actorWho((process) => process !== victim);
  if (!other) return undefined;
  const signal = dice.of(["STOP", "STOP", "TSTP", "TSTP", "TERM", "KILL", "CONT"]);
  const [actor, pid] = [other.pid, victim.pid];
  return [
    !victim.isThreaded && SINGLE_CALLS.pthread_create(scene, victim),
    signal !== "STOP" &&
      signal !== "KILL" &&
      dice.chance(75) && { actor: pid, call: "signal", signal, action: "default" },
    dice.chance(40) ? { actor: pid, call: "raise", signal } : { actor, call: "kill", pid, signal },
    dice.chance(50) && { actor, call: "wait", pid, untraced: true, continued: true },
    dice.chance(60) && { actor, call: "kill", pid, signal: "CONT" },
  ];
};

/** A stop that one thread cannot take part in is looked at, and called off. */
export const stopStalled: Move = (scene) => {
  const { dice } = scene;
  const victim = scene.actorWho((process) => !process.isThreaded && !!scene.parentOf(process));
  const parent = victim && scene.parentOf(victim);
  if (!victim || !parent) return undefined;
  const [actor, pid] = [parent.pid, victim.pid];
  const resume = { actor, call: "kill", pid, signal: "CONT" } as const;
  const look = { actor, call: "wait", pid, untraced: true, continued: dice.chance(70) } as const;
  const listens = scene.has("sigtimedwait") && dice.chance(35);
  return [
    !victim.isStalled && { actor: pid, call: "stall" },
    listens && { actor, call: "block", signals: ["CHLD"] },
    listens && !!(parent.pending & SIG.CHLD) && { actor, call: "sigtimedwait" },
    { actor, call: "kill", pid, signal: "STOP" },
    dice.chance(50) && look,
    ...(dice.chance(80)
      ? [
          resume,
          listens && ({ actor, call: "sigtimedwait" } as const),
          dice.of<Step>([look, resume, { actor: pid, call: "stall", off: true }]),
        ]
      : []),
  ];
};

/** The signal for a second thread's call may go to the first. */
export const accessFromThread: Move = (scene) => {
  const { dice } = scene;
  const caller = accessor(scene);
  const call = dice.of(THREAD_ACCESS_CALLS);
  const isStopped = isBackground(scene.world, caller) && dice.chance(60);
  return [
    isStopped && { actor: caller.pid, call: "signal", signal: call === "read" ? "TTIN" : "TTOU", action: "default" },
    { ...(SINGLE_CALLS[call](scene, caller) as Step), thread: true },
  ];
};

/** One signal comes to a process of which two threads can take it. */
export const signalSharer: Move = (scene) => {
  const { dice, world } = scene;
  const victim = scene.actor((process) => process.isSharing || isForeground(world, process));
  const [actor, pid] = [(scene.actorWho(({ isSharing }) => !isSharing) ?? victim).pid, victim.pid];
  const [signal, key] = dice.of<readonly ["TSTP" | "INT" | "QUIT", "susp" | "intr" | "quit"]>([
    ["TSTP", "susp"],
    ["INT", "intr"],
    ["QUIT", "quit"],
  ] as const);
  const isTyped = actor !== pid && isForeground(world, victim) && dice.chance(50);
  return [
    !victim.isSharing && { actor: pid, call: "pthread_create", sharing: true },
    isTyped
      ? { actor, call: "type", fd: masterOf(victim.terminal), key }
      : { actor, call: "kill", pid: dice.of([pid, -victim.pgid]), signal },
    { actor: pid, call: "reran", signal },
  ];
};
