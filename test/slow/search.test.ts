// What the generator finds by itself, with the named scenarios off.
import { expect, it } from "vitest";
import { inProcess } from "../../adapters/in-process/target.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { failureId } from "../../properties/judge/failure.js";
import { judge } from "../../properties/judge/judge.js";
import { DEFAULT_RUNS } from "../../properties/run/plans.js";
import { parseScripts } from "../../spec/script/parse.js";
import { scriptOf } from "../../spec/trace.js";
import { hunt, profileFor, shapeFor, shortestLength, stepsToDetection } from "../faults/hunt.js";
import { FAULTS } from "../faults/index.js";
import { workspace } from "../support/command.js";

const here = workspace();

it("every seeded fault", async () => {
  function* generated(fault) {
    for (let block = 0; block < DEFAULT_RUNS / 64; block++) {
      const source = new ScriptSource(200 + block, shapeFor(fault));
      for (let taken = 0; taken < 64; taken += 8) yield* source.take(8);
    }
  }
  const missed = [];
  for (const fault of FAULTS)
    if (!Number.isFinite(await stepsToDetection(fault, generated(fault)))) missed.push(fault.name);
  expect(missed).toEqual([]);
});

it.each(FAULTS.filter(({ known }) => known))("$name, in a script from which no step can go", async (fault) => {
  const isShort = ({ length }) => length <= shortestLength(fault) + 1;
  const finding = (await hunt(fault.adapter(), profileFor(fault), 1, DEFAULT_RUNS, isShort)).find(isShort);
  expect(finding?.confirmed).toBe(true);
  const { steps, distrust } = scriptOf(parseScripts(finding.script)[0]);
  const shorter = steps.map((_, index) => ({ distrust, steps: steps.toSpliced(index, 1) }));
  const traces = await inProcess(fault.adapter(), { trusted: true }).run(shorter);
  expect(traces.flatMap((trace) => judge(trace, profileFor(fault)).failures.map(failureId))).not.toContain(finding.id);
});

it("Linux's departures from POSIX, on this machine's kernel", async () => {
  const { findings, causes } = await here.report(
    "check",
    "--profile",
    "posix",
    "--no-scenarios",
    "--seed",
    "3",
    "--runs",
    "600",
  );
  expect(Object.fromEntries(findings.map(({ id, length }) => [id, length]))).toMatchObject({
    "tcsetpgrp.eio-orphaned/ENOTTY": expect.toBeOneOf([4, 5]), // L1
    "tcsetpgrp.eperm-not-in-session/ESRCH": expect.toBeOneOf([2, 3]), // L2
    "tcsetpgrp.eperm-not-in-session/succeeds": 3, // L3
    "ctty.shared-by-session/no-ctty": 2, // L5
    "tcgetpgrp.enotty/succeeds": 1, // L6
  });
  const ofTerminals = findings.filter(({ observed }) => observed.includes("ctty=")).map(({ id }) => id);
  expect(causes.filter((cause) => cause.findings.some((id) => ofTerminals.includes(id)))).toHaveLength(1);
  // L4, whose shortest script goes through L3.
  expect(findings).toContainEqual(expect.objectContaining({ invariant: "foreground-membership", call: "setsid" }));
});
