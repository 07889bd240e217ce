import type { Setting } from "../../models/machine/draft.js";
import { typicalOutcomes } from "../../models/machine/step.js";
import { exampleOf, HANG } from "../../models/state/results.js";
import { viewOf } from "../../models/state/view.js";
import type { Trace } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";

/** The trace that a system would give if it did just what a model usually does. */
export function play({ steps, distrust }: Script, setting: Setting): Trace {
  const outcomes = typicalOutcomes(steps, setting);
  const end = outcomes.findIndex(({ result }) => result === HANG);
  return {
    distrust,
    privileged: setting.privileged,
    steps: outcomes.slice(0, end < 0 ? undefined : end).map(({ result, world }, index) => ({
      step: steps[index] as Script["steps"][number],
      result: exampleOf(result),
      seen: viewOf(world, setting.profile),
    })),
  };
}
