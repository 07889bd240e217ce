import fc from "fast-check";
import { beforeAll, describe, type TestContext, test } from "vitest";
import { resultFor } from "../../properties/report/by-clause.js";
import { describeCause, findingsOf } from "../../properties/report/describe.js";
import { instancesOf, NAMED_PROPERTIES, type NamedProperty } from "../../properties/scenarios/named-properties.js";
import { Experiments } from "../../properties/shrink/experiments.js";
import type { Cause } from "../../properties/verdict/cause.js";
import type { Report } from "../../properties/verdict/report.js";
import { CLAUSE_IDS, type ClauseId } from "../../spec/clauses/index.js";
import { INVARIANT_NAMES, INVARIANTS } from "../../spec/invariants.js";
import { printScript } from "../../spec/script/print.js";
import { fixesOf, UPDATE } from "../formats/text.js";
import { type CheckOptions, check, type Implementation, using } from "./suite.js";

/** The run has limits of its own, for a step and for the whole. */
const NO_TIME_LIMIT = 0;
const PROPERTY_RUNS = 25;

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

/** Gives how many instances ran to their end. */
function testProperty(
  property: NamedProperty,
  implementation: Implementation,
  options: CheckOptions,
  seed: number,
): Promise<number> {
  return using(implementation, options, async (target, profile) => {
    const experiments = new Experiments(target, profile);
    let decided = 0;
    const instances = instancesOf(property, { ...target.info, profile }).map((script) => ({
      script,
      [fc.toStringMethod]: () => `\n${printScript(script)}`,
    }));
    const holds = async ({ script }: { script: Parameters<Experiments["trace"]>[0] }): Promise<boolean> => {
      const result = (await experiments.trace(script)).steps[script.steps.length - 1]?.result;
      if (result === undefined || result === "skipped") return true;
      decided++;
      return property.holds(result);
    };
    await fc.assert(fc.asyncProperty(instances, holds), { seed, numRuns: PROPERTY_RUNS });
    return decided;
  });
}

/** Declares the suite as vitest tests: one for each invariant, named property and clause. What was not checked is skipped. */
export function describeJobControl(name: string, implementation: Implementation, options: CheckOptions = {}): void {
  describe(name, () => {
    let report: Report;
    beforeAll(async () => {
      report = await check(implementation, options);
    }, NO_TIME_LIMIT);

    test("the run is complete, and its baseline is current", () => {
      if (report.interrupted) throw new Error(report.notes.join("\n"));
      const fixes = fixesOf(report).map(([, text]) => text);
      if (fixes.length > 0) throw new Error([...fixes, UPDATE].join("\n"));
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
      for (const property of NAMED_PROPERTIES) {
        test(property.name, { timeout: NO_TIME_LIMIT }, async (context) => {
          testClause(report, property.clause, context);
          const decided = await testProperty(property, implementation, options, report.seed ?? options.seed ?? 0);
          if (decided === 0) context.skip("the implementation lacks a call that it takes");
        });
      }
    });

    describe("clauses", () => {
      // One that no script can exercise is still broken by a probe, a race or a loss.
      for (const clause of CLAUSE_IDS) test(clause, (context) => testClause(report, clause, context));
    });
  });
}
