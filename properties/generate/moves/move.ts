import type { Step } from "../../../spec/vocabulary.js";
import type { Scene } from "../scene.js";

export type Steps = readonly (Step | false | undefined)[] | undefined;

/** A few steps that lead to a situation, or nothing if the scene does not lend itself to it. */
export type Move = (scene: Scene) => Steps;

export const setpgid = (actor: number, pid: number, pgid: number): Step => ({ actor, call: "setpgid", pid, pgid });
export const fork = (actor: number, child: number): Step => ({ actor, call: "fork", child });
