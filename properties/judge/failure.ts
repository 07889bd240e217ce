import type { World } from "../../models/state/world.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import type { InvariantName } from "../../spec/invariants.js";
import type { Trace } from "../../spec/trace.js";
import type { CallName } from "../../spec/vocabulary.js";
import type { Mismatch } from "./compare.js";

export const KINDS = ["result", "state", "invariant", "hang", "crash"] as const;

/** Where a trace left the model. It says what was expected and by which clause, not what is at fault. */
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
  /** For a wrong state: the most telling thing that was wrong, and the nearest world that is allowed. */
  readonly mismatch?: Mismatch;
  readonly world?: World;
  /** All that was read back otherwise than that world has it. */
  readonly mismatches?: readonly Mismatch[];
  /** How many things are wrong with the step, the result included. */
  readonly distance?: number;
  /** For a race: the calls that met. */
  readonly contenders?: readonly CallName[];
}

/** A failure with the trace that shows it. */
export interface Example {
  readonly failure: Failure;
  readonly trace: Trace;
}

/** An example that has been put to the target again. */
export interface Tried extends Example {
  /** Whether it showed again each time that it was run again. Absent where there was no target to ask. */
  readonly confirmed?: boolean;
  /** It was shrunk on the target until no step could go. */
  readonly isShrunk?: boolean;
}

/** An example as it is reported. */
export interface Case extends Tried {
  /** The file and line, for a trace or script that the user gave. */
  readonly where?: string;
  /** For a race: how often it showed when it was run many times. */
  readonly repeats?: { readonly shown: number; readonly tries: number };
}

/** These hold of every call, so that only the call tells their failures apart. */
const OF_EVERY_CALL: readonly ClauseId[] = [
  "call.returns",
  "call.no-side-effects",
  "signal.extra-documented",
  "fg.only-by-tcsetpgrp",
];

/** A wrong consequence, such as a signal that an exit does not send, has one id whichever call set it off. */
export function failureId({ kind, clause, call, answer }: Failure): string {
  const namesCall = (kind === "result" || OF_EVERY_CALL.includes(clause)) && !clause.startsWith(`${call}.`);
  return namesCall ? `${clause}/${call}/${answer}` : `${clause}/${answer}`;
}

/** Tells the failures of one trace apart. */
export const failureKey = (failure: Failure): string => `${failure.index} ${failureId(failure)}`;
