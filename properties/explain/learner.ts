import { type Deviation, printDeviation, printEdit, withCondition } from "../../spec/deviations/deviation.js";
import type { Profile } from "../../spec/profile.js";
import { isFatal, type Trace } from "../../spec/trace.js";
import { type Example, type Failure, failureId } from "../judge/failure.js";
import { judge, type Verdict } from "../judge/judge.js";
import type { Sighting } from "../judge/sightings.js";
import { hedgesOf, valuesOf } from "./conditions.js";
import { Corpus } from "./corpus.js";
import { fitted } from "./evidence.js";
import {
  type Earlier,
  type Explanation,
  explain,
  explains,
  failureAt,
  type Knowledge,
  modelOf,
  upTo,
  wouldHide,
} from "./search.js";

/** An example as it is reported. */
export interface Case extends Example {
  /** Whether it showed again when it was run again. Absent where there was no target to ask. */
  readonly confirmed?: boolean;
  /** The file and line, for a trace or script that the user gave. */
  readonly where?: string;
  /** For a race: how often it showed when it was run many times. */
  readonly repeats?: { readonly shown: number; readonly tries: number };
}

/** Something that the target does wrong: a deviation, or a failure that none explains. */
export interface Fault {
  /** The first ones are those that it was learned from. */
  readonly cases: readonly Case[];
  /** The id of the baseline's entry that states it. Nothing wider may then pass under its name. */
  readonly entry?: string;
}

export interface Lesson extends Fault, Earlier {
  readonly examples: readonly Case[];
  /** How often it has been learned anew. */
  readonly revisions: number;
  /** The edits that it was found together with, and has never been seen without. */
  readonly companions: Set<string>;
  readonly cases: Case[];
}

/** A deviation that keeps needing another condition depends on something that no fact tells. */
const MOST_REVISIONS = 10;
const RECLAIMING_ROUNDS = 3;
const MOST_SUCCESSORS = 3;
const REFITTING_STEPS = 900;
/** The length of a typical edit's description, without a condition. */
const EDIT_COST = 1.5;
/** A lesson's length is that of the evidence that it had, and more evidence makes any description longer. */
const SPLITTING_MARGIN = 2;

const lengthOf = (lessons: readonly Lesson[]): number => lessons.reduce((total, { cost }) => total + cost, 0);

export const isLesson = (fault: Fault): fault is Lesson => "deviation" in fault;

/** Stands for one way in which a deviation shows. */
export const symptomKey = ({ deviation, index, facts }: Sighting, { steps }: Trace): string =>
  `${printEdit(deviation)} ${steps[index]?.step.call} ${valuesOf(new Set([facts]), "expected")}`;

