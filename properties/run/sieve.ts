import { printEdit } from "../../spec/deviations/deviation.js";
import type { Profile } from "../../spec/profile.js";
import type { Trace } from "../../spec/trace.js";
import { symptomKey } from "../explain/learner.js";
import { failureId } from "../judge/failure.js";
import { judge, type Verdict } from "../judge/judge.js";
import type { Forecast } from "../judge/ways.js";
import { Tally } from "../verdict/tally.js";

/** How many traces that passed go with those that did not, as evidence of what is right. */
const MOST_SAMPLES = 24;

/** Judges traces under the model so far. It counts each by the profile, and keeps for the learner those that teach something. */
export class Sieve {
  readonly tally: Tally;
  readonly telling: Trace[] = [];
  private readonly passed: Trace[] = [];
  private readonly familiar: Set<string>;

  constructor(
    private readonly model: Profile,
    profile: Profile,
    symptomsSeen: Iterable<string>,
  ) {
    this.tally = new Tally(profile);
    this.familiar = new Set(symptomsSeen);
  }

  get samples(): Trace[] {
    return this.telling.length > 0 ? this.passed : [];
  }

  judge(trace: Trace, forecast?: Forecast): Verdict {
    const isPlain = this.model === this.tally.profile;
    const counted = this.tally.judge(trace, isPlain ? forecast : undefined);
    const verdict = isPlain ? counted : judge(trace, this.model, { forecast });
    const news = verdict.sightings
      .filter(({ isFollowed, deviation }) => isFollowed || !deviation.mode)
      .map((sighting) => (sighting.isFollowed ? symptomKey(sighting, trace) : printEdit(sighting.deviation)))
      .concat(verdict.aftermath ? failureId(verdict.aftermath.failure) : [])
      .filter((key) => this.familiar.size < this.familiar.add(key).size);
    if (verdict.failures.length > 0 || news.length > 0) this.telling.push(trace);
    else {
      // On a sound target they would only be kept from the garbage collector.
      const mayBeWanted = this.telling.length > 0 || !!this.model.deviations?.length;
      if (mayBeWanted && this.passed.length < MOST_SAMPLES) this.passed.push(trace);
    }
    return verdict;
  }
}
