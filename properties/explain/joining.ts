import { type Deviation, familyOf, printEdit } from "../../spec/deviations/deviation.js";
import type { FactName } from "../../spec/deviations/facts.js";
import { isFatal } from "../../spec/trace.js";
import type { Failure } from "../judge/failure.js";
import { conditionFor } from "./conditions.js";
import { fitted } from "./evidence.js";
import { type Fault, isLesson, type Learner, type Lesson } from "./learner.js";
import { upTo } from "./search.js";

const EVIDENCE_STEPS = 1500;

/** One test, made before a move and after it. */
const TWINS = ["test signal.extra-documented/orphans: yes", "test signal.extra-documented/leaver: yes"];

const inAnyCall = (deviation: Deviation): Deviation => ({
  ...deviation,
  family: undefined,
  when: [],
  mode: "sometimes",
});

/** Whether two deviations make the same edit of the same site, in whichever calls. */
export const isShared = (a: Deviation, b: Deviation): boolean => printEdit(inAnyCall(a)) === printEdit(inAnyCall(b));

/** A fault in code that calls share leaves none of them right, but for a condition that does not name them. */
function isInSharedCode(a: Lesson, b: Lesson, learner: Learner): boolean {
  const all = learner.lessons.filter(({ deviation }) => isShared(deviation, a.deviation));
  const [anywhere, model] = [inAnyCall(a.deviation), learner.without(...all)];
  const traces = [
    ...all.flatMap(({ cases }) => cases.map(upTo)),
    ...learner.corpus.reaching(anywhere, model, EVIDENCE_STEPS),
  ];
  const facts = new Set<FactName>([
    "signal",
    ...[a, b].flatMap(({ deviation }) => deviation.when.map(({ fact }) => fact)),
  ]);
  facts.delete("call");
  return fitted([anywhere], model, traces).every((evidence) => !conditionFor(evidence, [...facts]).mode);
}

const SHARED = new WeakMap<Lesson, WeakMap<Lesson, boolean>>();

function remembered(a: Lesson, b: Lesson, learner: Learner): boolean {
  const answers = SHARED.get(a) ?? new WeakMap<Lesson, boolean>();
  if (!answers.has(b)) SHARED.set(a, answers.set(b, isInSharedCode(a, b, learner)));
  return answers.get(b) as boolean;
}

function lookAlike(a: Failure, b: Failure): boolean {
  if (isFatal(a) || isFatal(b)) return a.kind === b.kind && familyOf(a.call) === familyOf(b.call);
  return a.clause === b.clause && a.answer === b.answer && !a.clause.startsWith("call.");
}

/** Whether two faults are one that was learned in parts, a call or a condition at a time. */
export function areAkin(a: Fault, b: Fault, learner: Learner): boolean {
  if (!isLesson(a) && !isLesson(b)) return a.cases.some((x) => b.cases.some((y) => lookAlike(x.failure, y.failure)));
  if (
    isLesson(a) &&
    isLesson(b) &&
    TWINS.every((edit) => [a, b].some(({ deviation }) => printEdit(deviation) === edit))
  )
    return true;
  if (!isLesson(a) || !isLesson(b) || a.deviation.kind === "call" || !isShared(a.deviation, b.deviation)) return false;
  return (
    a.deviation.family === b.deviation.family || (!!a.clause && a.clause === b.clause) || remembered(a, b, learner)
  );
}
