import type { Profile } from "../../spec/profile.js";
import { objectionTo } from "../../spec/script/parse-step.js";
import { isFatal, scriptOf } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import type { Example, Failure, Tried } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { confirm } from "./confirm.js";
import type { Experiments } from "./experiments.js";
import { namesIn } from "./simplify.js";

const earlierFailures = ({ failure, trace }: Example, profile: Profile): readonly Failure[] =>
  judge({ ...trace, steps: trace.steps.slice(0, failure.index), interruption: undefined }, profile).failures;

/**
 * A shortest script may be set up by a step that only another fault lets through. Where some other process can make that
 * step by the rules of `profile`, the script then shows one fault, and a sound system can run it.
 */
export async function untangled(example: Tried, experiments: Experiments, profile: Profile): Promise<Tried> {
  const [first] =
    example.isShrunk && example.confirmed && !isFatal(example.failure) ? earlierFailures(example, profile) : [];
  if (!first || first.index < 0) return example;
  const { steps, distrust } = scriptOf(example.trace);
  const step = steps[first.index] as Step;
  for (const actor of namesIn(steps.slice(0, first.index))) {
    if (actor === step.actor || objectionTo({ ...step, actor })) continue;
    const found = await confirm(example, experiments, { steps: steps.with(first.index, { ...step, actor }), distrust });
    if (found.confirmed && earlierFailures(found, profile).length === 0) return { ...example, ...found };
  }
  return example;
}
