import { leadsGroup, type Process } from "../../../models/state/world.js";
import { type Step, slaveOf, USERS } from "../../../spec/vocabulary.js";
import { catchable, hasTerminal, SINGLE_CALLS } from "../calls.js";
import type { Scene } from "../scene.js";
import type { Move } from "./move.js";

export const become = ({ dice }: Scene, { pid, user, state }: Process): Step | false =>
  user === undefined && state === "running" && { actor: pid, call: "setuid", user: dice.of(USERS) };

/** To one process, to a group of which the sender may signal only some, or to everyone. */
export const signalAcrossUsers: Move = (scene) => {
  const { dice } = scene;
  const sender = scene.actor(({ user }) => user !== undefined);
  const target = scene.processWho((process) => process !== sender);
  if (!target) return undefined;
  if (dice.chance(6)) return [become(scene, sender), { actor: sender.pid, call: "kill", pid: -1, signal: "0" }];
  const signal = dice.of(["CONT", "CONT", "0", "STOP", catchable(scene)]);
  return [
    become(scene, sender),
    dice.chance(50) && become(scene, target),
    { actor: sender.pid, call: "kill", pid: dice.chance(55) ? target.pid : -target.pgid, signal },
  ];
};

export const stealAsUser: Move = (scene) => {
  const owner = scene.processWho(hasTerminal);
  const thief = scene.actorWho((process) => !leadsGroup(process));
  if (!owner || !thief) return undefined;
  return [
    scene.dice.chance(70) && become(scene, thief),
    { actor: thief.pid, call: "setsid" },
    { actor: thief.pid, call: "tiocsctty", fd: slaveOf(owner.terminal), steal: true },
  ];
};

/** A terminal is opened by either of its names, in exclusive mode and perhaps after it. */
export const shutOut: Move = (scene) => {
  const { dice } = scene;
  const opener = scene.actor(hasTerminal);
  const change = SINGLE_CALLS.tiocexcl(scene, opener) as Step<"tiocexcl">;
  const open: Step = {
    actor: opener.pid,
    call: "open",
    path: dice.chance(50) ? "devtty" : slaveOf(scene.terminal(opener)),
  };
  return [
    { ...change, off: false },
    scene.has("setuid") && dice.chance(75) && become(scene, opener),
    open,
    ...(dice.chance(70) ? [{ ...change, off: true }, open] : []),
  ];
};