/** Builds a model of the target: the profile, and the deviations that its traces have needed. */
export class Learner {
  readonly corpus = new Corpus();
  lessons: readonly Lesson[] = [];
  /** By the id of their failure. */
  readonly unexplained = new Map<string, Fault>();
  readonly symptomsSeen = new Set<string>();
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
      : explain(example, this.knowledge(this.lessons), traces);
  }

  /** Takes a deviation from a baseline. */
  store(deviation: Deviation, entry: string, examples: readonly Case[]): void {
    const lesson = {
      deviation,
      entry,
      examples,
      cases: [...examples],
      traces: [],
      revisions: 0,
      cost: EDIT_COST + deviation.when.length,
      symptoms: 1,
    };
    this.setLessons([...this.lessons, { ...lesson, followed: new Set(), refused: new Set(), companions: new Set() }]);
  }

  /** Folds the explanation of a case into the model. Without one, the case is a fault of its own. */
  adopt(example: Case, explanation: Explanation<Lesson> | undefined, traces: readonly Trace[] = []): void {
    const lessons = explanation && this.withExplanation(this.lessons, [example], explanation, traces);
    if (lessons && explains(modelOf(this.profile, lessons), example)) this.setLessons(lessons);
    else this.admit(example);
  }

  admit(example: Case, entry?: string): void {
    const id = failureId(example.failure);
    const known = this.unexplained.get(id);
    const cases = [...(known?.cases ?? []), example].sort(byWorth).slice(0, 1);
    this.unexplained.set(id, { cases, entry: known?.entry ?? entry });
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
    return (
      !sighting.isFollowed && !!lesson && !lesson.entry && !lesson.deviation.mode && !lesson.refused.has(sighting.facts)
    );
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

  /** Learns each doubtful lesson anew, now that the others no longer cloud the evidence. Gives false if nothing is new. */
  reconsider(): boolean {
    if (this.model === (this.considered ?? this.profile)) return false;
    for (const lesson of this.lessons.length > 1 ? this.lessons : []) {
      if (lesson.entry || !this.lessons.includes(lesson) || this.settled.has(lesson) || !isDoubtful(lesson)) continue;
      const before = this.lessons;
      this.revise(lesson);
      const text = printDeviation(lesson.deviation);
      for (const same of this.lessons)
        if (printDeviation(same.deviation) === text && (same === lesson || !before.includes(same)))
          this.settled.add(same);
    }
    this.considered = this.model;
    return true;
  }

  /**
   * A case that has been handed from lesson to lesson can end with one that does not explain it. It is then learned anew,
   * which can unsettle others. One that is still lost after a few rounds is a fault of its own.
   */
  reclaimCases(): void {
    for (let round = 1; round <= RECLAIMING_ROUNDS; round++) {
      const lost = new Set<Case>();
      for (const { cases, entry } of this.lessons)
        for (const each of entry ? [] : cases.filter((one) => !explains(this.model, one))) {
          cases.splice(cases.indexOf(each), 1);
          lost.add(each);
        }
      if (lost.size === 0) return;
      for (const each of lost) {
        const failure = failureAt(each, this.model);
        const example = failure && { ...each, failure };
        if (example) this.adopt(example, round < RECLAIMING_ROUNDS ? this.explain(example) : undefined);
      }
    }
  }

  /**
   * Others may have come to explain a lesson's cases. It then goes, unless some trace still needs it. Gives the shortest
   * such trace for each that stays, for want of which it would be in no report and no baseline.
   */
  prune(trusted: (trace: Trace) => Trace): [Lesson, Example][] {
    const needed: [Lesson, Example][] = [];
    for (const lesson of this.lessons) {
      const rest = this.without(lesson);
      if (lesson.entry || lesson.cases.some((each) => failureAt(each, rest))) continue;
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
    const traces = contradiction ? [...lesson.traces, contradiction] : lesson.traces;
    const others = this.lessons.filter((other) => other !== lesson);
    const successors = this.successorsOf(lesson, others, traces);
    const model = modelOf(this.profile, successors);
    // One whose cases the others explain has nothing left to stand on, once it is contradicted.
    const isReplaced =
      (successors !== others || (!!contradiction && lesson.cases.length > 0)) &&
      lesson.cases.every((example) => explains(model, example));
    const isSingle = successors.filter((each) => !others.includes(each)).length <= 1;
    const kept = contradiction && !(isReplaced && isSingle) ? this.refitted(lesson, others, traces) : lesson;
    if (isReplaced && (isSingle || lengthOf(successors) < lengthOf([...others, kept]) + SPLITTING_MARGIN))
      this.setLessons(successors);
    else if (contradiction) this.setLessons(this.lessons.map((other) => (other === lesson ? kept : other)));
  }

  /** The other lessons, with whatever it takes to explain this one's cases without it. */
  private successorsOf(lesson: Lesson, others: readonly Lesson[], traces: readonly Trace[]): readonly Lesson[] {
    let lessons = others;
    let left = lesson.cases;
    for (const example of lesson.revisions < MOST_REVISIONS ? lesson.cases : []) {
      const rest = modelOf(this.profile, lessons);
      const failure = failureAt(example, rest);
      const owed = left.filter((each) => failure && each !== example && !explains(rest, each));
      const evidence = [...lesson.cases.map(upTo), ...traces];
      const explanation = failure && explain({ ...example, failure }, { ...this.knowledge(lessons), owed }, evidence);
      if (!explanation) continue;
      // Each of the lesson's cases goes to the first successor that explains it.
      const next = modelOf(this.profile, [
        ...lessons.filter((old) => !explanation.replaces.includes(old)),
        ...explanation.parts,
      ]);
      const own = left.filter((each) => explains(next, each));
      left = left.filter((each) => !own.includes(each));
      lessons = this.withExplanation(lessons, [example], explanation, traces, { ...lesson, cases: own });
      if (lessons.length > others.length + MOST_SUCCESSORS) break;
    }
    return lessons;
  }

  /** The same edit, under the condition that now fits it. */
  private refitted(lesson: Lesson, others: readonly Lesson[], traces: readonly Trace[]): Lesson {
    const { deviation, cases, revisions } = lesson;
    const [free, model] = [withCondition(deviation, [], "sometimes"), modelOf(this.profile, others)];
    const evidence = [...cases.map(upTo), ...traces, ...this.corpus.reaching(free, model, REFITTING_STEPS)];
    const [fit] = revisions < MOST_REVISIONS ? fitted([free], model, evidence) : [];
    if (fit?.followed.size && cases.every((each) => explains(modelOf(model, [fit]), each)))
      return { ...lesson, ...fit, cost: fit.cost + EDIT_COST, traces, revisions: revisions + 1 };
    return {
      ...lesson,
      deviation: withCondition(deviation, deviation.when, "sometimes"),
      cost: lesson.cost + EDIT_COST,
    };
  }

  private withExplanation(
    lessons: readonly Lesson[],
    examples: readonly Case[],
    { parts, replaces: gone }: Explanation<Lesson>,
    traces: readonly Trace[],
    revised?: Lesson,
  ): Lesson[] {
    const forerunners = revised ? [revised, ...gone] : gone;
    const revisions = Math.max(-1, ...forerunners.map((old) => old.revisions)) + 1;
    const learned = parts.map((part): Lesson => {
      const own = forerunners.filter((old) => printEdit(old.deviation) === printEdit(part.deviation));
      const isHopeless = revisions > MOST_REVISIONS && own.length > 0;
      return {
        ...part,
        deviation: isHopeless ? withCondition(part.deviation, [], "sometimes") : part.deviation,
        examples: [...new Set([...gone.flatMap((old) => old.examples), ...examples])],
        cases: [...new Set([...forerunners.flatMap((old) => old.cases), ...examples])],
        traces: [...new Set([...forerunners.flatMap((old) => old.traces), ...traces])],
        revisions,
        companions: new Set(parts.flatMap((other) => (other === part ? [] : printEdit(other.deviation)))),
      };
    });
    return [...lessons.filter((old) => !gone.includes(old)), ...learned];
  }

  private knowledge(earlier: readonly Lesson[]): Knowledge<Lesson> {
    const { profile, corpus } = this;
    return {
      profile,
      earlier,
      corpus,
      mayReplace: ({ entry }) => !this.isSealed && !entry,
    };
  }

  private setLessons(lessons: readonly Lesson[]): void {
    const isUnsafe = (lesson: Lesson): boolean =>
      !lesson.entry &&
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
    for (const [id, { cases, entry }] of this.unexplained)
      if (
        !entry &&
        cases.every((each) => !isFatal(each.failure) && each.failure.index >= 0 && explains(this.model, each))
      )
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

export const byWorth = (a: Case, b: Case): number =>
  +(a.confirmed === false) - +(b.confirmed === false) || a.failure.index - b.failure.index;
