import { printEdit, withCondition } from "../../spec/deviations/deviation.js";
import type { Profile } from "../../spec/profile.js";
import type { Trace } from "../../spec/trace.js";
import type { Case } from "../judge/failure.js";
import type { Corpus } from "./corpus.js";
import type { Lesson } from "./fault.js";
import { isContrived } from "./fitting/conditions.js";
import { type Fitted, fitted } from "./fitting/evidence.js";
import { type Explanation, explain, explains, failureAt, type Knowledge, modelOf, upTo } from "./search.js";

/** A deviation that keeps needing another condition depends on something that no fact tells. */
const MOST_REVISIONS = 7;
const MOST_SUCCESSORS = 3;
const REFITTING_STEPS = 900;
/** The length of a typical edit's description, without a condition. */
export const EDIT_COST = 1.5;
/** A lesson's length is that of the evidence that it had, and more evidence makes any description longer. */
const SPLITTING_MARGIN = 2;

const lengthOf = (lessons: readonly Lesson[]): number => lessons.reduce((total, { cost }) => total + cost, 0);

/** The lessons once one has been learned anew, or nothing if it stays as it is. `all` has it among its earlier ones. */
export function revised(lesson: Lesson, all: Knowledge<Lesson>, contradiction?: Trace): readonly Lesson[] | undefined {
  const traces = contradiction ? [...lesson.traces, contradiction] : lesson.traces;
  const others = all.earlier.filter((other) => other !== lesson);
  const knowledge = { ...all, earlier: others };
  const kept = contradiction ? refitted(lesson, knowledge, traces) : lesson;
  const withKept = all.earlier.map((other) => (other === lesson ? kept : other));
  // A plain condition will do for now. Whether another edit needs none is asked once, when all is reconsidered.
  if (contradiction && lesson.cases.length > 0 && !isContrived(kept.deviation)) return withKept;

  const successors = successorsOf(lesson, knowledge, traces);
  const model = modelOf(all.profile, successors);
  // One whose cases the others explain has nothing left to stand on, once it is contradicted.
  const isReplaced =
    (successors !== others || (!!contradiction && lesson.cases.length > 0)) &&
    lesson.cases.every((example) => explains(model, example));
  if (isReplaced && successors.filter((each) => !others.includes(each)).length <= 1) return successors;

  if (isReplaced && lengthOf(successors) < lengthOf([...others, kept]) + SPLITTING_MARGIN) return successors;
  return contradiction && withKept;
}

/** The other lessons, with whatever it takes to explain this one's cases without it. */
function successorsOf(lesson: Lesson, knowledge: Knowledge<Lesson>, traces: readonly Trace[]): readonly Lesson[] {
  const { profile, earlier: others } = knowledge;
  let lessons = others;
  let left = lesson.cases;
  for (const example of lesson.revisions < MOST_REVISIONS ? lesson.cases : []) {
    const rest = modelOf(profile, lessons);
    const failure = failureAt(example, rest);
    const owed = left.filter((each) => failure && each !== example && !explains(rest, each));
    const evidence = [...lesson.cases.map(upTo), ...traces];
    const explanation = failure && explain({ ...example, failure }, { ...knowledge, earlier: lessons, owed }, evidence);
    if (!explanation) continue;
    // Each of the lesson's cases goes to the first successor that explains it.
    const next = modelOf(profile, [
      ...lessons.filter((old) => !explanation.replaces.includes(old)),
      ...explanation.parts,
    ]);
    const own = left.filter((each) => explains(next, each));
    left = left.filter((each) => !own.includes(each));
    lessons = withExplanation(lessons, [example], explanation, traces, { ...lesson, cases: own });
    if (lessons.length > others.length + MOST_SUCCESSORS) break;
  }
  return lessons;
}

export function fitOf(
  { deviation, cases }: Lesson,
  model: Profile,
  corpus: Corpus,
  traces: readonly Trace[],
  steps: number,
): Fitted {
  const free = withCondition(deviation, [], "sometimes");
  const evidence = [...cases.map(upTo), ...traces, ...corpus.reaching(free, model, steps)];
  return fitted([free], model, evidence)[0] as Fitted;
}

/** The same edit, under the condition that now fits it. */
function refitted(
  lesson: Lesson,
  { profile, earlier: others, corpus }: Knowledge<Lesson>,
  traces: readonly Trace[],
): Lesson {
  const { deviation, cases, revisions } = lesson;
  const model = modelOf(profile, others);
  const fit = revisions < MOST_REVISIONS ? fitOf(lesson, model, corpus, traces, REFITTING_STEPS) : undefined;
  if (fit?.followed.size && cases.every((each) => explains(modelOf(model, [fit]), each)))
    return { ...lesson, ...fit, cost: fit.cost + EDIT_COST, traces, revisions: revisions + 1 };
  return {
    ...lesson,
    deviation: withCondition(deviation, deviation.when, "sometimes"),
    cost: lesson.cost + EDIT_COST,
  };
}

/** The lessons once an explanation has taken the place of those that it replaces, and of `predecessor`. */
export function withExplanation(
  lessons: readonly Lesson[],
  examples: readonly Case[],
  { parts, replaces: gone }: Explanation<Lesson>,
  traces: readonly Trace[],
  predecessor?: Lesson,
): Lesson[] {
  const forerunners = predecessor ? [predecessor, ...gone] : gone;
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
