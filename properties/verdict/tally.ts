import type { ClauseId } from "../../spec/clauses/index.js";
import type { Profile } from "../../spec/profile.js";
import type { Trace } from "../../spec/trace.js";
import { Coverage } from "../judge/coverage.js";
import { judge, type Verdict } from "../judge/judge.js";
import type { Forecast } from "../judge/ways.js";

/** What some sequences came to. Plain data, so that it can pass between threads. */
export interface Counts {
  sequences: number;
  failed: number;
  steps: number;
  readonly coverage: readonly number[];
  /** The clauses that were broken. */
  readonly broken: Set<ClauseId>;
  /** The first trace that failed. */
  failing?: Trace;
  /** How many sequences could not be judged to their end, by reason. */
  readonly incomplete: Map<string, number>;
  /** How many steps had something let pass without being judged, by what that was. */
  readonly unjudged: Map<string, number>;
}

export const LOST_TRACK = "a fault left the state unknown";

function addTo(counts: Map<string, number>, key: string, count: number): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}

/** Counts what a profile says of traces. No learned model has a part in it. */
export class Tally {
  readonly coverage = new Coverage();
  readonly counts: Counts = {
    sequences: 0,
    failed: 0,
    steps: 0,
    coverage: this.coverage.pairs,
    broken: new Set(),
    incomplete: new Map(),
    unjudged: new Map(),
  };

  constructor(readonly profile: Profile) {}

  judge(trace: Trace, forecast?: Forecast): Verdict {
    const { counts, coverage } = this;
    const verdict = judge(trace, this.profile, { coverage, forecast });
    const { steps, failures, undecided, derailed, aftermath, unjudged } = verdict;
    counts.sequences++;
    counts.steps += steps;
    for (const { clause } of failures) counts.broken.add(clause);
    if (failures.length > 0) {
      counts.failed++;
      counts.failing ??= trace;
    }
    for (const what of unjudged) addTo(counts.unjudged, what, 1);
    if (undecided) this.leaveIncomplete(undecided);
    else if (aftermath || (derailed && steps < trace.steps.length)) this.leaveIncomplete(LOST_TRACK);
    return verdict;
  }

  leaveIncomplete(reason: string, count = 1): void {
    addTo(this.counts.incomplete, reason, count);
  }

  add(other: Counts): void {
    const { counts } = this;
    counts.sequences += other.sequences;
    counts.failed += other.failed;
    counts.steps += other.steps;
    counts.failing ??= other.failing;
    for (const clause of other.broken) counts.broken.add(clause);
    for (const pair of other.coverage) this.coverage.addPair(pair);
    for (const [reason, count] of other.incomplete) this.leaveIncomplete(reason, count);
    for (const [what, count] of other.unjudged) addTo(counts.unjudged, what, count);
  }
}
