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
import { successes } from "../support/rates.js";

const here = workspace();

it("every seeded fault, on two seeds of three", async () => {
  function* generated(fault, seed) {
    for (let block = 0; block < DEFAULT_RUNS / 64; block++) {
      const source = new ScriptSource(200 * seed + block, shapeFor(fault));
      for (let taken = 0; taken < 64; taken += 8) yield* source.take(8);
    }
  }
  const missed = [];
  for (const fault of FAULTS) {
    const finds = async (seed) => Number.isFinite(await stepsToDetection(fault, generated(fault, seed)));
    if ((await successes(2, 3, finds)) < 2) missed.push(fault.name);
  }
  expect(missed).toEqual([]);
});

it.each(FAULTS.filter(({ known }) => known))("$name, in a script from which no step can go", async (fault) => {
  const isShort = ({ length }) => length <= shortestLength(fault) + 1;
  const finds = async (seed) => {
    const finding = (await hunt(fault.adapter(), profileFor(fault), seed, DEFAULT_RUNS, isShort)).find(isShort);
    if (!finding) return false;
    expect(finding.confirmed).toBe(true);
    const { steps, distrust } = scriptOf(parseScripts(finding.script)[0]);
    const shorter = steps.map((_, index) => ({ distrust, steps: steps.toSpliced(index, 1) }));
    const traces = await inProcess(fault.adapter(), { trusted: true }).run(shorter);
    expect(traces.flatMap((trace) => judge(trace, profileFor(fault)).failures.map(failureId))).not.toContain(
      finding.id,
    );
    return true;
  };
  expect(await successes(2, 3, finds)).toBe(2);
});

it("Linux's departures from POSIX, on this machine's kernel, on two seeds of three", async () => {
  const LONGEST = {
    "tcsetpgrp.eio-orphaned/ENOTTY": 5, // L1
    "tcsetpgrp.eperm-not-in-session/ESRCH": 3, // L2
    "tcsetpgrp.eperm-not-in-session/succeeds": 3, // L3
    "ctty.shared-by-session/no-ctty": 2, // L5
    "tcgetpgrp.enotty/succeeds": 1, // L6
  };
  const finds = async (seed) => {
    const flags = `--profile posix --no-scenarios --seed ${seed} --runs 300`;
    const { findings, causes } = await here.report("check", ...flags.split(" "));
    const ofTerminals = findings.filter(({ observed }) => observed.includes("ctty=")).map(({ id }) => id);
    return (
      causes.filter((cause) => cause.findings.some((id) => ofTerminals.includes(id))).length === 1 &&
      Object.entries(LONGEST).every(([id, most]) => findings.some((each) => each.id === id && each.length <= most))
    );
  };
  expect(await successes(2, 3, finds)).toBe(2);
});

// Its shortest script goes through L3, and generation comes to that on few seeds.
it("L4, by a scenario", async () => {
  const { findings } = await here.report("check", "--profile", "posix", "--seed", "1", "--runs", "0");
  expect(findings).toContainEqual(expect.objectContaining({ invariant: "foreground-membership", call: "setsid" }));
});
