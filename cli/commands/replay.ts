import { Review } from "../../properties/run/review.js";
import { defaultProfile } from "../../spec/profiles/index.js";
import { printTrace } from "../../spec/script/print.js";
import { deliver, prepare, type ReportFlags } from "../deliver.js";
import { emit } from "../files.js";
import { readScenarios } from "../inputs.js";
import { unlessInterrupted } from "../interrupt.js";
import { loadOptionalProfile } from "../profiles.js";
import { withTarget } from "../targets.js";

export async function replay(files: readonly string[], flags: ReportFlags & { trace?: string }): Promise<number> {
  prepare(flags);
  prepare({ output: flags.trace });
  const inputs = files.flatMap((file) => readScenarios(file).map((scenario) => ({ file, scenario })));
  const profile = await loadOptionalProfile(flags.profile);

  return withTarget(flags, async (target) => {
    const review = new Review(profile ?? defaultProfile(target.info.system), target.info);
    const traces: string[] = [];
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
