import type { Profile } from "../../spec/profile.js";
import type { Trace } from "../../spec/trace.js";
import { Coverage } from "../judge/coverage.js";
import { judge, type Verdict } from "../judge/judge.js";

/** What some sequences came to. Plain data, so that it can pass between threads. */
export interface Counts {
  sequences: number;
  failed: number;
  steps: number;
  readonly coverage: readonly number[];
  /** How many sequences could not be judged to their end, by reason. */
  readonly incomplete: Map<string, number>;
  /** How many steps had something let pass without being judged, by what that was. */
  readonly unjudged: Map<string, number>;
}

export const LOST_TRACK = "a fault left the state unknown";

function addTo(counts: Map<string, number>, key: string, count: number): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}

export class Tally {
  readonly coverage = new Coverage();
  readonly counts: Counts = {
    sequences: 0,
    failed: 0,
    steps: 0,
    coverage: this.coverage.pairs,
    incomplete: new Map(),
    unjudged: new Map(),
  };

  /** `given` are the deviations that the profile has by itself, and that are no failure. */
  constructor(private readonly given = 0) {}

  judge(trace: Trace, model: Profile): Verdict {
    const verdict = judge(trace, model, { coverage: this.coverage });
    this.count(verdict, trace, model);
    return verdict;
  }

  count(
    { steps, failures, sightings, undecided, derailed, aftermath, unjudged }: Verdict,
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
    for (const what of unjudged) addTo(counts.unjudged, what, 1);
    if (undecided) this.leaveIncomplete(undecided);
    else if (aftermath || (derailed && steps < trace.steps.length)) this.leaveIncomplete(LOST_TRACK);
  }

  leaveIncomplete(reason: string, count = 1): void {
    addTo(this.counts.incomplete, reason, count);
  }

  add(other: Counts): void {
    const { counts } = this;
    counts.sequences += other.sequences;
    counts.failed += other.failed;
    counts.steps += other.steps;
    for (const pair of other.coverage) this.coverage.addPair(pair);
    for (const [reason, count] of other.incomplete) this.leaveIncomplete(reason, count);
    for (const [what, count] of other.unjudged) addTo(counts.unjudged, what, count);
  }
}
