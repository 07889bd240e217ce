import { counted, describeFinding } from "../../properties/report/describe.js";
import type { Finding } from "../../properties/report/finding.js";
import type { Report } from "../../properties/report/report.js";
import { printable } from "../../spec/errors.js";

const WIDTH = 110;
const MOST_LISTED = 30;

/** A list after a heading, broken into lines. */
function wrapped(heading: string, items: readonly string[]): string {
  const lines = [heading];
  for (const [index, item] of items.entries()) {
    const word = index < items.length - 1 ? `${item},` : item;
    if ((lines.at(-1) as string).length + word.length >= WIDTH) lines.push(`  ${word}`);
    else lines.push(`${lines.pop()} ${word}`);
  }
  return lines.map(printable).join("\n");
}

export const targetOf = ({ target }: Pick<Report, "target">): string =>
  target ? [target.system, target.release, target.machine].filter(Boolean).join(" ") : "recorded traces";

export function headingOf(report: Report): string[] {
  const { profile, evidence, seed, shard } = report;
  return [
    `Target:  ${targetOf(report)}`,
    `Profile: ${profile} (${evidence})`,
    ...(seed === null ? [] : [`Seed:    ${seed}${shard ? `, shard ${shard.join("/")}` : ""}`]),
  ].map(printable);
}

/** What was done, and above all what was not. */
export function summaryOf({
  stats,
  clauses,
  unsupported,
  incomplete,
  notes,
  exhaustive,
  known,
  seed,
}: Report): string[] {
  const { exercised, notExercised } = clauses;
  const lines = [
    `${counted(stats.sequences, "sequence")} (${seed === null ? "" : `${stats.generated} generated, `}${stats.failed} failed), ${counted(stats.steps, "step")}.`,
    `${counted(exercised.length, "clause")} exercised, in ${counted(stats.situations, "situation")}; ${notExercised.length} not exercised.`,
  ];
  if (notExercised.length > 0 && notExercised.length <= MOST_LISTED)
    lines.push(wrapped("Not exercised:", notExercised));
  if (exhaustive) {
    const { processes, reached, transitions } = exhaustive;
    const verdict = reached === transitions ? "Complete" : "Not complete";
    lines.push(`${verdict} for ${processes} processes: reached ${reached} of the model's ${transitions} transitions.`);
  }
  if (unsupported.length > 0) lines.push(wrapped("Unsupported, and so not checked:", unsupported));
  const isLack = ([reason]: [string, number]): boolean => reason.startsWith("the target lacks");
  const lacking = Object.entries(incomplete)
    .filter(isLack)
    .reduce((sum, [, count]) => sum + count, 0);
  if (lacking > 0) lines.push(`${counted(lacking, "script")} cut short or left out for what is unsupported.`);
  for (const [reason, count] of Object.entries(incomplete).filter((entry) => !isLack(entry)))
    lines.push(printable(`${counted(count, "sequence")} not judged to the end: ${reason}.`));
  for (const { id, followsFrom } of known)
    if (followsFrom) lines.push(printable(`${id} is not in the baseline, but follows from ${followsFrom}, which is.`));
  return [...lines, ...notes.map(printable)];
}

export const fixedText = (id: string): string =>
  `${id} is fixed: remove it from the baseline, or use --update-baseline`;

export const INTERRUPTED = "The run is incomplete, so this is no pass.";

export function verdictOf({ findings, known, fixed, interrupted, exhaustive }: Report): string {
  const parts = [
    findings.length > 0 ? counted(findings.length, known.length > 0 ? "new finding" : "finding") : "Nothing found",
    ...(known.length > 0 ? [`${known.length} known`] : []),
    ...(fixed.length > 0 ? [`${fixed.length} fixed`] : []),
  ];
  if (findings.length === 0 && known.length > 0) parts[0] = "Nothing new";
  if (exhaustive && exhaustive.reached < exhaustive.transitions) parts.push("in the transitions that were reached");
  return `${parts.join(", ")}.${interrupted ? ` ${INTERRUPTED}` : ""}`;
}

export const textReport = (report: Report, replays: ReadonlyMap<Finding, string>): string =>
  `${[
    headingOf(report).join("\n"),
    ...report.findings.map((finding) => describeFinding(finding, replays.get(finding))),
    ...report.fixed.map((id) => printable(`✓ ${fixedText(id)}`)),
    [...summaryOf(report), verdictOf(report)].join("\n"),
  ].join("\n\n")}\n`;
