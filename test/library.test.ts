import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { findCounterexample, initialState, judge, memoryAdapter, replay, scripts } from "../cli/library/index.js";
import { shortestLength } from "./faults/hunt.js";
import { FAULTS } from "./faults/index.js";
import { script, workspace } from "./support/command.js";

const here = workspace();
const lengthOf = (text) => text.trim().split("\n").length;

describe("the arbitrary of scripts", () => {
  const fault = FAULTS.find(({ name }) => name === "tcgetattr-is-held-back");
  const passes = async (text) => (await replay(fault.adapter(), text, { profile: "posix-2024" })).findings.length === 0;
  const property = fc.asyncProperty(scripts({ length: 30 }), passes);

  it.each([1, 2, 3])("shrinks to within two steps of the shortest, and replays by seed %i and path", async (seed) => {
    const { counterexample, counterexamplePath } = await fc.check(property, { seed, numRuns: 2000 });
    expect(await passes(counterexample[0])).toBe(false);
    expect(lengthOf(counterexample[0])).toBeLessThanOrEqual(shortestLength(fault) + 2);
    const again = await fc.check(property, { seed, path: counterexamplePath, endOnFailure: true });
    expect(again).toMatchObject({ counterexample, numRuns: 1 });
  });

  it("shrinks an example", async () => {
    const lacksSetsid = fc.property(scripts(), (text) => !text.includes("setsid"));
    const examples = [[script("p0: getpgrp; p0: setsid; p0: fork p1")]];
    expect(fc.check(lacksSetsid, { examples, numRuns: 1 }).counterexample).toEqual(["p0: setsid\n"]);
  });
});

it("a profile can be an object or a file", () => {
  const profile = { version: 1, name: "mine", extends: "posix", reactions: { setsid: { "group-leader": "EACCES" } } };
  const file = here.path(here.write("mine.json", JSON.stringify(profile)));
  expect(initialState(profile).step("p0: setsid")).toMatchObject([{ result: "EACCES" }]);
  expect(judge("p0: setsid -> EPERM", { profile: file })).toMatchObject({ profile: "mine", findings: [{}] });
  expect(() => initialState({ ...profile, extends: "posx" })).toThrow(/posx/);
});

describe("an invariant of one's own", () => {
  const groupsHaveLeaders = ({ processes }) =>
    processes.every(({ pgid }) => processes.some(({ name }) => name === pgid));
  const leadersLead = ({ processes }) => processes.every(({ name, sid, pgid }) => name !== sid || name === pgid);

  it.each([[{ runs: 20 }], [{ runs: 20, on: memoryAdapter() }], [{ exhaustive: { processes: 2 } }]])(
    "has a shortest counterexample, or none, with %j",
    async (options) => {
      expect(lengthOf((await findCounterexample(groupsHaveLeaders, options)).script)).toBe(2);
      expect(await findCounterexample(leadersLead, options)).toBeUndefined();
    },
  );
});
