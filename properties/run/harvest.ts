import type { Profile } from "../../spec/profile.js";
import type { Trace } from "../../spec/trace.js";
import { failureId } from "../judge/failure.js";
import type { Verdict } from "../judge/judge.js";
import type { Specimen } from "./examiner.js";
import { Tally } from "./tally.js";

const SPECIMENS_PER_ID = 3;

/** Judges traces, counts them, and keeps the first few failures of each kind. */
export class Harvest {
  readonly tally = new Tally();
  readonly specimens: Specimen[] = [];
  private readonly timesSeen = new Map<string, number>();

  constructor(private readonly profile: Profile) {}

  judge(trace: Trace): Verdict {
    const verdict = this.tally.judge(trace, this.profile);
    for (const failure of verdict.failures) {
      const times = this.timesSeen.get(failureId(failure)) ?? 0;
      this.timesSeen.set(failureId(failure), times + 1);
      if (times < SPECIMENS_PER_ID) this.specimens.push({ failure, trace });
    }
    return verdict;
  }
}
