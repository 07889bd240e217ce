import { CLAUSES, type ClauseId } from "../../spec/clauses/index.js";
import type { Finding } from "./finding.js";
import type { Report } from "./report.js";

export interface ClauseResult {
  readonly clause: ClauseId;
  /** `involved` had a part in a finding that is filed under another clause, so it can be called neither good nor bad. */
  readonly status: "failed" | "known" | "involved" | "passed" | "not-exercised";
  readonly findings: readonly Finding[];
  /** For the statuses that are neither a pass nor a failure. */
  readonly reason?: string;
}

const idsOf = (findings: readonly Finding[]): string => findings.map(({ id }) => id).join(", ");

export function resultFor(report: Report, clause: ClauseId): ClauseResult {
  const [findings = [], known = []] = [report.findings, report.known].map((list) =>
    list.filter((finding) => finding.clause === clause),
  );
  if (findings.length > 0) return { clause, status: "failed", findings };
  if (known.length > 0) return { clause, status: "known", findings: known, reason: `known: ${idsOf(known)}` };
  const related = [...report.findings, ...report.known].filter((finding) => finding.related.includes(clause));
  if (related.length > 0)
    return { clause, status: "involved", findings: related, reason: `has a part in ${idsOf(related)}` };
  if (report.clauses.exercised.includes(clause)) return { clause, status: "passed", findings };
  const { untestable } = CLAUSES[clause];
  return { clause, status: "not-exercised", findings, reason: `not exercised${untestable ? `: ${untestable}` : ""}` };
}

export function resultsByClause(report: Report): ClauseResult[] {
  const { clauses, findings, known } = report;
  const all = [...clauses.exercised, ...clauses.notExercised, ...[...findings, ...known].map(({ clause }) => clause)];
  return [...new Set(all)].sort().map((clause) => resultFor(report, clause));
}
