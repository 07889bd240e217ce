import { printEdit } from "../../../spec/deviations/deviation.js";
import type { FactName } from "../../../spec/deviations/facts.js";
import type { Profile } from "../../../spec/profile.js";
import type { Lesson } from "../fault.js";
import { conditionFor } from "../fitting/conditions.js";
import { fitted } from "../fitting/evidence.js";
import type { Learner } from "../learner.js";
import { upTo } from "../search.js";
import { inAnyCall, isShared } from "./edits.js";

const EVIDENCE_STEPS = 1500;

/** A fault in code that calls share leaves none of them right, but for a condition that does not name them. */
function fitsEveryCall(a: Lesson, learner: Learner): boolean {
  const all = learner.lessons.filter(({ deviation }) => isShared(deviation, a.deviation));
  const [anywhere, model] = [inAnyCall(a.deviation), learner.without(...all)];
  const traces = [
    ...all.flatMap(({ cases }) => cases.map(upTo)),
    ...learner.corpus.reaching(anywhere, model, EVIDENCE_STEPS),
  ];
  const facts = new Set<FactName>([
    "signal",
    ...all.flatMap(({ deviation }) => deviation.when.map(({ fact }) => fact)),
  ]);
  facts.delete("call");
  return fitted([anywhere], model, traces).every((evidence) => conditionFor(evidence, [...facts]).exceptions === 0);
}

const SHARED = new WeakMap<Profile, Map<string, boolean>>();

export function isInSharedCode(lesson: Lesson, learner: Learner): boolean {
  const [answers, edit] = [SHARED.get(learner.model) ?? new Map(), printEdit(inAnyCall(lesson.deviation))];
  if (!answers.has(edit)) SHARED.set(learner.model, answers.set(edit, fitsEveryCall(lesson, learner)));
  return answers.get(edit);
}
