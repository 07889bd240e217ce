import { type Profile, withDeviations } from "../../spec/profile.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { type Baseline, digestOf } from "../baseline/format.js";
import { type Example, failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import type { Experiments } from "../shrink/experiments.js";

/** A scenario that fails only at times may have passed by luck when the baseline was written. */
const FAILURES_TO_BE_SURE = 8;
/** The same, where a fault that is known to come only at times would explain it. */
const FAILURES_TO_BE_NO_CHANCE = 40;

/**
 * A deviation that holds only at times lets much pass, so a scenario that did without those is held to that. Each
 * standard is a model, and the mark that a digest gets for it.
 */
const standardsOf = (model: Profile): (readonly [Profile, string])[] => [
  [{ ...model, deviations: model.deviations?.filter(({ mode }) => mode !== "sometimes") }, ""],
  [model, "sometimes"],
];

/** The digests of the scripts that were judged to their end, and passed. */
export function passedUnder(model: Profile, traces: readonly Trace[]): string[] {
  const standards = standardsOf(model);
  return traces.flatMap((trace) => {
    const met = standards.find(([standard]) => {
      const { failures, steps } = judge(trace, standard);
      return failures.length === 0 && steps === trace.steps.length;
    });
    return met ? digestOf(scriptOf(trace), met[1]) : [];
  });
}

async function failsEveryTime(script: Script, experiments: Experiments, times: number): Promise<boolean> {
  for (let count = 1; count < times; count++) if ((await experiments.examples(script)).length === 0) return false;
  return true;
}

/**
 * The scenarios that passed when a baseline was written, and now fail every time: one for each way of failing. Gives
 * nothing if the run and the baseline have too few in common to say that there are none.
 */
export async function relapsesIn(
  traces: readonly Trace[],
  baseline: Baseline | undefined,
  experiments: Experiments,
): Promise<Example[] | undefined> {
  if (!baseline?.passed.size) return undefined;
  const stated = withDeviations(
    experiments.profile,
    baseline.entries.flatMap(({ deviations }) => deviations ?? []),
  );
  const standards = standardsOf(stated);
  const relapses = new Map<string, Example>();
  let vouched = 0;
  for (const trace of traces.toSorted((a, b) => a.steps.length - b.steps.length)) {
    const [standard] = standards.find(([, mark]) => baseline.passed.has(digestOf(scriptOf(trace), mark))) ?? [];
    if (!standard) continue;
    vouched++;
    const [failure] = judge(trace, standard).failures;
    if (!failure || relapses.has(failureId(failure))) continue;
    const times = judge(trace, stated).failures.length > 0 ? FAILURES_TO_BE_SURE : FAILURES_TO_BE_NO_CHANCE;
    if (await failsEveryTime(scriptOf(trace), experiments.under(standard), times))
      relapses.set(failureId(failure), { failure, trace });
  }
  return relapses.size > 0 || 2 * vouched > baseline.passed.size ? [...relapses.values()] : undefined;
}
