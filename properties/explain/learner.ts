import { printDeviation, printEdit } from "../../spec/deviations/deviation.js";
import type { Profile } from "../../spec/profile.js";
import { isErrno, isFatal, type Trace, type TraceStep } from "../../spec/trace.js";
import type { Case } from "../judge/failure.js";
import { type Example, type Failure, failureId } from "../judge/failure.js";
import { judge, type Verdict } from "../judge/judge.js";
import type { Sighting } from "../judge/sightings.js";
import { Corpus } from "./corpus.js";
import { byWorth, type Fault, type Lesson } from "./fault.js";
import { hedgesOf, valuesOf } from "./fitting/conditions.js";
import { sharpened } from "./fitting/sharpening.js";
import { revised, withExplanation } from "./revision.js";
import { type Explanation, explain, explains, failureAt, type Knowledge, modelOf, upTo, wouldHide } from "./search.js";

const RECLAIMING_ROUNDS = 3;
const SYMPTOM_FACTS = ["expected", "descriptor"] as const;

/** Stands for one way in which a deviation shows. What POSIX leaves open on a master it may demand of a slave. */
export function symptomKey({ deviation, index, facts }: Sighting, { steps }: Trace): string {
  const { step, result = "" } = steps[index] as TraceStep;
  const values = SYMPTOM_FACTS.map((fact) => valuesOf(new Set([facts]), fact));
  return `${printEdit(deviation)} ${step.call} ${isErrno(result)} ${values}`;
}

/** Builds a model of the target: the profile, and the deviations that its traces have needed. */
export class Learner {
  readonly corpus = new Corpus();
  lessons: readonly Lesson[] = [];
  /** By the id of their failure. */
  readonly unexplained = new Map<string, Fault>();
  readonly symptomsSeen = new Set<string>();
  /** Every case that has had an explanation, whatever has become of that since. */
  readonly adopted = new Set<Case>();
  model: Profile;
  /** From then on lessons are only added, so that what has once been explained stays so. */
  isSealed = false;
  private considered: Profile | undefined;
  /** Those that came out the same when they were learned anew. */
  private readonly settled = new WeakSet<Lesson>();

  constructor(readonly profile: Profile) {
    this.model = profile;
  }

  without(...gone: readonly Fault[]): Profile {
    return modelOf(
      this.profile,
      this.lessons.filter((lesson) => !gone.includes(lesson)),
    );
  }

  lessonOf({ deviation }: Sighting): Lesson | undefined {
    return this.lessons.find((lesson) => lesson.deviation === deviation);
  }

  explain(example: Example, traces: readonly Trace[] = []): Explanation<Lesson> | undefined {
    return isFatal(example.failure) || example.failure.contenders
      ? undefined
      : explain(example, this.knowledge, traces);
  }

  /** Folds the explanation of a case into the model. Without one, the case is a fault of its own. */
  adopt(example: Case, explanation: Explanation<Lesson> | undefined, traces: readonly Trace[] = []): void {
    const lessons = explanation && withExplanation(this.lessons, [example], explanation, traces);
    if (lessons && explains(modelOf(this.profile, lessons), example)) {
      this.adopted.add(example);
      this.setLessons(lessons);
    } else this.admit(example);
  }

  admit(example: Case): void {
    const id = failureId(example.failure);
    const known = this.unexplained.get(id);
    const cases = [...(known?.cases ?? []), example].sort(byWorth).slice(0, 1);
    this.unexplained.set(id, { cases });
  }

  forget(fault: Fault): void {
    for (const [id, other] of this.unexplained) if (other === fault) this.unexplained.delete(id);
    this.setLessons(this.lessons.filter((lesson) => lesson !== fault));
  }

  /** Judges a trace under the model. A deviation that the trace contradicts is learned anew first. */
  judge(trace: Trace): Verdict {
    for (const revised = new Set<string>(); ; ) {
      const verdict = judge(trace, this.model);
      const refusal = verdict.sightings.find(
        (each) =>
          this.isNews(each) &&
          !revised.has(printEdit(each.deviation)) &&
          !verdict.failures.some(({ index }) => index < each.index),
      );
      if (!refusal || this.isSealed) {
        this.noteCompany(verdict.sightings);
        return verdict;
      }
      revised.add(printEdit(refusal.deviation));
      this.revise(this.lessonOf(refusal) as Lesson, {
        ...trace,
        steps: trace.steps.slice(0, refusal.index + 1),
        interruption: undefined,
      });
    }
  }

  /** The ways of showing that are new in a verdict, each as a failure of the model without its lesson. */
  newSymptoms(trace: Trace, { sightings }: Verdict): [Lesson, Example][] {
    return sightings.flatMap((sighting): [Lesson, Example][] => {
      const [lesson, key] = [this.lessonOf(sighting), symptomKey(sighting, trace)];
      if (!lesson || !sighting.isFollowed || this.symptomsSeen.has(key)) return [];
      const failure = judge(trace, this.without(lesson)).failures.find(({ index }) => index === sighting.index);
      if (!failure) return [];
      this.symptomsSeen.add(key);
      return lesson.cases.some((known) => failureId(known.failure) === failureId(failure))
        ? []
        : [[lesson, { failure, trace }]];
    });
  }

  private isNews(sighting: Sighting): boolean {
    const lesson = this.lessonOf(sighting);
    return !sighting.isFollowed && !!lesson && !lesson.deviation.mode && !lesson.refused.has(sighting.facts);
  }

