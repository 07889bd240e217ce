import { isForeground, leadsGroup, leadsSession } from "../../../models/state/world.js";
import { type Step, slaveOf } from "../../../spec/vocabulary.js";
import { hasTerminal } from "../calls.js";
import type { Scene } from "../scene.js";
import { fork, type Move, setpgid } from "./move.js";
import { acquisition } from "./terminals.js";

/** As a shell does it: either the parent or the child moves the child. */
const place = ({ dice }: Scene, parent: number, child: number, pgid: number): Step =>
  dice.chance(50) ? setpgid(child, 0, pgid) : setpgid(parent, child, pgid);

/** One or two commands in a group of their own, each started by the shell or by a subshell. */
export const startJob: Move = (scene) => {
  const { dice } = scene;
  const commands = dice.chance(45) ? 2 : 1;
  const subshells = dice.chance(20) ? commands : 0;
  const first = scene.nextName(commands + subshells);
  if (!first) return undefined;
  const shell = scene.actor(dice.chance(50) ? leadsSession : hasTerminal);
  const leader = first + subshells;
  const starter = subshells > 0 ? first : shell.pid;
  const other =
    subshells > 1 ? first + 1 : dice.of([leader, shell.pid, scene.actor(({ sid }) => sid === shell.sid).pid]);
  return [
    ...Array.from({ length: subshells }, (_, index) => fork(shell.pid, first + index)),
    fork(starter, leader),
    place(scene, starter, leader, dice.of([0, leader])),
    commands > 1 && fork(other, leader + 1),
    commands > 1 && other !== leader && place(scene, other, leader + 1, leader),
    isForeground(scene.world, shell) &&
      dice.chance(25) && { actor: shell.pid, call: "tcsetpgrp", fd: slaveOf(shell.terminal), pgid: leader },
  ];
};

export const startSession: Move = (scene) => {
  const leader = scene.nextName(2);
  if (!leader) return undefined;
  const { dice } = scene;
  return [
    fork(scene.actor().pid, leader),
    { actor: leader, call: "setsid" },
    dice.chance(50) && acquisition(scene, leader),
    dice.chance(50) && fork(leader, leader + 1),
  ];
};

export const changeGroup: Move = (scene) => {
  const mover = scene.processWho((process) => !leadsSession(process));
  const host = mover && scene.processWho(({ sid, pgid }) => sid === mover.sid && pgid !== mover.pgid);
  if (!mover) return undefined;
  const pgid = host && scene.dice.chance(70) ? host.pgid : mover.pid;
  const parent = scene.parentOf(mover);
  const isByParent = parent && (mover.state !== "running" || scene.dice.chance(30));
  return [isByParent ? setpgid(parent.pid, mover.pid, pgid) : setpgid(mover.pid, 0, pgid)];
};

/** A leader leaves its group, which it may then be free to found again. */
export const abandonGroup: Move = (scene) => {
  const leader = scene.actorWho((process) => leadsGroup(process) && !leadsSession(process));
  const host = leader && scene.processWho(({ sid, pgid }) => sid === leader.sid && pgid !== leader.pgid);
  if (!leader || !host) return undefined;
  const member = scene.processWho(({ pid, pgid }) => pgid === leader.pid && pid !== leader.pid);
  return [
    member?.state === "running" && scene.dice.chance(30) && { actor: member.pid, call: "exit" },
    setpgid(leader.pid, 0, host.pgid),
    scene.dice.of<Step | undefined>([undefined, { actor: leader.pid, call: "setsid" }, setpgid(leader.pid, 0, 0)]),
  ];
};

/** Someone tries to get into a group that is not its own, whatever session that is in. */
export const gatecrash: Move = (scene) => {
  const actor = scene.actorWho((process) => !leadsSession(process));
  const host = actor && scene.processWho(({ sid }) => sid !== actor.sid);
  if (!host) return undefined;
  const child = scene.dice.chance(15) && scene.nextName();
  return [child ? { actor: actor.pid, call: "spawn", child, group: host.pgid } : setpgid(actor.pid, 0, host.pgid)];
};
