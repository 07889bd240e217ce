import { type Difference, differences } from "../../properties/compare/diff.js";
import { GENERATED } from "../../properties/compare/search.js";
import { ruleOf, scriptLinesOf } from "../../properties/report/describe.js";
import { evidenceOf } from "../../properties/verdict/report.js";
import { counted } from "../../spec/words.js";
import { printJson } from "../files/json.js";
import { emit } from "../files/output.js";
import { loadProfile } from "../files/profiles.js";
import { prepare } from "./deliver.js";

function describe({ clause, calls, cause, script, subject, answers }: Difference, names: readonly string[]): string {
  const width = Math.max(...names.map(({ length }) => length)) + 1;
  const about = subject === "result" ? "" : `${subject}=`;
  return [
    `≠ ${clause} (${calls.join(", ")})${cause ? `: ${cause}` : ""}`,
    ...scriptLinesOf(script),
    ...answers.map((each, side) => `  ${`${names[side]}:`.padEnd(width)} ${about}${each.join(" or ")}`),
    `  ${ruleOf(clause)}`,
  ].join("\n");
}

export async function diff(first: string, second: string, flags: { format: string; output?: string }): Promise<number> {
  prepare({ output: flags.output });
  const [a, b] = [await loadProfile(first), await loadProfile(second)];
  const found = await differences(a, b);
  const sides = [a, b].map((profile) => ({ profile: profile.name, evidence: evidenceOf(profile) }));
  const headings = {
    neither: "They contradict each other",
    b: `${b.name} allows more`,
    a: `${a.name} allows more`,
  };
  const sections = Object.entries(headings).flatMap(([side, heading]) => {
    const these = found.filter(({ wider }) => wider === side);
    const described = these.map((difference) => describe(difference, [a.name, b.name]));
    return these.length === 0 ? [] : [`## ${heading} (${these.length})`, ...described];
  });
  const text = [
    sides.map(({ profile, evidence }) => `${profile}: ${evidence}`).join("\n"),
    ...sections,
    `${counted(found.length, "difference")}, from a search of the named scenarios and ${GENERATED} generated sequences each way.\n`,
  ].join("\n\n");
  const data = { version: 1, a: sides[0], b: sides[1], differences: found };
  emit(flags.format === "json" ? printJson(data) : text, flags.output);
  return found.length > 0 ? 1 : 0;
}
