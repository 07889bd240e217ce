import { describe, expect, it } from "vitest";
import { inProcess } from "../../adapters/in-process/target.js";
import { initialState, modelAdapter } from "../../cli/library/index.js";
import { stepLister } from "../../models/explore/alphabet.js";
import { alphabetOf, USUAL_CALLS } from "../../models/explore/bounds.js";
import { canonicalKey } from "../../models/explore/canonical.js";
import { explore } from "../../models/explore/explore.js";
import { withoutIdleParts } from "../../models/explore/forget.js";
import { atRest, outcomes } from "../../models/machine/step.js";
import { worldKey } from "../../models/state/key.js";
import { INITIAL_WORLD } from "../../models/state/world.js";
import { differences } from "../../properties/compare/diff.js";
import { discriminators, identify } from "../../properties/compare/identify.js";
import { P0 } from "../../spec/ids.js";
import { PROFILES, profileNamed } from "../../spec/profiles/index.js";
import { idsOf, workspace } from "../support/command.js";

const here = workspace();

describe("explore", () => {
  it("counts for two processes what a naive search does", () => {
    const setting = { profile: profileNamed("posix") };
    const bounds = { processes: 2, terminals: 1, maxStates: 1e6 };
    const stepsIn = stepLister(alphabetOf(bounds));
    // No step of the search asks what children have used.
    const settled = (world) =>
      atRest({ ...world, processes: world.processes.map((each) => ({ ...each, hasReaped: false })) });
    const worlds = new Map([[worldKey(INITIAL_WORLD), INITIAL_WORLD]]);
    for (const world of worlds.values()) {
      for (const step of stepsIn(world))
        for (const outcome of outcomes(world, step, setting))
          worlds.set(worldKey(settled(outcome.world)), settled(outcome.world));
    }
    // The search merges the states that differ only by an exchange of the two names.
    const exchanged = (world) => {
      const other = (id) => (id === P0 || id === P0 + 1 ? 2 * P0 + 1 - id : id);
      const renamed = (thing, fields) => ({
        ...thing,
        ...Object.fromEntries(fields.map((field) => [field, other(thing[field])])),
      });
      return {
        ...world,
        processes: world.processes
          .map((each) => renamed(each, ["pid", "parent", "pgid", "sid", "formerForeground"]))
          .reverse(),
        terminals: world.terminals.map((each) => renamed(each, ["session", "foreground"])),
      };
    };
    const classes = new Set([...worlds].map(([key, world]) => [key, worldKey(exchanged(world))].sort()[0]));
    expect(classes.size).toBeGreaterThan(50);
    expect(explore(setting, bounds).states.size).toBe(classes.size);
  });

  it("finds that every invariant holds under posix", async () => {
    const { status, complete, invariants } = await here.report("explore", "--processes", "2");
    expect({ status, complete, broken: invariants.filter(({ holds }) => !holds) }).toEqual({
      status: 0,
      complete: true,
      broken: [],
    });
  });

  it("finds Linux's breach of foreground membership, which the real kernel then shows", async () => {
    const { status, invariants } = await here.report("explore", "--profile", "linux", "--processes", "2");
    const { script, departure } = invariants.find(({ name }) => name === "foreground-membership");
    expect({ status, departure }).toEqual({ status: 1, departure: "L4" });
    const { findings } = await here.report("replay", here.write("breach.jc", script), "--profile", "posix");
    expect(findings.map(({ invariant }) => invariant)).toContain("foreground-membership");
    expect(await here.report("replay", "breach.jc", "--profile", "linux")).toMatchObject({ status: 0 });
  });

  it.each(["posix", "linux", "freebsd"])("loses no state under %s by taking errors and idle parts for one", (name) => {
    const setting = { profile: profileNamed(name) };
    const bounds = { processes: 2, terminals: 1, calls: [...USUAL_CALLS, "exec"], maxStates: 1e6 };
    const [exact, coarse] = [new Set(), new Set()];
    const into = (keys) => (world) => void keys.add(canonicalKey(withoutIdleParts(world, bounds.calls)));
    const found = [
      explore(setting, bounds, Infinity, { isSought: into(exact) }),
      explore(setting, bounds, Infinity, { isSought: into(coarse), isCoarse: true }),
    ];
    expect(coarse).toEqual(exact);
    expect([...found[1].counterexamples.keys()].sort()).toEqual([...found[0].counterexamples.keys()].sort());
  });

  it("searches the calls that are chosen, with races, and says what it covered and what not", async () => {
    const flags = ["--processes", "2", "--terminals", "0", "--calls", "fork,exec,exit,setpgid", "--races"];
    const { status, covered, notCovered } = await here.report("explore", ...flags);
    expect([status, covered]).toMatchObject([0, [{ calls: ["fork", "exec", "exit", "setpgid"], complete: true }]]);
    expect(covered[0].races).toBeGreaterThan(0);
    expect(notCovered).toEqual(expect.arrayContaining(["setsid", "close"]));
    const added = await here.report("explore", "--processes", "1", "--calls", "+exec,close");
    expect(added.covered).toMatchObject([
      { calls: expect.arrayContaining(["setsid", "exec", "close"]), complete: true },
    ]);
  });

  it("says how far it came when the bounds are too wide, and proves nothing", async () => {
    const { status, stdout } = await here.jobcheck("explore", "--processes", "8", "--max-states", "300");
    expect(status).toBe(2);
    expect(stdout).toMatch(/Stopped at the limit on states .* after [\d,]+ states/);
    expect(stdout).toMatch(/orphans-released: not decided: search 1 stopped at the limit on states/);
    expect(stdout).not.toContain("holds");
  });
});

