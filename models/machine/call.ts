import type { Result } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { ruleFor } from "../rules/index.js";
import type { Draft } from "./draft.js";
import { perform } from "./perform.js";

export const makeCall = (world: Draft, step: Step): Result | undefined => perform(world, ruleFor(step.call), step);

/** A process that was stopped in a call, or whose handler has SA_RESTART, goes on with it (XSH 2.4.4). */
export function resumeCall(world: Draft, pid: number): void {
  const process = world.edit(pid);
  const step = process.call as Step;
  process.call = undefined;
  world.during(step, () => {
    world.isUnchecked = !world.by("access.recheck").prevents(true, "note");
    process.result = makeCall(world, step) ?? process.result;
    world.isUnchecked = false;
  });
}
