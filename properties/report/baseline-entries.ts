import { printDeviation } from "../../spec/deviations/deviation.js";
import { isFatal, type Trace } from "../../spec/trace.js";
import { type Entry, sameId } from "../baseline/format.js";
import { type Fault, isLesson } from "../explain/fault.js";
import { isInNoStep } from "../explain/joining/failures.js";
import type { Learner } from "../explain/learner.js";
import { failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import type { Recogniser } from "./diagnosis.js";

/** Whether a run of an entry's script went as the entry says that it does, in all that it says of the last step. */
export function isAsRecorded(entry: Entry, trace: Trace): boolean {
  const at = entry.steps.length - 1;
  if (entry.interruption)
    return trace.interruption?.kind === entry.interruption.kind && trace.steps.length >= entry.steps.length;
  const [recorded, live] = [entry.steps[at], trace.steps[at]];
  if (!recorded || !live) return false;
  const [said, seen] = entry.start ? [entry.start, trace.start] : [recorded.seen, live.seen];
  const isSeenSo = (process: object & { pid: number }): boolean => {
    const now: Record<string, unknown> = {
      ...(seen?.processes.find(({ pid }) => pid === process.pid) ?? { pid: process.pid, state: "reaped" }),
    };
    return Object.entries(process).every(([key, value]) => now[key] === value);
  };
  return (
    (recorded.result === undefined || `${live.result} `.startsWith(`${recorded.result} `)) &&
    (said?.processes ?? []).every(isSeenSo) &&
    (said?.foreground ?? []).every((id, index) => id === undefined || seen?.foreground[index] === id)
  );
}

/** The deviations that an entry states, with the example of them that it has, if any. */
export function storeEntry(entry: Entry, learner: Learner, trace: Trace | undefined): void {
  const failure = trace && judge(trace, learner.profile).failures[0];
  // Which step is at fault is found when the report is made, from the index alone.
  const examples =
    trace && failure
      ? [{ trace, failure: { ...failure, index: entry.steps.length - 1 }, confirmed: true, isShrunk: true }]
      : [];
  for (const deviation of entry.deviations ?? []) {
    if (!learner.lessons.some((lesson) => printDeviation(lesson.deviation) === printDeviation(deviation)))
      learner.store(deviation, entry.name, examples);
  }
}

/**
 * An entry with no deviation knows whatever it takes to explain what it records. It also knows the findings that have
 * its id, or the id that its script is judged to have now.
 */
export function recogniser(entries: readonly Entry[], learner: Learner): Recogniser {
  const plain = entries.flatMap((entry) => {
    if (entry.deviations) return [];
    const ids = [entry.name, ...judge(entry, learner.profile).failures.slice(-1).map(failureId)];
    const isExplained = judge(entry, learner.model).failures.length === 0;
    return { entry, ids, isExplained };
  });
  const explains = (fault: Fault, entry: Entry): boolean =>
    isLesson(fault) && !isFatal(entry.interruption) && judge(entry, learner.without(fault)).failures.length > 0;
  // Where a system goes down says nothing if that is in no step, so one such entry knows them all.
  const ofNoStep = entries.find(
    ({ name, intermittent, interruption }) => name.startsWith("call.returns/") && (intermittent || !interruption),
  );
  return (fault, findings) =>
    (fault.cases.length > 0 && fault.cases.every(isInNoStep) ? ofNoStep?.name : undefined) ??
    plain.find(
      ({ entry, ids, isExplained }) =>
        findings.some(({ id }) => ids.some((known) => sameId(known, id))) || (isExplained && explains(fault, entry)),
    )?.entry.name;
}