it("check --exhaustive reaches every transition for two processes on this kernel", async () => {
  const { findings, exhaustive } = await here.report("check", "--exhaustive", "--processes", "2");
  expect(idsOf(findings)).toEqual([]);
  expect(exhaustive.reached).toBe(exhaustive.transitions);
  expect(exhaustive.reached).toBeGreaterThan(1000);
});

describe("diff", () => {
  const between = (a, b) => differences(profileNamed(a), profileNamed(b));

  it("finds each of Linux's departures", async () => {
    const found = await between("posix", "linux");
    const expected = {
      L1: ["tcsetpgrp", "background-orphaned"],
      L2: ["tcsetpgrp", "unused-id"],
      L3: ["tcsetpgrp", "plain-pid"],
      L4: ["setsid", "foregroundAfterSetsid"],
      L5: ["tiocsctty", "earlierMembers"],
      L6: ["tcgetsid", "master"],
      L7: ["tcgetpgrp", "hung-up"],
      L9: ["tcsetwinsize", "background"],
      L10: ["setpgrp", "setpgrp"],
      L11: ["setpgid", "negative-pid-as-pgid"],
      L12: ["", "zombieLinks"],
      L14: ["kill", "userOfFirstThread"],
      L15: ["sigtimedwait", "statusOfFirstThread"],
      L16: ["wait", "waitClearsSigchld"],
    };
    const isFound = ([call, entry]) =>
      found.some(({ calls, cause }) => calls.join().includes(call) && cause?.endsWith(` ${entry}`));
    const inSingleSteps = profileNamed("linux").departures.filter(
      ({ clauses }) => !clauses.includes("race.some-order"),
    );
    expect(inSingleSteps.filter(({ id }) => !isFound(expected[id]))).toEqual([]);
  });

  it("finds the two meanings of EACCES", async () => {
    const found = await between("sunos-5.10", "hp-ux");
    expect(found).toContainEqual(
      expect.objectContaining({ script: "p0: tcgetsid tty0\n", answers: [["EACCES"], ["ENOTTY"]] }),
    );
    expect(found).toContainEqual(expect.objectContaining({ answers: [["p0"], ["EACCES"]] }));
  });

  it("sums up on one screen, and gives the differences of a call or a clause in full", async () => {
    const diff = (...flags) => here.jobcheck("diff", "linux", "macos", ...flags);
    const [sum, byCall, byClause] = [await diff(), await diff("--call", "getsid"), await diff("--clause", "tcgetsid.")];
    expect([sum.status, sum.stdout.split("\n").length <= 36]).toEqual([1, true]);
    const headsOf = ({ stdout }) => stdout.match(/^≠ .*/gm);
    expect(headsOf(byCall).filter((head) => !/[( ]getsid[,)]/.test(head))).toEqual([]);
    expect(sum.stdout).toMatch(new RegExp(` getsid ${headsOf(byCall).length}\\b`));
    expect(headsOf(byClause).filter((head) => !head.startsWith("≠ tcgetsid."))).toEqual([]);
    expect(sum.stdout).toMatch(new RegExp(` tcgetsid\\. ${headsOf(byClause).length}\\b`));
    expect(await diff("--clause", "setsdi")).toMatchObject({ status: 2, stderr: expect.stringMatching(/"setsid"/) });
    expect(await diff("--call", "setsdi")).toMatchObject({ status: 2, stderr: expect.stringMatching(/"setsid"/) });
  });

  it("finds nothing between a profile and itself", async () => expect(await between("macos", "macos")).toEqual([]));
});

describe("identify", () => {
  it.each(PROFILES)("names $name when the model plays it", async ({ name }) => {
    const { nearest } = await identify(inProcess(modelAdapter(name)), PROFILES, discriminators());
    // What the plainest system does under one of these, the wider two allow as well.
    const alike = ["posix", "unixware", "posix-2024"];
    expect(nearest).toContain(name);
    expect(nearest.filter((other) => other !== name && !(alike.includes(name) && alike.includes(other)))).toEqual([]);
  });

  it("sees through a read-back that shows every terminal as the caller's", async () => {
    const model = modelAdapter("openbsd");
    const boot = () => {
      const machine = model.boot();
      const observe = machine.observe.bind(machine);
      const blinded = ({ processes, ...rest }) => ({
        ...rest,
        processes: processes.map((each) => ({ ...each, ctty: "both" })),
      });
      return Object.assign(machine, { observe: () => blinded(observe()) });
    };
    const { nearest, distrust, choices } = await identify(inProcess({ ...model, boot }), PROFILES, discriminators());
    expect({ nearest, distrust }).toEqual({ nearest: ["openbsd"], distrust: ["ctty"] });
    expect(choices).toMatchObject({ openAcquires: ["no"], waitClearsSigchld: ["kept"] });
  });

  it("finds none near a system that is not among the candidates", async () => {
    const others = PROFILES.filter(
      ({ name, evidence }) => name !== "linux" && ["run", "source"].includes(evidence.kind),
    );
    expect((await identify(inProcess(modelAdapter("linux")), others, discriminators())).nearest).toEqual([]);
  });

  it("names linux here, with the choices that it makes", async () => {
    const { nearest, choices } = await here.report("identify");
    expect(nearest).toEqual(["linux"]);
    expect(choices).toMatchObject({ openAcquires: ["yes"], earlierMembers: ["left-out"] });
  });
});

it("the exported model gives every allowed outcome, with its clauses", () => {
  const [{ state }] = initialState().step("p0: fork p1");
  expect(state.step("p1: setsid")).toMatchObject([
    { result: "p1", clauses: expect.arrayContaining(["setsid.new-session"]) },
  ]);
  expect(
    initialState()
      .step("p0: open tty0")
      .map((outcome) => outcome.state.processes[0].ctty),
  ).toEqual(["tty0", "none"]);
});
