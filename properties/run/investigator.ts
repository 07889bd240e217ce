import { printEdit } from "../../spec/deviations/deviation.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import { hasRace } from "../../spec/races.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { groupedBy } from "../../spec/words.js";
import { type Diagnosis, diagnose, type Fault, isGrave, isLegal } from "../diagnose/diagnose.js";
import { OF_ONE_KIND } from "../diagnose/evidence.js";
import { experimentsFor } from "../diagnose/experiments.js";
import { grouped, toldOf } from "../diagnose/group.js";
import { textOf, View } from "../diagnose/judging.js";
import { blameReader } from "../diagnose/read-back.js";
import type { KnownHangs } from "../generate/known-hangs.js";
import { supportedPart } from "../generate/support.js";
import { type Case, type Example, failureId, failureKey } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { settled, withoutIdleSteps } from "../shrink/confirm.js";
import type { Experiments } from "../shrink/experiments.js";
import { untangled } from "../shrink/untangle.js";
import { firstSteps } from "../verdict/ruling.js";
import type { Inquiry } from "./inquiry.js";

/** How often one kind of failure is shrunk, and one edit is put to the test, before it is left as it is. */
const ATTEMPTS = 6;
/** Steps. A script of up to this length has little to lose by shrinking, so its experiments need not wait for that. */
const SHORT = 4;

export interface Clock {
  /** From then on only the first script of a new cause is shrunk, and no experiment is run. */
  isLate(): boolean;
  /** From then on the target is asked nothing. */
  isTimeUp(): boolean;
}

/** Asks a live target what an inquiry needs to know: shorter scripts, and experiments. */
export class Investigator {
  private readonly attempts = new Map<string, number>();
  private readonly tested = new Set<string>();

  constructor(
    private readonly inquiry: Inquiry,
    private readonly experiments: Experiments,
    private readonly knownHangs: KnownHangs,
    private readonly clock: Clock,
    /** Told each time that there may be more to tell. */
    private readonly onNews: () => void = () => {},
  ) {}

  /** Finds out which read-back can be believed, before anything is blamed on its word. Gives the traces that show what is wrong. */
  async calibrate(scripts: readonly Script[]): Promise<Trace[]> {
    const { capabilities, setting, target, profile } = this.experiments;
    const { distrust } = this.inquiry;
    // A learned profile lets a faulty call pass, but what is read back through that call is wrong all the same.
    const strict = { ...profile, deviations: profile.deviations?.filter(({ mode }) => mode === "always") };
    const telling: Trace[] = [];
    for (const { steps } of scripts) {
      for (let count = -1; count < distrust.length; ) {
        count = distrust.length;
        const { script } = supportedPart({ steps, distrust: [...distrust] }, capabilities, setting);
        const [trace] = (await this.knownHangs.run(target, [script])) as [Trace];
        const { failures } = judge(trace, strict);
        const failure = failures.find(({ mismatch }) => mismatch);
        const ofReader = failure && (await this.suspectReader({ failure, trace }, strict));
        telling.push(...(failures.some(isFatal) ? [trace] : []), ...(ofReader ? [ofReader.trace] : []));
      }
    }
    return telling;
  }

  /** Takes generated traces. What the diagnosis so far has not foreseen in them is shrunk, the soonest first. */
  async study(given: readonly Trace[]): Promise<void> {
    const { inquiry } = this;
    const { profile } = this.experiments;
    const tried = new Set<Trace["steps"]>();
    for (let traces = given; traces.length > 0; ) {
      const before = inquiry.evidence.samples;
      const { model, faults, deviations } = inquiry.diagnosis;
      const told = new Set(faults.flatMap(({ cases }) => cases.map(({ failure }) => failureId(failure))));
      const news = traces.flatMap((each) => {
        const trace = inquiry.trusted(each);
        const { failures, observations } = judge(trace, model);
        const refuting = observations.find(
          ({ isFollowed, deviation }) => !isFollowed && deviations.includes(deviation),
        );
        if (refuting && this.mayTry(`against ${printEdit(refuting.deviation)}`) && !tried.has(trace.steps))
          inquiry.evidence.add({ trace: firstSteps(trace, refuting.index + 1), isShrunk: false });
        if (refuting) tried.add(trace.steps);
        // A known fault that shows in a new way may break another rule there.
        const symptoms =
          model === profile ? [] : judge(trace, profile).failures.filter((one) => !told.has(failureId(one)));
        const judged = (by: Profile) => (failure: Example["failure"]) => ({ failure, trace, by });
        return [...failures.map(judged(model)), ...symptoms.map(judged(profile))];
      });
      for (const kind of groupedBy(
        news.sort((a, b) => a.failure.index - b.failure.index),
        ({ failure }) => failureId(failure),
      )) {
        const [{ failure, trace, by }] = kind as [(typeof news)[number]];
        // A hang costs too much to shrink twice, whatever id it has ended with.
        const isTold = told.has(failureId(failure)) || (isFatal(failure) && this.attempts.has(failureId(failure)));
        if (this.clock.isTimeUp() && !isTold)
          inquiry.evidence.offer({ trace, isShrunk: false }, failureId(failure), failure.index);
        else if (!(isTold && (this.clock.isLate() || isFatal(failure)))) await this.shrink({ failure, trace }, by);
      }
      if (inquiry.evidence.samples === before) break;
      await this.examine();
      const isWiser = inquiry.diagnosis.deviations.some((each) => !deviations.includes(each));
      traces = isWiser ? traces : [];
    }
  }

