import { type Difference, differences } from "../../properties/compare/diff.js";
import { GENERATED } from "../../properties/compare/search.js";
import { evidenceOf } from "../../properties/verdict/report.js";
import { CLAUSE_IDS } from "../../spec/clauses/index.js";
import { NoVerdict, unknown } from "../../spec/errors.js";
import type { CallName } from "../../spec/vocabulary.js";
import { counted } from "../../spec/words.js";
import { printJson } from "../files/json.js";
import { emit } from "../files/output.js";
import { loadProfile } from "../files/profiles.js";
import { inFull, inSum } from "../formats/differences.js";
import { prepare } from "./deliver.js";

interface DiffFlags {
  readonly call?: readonly CallName[];
  readonly clause?: readonly string[];
  readonly all?: boolean;
  readonly format: string;
  readonly output?: string;
}

/** So few are shown in full without being asked for. */
const FEW = 4;

function filterOf({ call: calls, clause }: DiffFlags): (difference: Difference) => boolean {
  const prefixes = clause?.map((prefix) => prefix.toLowerCase());
  const stray = prefixes?.find((prefix) => !CLAUSE_IDS.some((id) => id.startsWith(prefix)));
  if (stray !== undefined)
    throw new NoVerdict(
      unknown("clause", stray, [...new Set(CLAUSE_IDS.flatMap((id) => [id, id.split(".")[0] as string]))]),
    );
  return (each) =>
    (calls?.some((name) => each.calls.includes(name)) ?? true) &&
    (prefixes?.some((prefix) => each.clause.startsWith(prefix)) ?? true);
}

export async function diff(first: string, second: string, flags: DiffFlags): Promise<number> {
  prepare({ output: flags.output });
  const isWanted = filterOf(flags);
  const [a, b] = [await loadProfile(first), await loadProfile(second)];
  const all = await differences(a, b);
  const found = all.filter(isWanted);
  const sides = [a, b].map((profile) => ({ profile: profile.name, evidence: evidenceOf(profile) }));
  const isFiltered = flags.call !== undefined || flags.clause !== undefined;
  const isInFull = flags.all || isFiltered || found.length <= FEW;
  const text = [
    sides.map(({ profile, evidence }) => `${profile}: ${evidence}`).join("\n"),
    ...(isFiltered || found.length <= FEW ? [] : inSum(found, [a.name, b.name])),
    ...(isInFull ? inFull(found, [a.name, b.name]) : []),
    [
      `${isFiltered ? `${found.length} of ` : ""}${counted(all.length, "difference")}, from a search of the named scenarios and ${GENERATED} generated sequences each way.`,
      ...(isInFull ? [] : ["--call, --clause or --all gives each with its script."]),
    ].join("\n"),
  ].join("\n\n");
  const data = { version: 1, a: sides[0], b: sides[1], differences: found };
  emit(flags.format === "json" ? printJson(data) : `${text}\n`, flags.output);
  return found.length > 0 ? 1 : 0;
}
