import { familyOf } from "../../spec/deviations/deviation.js";
import type { Result } from "../../spec/trace.js";
import { type CallName, VOCABULARY } from "../../spec/vocabulary.js";
import { returned } from "../deviations/edits.js";
import type { About } from "../deviations/visit.js";
import type { Draft } from "./draft.js";

/** How a call spells the number 0. */
export const zeroOf = (call: CallName): Result =>
  VOCABULARY[call].returns === "zero" || call === "write" ? "ok" : "0";

/** The result that the system hands back, where the rules came to this one. */
export function asReturned(world: Draft, result: Result, { expected, check, clause }: About): Result {
  const { call } = world.step;
  if (!world.isWatchful || !world.mayDeviateAt(familyOf(call))) return result;
  const about = { expected, check, clause, event: / (exited|killed|stopped|continued)/.exec(result)?.[1] };
  const value = world.deviation("call", familyOf(call), ["returns"], about)?.value;
  if (!value) return result;
  const other = returned(value, result, world.visit(about));
  return other === "0" && call !== "write" ? zeroOf(call) : other;
}
