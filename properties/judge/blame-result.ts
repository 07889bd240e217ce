import type { Citation } from "../../models/machine/draft.js";
import type { Outcome } from "../../models/machine/step.js";
import { ANY_ERROR } from "../../models/state/results.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import { isErrno, isSuccess, type Result } from "../../spec/trace.js";
import type { CallName } from "../../spec/vocabulary.js";
import type { Failure } from "./failure.js";

const isAboutResult = ({ facet }: Citation): boolean => facet === "gate" || facet === "value" || facet === "note";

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

/** Names the clause that a wrong result breaks. `allowed` are the results of `outcomes`, the usual one first. */
export function blameResult(
  call: CallName,
  seen: Result,
  allowed: readonly Result[],
  outcomes: readonly Outcome[],
): Omit<Failure, "index"> {
  const about = (outcome: Outcome): Citation[] =>
    outcome.citations.filter((citation) => citation.call === call && isAboutResult(citation));
  const success = isSuccess(seen) ? outcomes[allowed.findIndex(succeeds)] : undefined;
  const citations = about(success ?? (outcomes[0] as Outcome));
  const [first, second] = success ? ["value", "gate"] : ["gate", "value"];
  const decisive = citations.find(({ facet }) => facet === first) ?? citations.find(({ facet }) => facet === second);
  const clause = seen === "ENOSYS" ? "call.implemented" : (decisive?.clause ?? "call.no-side-effects");
  const distinct = [...new Set(allowed)];
  const gave =
    isErrno(seen) || isSuccess(seen)
      ? `gave ${seen}`
      : seen === "skipped"
        ? "was skipped"
        : `left the caller ${seen === "died" ? "dead" : seen}`;
  return {
    kind: "result",
    clause,
    related: clause === "call.implemented" ? [] : othersThan(clause, outcomes.flatMap(about)),
    call,
    answer: classify(seen, allowed),
    summary: `${call} ${gave}, allowed: ${distinct.join(" or ")}`,
    observed: seen,
    allowed: distinct,
  };
}
