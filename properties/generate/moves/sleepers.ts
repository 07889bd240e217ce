import { ignoredBy } from "../../../models/effects/signals.js";
import { childrenOf, isForeground, isZombie, type Process } from "../../../models/state/world.js";
import { signalsIn } from "../../../spec/signals.js";
import { masterOf, type Step, slaveOf, terminalNamed } from "../../../spec/vocabulary.js";
import { catchable, handling, hasTerminal } from "../calls.js";
import type { Scene } from "../scene.js";
import { ending } from "./endings.js";
import type { Move, Steps } from "./move.js";
import { closings, handOver } from "./terminals.js";

export function changeOfState(scene: Scene, actor: number, child: Process): Steps {
  if (scene.dice.chance(35)) return ending(scene, child, 0);
  return [{ actor, call: "kill", pid: child.pid, signal: child.state === "stopped" ? "CONT" : "STOP" }];
}

/** A parent that catches SIGCHLD is woken by that alone, so most here do not. */
export const sleepInWait: Move = (scene) => {
  const { world, dice } = scene;
  const liveChildren = ({ pid }: Process): Process[] => childrenOf(world, pid).filter((child) => !isZombie(child));
  const parent = scene.actorWho((process) => liveChildren(process).length > 0);
  const other = parent && scene.actorWho((process) => process !== parent);
  if (!parent || !other) return undefined;
  const child = dice.any(liveChildren(parent)) as Process;
  const [actor, pid] = [parent.pid, dice.of([-1, child.pid])];
  return [
    dice.chance(70) && { actor, call: "signal", signal: "CHLD", action: dice.of(["default", "default", "ignore"]) },
    { actor, call: "wait", pid, blocking: true, untraced: dice.chance(65), continued: dice.chance(55) },
    ...((dice.chance(70) && changeOfState(scene, other.pid, child)) || []),
  ];
};

export const sleepInRead: Move = (scene) => {
  const { world, dice } = scene;
  const reader = scene.actor(dice.chance(70) ? (process) => isForeground(world, process) : hasTerminal);
  return [
    dice.chance(40) && handling(scene, reader.pid, dice.of(["HUP", "TSTP", "CONT", "INT", catchable(scene)])),
    dice.chance(30) && { actor: reader.pid, call: "close", fd: masterOf(scene.terminal(reader)) },
    { actor: reader.pid, call: "read", fd: slaveOf(scene.terminal(reader)), blocking: true },
  ];
};

export const sleepInPoll: Move = (scene) => {
  const { world, dice } = scene;
  const sleeper = scene.actor(dice.chance(60) ? (process) => isForeground(world, process) : undefined);
  const [actor, terminal, isAtMaster] = [sleeper.pid, scene.terminal(sleeper), dice.chance(40)];
  const [fd, other] = isAtMaster ? [masterOf(terminal), slaveOf(terminal)] : [slaveOf(terminal), masterOf(terminal)];
  return [
    dice.chance(40) && handling(scene, actor, dice.of(["HUP", "TSTP", "INT", catchable(scene)])),
    dice.chance(isAtMaster ? 70 : 30) && { actor, call: "close", fd: other },
    { actor, call: dice.of(["select", "poll"]), fd, blocking: true },
  ];
};

/** A master is asked and read, with output or without, and with its slave open, closed or never opened. */
export const askMaster: Move = (scene) => {
  const { dice } = scene;
  const user = scene.actor();
  const [actor, terminal] = [user.pid, scene.terminal(user)];
  const [fd, call] = [masterOf(terminal), dice.of(["select", "poll"])];
  if (dice.chance(15)) return [{ actor, call: dice.of([call, "read"]), fd, fresh: true }];
  return [
    dice.chance(50) && { actor, call: "write", fd: slaveOf(terminal), unread: true },
    ...((dice.chance(50) && closings(scene, slaveOf(terminal))) || []),
    { actor, call, fd },
    { actor, call: "read", fd },
    { actor, call: dice.of([call, "read"]), fd },
  ];
};

/** A call sleeps, and a handler with SA_RESTART runs. */
export const restartSleeper: Move = (scene) => {
  const { dice } = scene;
  const asleep = dice
    .of([sleepInRead, sleepInWait, sleepInPoll])(scene)
    ?.find((step) => step && "blocking" in step);
  const sender = asleep && scene.actorWho(({ pid }) => pid !== asleep.actor);
  if (!asleep || !sender) return undefined;
  const signal = catchable(scene);
  return [
    { actor: asleep.actor, call: "signal", signal, action: "restart" },
    asleep,
    { actor: sender.pid, call: "kill", pid: asleep.actor, signal },
  ];
};

/** Does to a sleeper one of the things that may end its call. */
export const disturb: Move = (scene) => {
  const { world, dice } = scene;
  const sleeper = scene.processWho(({ state }) => state === "blocked");
  if (!sleeper?.call) return undefined;
  const actor = scene.actor().pid;
  const signal = (name: Step<"kill">["signal"]): Step => ({ actor, call: "kill", pid: sleeper.pid, signal: name });
  if (dice.chance(20)) return [signal(dice.of(["STOP", "TSTP"])), signal("CONT")];
  if (dice.chance(20)) return [signal(dice.of(["KILL", "TERM", catchable(scene), catchable(scene)]))];
  if (!("fd" in sleeper.call)) {
    const child = dice.any(childrenOf(world, sleeper.pid));
    return child && changeOfState(scene, actor, child);
  }
  const fd = masterOf(terminalNamed(sleeper.call.fd) as number);
  const slave = slaveOf(terminalNamed(fd) as number);
  if (sleeper.call.fd === fd) return dice.chance(50) ? closings(scene, slave) : [{ actor, call: "write", fd: slave }];
  if (dice.chance(25)) return closings(scene, fd);
  const ignored = dice.any(signalsIn(ignoredBy(sleeper)));
  return [
    ...((dice.chance(40) && handOver(scene)) || []),
    ignored && dice.chance(50) && signal(ignored),
    { actor, call: "type", fd, key: dice.of(["line", "line", "intr", "susp"]) },
  ];
};
