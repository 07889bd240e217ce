import { CLAUSE_IDS } from "../../spec/clauses/index.js";
import {
  isProbeId,
  PROBE_CLAUSE,
  PROBE_NAMES,
  PROBES,
  type Probe,
  type ProbeFaults,
  type ProbeName,
} from "../../spec/probes.js";
import type { Profile } from "../../spec/profile.js";
import type { TargetInfo } from "../../spec/target.js";
import { counted, listed } from "../../spec/words.js";
import { byId, type Cause, causeOf, worstFirst } from "./cause.js";
import type { Finding } from "./finding.js";
import type { Report } from "./report.js";

function findingsFor(faults: ProbeFaults, got: TargetInfo["got"] = {}): Finding[] {
  return PROBE_NAMES.flatMap((name): Finding[] => {
    const how = faults[name];
    if (!how) return [];
    const { subject, call, expected, fault = `${subject} goes wrong`, isExtra }: Probe = PROBES[name];
    const title = { wrong: fault, hang: `${subject} never returns`, crash: `${subject} crashes` }[how];
    return [
      {
        id: `${PROBE_CLAUSE}/${name}/${how}`,
        kind: how === "wrong" ? "result" : how,
        clause: PROBE_CLAUSE,
        related: [],
        call,
        length: 0,
        script: `# ${subject}: the agent's probe "${name}"\n`,
        summary: title,
        observed: got[name] ?? how,
        allowed: [expected],
        posixAllows: (how === "wrong" && isExtra) || undefined,
      },
    ];
  });
}

/** What a run could not check for want of a probe. */
function blockedBy({ id }: Finding, { unsupported, incomplete }: Report): string | undefined {
  const { proves = [], cuts }: Probe = PROBES[id.split("/")[1] as ProbeName];
  const lacking = proves.filter((capability) => unsupported.includes(capability));
  const cut = Object.entries(incomplete).reduce(
    (sum, [why, count]) => sum + (cuts && why.includes(cuts) ? count : 0),
    0,
  );
  return listed([...lacking, ...(cut > 0 ? [`the end of ${counted(cut, "script")}`] : [])]) || undefined;
}

const causesFor = (findings: readonly Finding[], report: Report): Cause[] =>
  findings.map((finding) => ({
    ...causeOf([finding], { title: finding.summary, clause: PROBE_CLAUSE }),
    blocks: blockedBy(finding, report),
  }));

/** Adds what the agent found wrong when it started. `faults` is absent where it proved nothing. */
export function withProbes(
  report: Report,
  { faults, got }: TargetInfo,
  profile: Profile,
  entries: readonly { readonly name: string }[] = [],
): Report {
  const stored = entries.map(({ name }) => name).filter(isProbeId);
  if (!faults) {
    const notes = stored.map((name) => `The known finding ${name} could not be checked on this target.`);
    return { ...report, notes: [...report.notes, ...notes] };
  }
  const all = findingsFor(faults, got);
  // Only a profile that was run on its system says anything of what POSIX leaves out.
  const isJudged = ({ posixAllows }: Finding): boolean => !posixAllows || profile.evidence.kind === "run";
  const known = all.filter(({ id }) => stored.some((name) => name.toLowerCase() === id));
  const fresh = all.filter((finding) => isJudged(finding) && !known.includes(finding));
  const remarks = all.flatMap((finding) => (isJudged(finding) ? [] : `${finding.summary}, so the agent did without.`));
  // After either of these the agent proves nothing more.
  const hasGivenUp = !!(faults.setsid ?? faults.kill);
  const isFixed = (name: string): boolean =>
    !hasGivenUp && !all.some(({ id }) => id.split("/")[1] === name.toLowerCase().split("/")[1]);
  const { exercised, notExercised } = report.clauses;
  return {
    ...report,
    causes: [...report.causes, ...causesFor(fresh, report)].sort(worstFirst),
    findings: [...report.findings, ...fresh].sort(byId),
    knownCauses: [...report.knownCauses, ...causesFor(known, report)].sort(worstFirst),
    known: [...report.known, ...known].sort(byId),
    fixed: [...report.fixed, ...stored.filter(isFixed)],
    clauses: {
      ...report.clauses,
      exercised: CLAUSE_IDS.filter((id) => id === PROBE_CLAUSE || exercised.includes(id)),
      notExercised: notExercised.filter((id) => id !== PROBE_CLAUSE),
    },
    notes: [...report.notes, ...remarks],
  };
}