  /** Goes on until each finding has a shrunk script and each explanation has been tested, or has had its attempts. */
  async examine(isEnough: () => boolean = () => false): Promise<void> {
    const { inquiry, clock } = this;
    const isOver = (): boolean => clock.isTimeUp() || isEnough();
    for (let round = 0, before: unknown; round < ATTEMPTS && before !== inquiry.evidence.samples; round++) {
      before = inquiry.evidence.samples;
      if (isOver()) return;
      const { diagnosis } = inquiry;
      const { profile, deviations, model } = diagnosis;
      const faults = grouped(diagnosis).flatMap(toldOf);
      const isFresh = (example: Case | undefined): example is Case => !!example && example.confirmed === undefined;
      const shrink = async (example: Case, { deviation }: Fault): Promise<void> => {
        if (isOver()) return;
        // The failure has to be one that the shrinker sees, and it sees only what all the others leave.
        const models = [deviations, View.of(example.trace, profile, deviations).deviations].map((some) =>
          withDeviations(
            profile,
            some.filter((other) => other !== deviation),
          ),
        );
        const key = failureKey(example.failure);
        const rest = models.find((each) => judge(example.trace, each).failures.map(failureKey).includes(key));
        if (rest) await this.shrink(example, rest, model);
      };
      // Time may run out, so what does most for the report comes first: the experiments behind titles, then the longest scripts.
      const lengthOf = ({ cases: [first] }: Fault): number => (isFresh(first) ? first.failure.index + 1 : 0);
      for (const fault of faults)
        if ((lengthOf(fault) <= SHORT || round > 0) && !isOver()) await this.test(fault, diagnosis);
      for (const fault of faults.filter(lengthOf).sort((a, b) => lengthOf(b) - lengthOf(a)))
        await shrink(fault.cases[0] as Case, fault);
      for (const fault of round > 0 ? faults : [])
        for (const [first] of groupedBy(fault.cases, ({ failure }) => failureId(failure)).slice(1))
          if (isFresh(first) && !clock.isLate()) await shrink(first, fault);
      this.onNews();
    }
  }

  private mayTry(what: string, most = ATTEMPTS): boolean {
    const count = this.attempts.get(what) ?? 0;
    this.attempts.set(what, count + 1);
    return count < most && !this.clock.isTimeUp();
  }

  private async test(fault: Fault, diagnosis: Diagnosis): Promise<void> {
    const { deviation } = fault;
    const { target, capabilities } = this.experiments;
    if (!deviation || this.clock.isLate() || this.tested.size === this.tested.add(textOf(deviation)).size) return;
    if (!this.mayTry(printEdit(deviation))) return;
    const distrust = [...this.inquiry.distrust];
    const scripts = experimentsFor(fault, diagnosis, capabilities).map((steps) => ({ steps, distrust }));
    for (const trace of await this.knownHangs.run(target, scripts))
      this.inquiry.evidence.add({ trace, tests: textOf(deviation), isShrunk: false });
  }

  /** `model` is the one that the example fails, and `player` one that has its fault. */
  private async shrink(given: Example, model: Profile, player?: Profile): Promise<void> {
    const { inquiry, knownHangs } = this;
    // Shrinking ends where no step can go, which depends on where it began. Where it is cheap, it is begun more often.
    const most = this.experiments.target.isInProcess ? 3 * ATTEMPTS : ATTEMPTS;
    if (hasRace(scriptOf(given.trace)) || !this.mayTry(failureId(given.failure), most)) return;
    const experiments = this.experiments.under(model);
    const isTimeUp = (): boolean => this.clock.isTimeUp();
    const example = await withoutIdleSteps(given, experiments);
    const guessed = player ?? (experiments.target.isInProcess ? undefined : diagnose(model, [example]).model);
    // A shorter script must not be one that the standard allows.
    const accepts = isGrave(example) ? (shorter: Example) => !isLegal(shorter) : undefined;
    let found = await settled(example, experiments, {
      player: guessed === model ? undefined : guessed,
      isTimeUp,
      accepts,
    });
    const ofReader = found.confirmed && (await this.suspectReader(found, model));
    if (ofReader) found = await settled(ofReader, experiments, { isTimeUp });
    else found = await untangled(found, example, experiments, this.experiments.profile, () => this.clock.isLate());
    const { failure, trace: whole, confirmed, isShrunk = false } = found;
    // Its steps are a list of its own, since the sample that it stands for is known by that.
    const trace = isFatal(failure)
      ? { ...whole, steps: [...whole.steps] }
      : firstSteps(whole, Math.max(1, failure.index + 1));
    inquiry.evidence.add({ trace: inquiry.trusted(trace), confirmed, isShrunk, origin: given });
    if (confirmed) knownHangs.learn(trace);
    // The runs in which it does not show are what tells that it depends on no fact.
    const again = Array<Script>(confirmed || isFatal(failure) ? 0 : OF_ONE_KIND).fill(scriptOf(trace));
    for (const run of await knownHangs.run(experiments.target, again))
      if (judge(run, model).failures.length === 0) inquiry.evidence.add({ trace: run });
  }

  /** Where the call that reads a state back is at fault, gives that fault, and believes that read-back no more. */
  private async suspectReader(example: Example, model: Profile): Promise<Example | undefined> {
    const ofReader = await blameReader(example, this.experiments.under(model));
    const field = ofReader?.trace.distrust?.at(-1);
    if (ofReader && field) this.inquiry.giveUp(field, ofReader.failure.call);
    return ofReader;
  }
}
