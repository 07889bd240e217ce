import type { Profile } from "../../spec/profile.js";
import { objectionTo } from "../../spec/script/parse-step.js";
import { isFatal, scriptOf } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import type { Example, Failure, Tried } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { confirm, settled } from "./confirm.js";
import type { Experiments } from "./experiments.js";
import { namesIn } from "./simplify.js";

const earlierFailure = ({ failure, trace }: Example, profile: Profile): Failure | undefined =>
  judge({ ...trace, steps: trace.steps.slice(0, failure.index), interruption: undefined }, profile).failures[0];

/** The script with one of its steps made by each of the other processes. */
function byOthers(steps: readonly Step[], index: number): Step[][] {
  const step = steps[index] as Step;
  return namesIn(steps.slice(0, index)).flatMap((actor) =>
    actor === step.actor || objectionTo({ ...step, actor }) ? [] : [steps.with(index, { ...step, actor })],
  );
}

/** The script with one of its steps made at each earlier place where its actor exists. */
function sooner(steps: readonly Step[], index: number): Step[][] {
  const step = steps[index] as Step;
  return [...steps.slice(0, index).keys()].flatMap((at) =>
    namesIn(steps.slice(0, at)).includes(step.actor) ? [steps.toSpliced(index, 1).toSpliced(at, 0, step)] : [],
  );
}

/**
 * A shortest script may be set up by a step that only another fault lets through. One that keeps to `profile` until its
 * last step shows one fault, and passes once that is mended. That step may be right for another process or at an earlier
 * time, or `original`, which was shrunk to it, may do without.
 */
export async function untangled(
  shrunk: Tried,
  original: Example,
  experiments: Experiments,
  profile: Profile,
  isTimeUp: () => boolean,
): Promise<Tried> {
  const isSteady = shrunk.isShrunk && shrunk.confirmed && !isFatal(shrunk.failure);
  const tangle = isSteady && shrunk.failure.index > 0 && !isTimeUp() ? earlierFailure(shrunk, profile) : undefined;
  if (!tangle || tangle.index < 0) return shrunk;
  const accepts = (example: Example): boolean => !earlierFailure(example, profile);
  const { steps, distrust } = scriptOf(shrunk.trace);
  for (const variant of [...byOthers(steps, tangle.index), ...sooner(steps, tangle.index)]) {
    const found = await confirm(shrunk, experiments, { steps: variant, distrust });
    if (found.confirmed && accepts(found)) return { ...shrunk, ...found };
  }
  const again = accepts(original) ? await settled(original, experiments, { accepts, isTimeUp }) : undefined;
  return again?.confirmed && again.isShrunk ? again : shrunk;
}
