import type { Reaction } from "../../spec/conditions.js";
import { familyOf } from "../../spec/deviations/deviation.js";
import { isErrno, type Result } from "../../spec/trace.js";
import type { CallName, Step } from "../../spec/vocabulary.js";
import { addExtras } from "../deviations/edits.js";
import type { About } from "../deviations/visit.js";
import { holdBack, signalCallersGroup } from "../effects/access.js";
import { ANY_ERROR } from "../state/results.js";
import { findProcess, type Process } from "../state/world.js";
import { PROCEED, react } from "./checks.js";
import type { Draft } from "./draft.js";
import { asReturned, zeroOf } from "./result.js";
import type { Rule } from "./rule.js";

const expectedOf = (reaction: Reaction): About["expected"] =>
  reaction === "signal" ? reaction : reaction === "proceed" || reaction === "0" ? "success" : "error";

/**
 * A call is its checks, then its effect. Gives undefined if it sleeps, or is held back with a signal. `call` is the
 * one whose entries in the profile apply.
 */
export function perform<Name extends CallName>(
  world: Draft,
  rule: Rule<Name>,
  step: Step<Name>,
  call: CallName = world.call,
): Result | undefined {
  const caller = findProcess(world, world.actor) as Process;
  const {
    reaction: due,
    check,
    signalling,
  } = rule.checks ? react(world, call, rule.checks(world, caller, step)) : PROCEED;
  const about = world.isWatchful && { expected: expectedOf(due), check: check?.condition, clause: check?.clause };
  const reaction =
    (about && (world.deviation("call", familyOf(world.call), ["gives"], about)?.value as Reaction)) || due;

  if (signalling) signalCallersGroup(world, caller, signalling.clause);
  let result: Result | undefined;
  if (reaction === "proceed") result = rule.effect(world, caller, step);
  else if (reaction === "signal") holdBack(world, caller, check?.clause);
  else result = reaction === "error" ? ANY_ERROR : reaction === "0" ? zeroOf(world.call) : reaction;
  if (reaction === "proceed" && result !== undefined && !isErrno(result))
    world.cite("errors.success-otherwise", "note");

  if (!about) return result;
  addExtras(world, "call", familyOf(world.call), about);
  return result === undefined || reaction !== due ? result : asReturned(world, result, about);
}
