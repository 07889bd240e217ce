import type { Difference } from "../../properties/compare/diff.js";
import { ruleOf, scriptLinesOf } from "../../properties/report/describe.js";
import { CALLS } from "../../spec/vocabulary.js";

type Names = readonly [a: string, b: string];

const headingsOf = ([a, b]: Names): Record<Difference["wider"], string> => ({
  neither: "They contradict each other",
  b: `${b} allows more`,
  a: `${a} allows more`,
});

function describe({ clause, calls, cause, script, subject, answers }: Difference, names: Names): string {
  const width = Math.max(...names.map(({ length }) => length)) + 1;
  const about = subject === "result" ? "" : `${subject}=`;
  return [
    `≠ ${clause} (${calls.join(", ")})${cause ? `: ${cause}` : ""}`,
    ...scriptLinesOf(script),
    ...answers.map((each, side) => `  ${`${names[side]}:`.padEnd(width)} ${about}${each.join(" or ")}`),
    `  ${ruleOf(clause)}`,
  ].join("\n");
}

/** Paragraphs, with each difference's script and both answers. */
export const inFull = (found: readonly Difference[], names: Names): string[] =>
  Object.entries(headingsOf(names)).flatMap(([side, heading]) => {
    const these = found.filter(({ wider }) => wider === side);
    return these.length === 0 ? [] : [`## ${heading} (${these.length})`, ...these.map((each) => describe(each, names))];
  });

const WIDTH = 100;

/** Items with commas between, in lines that fit a terminal. */
function wrapped(items: readonly string[]): string[] {
  const lines: string[] = [];
  for (const [index, item] of items.entries()) {
    const word = index < items.length - 1 ? `${item},` : item;
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < WIDTH) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(`  ${word}`);
  }
  return lines;
}

function tallied(
  found: readonly Difference[],
  keys: readonly string[],
  has: (each: Difference, key: string) => boolean,
): string[] {
  const counts = keys.map((key) => ({ key, count: found.filter((each) => has(each, key)).length }));
  return wrapped(
    counts
      .filter(({ count }) => count > 0)
      .sort((x, y) => y.count - x.count)
      .map(({ key, count }) => `${key} ${count}`),
  );
}

const MOST_EXAMPLES = 6;

/** The contradictions that take the fewest steps are those that a program is likeliest to meet. One for each call. */
function plainest(found: readonly Difference[], [a, b]: Names): string[] {
  const sorted = found.filter(({ wider }) => wider === "neither").sort((x, y) => x.length - y.length);
  const some = sorted.filter((each, at) => sorted.findIndex(({ calls }) => calls[0] === each.calls[0]) === at);
  return some.slice(0, MOST_EXAMPLES).map(({ script, subject, answers }) => {
    const [ours, theirs] = answers.map((each) => each.join(" or "));
    const steps = script
      .trim()
      .replaceAll(/ -> .*/g, "")
      .replaceAll("\n", "; ");
    return `  ${steps}  =>  ${subject === "result" ? "" : `${subject}: `}${a} ${ours}, ${b} ${theirs}`;
  });
}

/** Paragraphs that fit a screen, however many differences there are. */
export function inSum(found: readonly Difference[], names: Names): string[] {
  const kinds = Object.entries(headingsOf(names)).map(
    ([side, heading]) => `${String(found.filter(({ wider }) => wider === side).length).padStart(4)}  ${heading}`,
  );
  const families = [...new Set(found.map(({ clause }) => `${clause.split(".")[0]}.`))];
  const examples = plainest(found, names);
  return [
    kinds,
    ["By call (--call):", ...tallied(found, CALLS, ({ calls }, call) => calls.some((each) => each === call))],
    ["By clause (--clause):", ...tallied(found, families, ({ clause }, family) => clause.startsWith(family))],
    ...(examples.length > 0 ? [["The shortest contradictions:", ...examples]] : []),
  ].map((lines) => lines.join("\n"));
}
