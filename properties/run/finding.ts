import type { ClauseId } from "../../spec/clauses/index.js";
import type { InvariantName } from "../../spec/invariants.js";
import type { Profile } from "../../spec/profile.js";
import { posix } from "../../spec/profiles/posix.js";
import { printTrace } from "../../spec/script/print.js";
import { isFatal, type Observation, type Trace, type TraceStep } from "../../spec/trace.js";
import type { CallName } from "../../spec/vocabulary.js";
import type { Mismatch } from "../judge/compare.js";
import { type Failure, failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import type { Specimen } from "./examiner.js";

/** One fault, as a report gives it. */
export interface Finding {
  /** The same for one fault on any seed: the clause, the call, and the kind of wrong answer. */
  readonly id: string;
  readonly kind: Failure["kind"];
  readonly clause: ClauseId;
  /** The other clauses that the expectation rests on. */
  readonly related: readonly ClauseId[];
  readonly call: CallName;
  /** The number of steps in `script`. */
  readonly length: number;
  /** `.jc` text, with what was seen. */
  readonly script: string;
  readonly summary: string;
  readonly observed: string;
  readonly allowed: readonly string[];
  readonly invariant?: InvariantName;
  /** Whether it showed again when it was run again. Absent where there was no target to ask. */
  readonly confirmed?: boolean;
  /** Set where `posix` accepts what was seen, so that it is only a difference from the profile. */
  readonly posixAllows?: true;
  /** How the profile itself departs from the clause, where that is why the rule and what is allowed disagree. */
  readonly departure?: string;
  /** The file and line of the step, for a trace or script that the user gave. */
  readonly where?: string;
}

/** All that a reader needs of an observation: the part that is wrong. */
function excerpt({ field, subject, seen }: Mismatch): Observation {
  if (field !== "foreground") return { processes: [{ pid: subject, [field]: seen }], foreground: [], complete: false };
  return { processes: [], foreground: subject === 0 ? [seen as number] : [undefined, seen as number], complete: false };
}

/** The trace up to its failure, with only the results that do not distract from it. */
function abridged({ failure, trace }: Specimen, profile: Profile): Trace {
  const { index, mismatch, kind } = failure;
  const isWrong = new Set(
    judge(trace, profile).failures.flatMap((other) => (other.kind === "result" ? other.index : [])),
  );
  // A wrong starting state keeps one step, so that its script can be run.
  const steps = trace.steps.slice(0, Math.max(1, index + 1)).map(({ step, result, seen }, at): TraceStep => {
    if (at > index) return { step };
    if (at < index) return { step, result: isWrong.has(at) ? undefined : result };
    const isItsOwn = kind === "result" || !isWrong.has(at);
    return {
      step,
      result: isItsOwn ? result : undefined,
      seen: mismatch ? excerpt(mismatch) : kind === "invariant" ? seen : undefined,
    };
  });
  const interruption = isFatal(failure) ? trace.interruption : undefined;
  return {
    distrust: trace.distrust,
    start: index < 0 && mismatch ? excerpt(mismatch) : undefined,
    steps,
    interruption,
  };
}

function posixAllows({ failure, trace }: Specimen, profile: Profile): true | undefined {
  if (profile.evidence.kind === "standard") return undefined;
  const { failures, steps } = judge(trace, posix);
  return (steps > failure.index && !failures.some(({ index }) => index === failure.index)) || undefined;
}

function departureIn({ failure, trace }: Specimen, profile: Profile): string | undefined {
  const candidates = profile.departures.filter(({ clauses }) => clauses.includes(failure.clause));
  if (candidates.length === 0) return undefined;
  const byPosix = judge(trace, posix).failures.find(({ index }) => index === failure.index);
  if (byPosix && failure.allowed.every((each) => byPosix.allowed.includes(each))) return undefined;
  return candidates.map(({ text }) => text).join(" ");
}

export function findingOf(
  specimen: Specimen,
  profile: Profile,
  extra: Pick<Finding, "confirmed" | "where"> = {},
): Finding {
  const { kind, clause, related, call, summary, observed, allowed, invariant, index } = specimen.failure;
  const script = printTrace(abridged(specimen, profile));
  const id = failureId(specimen.failure);
  return {
    id,
    kind,
    clause,
    related,
    call,
    length: index + 1,
    script,
    summary,
    observed,
    allowed,
    invariant,
    posixAllows: posixAllows(specimen, profile),
    departure: departureIn(specimen, profile),
    ...extra,
  };
}
