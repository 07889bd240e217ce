import { resultsByClause } from "../../properties/report/by-clause.js";
import type { Report } from "../../properties/verdict/report.js";
import { printable } from "../../spec/errors.js";
import type { FormatOptions } from "./options.js";
import { causeText, fixesOf, INTERRUPTED, UPDATE } from "./text.js";

export interface TestCase {
  readonly name: string;
  readonly failure?: { readonly message: string; readonly details: string };
  readonly skipped?: string;
}

const failing = (name: string, message: string): TestCase => ({
  name,
  failure: { message, details: printable(message) },
});

/** A report as a CI system sees it: a test for each clause, failing with the causes that break it, and one for whatever else makes the run fail. */
export const testCases = (report: Report, options: FormatOptions): TestCase[] => [
  ...resultsByClause(report).map(({ clause, status, causes, reason }): TestCase => {
    if (status !== "failed") return { name: clause, skipped: reason };
    const message = causes.map(({ title }) => title).join("; ");
    const details = causes.map((cause) => causeText(cause, report, options)).join("\n\n");
    return { name: clause, failure: { message, details } };
  }),
  ...fixesOf(report).map(([id, text]) => failing(`baseline.${id}`, `${text}. ${UPDATE}`)),
  ...(report.interrupted ? [failing("run.complete", [INTERRUPTED, ...report.notes].join(" "))] : []),
];
