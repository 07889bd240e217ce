import { printEdit, withCondition } from "../../spec/deviations/deviation.js";
import { withDeviations } from "../../spec/profile.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { ReadBack, Script } from "../../spec/vocabulary.js";
import { blameReader, distrusting, votesForModel } from "../diagnose/read-back.js";
import type { Hazards } from "../generate/hazards.js";
import { supportedPart } from "../generate/support.js";
import type { Case } from "../judge/failure.js";
import { type Example, type Failure, failureId, failureKey } from "../judge/failure.js";
import { judge, type Verdict } from "../judge/judge.js";
import { confirm, minimise, settled, shrunkOnModel, withoutIdleSteps } from "../shrink/confirm.js";
import type { Experiments } from "../shrink/experiments.js";
import { untangled } from "../shrink/untangle.js";
import { guessesBehind } from "./dependence.js";
import type { Lesson } from "./fault.js";
import type { Learner } from "./learner.js";
import { followersOf, isAnotherWay } from "./other-ways.js";
import { guess, modelOf } from "./search.js";
import { experimentsFor } from "./variants.js";

/** How often failures with one id are shrunk and explained, before the next ones are taken for more of the same. */
const ATTEMPTS = 12;
/** The same, for one that is known to have no explanation, unless it starts shorter than any before. */
const IDLE_ATTEMPTS = 4;
const SHORT_ENOUGH = 2;
const ERRATIC_RUNS = 4;
const RESTARTS = 8;
const OTHER_WAYS = 4;
const ROUNDS_OF_EXPERIMENTS = 2;

/** Takes the traces of a live target to the learner, with the shrinking, confirming and experiments that they call for. */
export class Investigator {
  /** The read-back that has been shown to come through a faulty call. */
  readonly distrust: ReadBack[] = [];
  /** The traces of experiments, for whatever else they show. */
  readonly unstudied: Trace[] = [];
  /** By id: how many failures were looked into, the earliest step of any, and the id of the last once it was shrunk. */
  private readonly attempts = new Map<string, { count: number; soonest: number; shrunk: string }>();

  /** Experiments on what an experiment showed would go on around one script for ever, so they are only evidence. */
  private readonly ofExperiments = new WeakSet<Trace["steps"]>();
  private readonly restarts = new Map<string, number>();

  constructor(
    private readonly learner: Learner,
    private readonly experiments: Experiments,
    private readonly hazards: Hazards,
    /** Told of each part of the read-back that is given up, and of the call that is to blame. */
    private readonly onDistrust: (field: ReadBack, failure: Pick<Failure, "call">) => void,
    /** Once this holds, faults are still shrunk and explained, but only once for each kind, and no experiments are run nor more symptoms sought. */
    private readonly isHurried: () => boolean,
    private readonly isTimeUp: () => boolean,
  ) {}

  /** The trace without what has since been found not to be believed. */
  trusted(trace: Trace): Trace {
    return distrusting(trace, this.distrust);
  }

  /** Finds out which read-back can be believed, before anything is blamed on its word. Gives the traces that show what is wrong. */
  async calibrate(scripts: readonly Script[]): Promise<Trace[]> {
    const { capabilities, setting, target, profile } = this.experiments;
    // A learned profile lets a faulty call pass, but what is read back through that call is wrong all the same.
    const strict = { ...profile, deviations: profile.deviations?.filter(({ mode }) => mode === "always") };
    const telling: Trace[] = [];
    for (const { steps } of scripts) {
      for (let count = -1; count < this.distrust.length; ) {
        count = this.distrust.length;
        const { script } = supportedPart({ steps, distrust: [...this.distrust] }, capabilities, setting);
        const [trace] = (await this.hazards.run(target, [script])) as [Trace];
        const { failures } = judge(trace, strict);
        const failure = failures.find(({ mismatch }) => mismatch);
        const ofReader = failure && (await this.suspectReader({ failure, trace }, strict));
        telling.push(...(failures.some(isFatal) ? [trace] : []), ...(ofReader ? [ofReader.trace] : []));
      }
    }
    return telling;
  }

