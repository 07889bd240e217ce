import type { Citation } from "../../models/machine/draft.js";
import { ANY_ERROR } from "../../models/state/results.js";
import { CLAUSES, type ClauseId, isBinding } from "../../spec/clauses/index.js";
import { isErrno, isSuccess, type Result } from "../../spec/trace.js";
import type { CallName } from "../../spec/vocabulary.js";
import type { Failure } from "./failure.js";

export const succeeds = (allowed: Result): boolean => allowed !== ANY_ERROR && isSuccess(allowed);

export const othersThan = (clause: ClauseId, citations: readonly Citation[]): ClauseId[] =>
  [...new Set(citations.map((citation) => citation.clause))].filter((other) => other !== clause);

function classify(seen: Result, allowed: readonly Result[]): string {
  // Whether a wrongful SIGTTOU stops the caller or runs its handler, the fault is the same.
  if (seen === "stopped" || seen === "EINTR") return "interrupted";
  if (!isSuccess(seen)) return seen;
  if (!allowed.some(succeeds)) return "succeeds";
  if (/^(ok|-?\d)$/.test(seen)) return seen;
  return allowed.some((result) => result.startsWith(`${seen.split(" ")[0]} `)) ? "wrong-status" : "wrong-id";
}

function describe(seen: Result): string {
  if (isErrno(seen) || isSuccess(seen)) return `gave ${seen}`;
  return seen === "skipped" ? "was skipped" : `left the caller ${{ died: "dead", blocked: "asleep" }[seen] ?? seen}`;
}

/** `citations` are those of the call, in the allowed outcome that is nearest. */
export function wrongResult(
  call: CallName,
  seen: Result,
  allowed: readonly Result[],
  citations: readonly Citation[],
): Omit<Failure, "index"> {
  const deciding = citations.filter(({ facet }) => facet === "gate" || facet === "value" || facet === "note");
  const gate = deciding.find(({ facet }) => facet === "gate");
  const value = deciding.findLast(({ facet }) => facet === "value");
  const decisive = isSuccess(seen) && allowed.some(succeeds) ? (value ?? gate) : (gate ?? value);
  const clause = seen === "ENOSYS" ? "call.implemented" : (decisive?.clause ?? "call.no-side-effects");
  const distinct = [...new Set(allowed)];
  // A missing call breaks none of the standard's rules for it. One that is not in the standard has only its own.
  const related = othersThan(clause, deciding).filter((other) => seen !== "ENOSYS" || !isBinding(CLAUSES[other]));
  return {
    kind: "result",
    clause,
    related,
    call,
    answer: classify(seen, allowed),
    summary: `${call} ${describe(seen)}, allowed: ${distinct.join(" or ")}`,
    observed: seen,
    allowed: distinct,
  };
}
