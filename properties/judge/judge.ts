import type { World } from "../../models/state/world.js";
import type { Profile } from "../../spec/profile.js";
import { isFatal, type Trace } from "../../spec/trace.js";
import type { Failure } from "./failure.js";
import { type Aftermath, Judge, type JudgeOptions } from "./fold.js";
import type { SiteObservation } from "./observations.js";
import { readingsOf } from "./readings.js";

/** Up to this length a trace may be a shrunk example, of which each step has to be followed in every way. */
export const STUDIED_LENGTH = 16;

export interface Verdict {
  readonly failures: readonly Failure[];
  /** How many steps were judged. */
  readonly steps: number;
  /** A failure left the state unknown, so the steps after it were not judged. */
  readonly derailed: boolean;
  /** What went wrong after a deviation had led to a state that no sound system has. That is no fault of its own. */
  readonly aftermath?: Aftermath;
  /** Why the rest could not be judged, where that is no fault of the system's. */
  readonly undecided?: string;
  /** For each step whose result was let pass, in whole or in part, without being judged: why. */
  readonly unjudged: readonly string[];
  /** The worlds that are possible at the end. */
  readonly worlds: readonly World[];
  /** The most worlds that were possible at once. */
  readonly width: number;
  /** Where the profile has deviations: at which reached the trace followed them, and on which it did not. */
  readonly observations: readonly SiteObservation[];
}

function ofInterruption({ interruption, steps }: Trace): Failure[] {
  if (interruption?.kind !== "hang" && interruption?.kind !== "crash") return [];
  const { kind, reason, step } = interruption;
  const call = (step ?? steps.findLast(({ result }) => result !== "skipped")?.step)?.call ?? "setsid";
  const summary = `${kind} ${step ? "in" : "after"} ${call}: ${reason}`;
  return [
    {
      kind,
      index: step ? steps.length : steps.length - 1,
      clause: "call.returns",
      related: [],
      call,
      answer: kind,
      summary,
      observed: kind,
      allowed: ["an end to the step"],
    },
  ];
}

/** Where a trace passes only by a change of mind: its verdict in the reading that it keeps to for longest. */
function refusalInEachReading(trace: Trace, profile: Profile, { effort }: JudgeOptions): Verdict | undefined {
  const firstFailure = ({ failures }: Verdict): number => failures.find((each) => !isFatal(each))?.index ?? Infinity;
  let best: Verdict | undefined;
  for (const reading of readingsOf(profile)) {
    const verdict = judge(trace, reading, { effort });
    if (firstFailure(verdict) === Infinity) return undefined;
    if (!best || firstFailure(verdict) > firstFailure(best)) best = verdict;
  }
  return best;
}

export function judge(trace: Trace, profile: Profile, options: JudgeOptions = {}): Verdict {
  const isStudied = profile.deviations?.length && trace.steps.length <= STUDIED_LENGTH;
  const { breadth = options.forecast ? "one" : isStudied || options.watcher ? "all" : "some" } = options;
  const judging = new Judge(profile, trace, { ...options, breadth });
  let width = 1;
  for (const step of trace.steps) {
    if (judging.isOver) break;
    judging.step(step);
    width = Math.max(width, judging.worlds.length);
  }
  const { failures, steps, derailed, undecided } = judging;
  if (judging.isInDoubt || (judging.hasCutShort && derailed))
    return judge(trace, profile, {
      ...options,
      breadth: breadth === "one" && !isStudied && !options.watcher ? "some" : "all",
    });
  if (judging.readings > 1 && failures.length === 0) {
    const refusal = refusalInEachReading(trace, profile, options);
    if (refusal) return refusal;
  }
  const { interruption } = trace;
  const hung = interruption?.kind === "hang" && !judging.isOver ? interruption.step : undefined;
  const gap = hung && judging.gaps.before(judging.worlds, { step: hung, result: "hang" });
  const excuse = gap?.mayHang && gap.text;
  const isUnobserved = !derailed && (interruption?.kind === "cut" || interruption?.kind === "damaged");
  // Nothing that went before excuses a crash, or a hang in a call that has nothing to wait for.
  return {
    failures: excuse ? failures : [...failures, ...ofInterruption(trace)],
    steps,
    derailed,
    aftermath: judging.aftermath,
    unjudged: judging.unjudged,
    worlds: judging.isOver ? [] : judging.worlds,
    width,
    observations: judging.observations?.all ?? [],
    undecided: undecided ?? excuse ?? (isUnobserved ? interruption.reason : undefined),
  };
}
