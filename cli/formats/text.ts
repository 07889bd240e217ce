import { describeCause, describeFinding, findingsOf, severityWords } from "../../properties/report/describe.js";
import { type Cause, SEVERITIES } from "../../properties/verdict/cause.js";
import type { Report } from "../../properties/verdict/report.js";
import { printable } from "../../spec/errors.js";
import { counted, listed } from "../../spec/words.js";
import type { FormatOptions } from "./options.js";

const WIDTH = 110;
const MOST_SCRIPTS_BY_HAND = 50;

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

// One script is not meant to exercise much.
const isSuite = ({ seed, exhaustive, stats }: Report): boolean =>
  seed !== null || exhaustive !== undefined || stats.sequences > MOST_SCRIPTS_BY_HAND;

/** What was done, in one line. */
function extentOf(report: Report): string {
  const { stats, clauses, exhaustive, seed, races, guard } = report;
  const { processes, reached, transitions } = exhaustive ?? {};
  return [
    guard?.scripts && `The baseline's guard ran ${counted(guard.scripts, "script")}.`,
    `${counted(stats.sequences, "sequence")} (${seed === null ? "" : `${stats.generated} generated, `}${stats.failed} failed), ${counted(stats.steps, "step")}.`,
    isSuite(report) && `${counted(clauses.exercised.length, "clause")} exercised, ${clauses.notExercised.length} not.`,
    exhaustive &&
      `${reached === transitions ? "Complete" : "Not complete"} for ${processes} processes: reached ${reached} of the model's ${transitions} transitions.`,
    races &&
      `${counted(races.generated, "race")} in ${counted(races.runs, "run")}. The branches were seen to overlap in ${races.overlapped} of those.`,
  ]
    .filter(Boolean)
    .join(" ");
}

const sumOf = (counts: readonly (readonly [string, number])[]): number =>
  counts.reduce((sum, [, count]) => sum + count, 0);

/** All that was not checked or not judged. */
function caveatsOf({ unsupported, incomplete, unjudged = {}, lacks }: Report): string[] {
  const isLack = ([reason]: [string, number]): boolean => reason.startsWith("the target lacks");
  const lacking = sumOf(Object.entries(incomplete).filter(isLack));
  return [
    ...(unsupported.length > 0 ? [wrapped("Unsupported, and so not checked:", lacks ? [] : unsupported)] : []),
    ...[
      ...(lacks ?? []).map(
        ({ capabilities, needs, scripts }) =>
          `  ${capabilities.join(", ")}: needs ${needs}. That would unlock ${counted(scripts, "scenario")}.`,
      ),
      ...(lacking > 0 ? [`${counted(lacking, "script")} cut short or left out for what is unsupported.`] : []),
      ...Object.entries(incomplete).flatMap((entry) =>
        isLack(entry) ? [] : `${counted(entry[1], "sequence")} not judged to the end: ${entry[0]}.`,
      ),
      ...Object.entries(unjudged).map(([what, count]) => `Not judged in ${counted(count, "step")}: ${what}.`),
    ].map(printable),
  ];
}

/** The same, as counts. */
function caveatsInBrief({ unsupported, incomplete, unjudged = {} }: Report): string {
  const [scripts, steps] = [incomplete, unjudged].map((counts) => sumOf(Object.entries(counts)));
  const parts = [
    unsupported.length > 0 && `${counted(unsupported.length, "feature")} that the target lacks`,
    scripts && `the rest of ${counted(scripts, "script")}`,
    steps && `a part of ${counted(steps, "step")}`,
  ];
  return `Not checked: ${listed(parts.filter((part) => typeof part === "string"))}. --caveats lists them.`;
}

/** What was done, and above all what was not. Notes say what befell this run, so none is left out. */
export function summaryOf(report: Report, { allFindings, caveats = allFindings }: FormatOptions = {}): string[] {
  const { notExercised } = report.clauses;
  const all = caveatsOf(report);
  return [
    ...report.notes.map(printable),
    extentOf(report),
    ...(caveats && isSuite(report) && notExercised.length > 0 ? [wrapped("Not exercised:", notExercised)] : []),
    ...(caveats || all.length < 2 || !isSuite(report) ? all : [caveatsInBrief(report)]),
  ];
}

/** What has got better, by a name for each and a line. The run fails until the baseline is updated. */
export const fixesOf = ({ fixed, guard }: Report): (readonly [name: string, text: string])[] => [
  ...fixed.map((id) => [id, `${id} is fixed`] as const),
  ...(guard?.improved ?? [])
    .filter(({ id }) => !fixed.includes(id))
    .map(
      ({ id, step, was, now, scripts }) =>
        [id, `"${step}" is better in ${counted(scripts, "script")}: ${now}, where it was ${was}`] as const,
    ),
];

