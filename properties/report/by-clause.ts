import { CLAUSES, type ClauseId } from "../../spec/clauses/index.js";
import type { Cause } from "../verdict/cause.js";
import type { Report } from "../verdict/report.js";
import { findingsOf } from "./describe.js";

export interface ClauseResult {
  readonly clause: ClauseId;
  /** `involved` had a part in a finding whose cause breaks another clause, so it can be called neither good nor bad. */
  readonly status: "failed" | "known" | "involved" | "passed" | "not-exercised";
  readonly causes: readonly Cause[];
  /** For the statuses that are neither a pass nor a failure. */
  readonly reason?: string;
}

const titlesOf = (causes: readonly Cause[]): string => causes.map(({ title }) => title).join("; ");

export function resultFor(report: Report, clause: ClauseId): ClauseResult {
  const [causes = [], known = []] = [report.causes, report.knownCauses].map((list) =>
    list.filter((cause) => cause.clause === clause),
  );
  if (causes.length > 0) return { clause, status: "failed", causes };
  if (known.length > 0) return { clause, status: "known", causes: known, reason: `known: ${titlesOf(known)}` };
  const related = [...report.causes, ...report.knownCauses].filter((cause) =>
    findingsOf(cause, report).some((finding) => finding.clause === clause || finding.related.includes(clause)),
  );
  if (related.length > 0)
    return { clause, status: "involved", causes: related, reason: `has a part in: ${titlesOf(related.slice(0, 3))}` };
  if (report.clauses.broken?.includes(clause))
    return {
      clause,
      status: "involved",
      causes,
      reason: `broken in a script that is put down to ${report.guard ? "a known" : "another"} cause`,
    };
  if (report.clauses.exercised.includes(clause)) return { clause, status: "passed", causes };
  const { untestable } = CLAUSES[clause];
  return { clause, status: "not-exercised", causes, reason: `not exercised${untestable ? `: ${untestable}` : ""}` };
}

/** The clauses that causes break come first, in the order of those. */
export function resultsByClause(report: Report): ClauseResult[] {
  const { clauses, causes, knownCauses, findings, known } = report;
  const rest = [...knownCauses, ...findings, ...known].map(({ clause }) => clause);
  const all = [
    ...causes.map(({ clause }) => clause),
    ...[...clauses.exercised, ...clauses.notExercised, ...rest].sort(),
  ];
  return [...new Set(all)].map((clause) => resultFor(report, clause));
}
