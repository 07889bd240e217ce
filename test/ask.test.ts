import fc from "fast-check";
import { expect, it } from "vitest";
import { ask, memoryAdapter, modelAdapter, scripts } from "../cli/library/index.js";
import { PROFILES } from "../spec/profiles/index.js";
import { altered } from "./support/altered.js";
import { script, workspace } from "./support/command.js";

const here = workspace();
const asked = async (text, options) => (await ask(script(text), options)).scripts[0];
const of = (answers, profile) => answers.find(({ profiles }) => profiles.includes(profile));

const DAEMON = "p0: fork p1; p1: setsid; p1: open tty0";
const ACQUIRES = { result: "ok", effects: ["p1 ctty=tty0", "tty0 foreground=p1"] };
const DOES_NOT = { result: "ok", effects: [] };

it("groups the profiles by answer, with the clause behind each, and says which rest on runs", async () => {
  const { profiles, scripts } = await ask(script(DAEMON));
  const [fork, setsid, open] = scripts[0].steps;
  expect([fork, setsid].map(({ answers }) => answers.map((each) => each.profiles.length))).toEqual([
    [PROFILES.length],
    [PROFILES.length],
  ]);
  const clauses = ["ctty.open-may-acquire"];
  expect(of(open.answers, "linux")).toMatchObject({ outcomes: [ACQUIRES], clauses });
  expect(of(open.answers, "posix")).toMatchObject({ outcomes: [ACQUIRES, DOES_NOT], clauses });
  expect(of(open.answers, "freebsd")).toMatchObject({
    profiles: ["freebsd", "openbsd", "netbsd"],
    outcomes: [DOES_NOT],
    clauses,
  });
  expect(profiles.filter(({ run }) => run).map(({ name }) => name)).toEqual(["linux", "freebsd", "openbsd", "netbsd"]);
});

it("follows every way that an earlier step may have gone", async () => {
  const { steps } = await asked(`${DAEMON}; p1: tcgetpgrp tty0`, { profiles: ["posix"] });
  expect(steps[3].answers[0].outcomes.map(({ result }) => result)).toEqual(["p1", "ENOTTY"]);
});

it("says so where a profile knows nothing", async () => {
  const { steps } = await asked("p0: tiocsctty master0; p0: tcgetpgrp tty0", {
    profiles: ["netbsd", "posix", "linux"],
  });
  expect(steps[0].outside).toEqual(["posix"]);
  expect(of(steps[1].answers, "netbsd")).toMatchObject({ outcomes: [], unknown: expect.stringContaining("master") });
  expect(of(steps[1].answers, "linux").outcomes).toEqual([{ result: "p0", effects: [] }]);
});

it("gives each order of a race, and what only an overlap can give", async () => {
  const { race } = await asked("p0: fork p1; p0: racing setpgid p1 p1; p1: racing setsid", { profiles: ["posix"] });
  expect(race.orders.map(({ order, answers }) => [order, answers[0].outcomes])).toEqual([
    [[0, 1], [{ result: "ok, EPERM", effects: ["p1 pgid=p1"] }]],
    [[1, 0], [{ result: "EPERM, p1", effects: ["p1 pgid=p1", "p1 sid=p1"] }]],
  ]);
  expect(race.overlapping).toEqual([]);
  const torn = await asked("p0: fork p1; p1: racing setsid; p0: racing getsid p1; p0: racing getpgid p1", {
    profiles: ["linux"],
  });
  expect(torn.race.overlapping[0].outcomes.map(({ result }) => result)).toEqual(["p1, p1, p0"]);
});

it.each(["linux", "freebsd"])("has among its answers whatever a system that keeps to %s does", (profile) =>
  fc.assert(
    fc.asyncProperty(scripts({ profile, length: 12 }), async (text) => {
      const [{ steps }] = (await ask(text, { profiles: [profile], on: modelAdapter(profile) })).scripts;
      for (const { answers, target } of steps.filter(({ answers }) => !answers[0].unknown)) {
        const open = answers[0].outcomes.some(({ result }) => result.startsWith("an"));
        if (!open) expect(answers[0].outcomes.map(({ result }) => result)).toContain(target.result);
        expect(target.refusedBy).toEqual([]);
      }
    }),
    { seed: 1, numRuns: 20 },
  ),
);

it("sets a target's answer beside them, also where the profiles agree and it does not", async () => {
  const { steps, target } = await asked(`${DAEMON}; p1: setsid`, { on: modelAdapter("freebsd") });
  expect(steps[2].target).toEqual({ ...DOES_NOT, refusedBy: ["linux", "macos", "illumos"] });
  expect(target.allowedBy).toEqual(expect.arrayContaining(["posix", "freebsd"]));
  const wrong = await asked("p0: setsid", { on: altered({ setsid: () => "EACCES" }) });
  expect([wrong.steps[0].target.refusedBy.length, wrong.target.allowedBy]).toEqual([PROFILES.length, []]);
});

it("says what a target could not run", async () => {
  const lacking = await asked(DAEMON, { on: { ...memoryAdapter(), capabilities: ["fork"] } });
  expect([lacking.target.cut, lacking.steps.map(({ target }) => target?.result)]).toEqual([
    "the target lacks setsid",
    ["p1", undefined, undefined],
  ]);
  const raced = await asked("p0: fork p1; p0: racing exit; p1: racing setsid", { on: memoryAdapter() });
  expect([raced.target.cut, raced.race.target]).toEqual(["the target lacks races", []]);
});

it("the command marks where they differ, and takes this kernel and a profile of one's own", async () => {
  here.write("mine.json", '{ "name": "mine", "extends": "posix", "choices": { "openAcquires": "no" } }');
  const file = here.write("daemon.jc", script(DAEMON));
  const { status, stdout } = await here.jobcheck("ask", file, "--profile", "linux,mine.json", "--local");
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /^ {2}p1: setsid -> p1; p1 pgid=p1 sid=p1\n≠ p1: open tty0\n +linux\* +\[ctty.open-may-acquire]/m,
  );
  expect(stdout).toMatch(/the target\n +-> ok; p1 ctty=tty0, tty0 foreground=p1 +\(refused by mine\)/);
  expect(await here.report("ask", file)).toEqual({
    status: 0,
    ...JSON.parse(JSON.stringify(await ask(script(DAEMON)))),
  });
  expect(await here.jobcheck("ask", file, "--profile", "linux,linux")).toMatchObject({ status: 2 });
});
