import { CLAUSE_IDS, CLAUSES, type ClauseId } from "../../spec/clauses/index.js";
import { NoVerdict, unknown } from "../../spec/errors.js";
import { printJson } from "../files/json.js";
import { emit } from "../files/output.js";

function describe(id: ClauseId): string {
  const { strength, source, rule, pages, profiles, untestable } = CLAUSES[id];
  return [
    `${id}  [${strength}; ${source}]`,
    `  ${rule}`,
    ...(pages ? [`  Also in: ${pages.join("; ")}`] : []),
    ...(profiles ? [`  Only for: ${profiles.join(", ")}`] : []),
    ...(untestable ? [`  Not tested: ${untestable}`] : []),
    "",
  ].join("\n");
}

export function clauses(prefix: string | undefined, flags: { format: string; output?: string }): number {
  const ids = CLAUSE_IDS.filter((id) => id.startsWith(prefix?.toLowerCase() ?? ""));
  if (ids.length === 0) throw new NoVerdict(unknown("clause", prefix ?? "", CLAUSE_IDS));
  const data = { version: 1, clauses: ids.map((id) => ({ id, ...CLAUSES[id] })) };
  emit(flags.format === "json" ? printJson(data) : ids.map(describe).join(""), flags.output);
  return 0;
}
