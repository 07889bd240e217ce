import { ANY_ERROR, NO_GROUP } from "../../models/state/results.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import type { Profile } from "../../spec/profile.js";
import { printTrace } from "../../spec/script/print.js";
import type { CallName } from "../../spec/vocabulary.js";
import type { Example } from "../judge/failure.js";
import { allowedResults, allowedValues, describeValues, retell, subjectOf } from "../judge/story.js";
import { UNLISTED_ERROR } from "./distinguish.js";
import { entryOf, explain } from "./entry.js";
import { excesses } from "./search.js";

/** One way in which two profiles differ. */
export interface Difference {
  readonly clause: ClauseId;
  /** The call at the end of the script, then the others that differ in the same way. */
  readonly calls: CallName[];
  /** The one entry of the profiles that accounts for it, where there is one. */
  readonly cause?: string;
  readonly length: number;
  readonly script: string;
  /** What the answers are about: the result of the last step, or something that is read back after it. */
  readonly subject: string;
  /** What each of the two allows. */
  readonly answers: readonly [a: readonly string[], b: readonly string[]];
  /** `a` or `b` where that one only allows more than the other; `neither` where they contradict each other. */
  readonly wider: "a" | "b" | "neither";
}

function answersOf({ failure, trace }: Example, profile: Profile): string[] {
  // An error that only one of the two gives has changed nothing, and must not stop the other from following.
  const steps = trace.steps.map((each, index) =>
    index < failure.index && each.result?.startsWith("E") ? { ...each, result: undefined } : each,
  );
  const { outcomes } = retell({ ...trace, steps }, profile);
  const { mismatch } = failure;
  return mismatch ? describeValues(mismatch, allowedValues(outcomes, mismatch, profile)) : allowedResults(outcomes);
}

const covers = (wide: readonly string[], narrow: readonly string[]): boolean =>
  narrow.every((answer) => wide.includes(answer) || wide.includes(answer.startsWith("E") ? ANY_ERROR : NO_GROUP));

function differenceOf(example: Example, a: Profile, b: Profile, player: "a" | "b"): Difference {
  const { failure, trace } = example;
  const answers = [answersOf(example, a), answersOf(example, b)] as const;
  const [own, other] = player === "a" ? answers : [answers[1], answers[0]];
  const steps = trace.steps.map(({ step, result }, index) => ({
    step,
    result: index < failure.index && result !== UNLISTED_ERROR ? result : undefined,
  }));
  return {
    clause: failure.clause,
    calls: [failure.call],
    length: steps.length,
    script: printTrace({ steps }),
    subject: failure.mismatch ? subjectOf(failure.mismatch) : "result",
    answers,
    wider: covers(own, other) ? player : "neither",
  };
}

/** A choice is one difference however it shows. Each call has its own answer to a condition, and its own order. */
function keyOf({ cause, clause, calls, answers }: Difference): string {
  if (cause?.startsWith("choice")) return cause;
  return JSON.stringify([
    cause ?? clause,
    cause === "order of checks" ? calls : [clause, answers.map(([usual]) => usual)],
  ]).replace(/\bp\d+/g, "p");
}

async function ofSide(a: Profile, b: Profile, side: "a" | "b"): Promise<Difference[]> {
  const [player, referee] = side === "a" ? [a, b] : [b, a];
  const found = (await excesses(player, referee)).map((each) => ({ each, cause: entryOf(each, player, referee) }));
  const causes = [...new Set(found.flatMap(({ cause }) => cause ?? []))];
  // What takes several entries together says nothing new, if each has a script of its own.
  return found
    .filter(({ each, cause }) => cause || !explain(causes, each, player, referee))
    .map(({ each, cause }) => ({ ...differenceOf(each, a, b, side), cause: cause?.name }));
}

/** Searches both ways. It looks at what the two allow, never at their lists of departures. */
export async function differences(a: Profile, b: Profile): Promise<Difference[]> {
  const all = [...(await ofSide(a, b, "b")), ...(await ofSide(a, b, "a"))];
  const size = ({ answers }: Difference): number => answers.flat().length;
  all.sort((x, y) => x.length - y.length || +(y.wider === "neither") - +(x.wider === "neither") || size(x) - size(y));
  const kept = new Map<string, Difference>();
  const scripts = new Set<string>();
  for (const next of all) {
    const known = kept.get(keyOf(next));
    const [call] = next.calls as [CallName];
    if (known && !known.calls.includes(call)) known.calls.push(call);
    if (!known && !scripts.has(next.script + next.subject)) kept.set(keyOf(next), next);
    scripts.add(next.script + next.subject);
  }
  return [...kept.values()].sort((x, y) => x.clause.localeCompare(y.clause, "en"));
}
