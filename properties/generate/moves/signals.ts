import { STOPPING } from "../../../models/effects/signals.js";
import { leadsSession } from "../../../models/state/world.js";
import { SIG, type Signal, signalsIn } from "../../../spec/signals.js";
import type { Step } from "../../../spec/vocabulary.js";
import { catchable, handling, SINGLE_CALLS } from "../calls.js";
import { fork, type Move } from "./move.js";

export const stop: Move = (scene) => {
  const victim = scene.actor((process) => !leadsSession(process));
  const signal = scene.dice.any(signalsIn(STOPPING & ~victim.catching & ~victim.ignoring)) ?? "STOP";
  const sender = (scene.dice.chance(60) && scene.parentOf(victim)) || scene.actor();
  return [{ actor: sender.pid, call: "kill", pid: scene.dice.chance(85) ? victim.pid : -victim.pgid, signal }];
};

export const signalStopped: Move = (scene) => {
  const { dice } = scene;
  const stopped = scene.processWho(({ state }) => state === "stopped");
  if (!stopped) return undefined;
  const signal = dice.of(["CONT", "CONT", "CONT", "CONT", "HUP", "TSTP", "TERM", "INT"]);
  const parent = scene.parentOf(stopped);
  return [
    { actor: scene.actor().pid, call: "kill", pid: dice.chance(70) ? stopped.pid : -stopped.pgid, signal },
    parent && dice.chance(20) && { actor: parent.pid, call: "wait", pid: stopped.pid, untraced: true, continued: true },
  ];
};

/** Read-back does not show the flags that a child inherits with a signal's action. Raising the signal does. */
export const inherit: Move = (scene) => {
  const heir = scene.nextName(2);
  if (!heir) return undefined;
  const { pid } = scene.actor();
  const signal = catchable(scene);
  return [
    handling(scene, pid, signal),
    fork(pid, heir),
    signal === "CHLD" && fork(heir, heir + 1),
    signal === "CHLD"
      ? { actor: pid, call: "kill", pid: heir + 1, signal: "STOP" }
      : { actor: pid, call: "kill", pid: heir, signal },
  ];
};

/** A signal is left pending for one thread, and meets something that should clear it, keep it or deliver it. */
export const raiseBlocked: Move = (scene) => {
  const { dice } = scene;
  const raiser = scene.actor();
  const [actor, signal] = [raiser.pid, dice.of(["TSTP", "TTOU", "TTIN", "CONT", "CONT", "HUP"])];
  const sent = (name: Signal): Step => ({ actor: scene.actor().pid, call: "kill", pid: actor, signal: name });
  return [
    !(raiser.blocking & SIG[signal]) && { actor, call: "block", signals: [signal] },
    dice.chance(20) && sent(signal),
    { actor, call: "raise", signal, blocked: true },
    dice.chance(20) && sent(signal),
    dice.chance(45)
      ? sent(signal === "CONT" ? "TSTP" : "CONT")
      : SINGLE_CALLS[dice.of(["pthread_create", "pthread_create", "fork", "exec", "signal", "unblock"])](scene, raiser),
  ];
};

/** Scripts start with every signal caught. Most programs leave those that stop and continue as they are. */
export const restoreDefaults: Move = (scene) =>
  (["TTIN", "TTOU", "TSTP", "CONT"] as const).map((signal) => ({
    actor: scene.actor().pid,
    call: "signal",
    signal,
    action: "default",
  }));
