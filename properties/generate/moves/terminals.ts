import { holds } from "../../../models/effects/descriptors.js";
import {
  isBackground,
  isForeground,
  leadsGroup,
  leadsSession,
  NOBODY,
  terminalAt,
} from "../../../models/state/world.js";
import { SIG } from "../../../spec/signals.js";
import { type CallName, type Descriptor, masterOf, type Step, slaveOf, VOCABULARY } from "../../../spec/vocabulary.js";
import { accessor, hasTerminal, SINGLE_CALLS } from "../calls.js";
import type { Scene } from "../scene.js";
import type { Move, Steps } from "./move.js";

export function acquisition(scene: Scene, actor: number): Step {
  const free = scene.world.terminals.findIndex(({ session, hungUp }) => session === NOBODY && !hungUp);
  const fd = slaveOf(free >= 0 ? free : scene.dice.below(2));
  return scene.dice.chance(25) ? { actor, call: "open", path: fd } : { actor, call: "tiocsctty", fd, steal: free < 0 };
}

export const own: Move = (scene) => {
  const leader = scene.actorWho((process) => leadsSession(process) && !hasTerminal(process));
  return leader && [acquisition(scene, leader.pid)];
};

export const handOver: Move = (scene) => {
  const { world } = scene;
  const actor = scene.actorWho(hasTerminal);
  const member =
    actor &&
    scene.processWho(({ sid, pgid }) => sid === actor.sid && pgid !== terminalAt(world, actor.terminal).foreground);
  if (!actor || !member) return undefined;
  const isHeldBack = isBackground(world, actor) && !((actor.ignoring | actor.blocking) & SIG.TTOU);
  return [
    isHeldBack && { actor: actor.pid, call: "signal", signal: "TTOU", action: "ignore" },
    { actor: actor.pid, call: "tcsetpgrp", fd: slaveOf(actor.terminal), pgid: member.pgid },
  ];
};

export function closings({ world, dice }: Scene, fd: Descriptor): Step[] | undefined {
  const holders = world.processes.filter((process) => holds(process, fd));
  if (holders.length > 5 || holders.some(({ state }) => state !== "running")) return undefined;
  const quitter = holders.length > 1 && dice.chance(20) ? holders.at(-1) : undefined;
  return holders.map((process) =>
    process === quitter ? { actor: process.pid, call: "exit" } : { actor: process.pid, call: "close", fd },
  );
}

export const closeEverywhere: Move = (scene) => {
  const terminal = scene.terminal(scene.actor(hasTerminal));
  return closings(scene, scene.dice.chance(65) ? masterOf(terminal) : slaveOf(terminal));
};

/** What a hang-up leaves behind shows in the leader's end, or once it has had another terminal and lost that. */
export const hangUpAndGoOn: Move = (scene) => {
  const { dice } = scene;
  const leader = scene.actorWho((process) => leadsSession(process) && hasTerminal(process));
  const hangUp = leader && closings(scene, masterOf(leader.terminal));
  if (!leader || !hangUp) return undefined;
  const other = slaveOf(1 - leader.terminal);
  const thief = scene.actorWho((process) => !leadsGroup(process));
  const parent = scene.parentOf(leader);
  const isMoving = dice.chance(60);
  const loss: Steps =
    isMoving && thief && dice.chance(60)
      ? [
          { actor: thief.pid, call: "setsid" },
          { actor: thief.pid, call: "tiocsctty", fd: other, steal: true },
        ]
      : [];
  return [
    ...hangUp,
    isMoving && { actor: leader.pid, call: "tiocsctty", fd: other, steal: true },
    ...loss,
    { actor: leader.pid, call: "exit" },
    parent && { actor: parent.pid, call: "wait", pid: -1 },
  ];
};

const ACCESSES = [
  "read",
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

export const intrude: Move = (scene) => {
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

/** Someone uses a terminal that controls a session, and is not its own. */
export const pry: Move = (scene) => {
  const owner = scene.processWho(hasTerminal);
  const outsider = owner && scene.actorWho(({ terminal }) => terminal !== owner.terminal);
  if (!outsider) return undefined;
  const call = scene.dice.of(["tcgetpgrp", "tcgetsid", "tiocgsid", "tiocnotty", "tiocsctty", scene.dice.of(ACCESSES)]);
  const step = SINGLE_CALLS[call](scene, outsider) as Step;
  const isOnMaster = VOCABULARY[call].query && scene.dice.chance(40);
  return [{ ...step, fd: (isOnMaster ? masterOf : slaveOf)(owner.terminal) } as Step];
};

/** Read-back does not show a terminal's modes. Doing what they govern does. */
export const toggleMode: Move = (scene) => {
  const { dice } = scene;
  const user = accessor(scene);
  if (!hasTerminal(user)) return undefined;
  const modes = dice.chance(50) ? (["tostop", "-tostop"] as const) : (["-isig", "isig"] as const);
  const fd = slaveOf(user.terminal);
  const setter = scene.actor(dice.chance(65) ? (process) => isForeground(scene.world, process) : hasTerminal).pid;
  return [
    { actor: setter, call: "tcsetattr", fd, mode: modes[0] },
    dice.chance(50) && { actor: setter, call: "tcsetattr", fd, mode: modes[1] },
    modes[0] === "tostop"
      ? { actor: user.pid, call: "write", fd }
      : { actor: user.pid, call: "type", fd: masterOf(user.terminal), key: dice.of(["intr", "quit", "susp"]) },
  ];
};

/** A typed line makes it show whether something in between read or flushed the terminal. */
export const readAround: Move = (scene) => {
  const { dice } = scene;
  const reader = scene.actor(hasTerminal);
  const terminal = scene.terminal(reader);
  const fd = slaveOf(terminal);
  const between: (Step | undefined)[] = dice.chance(25)
    ? [...(closings(scene, fd) ?? []), { actor: reader.pid, call: "open", path: fd }]
    : [
        dice.of([
          SINGLE_CALLS[dice.of<CallName>(["tcflush", "type", "read", "getpgrp"])](scene),
          { actor: reader.pid, call: "read", fd, empty: true },
        ]),
      ];
  return [
    { actor: reader.pid, call: "type", fd: masterOf(terminal), key: "line" },
    ...between,
    { actor: reader.pid, call: "read", fd },
  ];
};
