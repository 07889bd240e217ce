import { holds } from "../../models/descriptors.js";
import { STOPPING } from "../../models/signals.js";
import {
  findProcess,
  isBackground,
  isLink,
  isZombie,
  leadsGroup,
  leadsSession,
  NOBODY,
  type Process,
  terminalAt,
} from "../../models/world.js";
import { SIG, signalsIn } from "../../spec/signals.js";
import { CALLS, type CallName, masterOf, type Step, slaveOf } from "../../spec/vocabulary.js";
import { hasTerminal, SINGLE_CALLS } from "./calls.js";
import type { Scene } from "./scene.js";

/** A few steps that lead to a situation, or nothing if the scene does not lend itself to it. */
export type Move = (scene: Scene) => readonly (Step | false | undefined)[] | undefined;

const setpgid = (actor: number, pid: number, pgid: number): Step => ({ actor, call: "setpgid", pid, pgid });
const fork = (actor: number, child: number): Step => ({ actor, call: "fork", child });

/** As a shell does it: either the parent or the child moves the child. */
const place = ({ dice }: Scene, parent: number, child: number, pgid: number): Step =>
  dice.chance(50) ? setpgid(child, 0, pgid) : setpgid(parent, child, pgid);

function acquisition(scene: Scene, actor: number): Step {
  const free = scene.world.terminals.findIndex(({ session, hungUp }) => session === NOBODY && !hungUp);
  const fd = slaveOf(free >= 0 ? free : scene.dice.below(2));
  return scene.dice.chance(25) ? { actor, call: "open", path: fd } : { actor, call: "tiocsctty", fd, steal: free < 0 };
}

/** One of the ways for a process to end, and perhaps its reaping. */
function ending(scene: Scene, victim: Process | undefined, reapPercent: number): ReturnType<Move> {
  if (!victim) return undefined;
  const parent = scene.parentOf(victim);
  const isKilled = victim.state === "stopped" || scene.dice.chance(20);
  return [
    !isZombie(victim) &&
      (isKilled
        ? { actor: scene.actor().pid, call: "kill", pid: victim.pid, signal: "KILL" }
        : { actor: victim.pid, call: "exit" }),
    parent && scene.dice.chance(reapPercent) && { actor: parent.pid, call: "wait", pid: victim.pid },
  ];
}

const hasStoppedIn = ({ world }: Scene, pgid: number): boolean =>
  world.processes.some((p) => p.pgid === pgid && p.state === "stopped");

const hasCompany = ({ world }: Scene, process: Process): boolean =>
  world.processes.some(({ pid, pgid }) => pgid === process.pgid && pid !== process.pid);

const isForegroundMember = (scene: Scene, process: Process): boolean =>
  hasTerminal(process) && !isBackground(scene.world, process);

const own: Move = (scene) => {
  const leader = scene.actorWho((process) => leadsSession(process) && !hasTerminal(process));
  return leader && [acquisition(scene, leader.pid)];
};

const startJob: Move = (scene) => {
  const { dice } = scene;
  const isPipeline = dice.chance(35);
  const leader = scene.nextName(isPipeline ? 2 : 1);
  if (!leader) return undefined;
  const shell = scene.actor(hasTerminal);
  const second = dice.chance(50)
    ? [fork(leader, leader + 1)]
    : [fork(shell.pid, leader + 1), place(scene, shell.pid, leader + 1, leader)];
  return [
    fork(shell.pid, leader),
    place(scene, shell.pid, leader, dice.of([0, leader])),
    ...(isPipeline ? second : []),
    isForegroundMember(scene, shell) &&
      dice.chance(35) && { actor: shell.pid, call: "tcsetpgrp", fd: slaveOf(shell.terminal), pgid: leader },
  ];
};

