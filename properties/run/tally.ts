import type { Profile } from "../../spec/profile.js";
import type { Trace } from "../../spec/trace.js";
import { Coverage } from "../judge/coverage.js";
import { judge, type Verdict } from "../judge/judge.js";

/** What some sequences came to. Plain data, so that it can pass between threads. */
export interface Counts {
  sequences: number;
  failed: number;
  steps: number;
  readonly coverage: Set<number>;
  /** How many sequences could not be judged to their end, by reason. */
  readonly incomplete: Map<string, number>;
}

export const LOST_TRACK = "a fault left the state unknown";

export class Tally {
  readonly coverage = new Coverage();
  readonly counts: Counts = { sequences: 0, failed: 0, steps: 0, coverage: this.coverage.pairs, incomplete: new Map() };

  /** `given` are the deviations that the profile has by itself, and that are no failure. */
  constructor(private readonly given = 0) {}

  judge(trace: Trace, model: Profile): Verdict {
    const verdict = judge(trace, model, { coverage: this.coverage });
    this.count(verdict, trace, model);
    return verdict;
  }

  count(
    { steps, failures, sightings, undecided, derailed }: Verdict,
    trace: Trace,
    { deviations = [] }: Profile,
  ): void {
    const { counts } = this;
    counts.sequences++;
    counts.steps += steps;
    const isLearned = sightings.some(
      ({ isFollowed, deviation }) => isFollowed && deviations.indexOf(deviation) >= this.given,
    );
    if (failures.length > 0 || isLearned) counts.failed++;
    if (undecided) this.leaveIncomplete(undecided);
    else if (derailed && steps < trace.steps.length) this.leaveIncomplete(LOST_TRACK);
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
    for (const [reason, count] of other.incomplete) this.leaveIncomplete(reason, count);
  }
}
