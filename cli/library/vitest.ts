import { beforeAll, describe, type TestContext, test } from "vitest";
import { resultFor } from "../../properties/report/by-clause.js";
import { describeCause, findingsOf } from "../../properties/report/describe.js";
import { NAMED_PROPERTIES } from "../../properties/scenarios/named-properties.js";
import type { Cause } from "../../properties/verdict/cause.js";
import type { Report } from "../../properties/verdict/report.js";
import { statusOf } from "../../properties/verdict/status.js";
import { CLAUSE_IDS, type ClauseId } from "../../spec/clauses/index.js";
import { printable } from "../../spec/errors.js";
import { INVARIANT_NAMES, INVARIANTS } from "../../spec/invariants.js";
import { fixesOf, UPDATE } from "../formats/text.js";
import { type CheckOptions, check, type Implementation } from "./suite.js";

/** The run has limits of its own, for a step and for the whole. */
const NO_TIME_LIMIT = 0;

function failWith(causes: readonly Cause[], report: Report): void {
  if (causes.length > 0)
    throw new Error(
      [
        ...causes.map((each) => describeCause(each, report)),
        ...(report.seed === null ? [] : [`Seed: ${report.seed}`]),
      ].join("\n\n"),
    );
}

function testClause(report: Report, clause: ClauseId, context: TestContext): void {
  const { status, causes, reason } = resultFor(report, clause);
  if (status === "failed") failWith(causes, report);
  if (status !== "passed") context.skip(reason);
}

function reasonsIn(report: Report): string[] {
  const fixes = fixesOf(report).map(([, text]) => text);
  return [
    ...report.causes.map(({ title }) => printable(title)),
    ...(fixes.length > 0 ? [...fixes, UPDATE] : []),
    ...(report.interrupted ? report.notes : []),
  ];
}

/**
 * Declares the suite as vitest tests: one for each invariant, named property and clause. What was not checked is skipped.
 * They all read the report of one `check`, and run nothing themselves, so the two cannot disagree.
 */
export function describeJobControl(name: string, implementation: Implementation, options: CheckOptions = {}): void {
  describe(name, () => {
    let report: Report;
    beforeAll(async () => {
      report = await check(implementation, options);
    }, NO_TIME_LIMIT);

    test("the run passes, as jobcheck check has it", () => {
      if (statusOf(report) !== 0) throw new Error(reasonsIn(report).join("\n"));
    });

    describe("invariants", () => {
      for (const invariant of INVARIANT_NAMES) {
        test(invariant, (context) => {
          failWith(
            report.causes.filter((cause) =>
              findingsOf(cause, report).some((finding) => finding.invariant === invariant),
            ),
            report,
          );
          testClause(report, INVARIANTS[invariant].clause, context);
        });
      }
    });

    describe("properties", () => {
      for (const { name, clause } of NAMED_PROPERTIES) test(name, (context) => testClause(report, clause, context));
    });

    describe("clauses", () => {
      // One that no script can exercise is still broken by a probe, a race or a loss.
      for (const clause of CLAUSE_IDS) test(clause, (context) => testClause(report, clause, context));
    });
  });
}
