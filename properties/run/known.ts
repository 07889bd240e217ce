import { printDeviation } from "../../spec/deviations/deviation.js";
import { withDeviations } from "../../spec/profile.js";
import { hasRace } from "../../spec/races.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import { type Entry, sameId } from "../baseline/format.js";
import type { Learner } from "../explain/learner.js";
import { failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { isAsRecorded, storeEntry } from "../report/baseline-entries.js";
import type { Diagnosis } from "../report/diagnosis.js";
import type { Experiments } from "../shrink/experiments.js";

/** A fault that shows on only some runs must not be called fixed for passing once. */
const PASSES_TO_BE_FIXED = 64;

interface Replayed {
  readonly entry: Entry;
  readonly trace: Trace;
  readonly isThere: boolean;
}

/** Runs the scripts of a baseline, and tells the learner of the faults that are still there. */
export class KnownFaults {
  private readonly replayed: Replayed[] = [];

  constructor(
    private readonly entries: readonly Entry[],
    private readonly learner: Learner,
  ) {}

  /** Gives the traces, for what else they may show. */
  async replay(experiments: Experiments): Promise<Trace[]> {
    const { learner } = this;
    const stated = withDeviations(
      learner.profile,
      this.entries.flatMap(({ deviations }) => deviations ?? []),
    );
    for (const entry of this.entries) {
      const shows = (trace: Trace): boolean =>
        isAsRecorded(entry, trace) ||
        judge(trace, learner.profile).failures.some((failure) => sameId(failureId(failure), entry.name)) ||
        judge(trace, stated).sightings.some(
          ({ deviation, isFollowed }) => isFollowed && entry.deviations?.includes(deviation),
        );
      let trace = await experiments.trace(scriptOf(entry));
      for (let passes = 1; passes < PASSES_TO_BE_FIXED && !shows(trace) && !trace.interruption; passes++)
        trace = await experiments.trace(scriptOf(entry));
      // What earlier scripts have left behind can hide a fault, so one is gone only if it is on a fresh start too.
      if (!shows(trace) && !trace.interruption && !entry.intermittent && experiments.target.restart) {
        await experiments.target.restart();
        trace = await experiments.trace(scriptOf(entry));
      }
      const isThere = shows(trace);
      this.replayed.push({ entry, trace, isThere });
      if (isThere || entry.intermittent || !this.ranToItsEnd(entry, trace))
        storeEntry(entry, learner, isThere ? trace : undefined);
      const fatal = isThere && entry.interruption && judge(trace, learner.profile).failures.find(isFatal);
      // To shrink it again would cost a time limit for each try.
      if (fatal) learner.admit({ failure: fatal, trace, confirmed: true, isShrunk: true }, entry.name);
    }
    // A race is never studied as a sequence is.
    return this.replayed.flatMap(({ entry, trace }) => (hasRace(scriptOf(entry)) ? [] : trace));
  }

  /** The read-back that the entries which are still there do not believe. */
  get distrusted(): Trace[] {
    return this.replayed.flatMap(({ entry, trace, isThere }) => (isThere && entry.distrust?.length ? trace : []));
  }

  /** An entry is fixed if its script ran to its end, and showed nothing but other known faults. */
  verdicts({ known }: Diagnosis): { fixed: string[]; notes: string[] } {
    const { learner } = this;
    const isKnown = (entry: string | undefined, deviation: string): boolean =>
      !!entry || known.some((each) => each.deviation === deviation);
    const model = learner.without(
      ...learner.lessons.filter(({ entry, deviation }) => !isKnown(entry, printDeviation(deviation))),
    );
    const [fixed, notes]: [string[], string[]] = [[], []];
    for (const { entry, trace, isThere } of this.replayed) {
      if (isThere || entry.intermittent || hasRace(scriptOf(entry))) continue;
      const { failures, undecided } = judge(trace, model);
      const others = failures.filter(
        (failure) => isFatal(failure) || !known.some(({ id }) => id === failureId(failure)),
      );
      if (others.length > 0)
        notes.push(`The script of ${entry.name} now fails in another way, so it is not known to be fixed.`);
      else if (undecided || !this.ranToItsEnd(entry, trace))
        notes.push(`The known finding ${entry.name} could not be checked on this target.`);
      else fixed.push(entry.name);
    }
    return { fixed, notes };
  }

  private ranToItsEnd(entry: Entry, { steps, interruption }: Trace): boolean {
    return !interruption && steps.length === scriptOf(entry).steps.length;
  }
}
