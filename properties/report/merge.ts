import { CLAUSE_IDS } from "../../spec/clauses/index.js";
import { parseDeviation } from "../../spec/deviations/parse.js";
import { NoVerdict, quoted } from "../../spec/errors.js";
import { groupedBy } from "../../spec/words.js";
import { parentOf } from "../diagnose/group.js";
import { byId, byMerit, type Cause, causeOf, uniqueId, worstFirst } from "../verdict/cause.js";
import type { Finding } from "../verdict/finding.js";
import type { Report } from "../verdict/report.js";

const distinct = <T>(items: readonly T[]): T[] => [...new Set(items)];

interface Part {
  readonly cause: Cause;
  readonly findings: readonly Finding[];
}

/** As a diagnosis groups: by the parent of the edit, whatever condition a part of the campaign came to, or else by what was seen. */
const keyOf = ({ id, deviation }: Finding): string => (deviation ? parentOf(parseDeviation(deviation)) : id);

/** Joins the causes that several reports have, and keeps the best script that any has for each finding. */
function mergeCauses(lists: readonly (readonly [readonly Cause[], readonly Finding[]])[]): [Cause[], Finding[]] {
  const keyed = lists.flatMap(([causes, all]) => {
    const byName = new Map(all.map((finding) => [finding.id, finding]));
    const parts = causes.map(
      (cause): Part => ({ cause, findings: cause.findings.flatMap((id) => byName.get(id) ?? []) }),
    );
    // Within one report, what is apart was told apart.
    return groupedBy(parts, ({ findings }) => keyOf(findings[0] as Finding)).flatMap((alike) =>
      alike.map((part, at) => ({ ...part, key: `${keyOf(part.findings[0] as Finding)} ${at}` })),
    );
  });
  const ids: string[] = [];
  const merged = groupedBy(keyed, ({ key }) => key).map((group): Part => {
    // The title is of the script below it, so both come from one report.
    const [best] = group.toSorted(
      (a, b) => +!!a.cause.guess - +!!b.cause.guess || byMerit(a.findings[0] as Finding, b.findings[0] as Finding),
    ) as [(typeof group)[number]];
    const others = group.flatMap((part) => part.findings).sort(byMerit);
    const findings = firstOfEach([best.findings[0] as Finding, ...others]).map((finding) => {
      ids.push(uniqueId(finding.id, ids));
      return { ...finding, id: ids.at(-1) as string };
    });
    const breaks = distinct(group.flatMap((part) => part.cause.breaks));
    const cause = group.length === 1 ? best.cause : causeOf(findings, best.cause);
    return { cause: { ...cause, findings: findings.map(({ id }) => id), breaks }, findings };
  });
  return [merged.map(({ cause }) => cause).sort(worstFirst), merged.flatMap(({ findings }) => findings).sort(byId)];
}

function missingShards(reports: readonly Report[]): string[] {
  const campaigns = distinct(reports.flatMap(({ shard, seed }) => (shard ? `${seed} ${shard[1]}` : [])));
  return campaigns.flatMap((campaign) => {
    const [seed, count] = campaign.split(" ") as [string, string];
    const present = reports.flatMap(({ shard, seed }) => (shard && `${seed} ${shard[1]}` === campaign ? shard[0] : []));
    const twice = present.find((index, at) => present.indexOf(index) !== at);
    if (twice !== undefined) throw new NoVerdict(`shard ${twice}/${count} is given twice`);
    const missing = Array.from({ length: Number(count) }, (_, index) => index + 1).filter((i) => !present.includes(i));
    return missing.length > 0
      ? `Missing${seed === "null" ? "" : ` from seed ${seed}`}: shard ${missing.slice(0, 20).join(", ")} of ${count}.`
      : [];
  });
}

const firstOfEach = <T extends { readonly id: string }>(items: readonly T[]): T[] =>
  groupedBy(items, ({ id }) => id).map(([first]) => first as T);

/** Shards of different releases or baselines divide different work, so together they may leave some of it out. */
function assertOfOneRun(shards: readonly Report[]): void {
  const origins: Readonly<Record<string, (report: Report) => string>> = {
    "releases of jobcheck": ({ jobcheck = "0.1.0" }) => jobcheck,
    "releases of the target": ({ target }) => [target?.release, target?.machine].filter(Boolean).join(" "),
    baselines: ({ guard }) => guard?.baseline ?? "none",
  };
  for (const [what, originOf] of Object.entries(origins)) {
    const found = distinct(shards.map(originOf));
    if (found.length > 1) throw new NoVerdict(`the shards are of different ${what}: ${found.map(quoted).join(", ")}`);
  }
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

function summed(lists: readonly Readonly<Record<string, number>>[]): Record<string, number> {
  const sums = new Map<string, number>();
  for (const [key, count] of lists.flatMap((list) => Object.entries(list))) sums.set(key, (sums.get(key) ?? 0) + count);
  return Object.fromEntries([...sums].sort());
}

/** Joins reports on one system under one profile. */
export function mergeReports(reports: readonly [Report, ...Report[]]): Report {
  const [first] = reports;
  const sum = (key: keyof Report["stats"]): number => reports.reduce((total, { stats }) => total + stats[key], 0);
  const exercised = new Set(reports.flatMap(({ clauses }) => clauses.exercised));
  const unjudged = summed(reports.map((report) => report.unjudged ?? {}));
  const races = reports.flatMap((report) => report.races ?? []);
  const guards = reports.flatMap((report) => report.guard ?? []);
  assertOfOneRun(reports.filter(({ shard }) => shard));
  const missing = missingShards(reports);
  const [causes, findings] = mergeCauses(reports.map((report) => [report.causes, report.findings]));
  const [knownCauses, known] = mergeCauses(reports.map((report) => [report.knownCauses, report.known]));
  return {
    version: first.version,
    jobcheck: first.jobcheck,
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
    causes,
    findings,
    knownCauses,
    known,
    fixed: distinct(reports.flatMap(({ fixed }) => fixed)),
    guard: guards[0] && {
      baseline: guards[0].baseline,
      scripts: guards.reduce((total, { scripts }) => total + scripts, 0),
      improved: firstOfEach(guards.flatMap(({ improved }) => improved)),
      uncovered: firstOfEach(guards.flatMap(({ uncovered }) => uncovered)),
    },
    clauses: {
      broken:
        first.clauses.broken && CLAUSE_IDS.filter((id) => reports.some(({ clauses }) => clauses.broken?.includes(id))),
      exercised: CLAUSE_IDS.filter((id) => exercised.has(id)),
      notExercised: distinct(reports.flatMap(({ clauses }) => clauses.notExercised)).filter((id) => !exercised.has(id)),
    },
    unsupported: distinct(reports.flatMap(({ unsupported }) => unsupported)),
    lacks: reports.find(({ lacks }) => lacks)?.lacks,
    incomplete: summed(reports.map(({ incomplete }) => incomplete)),
    unjudged: Object.keys(unjudged).length > 0 ? unjudged : undefined,
    notes: distinct([...reports.flatMap(({ notes }) => notes), ...missing]),
    exhaustive: reports.find(({ exhaustive }) => exhaustive)?.exhaustive,
    programs: reports.find(({ programs }) => programs)?.programs,
    races: races.length > 0 ? (summed(races) as Report["races"]) : undefined,
    interrupted: missing.length > 0 || reports.some(({ interrupted }) => interrupted) || undefined,
  };
}
