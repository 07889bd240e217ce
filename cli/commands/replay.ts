import { withoutRecording } from "../../properties/baseline/format.js";
import { Review } from "../../properties/run/review.js";
import { profileFor } from "../../spec/profiles/index.js";
import { printTrace } from "../../spec/script/print.js";
import { unlessInterrupted } from "../console/interrupt.js";
import { loadBaseline } from "../files/baselines.js";
import { emit } from "../files/output.js";
import { chosenProfile } from "../files/profiles.js";
import { readScenarios } from "../files/scripts.js";
import { withTarget } from "../workers/targets.js";
import { deliver, prepare, type ReportFlags } from "./deliver.js";

export async function replay(files: readonly string[], flags: ReportFlags & { trace?: string }): Promise<number> {
  prepare(flags);
  prepare({ output: flags.trace });
  const baseline = loadBaseline(flags);
  const inputs = files.flatMap((file) => readScenarios(file).map((scenario) => ({ file, scenario })));
  // Under another profile than it was found under, a fault that is still there could pass.
  const profile = await chosenProfile(flags.profile, baseline?.profile, inputs[0]?.scenario.profile);

  return withTarget(flags, async (target) => {
    const review = new Review(profileFor(target.info, profile), target.info, baseline && withoutRecording(baseline));
    const traces = [`profile ${review.profile.name}\n`];
    const isDone = await unlessInterrupted(async () => {
      for (const { file, scenario } of inputs) {
        const trace = await review.replay(target, scenario, file);
        if (flags.trace) traces.push(printTrace({ ...trace, name: trace.name ?? `line-${scenario.line}` }));
      }
      return true;
    });
    if (!isDone) review.fallShort("The run was stopped by a signal.");
    if (flags.trace) emit(traces.join("\n"), flags.trace);
    return deliver(review.report(), flags);
  });
}
