import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  check,
  checkInvariant,
  findCounterexample,
  initialState,
  judge,
  localKernel,
  memoryAdapter,
  record,
  replay,
  scripts,
} from "../cli/library/index.js";
import { shortestLength } from "./faults/hunt.js";
import { FAULTS } from "./faults/index.js";
import { script, workspace } from "./support/command.js";

const here = workspace();
const lengthOf = (text) => text.trim().split("\n").length;

describe("the arbitrary of scripts", () => {
  const fault = FAULTS.find(({ name }) => name === "tcgetattr-is-held-back");
  const passes = async (text) => (await replay(fault.adapter(), text, { profile: "posix-2024" })).findings.length === 0;
  const property = fc.asyncProperty(scripts({ length: 30 }), passes);

  it("shrinks to within two steps of the shortest on every seed, and replays by seed and path", async () => {
    for (const seed of [1, 2, 3]) {
      const { counterexample, counterexamplePath } = await fc.check(property, { seed, numRuns: 2000 });
      expect(await passes(counterexample[0])).toBe(false);
      expect(lengthOf(counterexample[0])).toBeLessThanOrEqual(shortestLength(fault) + 2);
      const again = await fc.check(property, { seed, path: counterexamplePath, endOnFailure: true });
      expect(again).toMatchObject({ counterexample, numRuns: 1 });
    }
  });

  const few = { ...memoryAdapter(), capabilities: ["fork", "setsid", "setpgid"] };

  it.each([[{}], [{ capabilities: few.capabilities }]])("passes a sound kernel of few calls, with %j", (options) =>
    fc.assert(
      fc.asyncProperty(
        scripts({ length: 6, ...options }),
        async (text) => (await replay(few, text)).findings.length === 0,
      ),
      { seed: 1, numRuns: 100 },
    ),
  );

  it("never gives an empty script, nor a step that the capabilities rule out", () => {
    const calls = fc
      .sample(scripts({ capabilities: few.capabilities, length: 2 }), { seed: 1, numRuns: 200 })
      .flatMap((text) =>
        text
          .trimEnd()
          .split("\n")
          .map((line) => line.split(" ")[1]),
      );
    expect(new Set(calls)).toEqual(new Set(few.capabilities));
  });

  it("offers to shrink only what it could have given", () => {
    const narrow = scripts({ capabilities: few.capabilities, length: 2 });
    const texts = ["p0: setsid", "p0: getpgrp", "p0: setsid; p0: setsid; p0: setsid", "p0: setsid -> EPERM", "", "?"];
    expect(texts.filter((text) => narrow.canShrinkWithoutContext(script(text)))).toEqual(["p0: setsid"]);
    const lacksGetpgrp = fc.property(fc.oneof(narrow, scripts()), (text) => !text.includes("getpgrp"));
    const examples = [[script("p0: exec; p0: getppid; p0: getpgrp; p0: exec")]];
    expect(fc.check(lacksGetpgrp, { examples, numRuns: 1 }).counterexample).toEqual(["p0: getpgrp\n"]);
  });

  it("shrinks an example", async () => {
    const lacksSetsid = fc.property(scripts(), (text) => !text.includes("setsid"));
    const examples = [[script("p0: getpgrp; p0: setsid; p0: fork p1")]];
    expect(fc.check(lacksSetsid, { examples, numRuns: 1 }).counterexample).toEqual(["p0: setsid\n"]);
  });
});

it("a replay of which no step can be made says so, and one of no steps is refused", async () => {
  const adapter = { ...memoryAdapter(), capabilities: ["fork"] };
  expect(await replay(adapter, "p0: setsid")).toMatchObject({
    findings: [],
    interrupted: true,
    stats: { steps: 0 },
    notes: [expect.stringContaining("the target lacks setsid")],
  });
  await expect(replay(adapter, "")).rejects.toThrow(/nothing was judged/);
});

const mine = { version: 1, name: "mine", extends: "posix" };

it.each([
  [() => check(memoryAdapter(), { run: 5 }), /check: unknown option "run"; did you mean "runs"/],
  [() => check(memoryAdapter(), { runs: "5" }), /runs must be a whole number/],
  [() => check(memoryAdapter(), { stepTimeout: 0 }), /stepTimeout must be a number of seconds/],
  [() => record(memoryAdapter(), { only: "x" }), /record: unknown option "only"/],
  [() => replay(memoryAdapter(), "p0: setsid", { profil: "linux" }), /did you mean "profile"/],
  [() => replay(memoryAdapter(), ["p0: setsid"]), /given as a string/],
  [() => judge("p0: setsid -> EPERM", { profile: 5 }), /profile must be a name/],
  [() => scripts({ length: 0 }), /length must be a whole number from 1/],
  [() => scripts({ capabilities: ["frok"] }), /unknown capability "frok"; did you mean "fork"/],
  [() => scripts({ capabilities: ["terminals"] }), /must name a call/],
  [() => localKernel({ timeout: 5 }), /unknown option "timeout"/],
  [() => initialState({ ...mine, reactions: { setsid: { "group-leader": "EPREM" } } }), /did you mean "EPERM"/],
  [() => initialState({ ...mine, deviations: ["call setsid: gives EPREM"] }), /did you mean "EPERM"/],
])("refuses %s", (call, message) => expect(Promise.resolve().then(call)).rejects.toThrow(message));

