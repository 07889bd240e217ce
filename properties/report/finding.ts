import type { ClauseId } from "../../spec/clauses/index.js";
import type { InvariantName } from "../../spec/invariants.js";
import type { Profile } from "../../spec/profile.js";
import { posix } from "../../spec/profiles/posix.js";
import type { CallName } from "../../spec/vocabulary.js";
import { type Failure, failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import type { Specimen } from "../shrink/experiments.js";
import { abridged } from "../shrink/observations.js";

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
  /** For a known finding that is not in the baseline: the id of the entry that accounts for it. */
  readonly followsFrom?: string;
  /** The file and line of the step, for a trace or script that the user gave. */
  readonly where?: string;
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
  const script = abridged(specimen, profile);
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