  private giveUp(field: ReadBack, reader: Pick<Failure, "call">): void {
    if (this.distrust.includes(field)) return;
    this.distrust.push(field);
    this.onDistrust(field, reader);
  }

  /** Learns all that a trace has to teach. */
  async study(given: Trace): Promise<void> {
    const { learner } = this;
    for (const tried = new Set<string>(); ; ) {
      if (this.isTimeUp()) return this.admitAll(this.trusted(given));
      const trace = this.trusted(given);
      const verdict = learner.judge(trace);
      const next = verdict.failures.find((failure) => !tried.has(failureKey(failure)));
      if (!next) {
        await this.tryUnspoilt(trace, verdict);
        return this.isHurried() ? undefined : this.addSymptoms(trace, verdict);
      }
      tried.add(failureKey(next));
      const example = { failure: next, trace };
      if (this.isWorthAnAttempt(example)) await this.investigate(example);
    }
  }

  /** Leaves nothing that the target has shown outside both the lessons and the unexplained failures. */
  async seal(): Promise<void> {
    const { learner } = this;
    learner.isSealed = true;
    if (!this.isTimeUp()) this.attempts.clear();
    const failuresIn = (trace: Trace): Example[] =>
      judge(trace, learner.model).failures.flatMap((failure) =>
        learner.unexplained.has(failureId(failure)) ? [] : { failure, trace },
      );
    const left = learner.corpus.all.flatMap((trace) => failuresIn(this.trusted(trace)));
    for (const { trace } of left.sort((a, b) => a.failure.index - b.failure.index)) {
      const [example] = failuresIn(trace);
      if (!example || isFatal(example.failure)) continue;
      if (this.isTimeUp()) this.admitAll(trace);
      else if (this.isWorthAnAttempt(example)) await this.investigate(example);
      else if (!this.isOfUnexplainedKind(example)) learner.admit(example);
    }
    for (const [lesson, example] of learner.prune((trace) => this.trusted(trace)))
      lesson.cases.push((this.isTimeUp() ? undefined : await this.caseOf(lesson, example)) ?? example);
    for (const lesson of learner.lessons)
      if (lesson.deviation.mode === "sometimes" && !this.isHurried()) await this.addOtherWays(lesson);
  }

  private async addOtherWays(lesson: Lesson): Promise<void> {
    const tried: Example[] = [];
    for (const example of followersOf(lesson, this.learner, (trace) => this.trusted(trace))) {
      if (tried.length === OTHER_WAYS || this.isHurried()) return;
      if (!isAnotherWay(example, [...lesson.cases, ...tried])) continue;
      tried.push(example);
      const found = await this.caseOf(lesson, example);
      if (found && isAnotherWay(found, lesson.cases)) lesson.cases.push(found);
    }
  }

  /** With no time left, a failure is reported as it stands. */
  private admitAll(trace: Trace): void {
    for (const failure of judge(trace, this.learner.model).failures)
      if (!this.isOfUnexplainedKind({ failure, trace })) this.learner.admit({ failure, trace });
  }

  private isOfUnexplainedKind({ failure }: Example): boolean {
    const id = failureId(failure);
    return this.learner.unexplained.has(this.attempts.get(id)?.shrunk ?? id);
  }

  /** What fails in a spoilt state may be another fault all the same. Then it fails without the spoiling step too. */
  private async tryUnspoilt(trace: Trace, { aftermath }: Verdict): Promise<void> {
    const { symptomsSeen } = this.learner;
    if (!aftermath || symptomsSeen.size === symptomsSeen.add(failureId(aftermath.failure)).size) return;
    const steps = scriptOf(trace)
      .steps.slice(0, aftermath.failure.index + 1)
      .toSpliced(aftermath.since, 1);
    const { target, capabilities, setting } = this.experiments;
    const { script } = supportedPart({ steps, distrust: trace.distrust }, capabilities, setting);
    this.unstudied.push(...(await this.hazards.run(target, [script])));
  }