it("a profile may name an errno of its own system", () => {
  const profile = { ...mine, reactions: { setsid: { "group-leader": ["ENOTCAPABLE", "EBADFD"] } } };
  expect(initialState(profile).step("p0: setsid")).toMatchObject([{ result: "ENOTCAPABLE" }, { result: "EBADFD" }]);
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

  it.each([[{}], [{ on: memoryAdapter() }]])("is shrunk to its two steps on most seeds, with %j", async (options) => {
    const lengths = [];
    for (let seed = 1; seed <= 10; seed++)
      lengths.push(lengthOf((await findCounterexample(groupsHaveLeaders, { ...options, seed })).script));
    expect(lengths.filter((length) => length === 2).length).toBeGreaterThanOrEqual(8);
  });

  it("that holds comes with what was covered", async () => {
    expect(await findCounterexample(leadersLead, { runs: 5 })).toBeUndefined();
    expect(await checkInvariant(leadersLead, { runs: 5, on: memoryAdapter() })).toMatchObject({
      holds: true,
      covered: { exhaustive: false, sequences: 5, calls: expect.arrayContaining(["fork"]) },
    });
    const { holds, covered } = await checkInvariant(leadersLead, {
      exhaustive: { processes: 2, calls: ["fork", "setsid"] },
    });
    expect(holds).toBe(true);
    expect(covered).toMatchObject({ calls: ["fork", "setsid"], states: 3, transitions: 6, depth: 2, complete: true });
    expect(covered.summary).toMatch(/^2 processes .* with fork, setsid\. .*Complete: 3 states/);
  });

  it("is not said to hold where the search stopped early or saw nothing", async () => {
    const tooWide = { exhaustive: { processes: 6, maxStates: 50 } };
    expect(await checkInvariant(leadersLead, tooWide)).toMatchObject({ holds: null, covered: { complete: false } });
    await expect(findCounterexample(leadersLead, tooWide)).rejects.toThrow(/Stopped at the limit on states/);
    expect(await checkInvariant(leadersLead, { runs: 0 })).toMatchObject({ holds: null });
    await expect(checkInvariant(async () => false)).rejects.toThrow(/not a promise/);
  });

  const shortest = async (holds, exhaustive) =>
    (await findCounterexample(holds, { exhaustive }))?.script.replaceAll(/ -> .*/g, "");
  const ofEach = (holds) => (state) => state.processes.every((each) => holds(each, state));

  it("is tried with exec, which keeps a parent from moving its child", async () => {
    const isMovable = ({ name, parent, sid, state: own }, state) =>
      !parent ||
      sid === name ||
      own !== "running" ||
      state.step(`${parent}: setpgid ${name} ${name}`).every(({ result }) => result === "ok");
    expect(await shortest(ofEach(isMovable), { processes: 2 })).toBe(script("p0: fork p1; p1: exec"));
  });

  it.each([
    ["exec", ({ calledExec }) => !calledExec, "p0: exec"],
    ["dispositions", ({ ignoring }) => !ignoring.includes("HUP"), "p0: signal HUP ignore"],
    ["descriptors", ({ descriptors }) => descriptors.includes("master0"), "p0: close master0"],
    ["orphaned groups", ({ orphaned }) => orphaned, "p0: fork p1; p0: setpgid p1 p1"],
    ["groups", (_, { groups }) => groups.length < 2, "p0: fork p1; p0: setpgid p1 p1"],
    ["a handler that leaves the state as it was", ({ caught }) => !caught.includes("CONT"), "p0: kill p0 CONT"],
  ])("sees %s", async (_, holds, steps) => {
    const calls = ["fork", "setpgid", "exec", "close", "signal", "kill"];
    expect(await shortest(ofEach(holds), { processes: 2, calls })).toBe(script(steps));
  });

  it("sees a state that only a race leads to", async () => {
    // No one step has a parent catch SIGCONT while its child ends.
    const hasOneSignal = ofEach(({ caught }) => !(caught.includes("CONT") && caught.includes("CHLD")));
    const bounds = { processes: 2, terminals: 0, calls: ["fork", "exit", "kill"] };
    const seesExit = (state) => hasOneSignal(state) || state.processes.every((each) => each.state !== "zombie");
    expect(await shortest(seesExit, bounds)).toBeUndefined();
    expect(await shortest(seesExit, { ...bounds, races: true })).toMatch(/racing exit/);
  });
});
