import { runBlock } from "../../properties/run/block.js";
import type { Job } from "../../properties/run/dispatch.js";
import { openTarget, type TargetFlags } from "./targets.js";

export interface OpenJob {
  readonly run: Job;
  close(): Promise<void>;
}

/** A job with a target of its own, in this thread. */
export function jobHere(flags: TargetFlags, job: number): OpenJob {
  const opening = openTarget(flags, job);
  opening.catch(() => {});
  let isStopped = false;
  return {
    run: async (block) => runBlock(await opening, block, () => isStopped),
    close: async () => {
      isStopped = true;
      await opening.then(
        (target) => target.close(),
        () => {},
      );
    },
  };
}
