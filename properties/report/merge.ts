import { CLAUSE_IDS } from "../../spec/clauses/index.js";
import { NoVerdict } from "../../spec/errors.js";
import { answerIn, isExplainedBy } from "../judge/failure.js";
import type { Finding } from "./finding.js";
import type { Report } from "./report.js";

const distinct = <T>(items: readonly T[]): T[] => [...new Set(items)];

/** One finding for each cause, with the shortest script that any part has for it. */
function mergeFindings(findings: readonly Finding[]): Finding[] {
  const kept: Finding[] = [];
  const identity = (finding: Finding): Finding & { answer: string } => ({ ...finding, answer: answerIn(finding.id) });
  const byWorth = findings.toSorted(
    (a, b) => +(a.confirmed === false) - +(b.confirmed === false) || a.length - b.length,
  );
  for (const finding of byWorth) {
    if (!kept.some((cause) => cause.id === finding.id || isExplainedBy(identity(finding), identity(cause))))
      kept.push(finding);
  }
  return kept.sort((a, b) => (a.id < b.id ? -1 : 1));
}

function missingShards(reports: readonly Report[]): string[] {
  const campaigns = distinct(reports.flatMap(({ shard, seed }) => (shard ? `${seed} ${shard[1]}` : [])));
  return campaigns.flatMap((campaign) => {
    const [seed, count] = campaign.split(" ") as [string, string];
    const present = reports.flatMap(({ shard, seed }) => (shard && `${seed} ${shard[1]}` === campaign ? shard[0] : []));
    const twice = present.find((index, at) => present.indexOf(index) !== at);
    if (twice !== undefined) throw new NoVerdict(`shard ${twice}/${count} of seed ${seed} is given twice`);
    const missing = Array.from({ length: Number(count) }, (_, index) => index + 1).filter((i) => !present.includes(i));
    return missing.length > 0 ? `Missing from seed ${seed}: shard ${missing.slice(0, 20).join(", ")} of ${count}.` : [];
  });
}

/** Shards list their situations. For other reports only the largest count is known to be reached. */
const situationsOf = (reports: readonly Report[]): number =>
  Math.max(
    ...reports.map(({ stats }) => stats.situations),
    new Set(
      reports.flatMap(({ situations = {} }) =>
        Object.entries(situations).flatMap(([clause, list]) => list.split(" ").map((each) => `${clause} ${each}`)),
      ),
    ).size,
  );

/** Joins reports on one system under one profile. */
export function mergeReports(reports: readonly [Report, ...Report[]]): Report {
  const [first] = reports;
  const sum = (key: keyof Report["stats"]): number => reports.reduce((total, { stats }) => total + stats[key], 0);
  const exercised = new Set(reports.flatMap(({ clauses }) => clauses.exercised));
  const incomplete = new Map<string, number>();
  for (const [reason, count] of reports.flatMap((report) => Object.entries(report.incomplete)))
    incomplete.set(reason, (incomplete.get(reason) ?? 0) + count);
  const missing = missingShards(reports);
  return {
    version: first.version,
    profile: first.profile,
    evidence: first.evidence,
    target: first.target,
    seed: reports.every(({ seed }) => seed === first.seed) ? first.seed : null,
    stats: {
      sequences: sum("sequences"),
      failed: sum("failed"),
      steps: sum("steps"),
      generated: sum("generated"),
      situations: situationsOf(reports),
    },
    findings: mergeFindings(reports.flatMap(({ findings }) => findings)),
    known: [...new Map(reports.flatMap(({ known }) => known).map((finding) => [finding.id, finding])).values()],
    fixed: distinct(reports.flatMap(({ fixed }) => fixed)),
    clauses: {
      exercised: CLAUSE_IDS.filter((id) => exercised.has(id)),
      notExercised: distinct(reports.flatMap(({ clauses }) => clauses.notExercised)).filter((id) => !exercised.has(id)),
    },
    unsupported: distinct(reports.flatMap(({ unsupported }) => unsupported)),
    incomplete: Object.fromEntries([...incomplete].sort()),
    notes: distinct([...reports.flatMap(({ notes }) => notes), ...missing]),
    exhaustive: reports.find(({ exhaustive }) => exhaustive)?.exhaustive,
    interrupted: missing.length > 0 || reports.some(({ interrupted }) => interrupted) || undefined,
  };
}
