// What the generator finds by itself, with the named scenarios off.
import { expect, it } from "vitest";
import { DEFAULT_RUNS } from "../../properties/run/plans.js";
import { hunt, profileFor, shortestLength } from "../faults/hunt.js";
import { FAULTS } from "../faults/index.js";
import { workspace } from "../support/command.js";

const here = workspace();

it.each([2])("every seeded fault, within one step of its shortest script, on seed %i", async (seed) => {
  const missed = [];
  for (const fault of FAULTS) {
    const isShort = ({ length }) => length <= shortestLength(fault) + 1;
    if (!(await hunt(fault.adapter(), profileFor(fault), seed, DEFAULT_RUNS, isShort)).some(isShort))
      missed.push(fault.name);
  }
  expect(missed).toEqual([]);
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
