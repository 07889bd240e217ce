import type { Profile } from "../../spec/profile.js";
import type { Trace } from "../../spec/trace.js";
import { failureId } from "../judge/failure.js";
import { judge, type Verdict } from "../judge/judge.js";
import type { Forecast } from "../judge/ways.js";
import { Tally } from "../verdict/tally.js";

/** Counts each trace by the profile, and keeps those that the model so far has not foreseen. */
export class Sieve {
  readonly tally: Tally;
  readonly telling: Trace[] = [];
  /** The ids of failures, and the deviations that some trace has refuted. */
  private readonly familiar: Set<unknown>;

  constructor(
    private readonly model: Profile,
    profile: Profile,
    told: Iterable<string>,
  ) {
    this.tally = new Tally(profile);
    this.familiar = new Set([...told, ...(profile.deviations ?? [])]);
  }

  judge(trace: Trace, forecast?: Forecast): Verdict {
    const isPlain = this.model === this.tally.profile;
    const counted = this.tally.judge(trace, isPlain ? forecast : undefined);
    const verdict = isPlain ? counted : judge(trace, this.model, { forecast });
    const refuted = verdict.observations.flatMap(({ isFollowed, deviation }) => (isFollowed ? [] : deviation));
    const news = [...counted.failures.map(failureId), ...refuted].filter(
      (key) => this.familiar.size < this.familiar.add(key).size,
    );
    if (verdict.failures.length + news.length > 0) this.telling.push(trace);
    return verdict;
  }
}
