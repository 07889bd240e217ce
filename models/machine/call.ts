import { isErrno, type Result } from "../../spec/trace.js";
import { type Step, VOCABULARY } from "../../spec/vocabulary.js";
import { accessSignal } from "../effects/access.js";
import { signalGroup } from "../effects/signals.js";
import { ruleFor } from "../rules/index.js";
import { ANY_ERROR } from "../state/results.js";
import { findProcess, type Process } from "../state/world.js";
import { react } from "./checks.js";
import type { Draft } from "./draft.js";

/** Makes a call, for the first time or again. Gives undefined if access control holds it back with a signal. */
export function makeCall(world: Draft, step: Step): Result | undefined {
  const rule = ruleFor(step.call);
  const caller = findProcess(world, step.actor) as Process;
  const start = world.citations.length;
  const reaction = rule.checks ? react(world, step.call, rule.checks(world, caller, step)) : "proceed";
  switch (reaction) {
    case "proceed": {
      const result = rule.effect(world, caller, step);
      world.note(!isErrno(result), "errors.success-otherwise");
      return result;
    }
    case "signal": {
      const process = world.edit(step.actor);
      process.call = step;
      process.interrupted = true;
      const gate = world.citations.slice(start).find(({ facet }) => facet === "gate");
      if (gate) signalGroup(world, caller.pgid, accessSignal(step.call), gate.clause);
      return undefined;
    }
    case "error":
      return ANY_ERROR;
    case "0":
      return VOCABULARY[step.call].returns === "zero" || step.call === "write" ? "ok" : "0";
    default:
      return reaction;
  }
}

/** A process that was stopped in a call, or whose handler has SA_RESTART, goes on with it (XSH 2.4.4). */
export function resumeCall(world: Draft, pid: number): void {
  const process = world.edit(pid);
  const step = process.call as Step;
  const outer = world.call;
  process.call = undefined;
  world.call = step.call;
  world.note(true, "access.recheck");
  const result = makeCall(world, step);
  if (result !== undefined) process.result = result;
  world.call = outer;
}
