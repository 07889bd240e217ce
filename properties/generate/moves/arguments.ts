import { UNUSED } from "../../../spec/ids.js";
import type { Step } from "../../../spec/vocabulary.js";
import { SINGLE_CALLS } from "../calls.js";
import type { Move } from "./move.js";

/** A call that is otherwise as any other has one argument that is out of its range. */
export const misuse: Move = (scene) => {
  const { dice } = scene;
  const isKill = dice.chance(50);
  const step = (isKill ? { ...SINGLE_CALLS.kill(scene), signal: "0" } : SINGLE_CALLS.wait(scene)) as Step<
    "kill" | "wait"
  >;
  if (dice.chance(30)) return [{ ...step, pid: -UNUSED, intmin: true }];
  return [step.call === "kill" ? step.pid !== -1 && { ...step, badsig: true } : { ...step, badopt: true }];
};

/** A thread passes its own id where a pid is due. */
export const nameThread: Move = (scene) => {
  const caller = scene.actor(({ isThreaded }) => isThreaded);
  const step = SINGLE_CALLS[scene.dice.of(["setpgid", "setpgid", "getpgid", "getsid"])](
    scene,
    caller,
  ) as Step<"getsid">;
  return [{ ...step, pid: 0, tid: true, thread: !caller.isThreaded && scene.dice.chance(85) }];
};
