import type { Report } from "../../properties/verdict/report.js";
import { type TestCase, testCases } from "./cases.js";
import { type Markup, markup } from "./markup.js";
import type { FormatOptions } from "./options.js";
import { headingOf, summaryOf } from "./text.js";

function testCase({ name, failure, skipped }: TestCase): Markup {
  const body = failure
    ? markup`<failure message="${failure.message}">${failure.details}</failure>`
    : skipped !== undefined && markup`<skipped message="${skipped}"/>`;
  return markup`    <testcase classname="jobcheck.${name.split(".")[0]}" name="${name}">${body}</testcase>\n`;
}

export function junitReport(report: Report, options: FormatOptions): string {
  const cases = testCases(report, options);
  const failures = cases.filter(({ failure }) => failure).length;
  const skipped = cases.filter((each) => each.skipped !== undefined).length;
  const counts = markup`tests="${cases.length}" failures="${failures}" errors="0"`;
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="jobcheck" ${counts}>
  <testsuite name="jobcheck ${report.profile}" ${counts} skipped="${skipped}">
${cases.map(testCase)}    <system-out>${[...headingOf(report), ...summaryOf(report)].join("\n")}</system-out>
  </testsuite>
</testsuites>
`.text;
}
