// What the generator finds by itself, with the named scenarios off.
import { expect, it } from "vitest";
import { inProcess } from "../../adapters/in-process/target.js";
import { failureId } from "../../properties/judge/failure.js";
import { judge } from "../../properties/judge/judge.js";
import { DEFAULT_RUNS } from "../../properties/run/plans.js";
import { parseScripts } from "../../spec/script/parse.js";
import { scriptOf } from "../../spec/trace.js";
import { hunt, profileFor, shortestLength } from "../faults/hunt.js";
import { FAULTS } from "../faults/index.js";
import { workspace } from "../support/command.js";

const here = workspace();

it.each(FAULTS)("$name, within one step of its shortest script", async (fault) => {
  const isShort = ({ length }) => length <= shortestLength(fault) + 1;
  const finding = (await hunt(fault.adapter(), profileFor(fault), 2, DEFAULT_RUNS, isShort)).find(isShort);
  expect(finding?.confirmed).toBe(true);
  // For the faults of real systems, no step of it can go.
  const { steps, distrust } = scriptOf(parseScripts(finding.script)[0]);
  const shorter = fault.known ? steps.map((_, index) => ({ distrust, steps: steps.toSpliced(index, 1) })) : [];
  const traces = await inProcess(fault.adapter(), { trusted: true }).run(shorter);
  expect(traces.flatMap((trace) => judge(trace, profileFor(fault)).failures.map(failureId))).not.toContain(finding.id);
});

it("Linux's departures from POSIX, on this machine's kernel", async () => {
  const { findings } = await here.report(
    "check",
    "--profile",
    "posix",
    "--no-scenarios",
    "--seed",
    "1",
    "--runs",
    "600",
  );
  expect(Object.fromEntries(findings.map(({ id, length }) => [id, length]))).toMatchObject({
    "tcsetpgrp.eio-orphaned/ENOTTY": expect.toBeOneOf([4, 5]), // L1
    "tcsetpgrp.eperm-not-in-session/ESRCH": 2, // L2
    "tcsetpgrp.eperm-not-in-session/succeeds": 3, // L3
    "fg.one-per-session/wrong-foreground": 5, // L4
    "ctty.shared-by-session/no-ctty": 2, // L5
    "tcgetpgrp.enotty/succeeds": 1, // L6
  });
  expect(findings.filter(({ observed }) => observed.includes("ctty="))).toHaveLength(1);
  expect(findings.find(({ invariant }) => invariant === "foreground-membership")).toMatchObject({ call: "setsid" });
});