  private noteCompany(sightings: readonly Sighting[]): void {
    for (const sighting of sightings.filter(({ isFollowed }) => isFollowed)) {
      const companions = this.lessonOf(sighting)?.companions;
      for (const edit of companions ?? []) {
        const isThere = sightings.some(
          (other) => other.isFollowed && other.index === sighting.index && printEdit(other.deviation) === edit,
        );
        if (!isThere) companions?.delete(edit);
      }
    }
  }

  /**
   * Learns each doubtful lesson anew, and tries again at what is unexplained, now that other faults no longer cloud the
   * evidence. Gives false if nothing is new.
   */
  reconsider(): boolean {
    if (this.model === (this.considered ?? this.profile)) return false;
    for (const lesson of this.lessons.length > 1 ? this.lessons : []) {
      if (!this.lessons.includes(lesson) || this.settled.has(lesson) || !isDoubtful(lesson)) continue;
      const before = this.lessons;
      this.revise(lesson);
      const text = printDeviation(lesson.deviation);
      for (const same of this.lessons)
        if (printDeviation(same.deviation) === text && (same === lesson || !before.includes(same)))
          this.settled.add(same);
    }
    // This comes after, since a part that is learned anew before the rest of its guess has been would widen again.
    for (const lesson of this.lessons.filter(({ deviation }) => deviation.mode === "sometimes")) {
      const lessons = this.lessons.includes(lesson) && sharpened(lesson, this.knowledge);
      if (lessons) this.setLessons(lessons);
    }
    for (const [id, { cases }] of this.lessons.length > 0 ? [...this.unexplained] : []) {
      const [example] = !this.unexplained.has(id) ? [] : cases;
      const explanation = example?.isShrunk && this.explain(example);
      if (example && explanation) this.adopt(example, explanation);
    }
    this.considered = this.model;
    return true;
  }

  /**
   * A case that has been handed from lesson to lesson can end with one that does not explain it. It is then learned anew,
   * which can unsettle others. One that is still lost after a few rounds is a fault of its own.
   */
  reclaimCases(isTimeUp: boolean): void {
    for (let round = 1; round <= RECLAIMING_ROUNDS; round++) {
      const lost = new Set<Case>();
      for (const { cases } of this.lessons)
        for (const each of cases.filter((one) => !explains(this.model, one))) {
          cases.splice(cases.indexOf(each), 1);
          lost.add(each);
        }
      if (lost.size === 0) return;
      for (const each of lost) {
        const failure = failureAt(each, this.model);
        const example = failure && { ...each, failure };
        if (example) this.adopt(example, round < RECLAIMING_ROUNDS && !isTimeUp ? this.explain(example) : undefined);
      }
    }
  }

  /**
   * Others may have come to explain a lesson's cases. It then goes, unless some trace still needs it. Gives the shortest
   * such trace for each that stays, for want of which it would be in no report.
   */
  prune(trusted: (trace: Trace) => Trace): [Lesson, Example][] {
    const needed: [Lesson, Example][] = [];
    for (const lesson of this.lessons) {
      const rest = this.without(lesson);
      if (lesson.cases.some((each) => failureAt(each, rest))) continue;
      const traces = [
        ...this.lessons.flatMap(({ cases }) => cases.map(upTo)),
        ...this.corpus.reaching(lesson.deviation, this.model, Number.POSITIVE_INFINITY).map(trusted),
      ];
      const example = firstNeeding(traces, this.model, rest);
      if (example) needed.push([lesson, example]);
      else this.forget(lesson);
    }
    return needed;
  }

  private revise(lesson: Lesson, contradiction?: Trace): void {
    const lessons = revised(lesson, this.knowledge, contradiction);
    if (lessons) this.setLessons(lessons);
  }

  private get knowledge(): Knowledge<Lesson> {
    const { profile, corpus, lessons: earlier } = this;
    return {
      profile,
      earlier,
      corpus,
      mayReplace: () => !this.isSealed,
    };
  }

  private setLessons(lessons: readonly Lesson[]): void {
    const isUnsafe = (lesson: Lesson): boolean =>
      !this.lessons.includes(lesson) &&
      wouldHide(
        lesson.deviation,
        lesson.cases,
        modelOf(
          this.profile,
          lessons.filter((other) => other !== lesson),
        ),
      );
    const unsafe = lessons.filter(isUnsafe);
    this.lessons = lessons.filter((lesson) => !unsafe.includes(lesson));
    this.model = modelOf(this.profile, this.lessons);
    for (const example of unsafe.flatMap(({ cases }) => cases)) this.admit(example);
    for (const [id, { cases }] of this.unexplained)
      if (cases.every((each) => !isFatal(each.failure) && each.failure.index >= 0 && explains(this.model, each)))
        this.unexplained.delete(id);
  }
}

function firstNeeding(traces: readonly Trace[], model: Profile, lacking: Profile): Example | undefined {
  for (const trace of traces.toSorted((a, b) => a.steps.length - b.steps.length)) {
    const isNew = ({ index }: Failure): boolean => !judge(trace, model).failures.some((each) => each.index <= index);
    const failure = judge(trace, lacking).failures.find(isNew);
    if (failure) return { failure, trace };
  }
  return undefined;
}

/** One that was found in company, or that needs a condition, may be another fault seen through this one. */
const isDoubtful = ({ deviation, companions }: Lesson): boolean =>
  !!deviation.mode || companions.size > 0 || hedgesOf(deviation).length > 0;
