// Pass, fail or no verdict. That comes from the profile, the traces and the baseline alone.

import { CLAUSE_IDS } from "../../spec/clauses/index.js";
import { NoVerdict } from "../../spec/errors.js";
import { MAY_LEAK } from "../../spec/target.js";
import { judge } from "../judge/judge.js";
import { causeOf } from "./cause.js";
import { findingOf } from "./finding.js";
import type { Report } from "./report.js";
import type { Standard } from "./ruling.js";
import { LOST_TRACK, type Tally } from "./tally.js";

export const hasFindings = ({ findings, fixed, guard }: Report): boolean =>
  findings.length + fixed.length + (guard?.improved.length ?? 0) > 0;

export function statusOf(report: Report): 0 | 1 | 2 {
  if (hasFindings(report)) return 1;
  return report.interrupted ? 2 : 0;
}

/** However a diagnosis has sorted the failures, a run in which a trace failed has a finding. */
export function withSomeFinding(
  report: Report,
  { counts, profile: judged }: Tally,
  { profile, tolerant }: Standard,
): Report {
  const trace = report.findings.length === 0 ? counts.failing : undefined;
  const [failure] = trace ? judge(trace, judged).failures : [];
  if (!trace || !failure) return report;
  const findings = [findingOf({ failure, trace }, profile, tolerant)];
  return { ...report, findings, causes: [causeOf(findings)] };
}

/** Throws if so little was judged that finding nothing says nothing. */
export function assertJudgedEnough({ counts, coverage }: Tally): void {
  const { sequences, steps, incomplete } = counts;
  const cuts = [...incomplete]
    .filter(([why]) => why !== LOST_TRACK && !why.startsWith("the target lacks"))
    .sort((a, b) => b[1] - a[1]);
  const [reason] = cuts[0] ?? [...incomplete][0] ?? ["there was nothing to run that the target supports"];
  const leak = cuts.find(([why]) => why.endsWith(MAY_LEAK))?.[0];
  if (leak) throw new NoVerdict(`nothing was found, but ${leak}; if not, raise its limits or use fewer jobs`);
  if (steps === 0) throw new NoVerdict(`no step was judged: ${reason}`);
  const exercised = coverage.clauses().length;
  const cut = cuts.reduce((sum, [, count]) => sum + count, 0);
  if (2 * cut > sequences && 2 * exercised < CLAUSE_IDS.length)
    throw new NoVerdict(
      `too little was judged: ${exercised} of ${CLAUSE_IDS.length} clauses, since ${cut} of ${sequences} scripts were cut short: ${reason}`,
    );
}
