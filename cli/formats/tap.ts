import type { Report } from "../../properties/verdict/report.js";
import { printable } from "../../spec/errors.js";
import { type TestCase, testCases } from "./cases.js";
import type { FormatOptions } from "./options.js";
import { headingOf, summaryOf } from "./text.js";

const escaped = (text: string): string => printable(text).replace(/[\\#]/g, "\\$&");

function testPoint({ name, failure, skipped }: TestCase, index: number): string[] {
  const point = `ok ${index + 1} - ${escaped(name)}`;
  if (!failure) return [skipped === undefined ? point : `${point} # SKIP ${escaped(skipped)}`];
  return [
    `not ${point}`,
    "  ---",
    `  message: ${JSON.stringify(printable(failure.message))}`,
    "  details: |",
    ...failure.details.split("\n").map((line) => `    ${line}`),
    "  ...",
  ];
}

export function tapReport(report: Report, options: FormatOptions): string {
  const cases = testCases(report, options);
  const comments = [...headingOf(report), ...summaryOf(report)].flatMap((text) => text.split("\n"));
  return [
    "TAP version 13",
    `1..${cases.length}`,
    ...cases.flatMap(testPoint),
    ...comments.map((line) => `# ${line}`),
    "",
  ].join("\n");
}
