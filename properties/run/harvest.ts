import type { Profile } from "../../spec/profile.js";
import type { Trace } from "../../spec/trace.js";
import { failureId } from "../judge/failure.js";
import type { Verdict } from "../judge/judge.js";
import type { Specimen } from "../shrink/experiments.js";
import { Tally } from "./tally.js";

const SPECIMENS_PER_ID = 3;

/** Judges traces, counts them, and keeps the few failures of each kind that came soonest in their scripts. */
export class Harvest {
  readonly tally = new Tally();
  private readonly byId = new Map<string, Specimen[]>();

  constructor(private readonly profile: Profile) {}

  get specimens(): Specimen[] {
    return [...this.byId.values()].flat().sort(soonerFirst);
  }

  judge(trace: Trace): Verdict {
    const verdict = this.tally.judge(trace, this.profile);
    for (const failure of verdict.failures) {
      const all = [...(this.byId.get(failureId(failure)) ?? []), { failure, trace }];
      this.byId.set(failureId(failure), all.sort(soonerFirst).slice(0, SPECIMENS_PER_ID));
    }
    return verdict;
  }
}

const soonerFirst = (a: Specimen, b: Specimen): number => a.failure.index - b.failure.index;
