import { expect, it } from "vitest";
import { inProcess } from "../adapters/in-process/target.js";
import { check, memoryAdapter } from "../cli/library/index.js";
import { failureId } from "../properties/judge/failure.js";
import { judge } from "../properties/judge/judge.js";
import { Experiments } from "../properties/shrink/experiments.js";
import { findingOf } from "../properties/verdict/finding.js";
import { CLAUSE_IDS, CLAUSES, isBinding } from "../spec/clauses/index.js";
import { parseScripts } from "../spec/script/parse.js";
import { scriptOf } from "../spec/trace.js";
import { profileFor } from "./faults/hunt.js";
import { FAULTS, VARIATIONS } from "./faults/index.js";

const experimentsOf = (fault, adapter = fault.adapter()) =>
  new Experiments(inProcess(adapter, { trusted: true }), profileFor(fault));

const stepsOf = (text) => scriptOf(parseScripts(text)[0]).steps;

it.each(["posix", "posix-2024"])("the in-memory kernel passes %s", async (profile) => {
  const report = await check(memoryAdapter(), { profile, seed: 1, runs: 200 });
  expect(report.findings).toEqual([]);
  expect(report.clauses.notExercised.filter((id) => !CLAUSES[id].untestable).length).toBeLessThan(5);
});

it("every binding clause that can be tested has a fault", () => {
  const binding = CLAUSE_IDS.filter((id) => isBinding(CLAUSES[id]) && !CLAUSES[id].untestable);
  expect(binding.filter((id) => !FAULTS.some(({ clause }) => clause === id))).toEqual([]);
});

it("each fault shows in its script, which the sound kernel passes, and its finding can be judged again", async () => {
  for (const fault of FAULTS) {
    const steps = stepsOf(fault.script);
    expect(await experimentsOf(fault, (fault.base ?? memoryAdapter)()).examples({ steps }), fault.name).toEqual([]);
    const [example] = await experimentsOf(fault).examples({ steps });
    expect(example, fault.name).toBeDefined();
    const { id, script } = findingOf(example, profileFor(fault));
    expect(judge(parseScripts(script)[0], profileFor(fault)).failures.map(failureId), fault.name).toContain(id);
  }
});

it("a failure that is first blamed on a neighbouring clause is reported under the clause that explains it", async () => {
  const fault = FAULTS.find(({ name }) => name === "tcgetsid-is-held-back");
  const { causes, findings } = await check(fault.adapter(), { profile: "posix-2024", seed: 1, runs: 16 });
  expect(causes).toHaveLength(1);
  expect([...new Set(findings.map(({ clause }) => clause))]).toEqual([fault.clause]);
});

it.each(VARIATIONS)("posix accepts the variation $name", async ({ adapter }) => {
  expect((await check(adapter(), { profile: "posix", seed: 1, runs: 16 })).findings).toEqual([]);
});
