import { isProbeId } from "../../spec/probes.js";
import { parseScripts } from "../../spec/script/parse.js";
import type { Target } from "../../spec/target.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import { additionsIn, type Baseline } from "../baseline/format.js";
import { isAsRecorded } from "../report/baseline-entries.js";
import type { Finding } from "../verdict/finding.js";
import type { Report } from "../verdict/report.js";

/**
 * Runs each finding that a baseline would gain on a target that has just started. One that needs what other scripts left
 * behind would be called fixed by the next run, so it is marked as one that does not repeat.
 */
export async function confirmedAfresh(report: Report, baseline: Baseline | undefined, target: Target): Promise<Report> {
  const unrepeated = new Set<Finding>();
  for (const finding of target.restart ? additionsIn(baseline, report) : []) {
    const [recorded] =
      isProbeId(finding.id) || finding.confirmed === false || finding.race ? [] : parseScripts(finding.script);
    if (!recorded) continue;
    await target.restart?.();
    const [trace] = (await target.run([scriptOf(recorded)])) as [Trace];
    if (!isAsRecorded({ ...recorded, name: finding.id }, trace)) unrepeated.add(finding);
  }
  const marked = (findings: readonly Finding[]): Finding[] =>
    findings.map((finding) => (unrepeated.has(finding) ? { ...finding, confirmed: false } : finding));
  return { ...report, findings: marked(report.findings), known: marked(report.known) };
}
