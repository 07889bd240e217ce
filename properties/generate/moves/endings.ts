import { stoppedMemberOf } from "../../../models/effects/orphans.js";
import {
  findProcess,
  isBackground,
  isForeground,
  isLink,
  isZombie,
  leadsGroup,
  leadsSession,
  membersOf,
  type Process,
} from "../../../models/state/world.js";
import type { Step } from "../../../spec/vocabulary.js";
import { SINGLE_CALLS } from "../calls.js";
import type { Scene } from "../scene.js";
import { type Move, type Steps, setpgid } from "./move.js";

/** One of the ways for a process to end, and perhaps its reaping. */
export function ending(scene: Scene, victim: Process | undefined, reapPercent: number): Steps {
  if (!victim) return undefined;
  const parent = scene.parentOf(victim);
  if (victim.state === "stopped" && scene.dice.chance(35)) return undefined;
  const isKilled = victim.state === "stopped" || scene.dice.chance(20);
  return [
    !isZombie(victim) &&
      (isKilled
        ? { actor: scene.actor().pid, call: "kill", pid: victim.pid, signal: "KILL" }
        : { actor: victim.pid, call: "exit" }),
    parent && scene.dice.chance(reapPercent) && { actor: parent.pid, call: "wait", pid: victim.pid },
  ];
}

const endOf =
  (fits: (process: Process, scene: Scene) => boolean, reapPercent: number): Move =>
  (scene) =>
    ending(
      scene,
      scene.processWho((process) => fits(process, scene)),
      reapPercent,
    );

const hasCompany = (process: Process, { world }: Scene): boolean =>
  world.processes.some(({ pid, pgid }) => pgid === process.pgid && pid !== process.pid);

export const endLeader = endOf(
  (process, scene) => leadsGroup(process) && !leadsSession(process) && hasCompany(process, scene),
  75,
);
export const endJob = endOf((process, scene) => !leadsSession(process) && !hasCompany(process, scene), 85);
export const endForeground = endOf((process, { world }) => isForeground(world, process) && !leadsSession(process), 70);
export const endSession = endOf(leadsSession, 60);
export const reap = endOf(isZombie, 100);

/** Ends one side of a link that ties a group to its session, by preference a group with a stopped member. */
export const cutLink: Move = (scene) => {
  const { world, dice } = scene;
  const link =
    scene.processWho((p) => isLink(world, p) && !!stoppedMemberOf(world, p.pgid)) ??
    scene.processWho((p) => isLink(world, p));
  if (!link) return undefined;
  const sleeper =
    !stoppedMemberOf(world, link.pgid) && dice.chance(60) && scene.actorWho(({ pgid }) => pgid === link.pgid);
  const side = dice.chance(65) ? (findProcess(world, link.parent) as Process) : link;
  const cut = dice.chance(80)
    ? ending(scene, side, 30)
    : [dice.of<Step>([{ actor: side.pid, call: "setsid" }, setpgid(side.pid, 0, scene.pgid(side))])];
  return [sleeper && { actor: sleeper.pid, call: "kill", pid: sleeper.pid, signal: "STOP" }, ...(cut ?? [])];
};

/** Ends every parent that ties a background group to its session, and has a member try the terminal before and after. */
export const orphan: Move = (scene) => {
  const { world, dice } = scene;
  const member = scene.actorWho((process) => isBackground(world, process));
  if (!member) return undefined;
  const parents = new Set(membersOf(world, member.pgid).flatMap((p) => (isLink(world, p) ? p.parent : [])));
  if (parents.size === 0 || parents.has(member.sid)) return undefined;
  const attempt = SINGLE_CALLS[dice.of(["read", "tcsetpgrp", "tcsetattr"])](scene, member);
  return [
    dice.chance(60) && attempt,
    ...[...parents].flatMap((parent) => ending(scene, findProcess(world, parent), 20) ?? []),
    attempt,
  ];
};
