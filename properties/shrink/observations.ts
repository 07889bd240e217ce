import type { Profile } from "../../spec/profile.js";
import { parseScripts } from "../../spec/script/parse.js";
import { PROCESS_KEYS } from "../../spec/script/parse-observation.js";
import { printTrace } from "../../spec/script/print.js";
import { isFatal, type Observation, type SeenProcess, type Trace, type TraceStep } from "../../spec/trace.js";
import type { Mismatch } from "../judge/compare.js";
import { failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import type { Specimen } from "./experiments.js";

/** One thing that was read back after a step. */
type Fact = Omit<Mismatch, "expected"> & { readonly at: number };

/** Each try judges the whole trace again. */
const MOST_FACTS = 300;

function observationOf(facts: readonly Fact[], at: number): Observation | undefined {
  const processes = new Map<number, SeenProcess>();
  const foreground: (number | undefined)[] = [];
  for (const { field, subject, seen } of facts.filter((fact) => fact.at === at)) {
    if (field === "foreground") foreground[subject] = seen as number;
    else processes.set(subject, { ...processes.get(subject), pid: subject, [field]: seen });
  }
  if (processes.size + foreground.length === 0) return undefined;
  return { processes: [...processes.values()], foreground, complete: false };
}

function factsIn({ steps, start }: Trace, last: number): Fact[] {
  return steps.slice(0, last + 1).flatMap(({ seen }, at): Fact[] => {
    if (!seen) return [];
    const before = (steps[at - 1]?.seen ?? start)?.processes ?? [];
    const gone = before.filter(({ pid }) => seen.complete && !seen.processes.some((other) => other.pid === pid));
    const processes = [...seen.processes, ...gone.map(({ pid }): SeenProcess => ({ pid, state: "reaped" }))];
    const facts = [
      ...processes.flatMap((each) =>
        PROCESS_KEYS.map((field) => ({ at, field, subject: each.pid, seen: each[field] })),
      ),
      ...seen.foreground.map((id, subject) => ({ at, field: "foreground", subject, seen: id })),
    ];
    return facts.filter((fact) => fact.seen !== undefined) as Fact[];
  });
}

/** The trace up to its failure as `.jc` text, with no more of what was seen than it takes to judge it so again. */
export function abridged({ failure, trace }: Specimen, profile: Profile): string {
  const { index, mismatch, kind } = failure;
  const { failures } = judge(trace, profile);
  const distracts = (at: number): boolean =>
    at > index ||
    ((at < index || kind !== "result") && failures.some((other) => other.index === at && other.kind === "result"));
  const told: Fact[] = mismatch ? [{ ...mismatch, at: index }] : [];

  const textWith = (facts: readonly Fact[]): string =>
    printTrace({
      distrust: trace.distrust,
      start: observationOf(told, -1),
      // A wrong starting state keeps one step, so that its script can be run.
      steps: trace.steps.slice(0, Math.max(1, index + 1)).map(
        ({ step, result }, at): TraceStep => ({
          step,
          result: distracts(at) ? undefined : result,
          seen: observationOf([...facts, ...told], at),
        }),
      ),
      interruption: isFatal(failure) ? trace.interruption : undefined,
    });
  const suffices = (facts: readonly Fact[]): boolean =>
    parseScripts(textWith(facts)).some((again) =>
      judge(again, profile).failures.some((other) => failureId(other) === failureId(failure)),
    );

  let facts = suffices([]) ? [] : factsIn(trace, index);
  if (facts.length > MOST_FACTS) facts = facts.slice(-MOST_FACTS);
  if (!suffices(facts)) return textWith([]);
  for (const fact of facts.toReversed()) {
    const fewer = facts.filter((other) => other !== fact);
    if (suffices(fewer)) facts = fewer;
  }
  return textWith(facts);
}
