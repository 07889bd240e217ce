import { createHash } from "node:crypto";
import { printDeviation } from "../../spec/deviations/deviation.js";
import { errorAt, printable } from "../../spec/errors.js";
import { isProbeId } from "../../spec/probes.js";
import { parseScripts, type Scenario, splitLines } from "../../spec/script/parse.js";
import { printScript } from "../../spec/script/print.js";
import type { Script } from "../../spec/vocabulary.js";
import type { Cause } from "../verdict/cause.js";
import type { Finding } from "../verdict/finding.js";
import type { Report } from "../verdict/report.js";

export type Entry = Scenario & { readonly name: string };

/** A baseline is a `.jc` file with a scenario for each known fault, named by the id of a finding. */
export interface Baseline {
  readonly text: string;
  readonly entries: readonly Entry[];
  /** The digests of the scenarios that showed nothing but known deviations when it was written. */
  readonly passed: ReadonlySet<string>;
}

/** The entries that have a script. The others are of the agent's probes. */
export const scripted = (baseline: Baseline | undefined): Entry[] =>
  baseline?.entries.filter(({ name }) => !isProbeId(name)) ?? [];

export const sameId = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

const HEADER = `version 1
# Known faults. Each passes while its script still shows it, and fails once it is fixed, until it is removed.
# Write what you like after "reason:" and in other comments: --update-baseline keeps it.
`;

/** A comment, so that a baseline stays a script that any command can read. */
const PASSED = /^#passed((?: [\w-]{4})+)$/;
const PASSED_HEADING = "# The scenarios that show no other fault, as digests. --update-baseline rewrites these lines.";
const DIGESTS_ON_A_LINE = 22;

export const digestOf = ({ steps }: Script, mark: string): string =>
  createHash("sha256")
    .update(printScript({ steps }) + mark)
    .digest("base64url")
    .slice(0, 4);

function withPassed(lines: readonly string[], passed: readonly string[]): string[] {
  const isOwn = (line: string): boolean => line.trim() === PASSED_HEADING || PASSED.test(line.trim());
  const digests = [...new Set(passed)].sort();
  const block = Array.from({ length: Math.ceil(digests.length / DIGESTS_ON_A_LINE) }, (_, row) =>
    ["#passed", ...digests.slice(row * DIGESTS_ON_A_LINE, (row + 1) * DIGESTS_ON_A_LINE)].join(" "),
  );
  const [rest, old] = [lines.filter((line) => !isOwn(line)), lines.findIndex(isOwn)];
  // Above the first entry and its comments, since the lines of an entry go when it is fixed.
  const first = rest.findIndex((line) => line.trimStart().startsWith("=="));
  const head = rest.slice(0, first < 0 ? undefined : first).findLastIndex((line) => line.trim() && !isComment(line));
  return rest.toSpliced(old < 0 ? head + 1 : old, 0, PASSED_HEADING, ...block);
}

export function parseBaseline(text: string, file: string): Baseline {
  const entries = parseScripts(text, file).map((scenario) => {
    const { name, line, steps, interruption } = scenario;
    if (!name?.includes("/"))
      throw errorAt(file, line, 'an entry of a baseline starts with "== ID", the id of its finding');
    if (steps.length === 0 && !interruption && !isProbeId(name))
      throw errorAt(file, line, `the entry ${name} has no script`);
    return { ...scenario, name };
  });
  const passed = splitLines(text).flatMap((line) => PASSED.exec(line.trim())?.[1]?.trim().split(" ") ?? []);
  return { text, entries, passed: new Set(passed) };
}

const isComment = (line: string): boolean => line.trimStart().startsWith("#");

/** The best finding of each deviation that the baseline does not state, and each finding that has none. */
export function additionsIn(
  baseline: Baseline | undefined,
  { causes, findings, knownCauses, known }: Report,
): Finding[] {
  const entries = baseline?.entries ?? [];
  const stated = new Set(entries.flatMap(({ deviations = [] }) => deviations.map(printDeviation)));
  const isListed = ({ id, deviation, followsFrom }: Finding): boolean =>
    known.some((other) => other.id === id) &&
    (!followsFrom || (!!deviation && known.some((other) => other.deviation === deviation && !other.followsFrom)));
  return [...causes, ...knownCauses]
    .flatMap((cause) => cause.findings.map((id) => [...findings, ...known].find((each) => each.id === id) as Finding))
    .filter(
      (finding) => !isListed(finding) && (!finding.deviation || stated.size < stated.add(finding.deviation).size),
    );
}

/**
 * The baseline with the fixed entries' scripts taken out and the new findings added. No comment is ever dropped. A run
 * that had no scenarios to pass leaves the list of those as it is.
 */
export function updatedBaseline(
  baseline: Baseline | undefined,
  report: Report,
  passed: readonly string[] = [],
): string {
  const lines = splitLines(baseline?.text.trim() ? baseline.text : `${HEADER}profile ${report.profile}\n`);
  const entries = baseline?.entries ?? [];
  for (const [index, { name, line }] of [...entries.entries()].reverse()) {
    if (!report.fixed.includes(name)) continue;
    const length = (entries[index + 1]?.line ?? lines.length + 1) - line;
    const block = lines.slice(line - 1, line - 1 + length);
    const remarks = block
      .flatMap((text) => (text.includes("#") ? text.slice(text.indexOf("#")) : []))
      .filter((text) => !/^#\s*(reason:\s*$|seen:|cause:|.*: the agent's probe ")/i.test(text));
    const trailing = block
      .slice(block.findLastIndex((text) => text.trim() !== "" && !isComment(text)) + 1)
      .filter(isComment);
    const own = remarks.slice(0, remarks.length - trailing.length);
    lines.splice(line - 1, length, ...(own.length > 0 ? [`# fixed: ${name}`, ...own, ""] : []), ...trailing);
  }
  const added = additionsIn(baseline, report).map(({ id, summary, script, confirmed, deviation, race }) => {
    const { title } = [...report.causes, ...report.knownCauses].find(({ findings }) => findings.includes(id)) as Cause;
    const marks = [deviation && `deviation ${deviation}\n`, (confirmed === false || race) && "intermittent\n"].filter(
      Boolean,
    );
    return `\n== ${id}\n# cause: ${printable(title)}\n# seen: ${printable(summary)}\n# reason:\n${marks.join("")}${script}`;
  });
  const isNeeded = passed.length > 0 && entries.length + added.length > report.fixed.length;
  return `${(isNeeded ? withPassed(lines, passed) : lines).join("\n").trimEnd()}\n${added.join("")}`;
}
