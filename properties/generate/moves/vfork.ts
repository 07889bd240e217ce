import { childrenOf } from "../../../models/state/world.js";
import { type Step, slaveOf } from "../../../spec/vocabulary.js";
import { catchable } from "../calls.js";
import { type Move, setpgid } from "./move.js";
import { changeOfState } from "./sleepers.js";

/** As a shell starts a job: the child does what it has to before its exec. */
export const startByVfork: Move = (scene) => {
  const { dice } = scene;
  const [shell, child] = [scene.actor(), scene.nextName()];
  if (!child) return undefined;
  return [
    { actor: shell.pid, call: "vfork", child },
    dice.chance(60) && dice.of<Step>([setpgid(child, 0, 0), setpgid(child, 0, 0), { actor: child, call: "setsid" }]),
    dice.chance(30) && { actor: child, call: "tcsetpgrp", fd: slaveOf(scene.terminal(shell)), pgid: child },
    dice.chance(50) && { actor: child, call: dice.of(["exec", "exit"]) },
  ];
};

/** A signal comes while vfork holds a process, which is then let go. */
export const signalLender: Move = (scene) => {
  const { dice, world } = scene;
  const borrower = scene.actorWho(({ isBorrowing }) => isBorrowing);
  if (!borrower) return undefined;
  const actor = borrower.pid;
  const sibling = dice.any(childrenOf(world, borrower.parent).filter(({ pid }) => pid !== actor));
  const signal = dice.chance(25) ? dice.of(["STOP", "KILL"]) : catchable(scene);
  return [
    ...((sibling && dice.chance(50) && changeOfState(scene, actor, sibling)) || [
      scene.processWho(({ pid }) => pid === borrower.parent) &&
        ({ actor, call: "kill", pid: borrower.parent, signal } as const),
    ]),
    dice.chance(70) && { actor, call: dice.of(["exec", "exit"]) },
  ];
};