const startSession: Move = (scene) => {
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

const changeGroup: Move = (scene) => {
  const mover = scene.processWho((process) => !leadsSession(process));
  const host = mover && scene.processWho(({ sid, pgid }) => sid === mover.sid && pgid !== mover.pgid);
  if (!mover) return undefined;
  const pgid = host && scene.dice.chance(70) ? host.pgid : mover.pid;
  const parent = scene.parentOf(mover);
  const isByParent = parent && (mover.state !== "running" || scene.dice.chance(30));
  return [isByParent ? setpgid(parent.pid, mover.pid, pgid) : setpgid(mover.pid, 0, pgid)];
};

/** A leader leaves its group, which it may then be free to found again. */
const abandonGroup: Move = (scene) => {
  const leader = scene.actorWho((process) => leadsGroup(process) && !leadsSession(process));
  const host = leader && scene.processWho(({ sid, pgid }) => sid === leader.sid && pgid !== leader.pgid);
  if (!leader || !host) return undefined;
  return [
    setpgid(leader.pid, 0, host.pgid),
    scene.dice.of<Step | undefined>([undefined, { actor: leader.pid, call: "setsid" }, setpgid(leader.pid, 0, 0)]),
  ];
};

const handOver: Move = (scene) => {
  const actor = scene.actorWho(hasTerminal);
  const member =
    actor &&
    scene.processWho(
      ({ sid, pgid }) => sid === actor.sid && pgid !== terminalAt(scene.world, actor.terminal).foreground,
    );
  if (!actor || !member) return undefined;
  const isHeldBack = isBackground(scene.world, actor) && !((actor.ignoring | actor.blocking) & SIG.TTOU);
  return [
    isHeldBack && { actor: actor.pid, call: "signal", signal: "TTOU", action: "ignore" },
    { actor: actor.pid, call: "tcsetpgrp", fd: slaveOf(actor.terminal), pgid: member.pgid },
  ];
};

const stop: Move = (scene) => {
  const victim = scene.actor((process) => !leadsSession(process));
  const signal = scene.dice.any(signalsIn(STOPPING & ~victim.catching & ~victim.ignoring)) ?? "STOP";
  return [{ actor: scene.actor().pid, call: "kill", pid: scene.dice.chance(85) ? victim.pid : -victim.pgid, signal }];
};

const signalStopped: Move = (scene) => {
  const stopped = scene.processWho(({ state }) => state === "stopped");
  const signal = scene.dice.of(["CONT", "CONT", "CONT", "CONT", "HUP", "TSTP", "TERM", "INT"]);
  return (
    stopped && [
      { actor: scene.actor().pid, call: "kill", pid: scene.dice.chance(70) ? stopped.pid : -stopped.pgid, signal },
    ]
  );
};

/** Ends one side of a link that ties a group to its session, by preference a group with a stopped member. */
const cutLink: Move = (scene) => {
  const { world, dice } = scene;
  const link =
    scene.processWho((p) => isLink(world, p) && hasStoppedIn(scene, p.pgid)) ??
    scene.processWho((p) => isLink(world, p));
  if (!link) return undefined;
  const sleeper =
    !hasStoppedIn(scene, link.pgid) && dice.chance(60) && scene.actorWho(({ pgid }) => pgid === link.pgid);
  const side = dice.chance(60) ? (findProcess(world, link.parent) as Process) : link;
  const cut = dice.chance(75)
    ? ending(scene, side, 30)
    : [dice.of<Step>([{ actor: side.pid, call: "setsid" }, setpgid(side.pid, 0, scene.pgid(side))])];
  return [sleeper && { actor: sleeper.pid, call: "kill", pid: sleeper.pid, signal: "STOP" }, ...(cut ?? [])];
};

const closeEverywhere: Move = (scene) => {
  const terminal = scene.terminal(scene.actor(hasTerminal));
  const fd = scene.dice.chance(65) ? masterOf(terminal) : slaveOf(terminal);
  const holders = scene.world.processes.filter((process) => holds(process, fd));
  if (holders.length > 5 || holders.some(({ state }) => state !== "running")) return undefined;
  const exits = (process: Process): boolean =>
    holders.length > 1 && process === holders.at(-1) && scene.dice.chance(20);
  return holders.map(
    (process): Step =>
      exits(process) ? { actor: process.pid, call: "exit" } : { actor: process.pid, call: "close", fd },
  );
};

const ACCESSES = [
  "read",
  "read",
  "write",
  "write",
  "tcsetpgrp",
  "tcsetpgrp",
  "tcsetattr",
  "tcdrain",
  "tcflow",
  "tcflush",
  "tcsendbreak",
  "tcsetwinsize",
] as const;

const intrude: Move = (scene) => {
  const intruder = scene.actorWho((process) => isBackground(scene.world, process));
  if (!intruder) return undefined;
  const call = scene.dice.of(ACCESSES);
  const setter =
    call === "write" &&
    !terminalAt(scene.world, intruder.terminal).tostop &&
    scene.actorWho((p) => !isBackground(scene.world, p));
  return [
    setter && { actor: setter.pid, call: "tcsetattr", fd: slaveOf(intruder.terminal), mode: "tostop" },
    SINGLE_CALLS[call](scene, intruder),
  ];
};

/** A typed line makes it show whether something in between read or flushed the terminal. */
const readAround: Move = (scene) => {
  const reader = scene.actor(hasTerminal);
  const terminal = scene.terminal(reader);
  const between = scene.dice.of<CallName>(["tcflush", "type", "read", "getpgrp"]);
  return [
    { actor: reader.pid, call: "type", fd: masterOf(terminal), key: "line" },
    SINGLE_CALLS[between](scene),
    { actor: reader.pid, call: "read", fd: slaveOf(terminal) },
  ];
};

const CALL_WEIGHTS: Partial<Record<CallName, number>> = {
  fork: 6,
  setpgid: 10,
  setsid: 4,
  tcsetpgrp: 6,
  wait: 5,
  kill: 6,
  signal: 3,
  block: 2,
  unblock: 3,
  open: 4,
  tiocsctty: 3,
  type: 4,
  tcgetpgrp: 3,
  tcgetsid: 3,
  getsid: 3,
  getpgid: 3,
  read: 2,
  write: 2,
  tcsetattr: 2,
  exit: 2,
};

/** Every move, with how often it is tried. */
export const MOVES: readonly (readonly [Move, number])[] = [
  ...CALLS.map((call): [Move, number] => [(scene) => [SINGLE_CALLS[call](scene)], CALL_WEIGHTS[call] ?? 1]),
  [own, 12],
  [startJob, 10],
  [startSession, 3],
  [changeGroup, 6],
  [abandonGroup, 3],
  [handOver, 4],
  [stop, 4],
  [signalStopped, 6],
  [cutLink, 5],
  [closeEverywhere, 2],
  [intrude, 8],
  [readAround, 1],
  [
    (scene) =>
      ending(
        scene,
        scene.processWho((p) => leadsGroup(p) && hasCompany(scene, p)),
        70,
      ),
    3,
  ],
  [
    (scene) =>
      ending(
        scene,
        scene.processWho((p) => isForegroundMember(scene, p) && !leadsSession(p)),
        70,
      ),
    2,
  ],
  [
    (scene) =>
      ending(
        scene,
        scene.processWho((p) => leadsSession(p) && (hasTerminal(p) || p.lostTerminal)),
        50,
      ),
    2,
  ],
  [(scene) => ending(scene, scene.processWho(isZombie), 100), 2],
];
