import { errorAt } from "../../spec/errors.js";
import { parseScripts, type Scenario, splitLines } from "../../spec/script/parse.js";
import type { Finding } from "./finding.js";
import type { Report } from "./report.js";

/** A baseline is a `.jc` file with a scenario for each known finding, named by its id. */
export interface Baseline {
  readonly text: string;
  readonly entries: readonly (Scenario & { readonly name: string })[];
}

export const sameId = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

const HEADER = `version 1
# Known findings. Each passes while its script still shows it, and fails once it is fixed, until it is removed.
# Write what you like after "reason:" and in other comments: --update-baseline keeps it.
`;

export function parseBaseline(text: string, file: string): Baseline {
  const entries = parseScripts(text, file).map((scenario) => {
    const { name, line, steps, interruption } = scenario;
    if (!name?.includes("/"))
      throw errorAt(file, line, 'an entry of a baseline starts with "== ID", the id of its finding');
    if (steps.length === 0 && !interruption) throw errorAt(file, line, `the entry ${name} has no script`);
    return { ...scenario, name };
  });
  return { text, entries };
}

const isComment = (line: string): boolean => line.trimStart().startsWith("#");

export const additionsIn = ({ findings, known }: Report): Finding[] => [
  ...findings,
  ...known.filter(({ followsFrom }) => followsFrom),
];

/** The baseline with the fixed entries' scripts taken out and the new findings added. No comment is ever dropped. */
export function updatedBaseline(baseline: Baseline | undefined, report: Report): string {
  const lines = splitLines(baseline?.text.trim() ? baseline.text : `${HEADER}profile ${report.profile}\n`);
  const entries = baseline?.entries ?? [];
  for (const [index, { name, line }] of [...entries.entries()].reverse()) {
    if (!report.fixed.includes(name)) continue;
    const length = (entries[index + 1]?.line ?? lines.length + 1) - line;
    const block = lines.slice(line - 1, line - 1 + length);
    const remarks = block
      .flatMap((text) => (text.includes("#") ? text.slice(text.indexOf("#")) : []))
      .filter((text) => !/^#\s*(reason:\s*$|seen:)/i.test(text));
    const trailing = block
      .slice(block.findLastIndex((text) => text.trim() !== "" && !isComment(text)) + 1)
      .filter(isComment);
    const own = remarks.slice(0, remarks.length - trailing.length);
    lines.splice(line - 1, length, ...(own.length > 0 ? [`# fixed: ${name}`, ...own, ""] : []), ...trailing);
  }
  const added = additionsIn(report).map(
    ({ id, summary, script, confirmed }) =>
      `\n== ${id}\n# seen: ${summary}\n# reason:\n${confirmed === false ? "intermittent\n" : ""}${script}`,
  );
  return `${lines.join("\n").trimEnd()}\n${added.join("")}`;
}