export const UPDATE = "Take that into the baseline with --update-baseline.";

function mendsOf(report: Report): string[] {
  const fixes = fixesOf(report).map(([, text]) => printable(`✓ ${text}`));
  const uncovered = report.guard?.uncovered ?? [];
  return [
    ...(fixes.length > 0 ? [[...fixes, UPDATE].join("\n")] : []),
    ...(uncovered.length > 0
      ? ["Uncovered by the mend:", ...uncovered.map((finding) => describeFinding(finding))]
      : []),
  ];
}

function leftToDo({ knownCauses, profile }: Report): string[] {
  const rows = knownCauses.map(({ title, severity, findings }) =>
    printable(`  ${title}  [${severityWords(severity, profile)}; ${findings[0]}]`),
  );
  return rows.length > 0 ? [["Known, and left to do:", ...rows].join("\n")] : [];
}

export const INTERRUPTED = "The run is incomplete, so this is no pass.";

/** How many causes there are of each severity. */
export function tollOf({ causes, profile }: Report): string {
  const parts = SEVERITIES.flatMap((severity) => {
    const count = causes.filter((cause) => cause.severity === severity).length;
    const words = severityWords(severity, profile).replace(/^differs/, count === 1 ? "that differs" : "that differ");
    return count > 0 ? `${count} ${words}` : [];
  });
  return printable(parts.join(", "));
}

export function verdictOf(report: Report): string {
  const { causes, knownCauses, fixed, interrupted, exhaustive } = report;
  const better = fixesOf(report).length - fixed.length;
  const isGuard = knownCauses.length > 0 || !!report.guard;
  const nothing = isGuard ? "Nothing new" : "Nothing found";
  const parts = [
    causes.length > 0 ? `${counted(causes.length, isGuard ? "new cause" : "cause")} (${tollOf(report)})` : nothing,
    ...(knownCauses.length > 0 ? [`${knownCauses.length} known`] : []),
    ...(fixed.length > 0 ? [`${fixed.length} fixed`] : []),
    ...(better > 0 ? [`${better} better`] : []),
  ];
  if (exhaustive && exhaustive.reached < exhaustive.transitions) parts.push("in the transitions that were reached");
  return `${parts.join(", ")}.${interrupted ? ` ${INTERRUPTED}` : ""}`;
}

export function causeText(cause: Cause, report: Report, { replays, allFindings }: FormatOptions): string {
  const text = describeCause(
    cause,
    report,
    report.causes.indexOf(cause) + 1,
    replays?.get(cause.findings[0] as string),
  );
  const findings = allFindings ? findingsOf(cause, report) : [];
  const indented = findings.map((finding) => describeFinding(finding, replays?.get(finding.id)).replace(/^/gm, "    "));
  return [text, ...indented].join("\n\n");
}

/** A row for each program that is not known to work, and one for all that do. */
export function programRowsOf({ programs = [], causes, knownCauses }: Report): (readonly [string, string])[] {
  const rows = programs.flatMap(({ name, broken, unknown }): (readonly [string, string])[] => {
    const numbers = causes.flatMap(({ breaks }, index) => (breaks.includes(name) ? index + 1 : []));
    const isKnown = knownCauses.some(({ breaks }) => breaks.includes(name));
    const by = [...(numbers.length > 0 ? [`cause ${numbers.join(", ")}`] : []), ...(isKnown ? ["a known cause"] : [])];
    if (broken.length > 0) return [[name, `broken by ${listed(by) || "no one cause"}: ${broken.join("; ")}`]];
    return unknown.length > 0 ? [[name, `not known: ${unknown.join("; ")}`]] : [];
  });
  const working = programs.filter(({ broken, unknown }) => broken.length + unknown.length === 0);
  return working.length > 0 ? [...rows, ["Works", working.map(({ name }) => name).join(", ")]] : rows;
}

function programTable(report: Report): string[] {
  const rows = programRowsOf(report).map(([name, text]) => printable(`  ${name.padEnd(12)}${text}`));
  return rows.length > 0 ? [["Job control in real programs:", ...rows].join("\n")] : [];
}

export const textReport = (report: Report, options: FormatOptions): string =>
  `${[
    headingOf(report).join("\n"),
    ...(report.causes.length > 1 ? [tollOf(report)] : []),
    ...report.causes.map((cause) => causeText(cause, report, options)),
    ...(options.explain ? [printable(`For all that is known of one cause: ${options.explain}`)] : []),
    ...mendsOf(report),
    ...leftToDo(report),
    ...programTable(report),
    [...summaryOf(report, options), verdictOf(report)].join("\n"),
  ].join("\n\n")}\n`;
