import { expect, it } from "vitest";
import { cachedAgent } from "../../adapters/agent/build.js";
import { firstRacyCase, modelOf, racyAgents, withAgent } from "../faults/racy/index.js";
import { script, workspace } from "../support/command.js";
import { successes } from "../support/rates.js";

const here = workspace();
const FAULT = "setsid-checks-then-acts";
const agentWith = racyAgents(here.cwd);
const model = await withAgent(agentWith("none"), modelOf);

const hunt = (fault, most, seed = 1) =>
  withAgent(agentWith(fault), (target) => firstRacyCase(target, model, seed, (races) => races >= most));

it("this kernel passes its races", async () => expect(await hunt("none", 150)).toBeUndefined());

it.each([FAULT, "tcsetpgrp-passes-through-old-group", "group-signalled-from-stale-list"])(
  "finds %s, on two seeds of three",
  async (fault) => {
    const finds = async (seed) => {
      const found = await hunt(fault, 3000, seed);
      return found?.failure.clause === "race.some-order" && found.failure.index < 8 && found.repeats.shown > 0;
    };
    expect(await successes(2, 3, finds)).toBe(2);
  },
);

it("a race can be replayed, packed, drawn, exported and kept in a baseline", async () => {
  const file = here.write("race.jc", script("p0: fork p1; p0: racing setpgid p1 p1; p1: racing setsid"));
  await here.jobcheck("replay", file, "--exec", agentWith(FAULT), "-o", "race.json");
  const [{ id, race }] = JSON.parse(here.read("race.json")).findings;
  expect(race).toMatchObject({ tries: 200, orders: [expect.any(String), expect.any(String)] });
  expect((await here.jobcheck("merge", "race.json", "--format", "html")).stdout).toContain("p1 setsid -&gt; EPERM");

  await here.jobcheck("pack", file, "-o", "race.pack");
  await here.sh(`${agentWith(FAULT)} <race.pack >race.log`);
  const offline = await here.report("judge", "race.log", "--baseline", "known.jc", "--update-baseline");
  expect(offline.findings.map((each) => each.id)).toEqual([id]);
  expect(await here.report("judge", "race.log", "--baseline", "known.jc")).toMatchObject({ status: 0 });
  await here.sh(`${cachedAgent()} <race.pack >sound.log`);
  expect(await here.report("judge", "sound.log", "--baseline", "known.jc")).toMatchObject({ status: 0, fixed: [] });

  await here.jobcheck("export", "race.json", "-o", "race.c");
  await here.sh("cc -Wall -Wextra -Werror race.c -o race && ./race");
  const faulty = await here.attempt(`RACY_FAULT=${FAULT} LD_PRELOAD=${here.path("racy.so")} ./race </dev/null`);
  expect(faulty.status).toBe(1);
});

it("on one CPU the report says that races could show little", async () => {
  const flags = ["--races", "--seed", "1", "--runs", "3", "--no-scenarios", "--no-save"];
  const { races, notes } = await here.report("check", "--exec", `taskset -c 0 ${cachedAgent()}`, ...flags);
  expect(races).toMatchObject({ generated: 3, runs: 30 });
  expect(notes).toContainEqual(expect.stringMatching(/1 CPU.*could show little/));
});
