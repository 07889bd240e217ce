import { checksOf } from "../../properties/report/checks.js";
import { findingsOf, ruleOf } from "../../properties/report/describe.js";
import type { Cause } from "../../properties/verdict/cause.js";
import type { Finding } from "../../properties/verdict/finding.js";
import type { Report } from "../../properties/verdict/report.js";
import { NoVerdict, printable, unknown } from "../../spec/errors.js";
import { PROFILES } from "../../spec/profiles/index.js";
import { posix } from "../../spec/profiles/posix.js";
import { parseScripts } from "../../spec/script/parse.js";
import { scriptOf } from "../../spec/trace.js";
import { callNames, counted } from "../../spec/words.js";
import { emit } from "../files/output.js";
import { parseReport } from "../files/report-format.js";
import { readText } from "../files/text.js";
import { causeText } from "../formats/text.js";
import { prepare } from "./deliver.js";

function chosen({ causes, knownCauses }: Report, wanted: string): Cause {
  const all = [...causes, ...knownCauses];
  const isNumber = /^\d+$/.test(wanted);
  const cause = isNumber
    ? causes[+wanted - 1]
    : all.find(({ findings }) => findings.some((id) => id.toLowerCase() === wanted.toLowerCase()));
  if (cause) return cause;
  const ids = all.flatMap(({ findings }) => findings);
  throw new NoVerdict(
    isNumber
      ? `the report has ${counted(causes.length, "cause")}, and none is number ${wanted}`
      : unknown("finding", wanted, ids),
  );
}

const section = (heading: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? [[heading, ...lines.map((line) => `  ${line}`)].map(printable).join("\n")] : [];

/** All that a report has on one cause. */
export function explain(wanted: string, flags: { report: string; output?: string }): number {
  prepare({ output: flags.output });
  const report = parseReport(readText(flags.report), flags.report);
  const cause = chosen(report, wanted);
  const findings = findingsOf(cause, report);
  const [{ call, script, length }] = findings as [Finding];
  // A user's own profile is not at hand.
  const profile = PROFILES.find(({ name }) => name === report.profile) ?? posix;
  const clauses = new Set(findings.flatMap(({ clause, related }) => [clause, ...related]));
  clauses.delete(cause.clause);
  const steps = length > 0 ? parseScripts(script).flatMap((trace) => scriptOf(trace).steps) : [];
  const parts = [
    causeText(cause, report, { allFindings: true }),
    ...section(
      "Related clauses:",
      [...clauses].map((clause) => `${clause}: ${ruleOf(clause)}`),
    ),
    ...section(
      `The checks of ${callNames([call])} under ${profile.name}, in order. Those with > hold in the first script:`,
      length > 0 ? checksOf(call, steps, profile) : [],
    ),
  ];
  emit(`${parts.join("\n\n")}\n`, flags.output);
  return 0;
}
