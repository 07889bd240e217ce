// Writes a baseline anew. An entry keeps its id while its fault lasts, and no comment is ever dropped.
import { type Deviation, printDeviation } from "../../spec/deviations/deviation.js";
import { printable } from "../../spec/errors.js";
import { BASELINE_VERSION } from "../../spec/script/limits.js";
import { type Baseline, codeOf, commentOf, type Entry, printRecording, type Recording } from "./format.js";

/** An entry that is to be added. */
export interface Addition {
  readonly id: string;
  readonly title: string;
  readonly summary: string;
  readonly script: string;
  readonly deviations: readonly Deviation[];
  readonly intermittent?: boolean;
}

/** What becomes of an entry that stays. It has a new script where its own has passed and its fault shows in another. */
export interface Revision {
  readonly deviations: readonly Deviation[];
  readonly script?: string;
}

export interface Update {
  readonly profile: string;
  /** For each of the old entries in turn. Nothing for one that goes. */
  readonly revisions: readonly (Revision | undefined)[];
  readonly additions: readonly Addition[];
  readonly recording: Recording;
}

const HEADER = [
  "# The known faults, and below them a recording of the target. --update-baseline writes both.",
  '# Write what you like after "reason:" and in other comments: it keeps them.',
];

/** What version 1 wrote for its own use. */
const OUTDATED =
  /^#(passed( [\w-]{4})+| The scenarios that show no other fault, as digests\..*| Known faults\. Each passes while its script .*)$/;
/** What is written with each entry, and is nobody's own. */
const STOCK = /^#\s*(reason:\s*$|seen:|cause:|.*: the agent's probe ")/i;

/** The file may be in any code page, and this is the same in all. */
const ascii = (text: string): string => printable(text).replace(/[^ -~]/gu, (each) => (each === "…" ? "..." : "?"));

const linesOf = (script: string): string[] => script.trimEnd().split("\n").map(ascii);

const isDeviation = (line: string): boolean => /^deviation\b/i.test(codeOf(line));

const onlyComment = (line: string): string[] => (codeOf(line) === "" ? [line] : [commentOf(line) ?? []].flat());

function revised([heading, ...rest]: readonly string[], entry: Entry, { deviations, script }: Revision): string[] {
  const [stated, wanted] = [entry.deviations ?? [], deviations].map((list) => list.map(printDeviation)) as [
    string[],
    string[],
  ];
  const first = Math.max(
    0,
    rest.findIndex((line) => codeOf(line) !== ""),
  );
  const last = rest.findLastIndex((line) => codeOf(line) !== "");
  const unread = [...stated];
  const lines = rest.flatMap((line, at) => {
    const isKept = isDeviation(line) ? wanted.includes(unread.shift() as string) : !script;
    return [
      ...(at === first ? wanted.flatMap((text) => (stated.includes(text) ? [] : `deviation ${text}`)) : []),
      ...(isKept ? [line] : onlyComment(line)),
      ...(script && at === last ? linesOf(script) : []),
    ];
  });
  return [heading as string, ...lines];
}

/** The comments that someone wrote in an entry outlast it. */
function remainsOf(block: readonly string[], { name }: Entry): string[] {
  const end = block.findLastIndex((line) => codeOf(line) !== "") + 1;
  const own = (lines: readonly string[]): string[] =>
    lines.flatMap((line) => commentOf(line) ?? []).filter((comment) => !STOCK.test(comment));
  const [within, below] = [own(block.slice(0, end)), own(block.slice(end))];
  return [...(within.length > 0 ? [`# fixed: ${ascii(name)}`, ...within, ""] : []), ...below];
}

const printAddition = ({ id, title, summary, script, deviations, intermittent }: Addition): string[] => [
  "",
  `== ${id}`,
  `# cause: ${ascii(title)}`,
  `# seen: ${ascii(summary)}`,
  "# reason:",
  ...deviations.map((deviation) => `deviation ${printDeviation(deviation)}`),
  ...(intermittent ? ["intermittent"] : []),
  ...linesOf(script),
];

/** `baseline` may have been read later than the one that the update was made from, and have other comments. */
export function updatedText(
  baseline: Baseline | undefined,
  { profile, revisions, additions, recording }: Update,
): string {
  const { head = [], entries = [] } = baseline ?? {};
  const blocks = entries.flatMap((entry, at) => {
    const block = head.slice(entry.line - 1, entries[at + 1] && (entries[at + 1] as Entry).line - 1);
    const revision = revisions[at];
    return revision ? revised(block, entry, revision) : remainsOf(block, entry);
  });
  const preamble = head.slice(0, entries[0] && entries[0].line - 1);
  const kept = [...(preamble.join("").trim() === "" ? HEADER : preamble), ...blocks]
    .filter((line) => !OUTDATED.test(line.trim()))
    .flatMap((line) => (/^(version|profile)\b/i.test(codeOf(line)) ? onlyComment(line) : line));
  const end = kept.findLastIndex((line) => line.trim() !== "") + 1;
  const lines = [
    `version ${BASELINE_VERSION}`,
    `profile ${profile}`,
    ...kept.slice(0, end),
    ...additions.flatMap(printAddition),
    "",
  ];
  return `${[...lines, ...printRecording(recording)].join("\n")}\n`;
}
