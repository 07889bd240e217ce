import type { Profile } from "../../spec/profile.js";
import { isSuccess, type Trace } from "../../spec/trace.js";
import type { CallName } from "../../spec/vocabulary.js";
import { Coverage } from "../judge/coverage.js";
import { judge, type Verdict } from "../judge/judge.js";

/** What some sequences came to. Plain data, so that it can pass between threads. */
export interface Counts {
  sequences: number;
  failed: number;
  steps: number;
  readonly coverage: Set<number>;
  /** The calls that were seen to succeed. */
  readonly working: Set<CallName>;
  /** How many sequences could not be judged to their end, by reason. */
  readonly incomplete: Map<string, number>;
}

export class Tally {
  private readonly coverage = new Coverage();
  readonly counts: Counts = {
    sequences: 0,
    failed: 0,
    steps: 0,
    coverage: this.coverage.pairs,
    working: new Set(),
    incomplete: new Map(),
  };

  judge(trace: Trace, profile: Profile): Verdict {
    const verdict = judge(trace, profile, this.coverage);
    const { counts } = this;
    counts.sequences++;
    counts.steps += verdict.steps;
    if (verdict.failures.length > 0) counts.failed++;
    if (verdict.undecided) this.leaveIncomplete(verdict.undecided);
    for (const { step, result } of trace.steps)
      if (result !== undefined && isSuccess(result)) counts.working.add(step.call);
    return verdict;
  }

  leaveIncomplete(reason: string, count = 1): void {
    this.counts.incomplete.set(reason, (this.counts.incomplete.get(reason) ?? 0) + count);
  }

  add(other: Counts): void {
    const { counts } = this;
    counts.sequences += other.sequences;
    counts.failed += other.failed;
    counts.steps += other.steps;
    for (const pair of other.coverage) counts.coverage.add(pair);
    for (const call of other.working) counts.working.add(call);
    for (const [reason, count] of other.incomplete) this.leaveIncomplete(reason, count);
  }

  situations(): ReturnType<Coverage["situations"]> {
    return this.coverage.situations();
  }

  clauses(): ReturnType<Coverage["clauses"]> {
    return this.coverage.clauses();
  }
}
