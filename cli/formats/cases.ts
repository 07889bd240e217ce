import { resultsByClause } from "../../properties/report/by-clause.js";
import { describeFinding } from "../../properties/report/describe.js";
import type { Report } from "../../properties/report/report.js";
import { printable } from "../../spec/errors.js";
import type { Replays } from "./index.js";
import { fixedText, INTERRUPTED } from "./text.js";

export interface TestCase {
  readonly name: string;
  readonly failure?: { readonly message: string; readonly details: string };
  readonly skipped?: string;
}

const failing = (name: string, message: string): TestCase => ({
  name,
  failure: { message, details: printable(message) },
});

/** A report as a CI system sees it: a test for each clause, and one for whatever else makes the run fail. */
export const testCases = (report: Report, replays: Replays): TestCase[] => [
  ...resultsByClause(report).map(({ clause, status, findings, reason }): TestCase => {
    if (status !== "failed") return { name: clause, skipped: reason };
    const message = findings.map(({ summary }) => summary).join("; ");
    const details = findings.map((finding) => describeFinding(finding, replays.get(finding))).join("\n\n");
    return { name: clause, failure: { message, details } };
  }),
  ...report.fixed.map((id) => failing(`baseline.${id}`, fixedText(id))),
  ...(report.interrupted ? [failing("run.complete", [INTERRUPTED, ...report.notes].join(" "))] : []),
];
