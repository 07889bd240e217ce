import type { ClauseId } from "../../spec/clauses/index.js";
import type { Condition, Reaction } from "../../spec/conditions.js";
import type { Result } from "../../spec/trace.js";
import type { CallName, Step } from "../../spec/vocabulary.js";
import type { Process, World } from "../state/world.js";
import type { Draft } from "./draft.js";

/** A condition that holds, with what POSIX has the call do about it. */
export interface Check {
  readonly condition: Condition;
  readonly reactions: readonly Reaction[];
  readonly clause: ClauseId;
}

export type Checks = readonly (Check | undefined)[];

/** A call is its checks, then its effect. */
export interface Rule<Name extends CallName> {
  /** Whether the step cannot be made at all (docs/scripts.md). */
  readonly skips?: (world: World, caller: Process, step: Step<Name>) => boolean;
  readonly checks?: (world: Draft, caller: Process, step: Step<Name>) => Checks;
  /** Gives undefined if the caller falls asleep. */
  readonly effect: (world: Draft, caller: Process, step: Step<Name>) => Result | undefined;
}

/** With `proceed` among the reactions the check is optional. */
export function when(
  holds: boolean,
  condition: Condition,
  reactions: Reaction | readonly Reaction[],
  clause: ClauseId,
): Check | undefined {
  if (!holds) return undefined;
  return { condition, reactions: typeof reactions === "string" ? [reactions] : reactions, clause };
}

/** POSIX has the call go on in spite of this condition. It is named since a dialect or a fault may not. */
export const despite = (holds: boolean, condition: Condition, clause: ClauseId): Check | undefined =>
  when(holds, condition, "proceed", clause);
