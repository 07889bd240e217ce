import { basename } from "node:path";
import { mergeReports } from "../../properties/report/merge.js";
import type { Report } from "../../properties/verdict/report.js";
import { statusOf } from "../../properties/verdict/status.js";
import { NoVerdict, printable } from "../../spec/errors.js";
import { emit } from "../files/output.js";
import { parseReport } from "../files/report-format.js";
import { readText } from "../files/text.js";
import { type Column, htmlReport } from "../formats/html/page.js";
import { deliver, prepare, type ReportFlags } from "./deliver.js";

type Input = Required<Column>;

const subjectOf = ({ target, profile }: Report): string => `${target?.system ?? "recorded traces"} under ${profile}`;

const merged = (inputs: readonly Input[]): Report =>
  mergeReports(inputs.map(({ report }) => report) as [Report, ...Report[]]);

/** The shards of one campaign share a column. */
function columnsOf(inputs: readonly Input[]): Column[] {
  const groups = new Map<string, Input[]>();
  for (const [index, input] of inputs.entries()) {
    const { shard, seed, target, profile } = input.report;
    const key = JSON.stringify(shard ? [target, profile, seed, shard[1]] : index);
    groups.set(key, [...(groups.get(key) ?? []), input]);
  }
  return [...groups.values()].map((group) => ({
    label: group.length === 1 ? basename((group[0] as Input).label, ".json") : undefined,
    report: merged(group),
  }));
}

export async function merge(files: readonly string[], flags: ReportFlags): Promise<number> {
  prepare(flags);
  const inputs = files.map((file) => ({ label: file, report: parseReport(readText(file), file) }));
  const idle = inputs.find(({ report }) => report.stats.steps === 0 && report.findings.length === 0 && !report.shard);
  if (idle) throw new NoVerdict(`${printable(idle.label)}: the run judged nothing`);
  if (flags.format === "html") {
    const columns = columnsOf(inputs);
    emit(htmlReport(columns), flags.output);
    const statuses = columns.map(({ report }) => statusOf(report));
    return statuses.includes(1) ? 1 : Math.max(...statuses);
  }
  const [first] = inputs as [Input];
  const odd = inputs.find(({ report }) => subjectOf(report) !== subjectOf(first.report));
  if (!odd) return deliver(merged(inputs), flags);
  throw new NoVerdict(
    `${first.label} is about ${subjectOf(first.report)}, and ${odd.label} about ${subjectOf(odd.report)}; only --format html sets different runs side by side`,
  );
}