  private isWorthAnAttempt({ failure, trace }: Example): boolean {
    const id = failureId(failure);
    const { count = 0, soonest = Number.POSITIVE_INFINITY, shrunk = id } = this.attempts.get(id) ?? {};
    const [known] = this.learner.unexplained.get(shrunk)?.cases ?? [];
    // The last look at this kind of failure has put it in the report, and there is no time for its finer points.
    if (count > 0 && this.isHurried()) return false;
    if (!known) {
      // Each attempt has taught something, and still the model is wrong. That may not go unsaid.
      if (count >= ATTEMPTS) this.learner.admit({ failure, trace });
      return count < ATTEMPTS;
    }
    const isShort = failure.kind === "hang" || known.failure.index < SHORT_ENOUGH;
    // Real processes are slow, so there only a start that is much shorter is worth another try.
    const isCostly = !this.experiments.target.isInProcess && 2 * failure.index > soonest;
    const { model } = this.learner;
    const guesses = guessesBehind(known, model);
    // One that looks the same, and has none of those guesses behind it, may be another fault.
    const isOfSameGuess = (): boolean =>
      guesses.length > 0 &&
      guessesBehind({ failure, trace, isShrunk: true }, model).some((each) => guesses.includes(each));
    const isSettled = known.isShrunk && (isShort || isCostly || isOfSameGuess());
    return !isSettled && count < (failure.index < soonest ? ATTEMPTS : IDLE_ATTEMPTS);
  }

  private async investigate(given: Example): Promise<void> {
    const { model } = this.learner;
    const { failure } = given;
    const experiments = this.experiments.under(model);
    const example = await withoutIdleSteps(given, experiments);
    const guessed = experiments.target.isInProcess || isFatal(failure) ? [] : guess(example, model);
    const player = guessed.length > 0 ? withDeviations(model, guessed) : undefined;
    const { isTimeUp } = this;
    let found = await settled(example, experiments, { player, isTimeUp });
    const ofReader = found.confirmed && (await this.suspectReader(found));
    if (ofReader) found = await settled(ofReader, experiments, { isTimeUp });
    else found = await untangled(found, example, experiments, this.learner.profile, this.isHurried);

    const { count = 0, soonest = failure.index } = this.attempts.get(failureId(failure)) ?? {};
    const record = { count: count + 1, soonest: Math.min(soonest, failure.index), shrunk: failureId(found.failure) };
    this.attempts.set(failureId(failure), record);
    if (found.confirmed) this.hazards.learn(found.trace);
    await this.learnFrom(found, this.ofExperiments.has(given.trace.steps));
  }

  /** Where the call that reads a state back is at fault, gives that fault, and believes that read-back no more. */
  private async suspectReader(example: Example, model = this.learner.model): Promise<Example | undefined> {
    const ofReader = await blameReader(example, this.experiments.under(model));
    const field = ofReader?.trace.distrust?.at(-1);
    if (!ofReader || !field) return ofReader;
    this.giveUp(field, ofReader.failure);
    await this.withdraw(field);
    return ofReader;
  }

  /** What was learned on the word of a read-back that has proved faulty stands only where other calls bear it out. */
  private async withdraw(field: ReadBack): Promise<void> {
    const { learner } = this;
    for (const fault of [...learner.lessons, ...learner.unexplained.values()]) {
      const isOnItsWord = ({ failure }: Case): boolean => failure.mismatch?.field === field && !!failure.world;
      if (fault.cases.length === 0 || !fault.cases.every(isOnItsWord)) continue;
      if ((await votesForModel(fault.cases[0] as Case, this.experiments)) >= 0) learner.forget(fault);
    }
  }

