import type { World } from "../../models/state/world.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import type { InvariantName } from "../../spec/invariants.js";
import type { CallName } from "../../spec/vocabulary.js";
import type { Mismatch } from "./compare.js";

export const KINDS = ["result", "state", "invariant", "hang", "crash"] as const;

/** One step of one trace that the model does not allow. */
export interface Failure {
  readonly kind: (typeof KINDS)[number];
  /** The step, or -1 for the state before the first. */
  readonly index: number;
  readonly clause: ClauseId;
  /** The other clauses that had a part in the expectation. */
  readonly related: readonly ClauseId[];
  readonly call: CallName;
  /** The wrong answer, without the names that differ from one script to the next. */
  readonly answer: string;
  readonly summary: string;
  readonly observed: string;
  readonly allowed: readonly string[];
  readonly invariant?: InvariantName;
  /** Where another answer to a choice is blamed: the id that it would have had otherwise. */
  readonly plainId?: string;
  /** For a wrong state: what was wrong, and the nearest world that is allowed. */
  readonly mismatch?: Mismatch;
  readonly world?: World;
}

type Identity = Pick<Failure, "kind" | "clause" | "call" | "answer">;

/** These are named where no rule of the call says more, so that only the call tells their faults apart. */
export const CATCH_ALLS: readonly ClauseId[] = [
  "call.returns",
  "call.no-side-effects",
  "signal.extra-documented",
  "fg.only-by-tcsetpgrp",
];

/** The answer of a system that signals a group with a stopped member, as if the step had orphaned it. */
export const AS_IF_ORPHANED = "extra-orphan-signals";

/** A wrong consequence, such as a signal that an exit does not send, is one fault whichever call set it off. */
const dependsOnCall = ({ kind, clause, answer }: Identity): boolean =>
  kind === "result" || (CATCH_ALLS.includes(clause) && answer !== AS_IF_ORPHANED);

export function failureId(failure: Identity): string {
  const { clause, call, answer } = failure;
  return dependsOnCall(failure) && !clause.startsWith(`${call}.`)
    ? `${clause}/${call}/${answer}`
    : `${clause}/${answer}`;
}

export const answerIn = (id: string): string => id.slice(id.lastIndexOf("/") + 1);

/** Whether a failure is a known one over again: the same wrong answer, where the known one's clause applies too. */
export const isExplainedBy = (failure: Identity & Pick<Failure, "related">, known: Identity): boolean =>
  failure.call === known.call &&
  failure.answer === known.answer &&
  (failure.clause === known.clause || failure.related.includes(known.clause));
