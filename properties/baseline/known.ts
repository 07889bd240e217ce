// A target as a hunt beside a baseline sees it: each trace ends before a failure that is known for sure.
import type { Target } from "../../spec/target.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import { judge } from "../judge/judge.js";
import { firstSteps, type Standard } from "../verdict/ruling.js";
import { answersOf } from "./answers.js";
import { firstDifference } from "./compare.js";
import { ownEntryOf } from "./entries.js";
import type { Entry } from "./format.js";

/** Runs on the other build before it is taken to do otherwise. Its answer may vary too. */
const RUNS_AGAINST = 8;

async function failsAlike(other: Target, trace: Trace, index: number, hasty?: boolean): Promise<boolean> {
  const script = scriptOf(trace);
  const recorded = { name: "", steps: script.steps, answers: answersOf(trace).slice(0, index + 2) };
  for (let left = RUNS_AGAINST; left > 0; left--) {
    const [again] = (await other.run([script], hasty)) as [Trace];
    const answers = answersOf(again);
    if (
      answers.length > index + 1 &&
      firstDifference(recorded, { ...recorded, answers }, trace.lateSigchld) === undefined
    )
      return true;
    if (isFatal(again.interruption)) return false;
  }
  return false;
}

/** `other` is another build of the target. What fails there in the same way is known too. */
export function withoutKnown(target: Target, entries: readonly Entry[], standard: Standard, other?: Target): Target {
  async function censored(trace: Trace, hasty?: boolean): Promise<Trace> {
    const [failure] = judge(trace, standard.tolerant).failures;
    if (!failure) return trace;
    const own = ownEntryOf(trace, entries, standard);
    const isOwn = own && failure.index < scriptOf(own).steps.length;
    if (!isOwn && !other) return trace;
    // What fails behind a new failure has not been put to the other build.
    if (!isOwn && other && !(await failsAlike(other, trace, failure.index, hasty)))
      return isFatal(failure) ? trace : firstSteps(trace, Math.max(1, failure.index + 1));
    const reason = isOwn ? "it came to the script of a known fault" : "the other build fails there in the same way";
    const start = failure.index < 0 ? undefined : trace.start;
    return { ...firstSteps(trace, Math.max(0, failure.index)), start, interruption: { kind: "cut", reason } };
  }
  return {
    info: target.info,
    isInProcess: target.isInProcess,
    async run(scripts, hasty) {
      const traces: Trace[] = [];
      // The target stops at a hang, and whoever asked will not see one that is known.
      while (traces.length < scripts.length && !isFatal(traces.at(-1)?.interruption))
        for (const trace of await target.run(scripts.slice(traces.length), hasty))
          traces.push(await censored(trace, hasty));
      return traces;
    },
    restart: target.restart?.bind(target),
    close: () => target.close(),
  };
}