  private async learnFrom(example: Case, isOfExperiment: boolean): Promise<void> {
    const { learner, hazards } = this;
    const { target, setting, capabilities } = this.experiments;
    // The runs in which it does not show are what tells that it depends on no fact.
    const isErratic = example.isShrunk && !example.confirmed;
    const again = Array.from({ length: isErratic ? ERRATIC_RUNS : 0 }, () => scriptOf(example.trace));
    const traces = await hazards.run(target, again);
    let explanation = this.isTimeUp() ? undefined : learner.explain(example, traces);
    for (
      let round = 0;
      explanation && example.confirmed && !this.isHurried() && round < ROUNDS_OF_EXPERIMENTS;
      round++
    ) {
      const steps = scriptOf(example.trace).steps.slice(0, example.failure.index + 1);
      const around = { ...setting, profile: learner.without(...explanation.replaces) };
      const scripts = explanation.parts
        .flatMap((part) => experimentsFor(steps, part.deviation, part, around))
        .filter((script) => !supportedPart({ steps: script }, capabilities, around).lacks)
        .map((script) => ({ steps: script, distrust: [...this.distrust] }));
      const ran = await hazards.run(target, scripts);
      traces.push(...ran);
      for (const { steps: made } of ran) this.ofExperiments.add(made);
      if (!isOfExperiment) this.unstudied.push(...ran);
      const believed = modelOf(around.profile, explanation.parts);
      const isSurprise = (trace: Trace): boolean => {
        const { failures, sightings } = judge(trace, believed);
        return failures.length > 0 || sightings.some(({ isFollowed }) => !isFollowed);
      };
      if (!ran.some(isSurprise)) break;
      explanation = learner.explain(example, traces);
    }
    learner.adopt(example, explanation, traces);
  }

  private async addSymptoms(trace: Trace, verdict: Verdict): Promise<void> {
    for (const [lesson, example] of [
      ...this.learner.newSymptoms(trace, verdict),
      ...this.freshStarts(trace, verdict),
    ]) {
      const found = await this.caseOf(lesson, example);
      const isKnown = ({ failure }: Example): boolean =>
        !!found && failureId(failure) === failureId(found.failure) && failure.index <= found.failure.index;
      if (found && !lesson.cases.some(isKnown)) lesson.cases.push(found);
    }
  }

  private async caseOf(lesson: Lesson, example: Example): Promise<Case | undefined> {
    const found = await this.shortly(lesson, example, this.experiments.under(this.learner.without(lesson)));
    return found?.confirmed && this.shows(lesson, found) ? { ...found, isShrunk: true } : undefined;
  }

  /** The model already has the fault, so a real target need only confirm what the model shrinks a symptom to. */
  private async shortly({ deviation }: Lesson, example: Example, experiments: Experiments): Promise<Case | undefined> {
    if (experiments.target.isInProcess) {
      const shrunk = await minimise(example, experiments);
      return shrunk && confirm(shrunk, experiments);
    }
    // The usual way through a script would not follow one that holds only at times.
    const player = withDeviations(experiments.profile, [withCondition(deviation, deviation.when, undefined)]);
    const steps = await shrunkOnModel(example, experiments, player);
    const found = steps && (await confirm(example, experiments, { steps, distrust: example.trace.distrust }));
    return found?.confirmed || !deviation.mode ? found : settled(example, experiments, { isTimeUp: this.isTimeUp });
  }

  /** Shrinking ends where no step can go, which depends on where it began. Where it is cheap, it is begun a few times. */
  private freshStarts(trace: Trace, { sightings }: Verdict): [Lesson, Example][] {
    const { learner, restarts } = this;
    for (const sighting of this.experiments.target.isInProcess ? sightings : []) {
      const [lesson, edit] = [learner.lessonOf(sighting), printEdit(sighting.deviation)];
      const isShort = lesson?.cases.some(({ failure }) => failure.index < SHORT_ENOUGH);
      if (!lesson || !sighting.isFollowed || isShort || (restarts.get(edit) ?? 0) >= RESTARTS) continue;
      restarts.set(edit, (restarts.get(edit) ?? 0) + 1);
      const failure = judge(trace, learner.without(lesson)).failures.find(({ index }) => index === sighting.index);
      if (failure) return [[lesson, { failure, trace }]];
    }
    return [];
  }

  /** Shrinking may have slipped to another fault with the same look. */
  private shows({ deviation }: Lesson, { failure, trace }: Example): boolean {
    const { sightings } = judge(trace, this.learner.model);
    return sightings.some((each) => each.deviation === deviation && each.isFollowed && each.index === failure.index);
  }
}
