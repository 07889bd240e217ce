import { readFileSync } from "node:fs";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { describe, expect, it } from "vitest";
import { shellWords } from "../../cli/console/shell.js";
import { fixture, MAIN, workspace } from "../support/command.js";
import { HOSTILE, hostileReport } from "../support/hostile.js";

const here = workspace();
const LINUX_AS_POSIX = [
  "check",
  "--adapter",
  "model:linux",
  "--profile",
  "posix",
  "--seed",
  "5",
  "--runs",
  "16",
  "--length",
  "12",
  "--no-scenarios",
];
const formatted = async (file, format) => (await here.jobcheck("merge", file, "--format", format)).stdout;

describe.concurrent("a run", () => {
  it("gives one report for one seed, however many jobs share it", async () => {
    const [one, two] = await Promise.all(
      ["1", "2"].map((jobs) => here.report(...LINUX_AS_POSIX, "--runs", "160", "--jobs", jobs)),
    );
    expect(one.findings.length).toBeGreaterThan(1);
    expect(two).toEqual(one);
  });

  it("is the sum of its shards, and is no pass without one of them", async () => {
    const memory = ["check", "--adapter", "memory", "--seed", "1", "--runs", "64", "--jobs", "1"];
    for (const index of [1, 2])
      await here.jobcheck(...memory, "--shard", `${index}/2`, "--format", "json", "-o", `${index}.json`);
    expect(await here.report("merge", "1.json", "2.json")).toEqual(await here.report(...memory));
    expect(await here.report("merge", "1.json")).toMatchObject({
      status: 2,
      notes: [expect.stringContaining("shard 2 of 2")],
    });
  });

  it("prints a command that replays each finding", async () => {
    const { status, stdout } = await here.jobcheck(...LINUX_AS_POSIX, "--jobs", "1", "--save", "my findings");
    const [, last, command] = /^ {4}(.*?) +# expected:[\s\S]*?^ {2}jobcheck (replay .*)$/m.exec(stdout);
    const again = await here.attempt(`"$NODE" "$MAIN" ${command}`, { env: { NODE: process.execPath, MAIN } });
    expect([status, again.status]).toEqual([1, 1]);
    expect(again.stdout).toContain(last);
  });

  it("leaves files that remember their profile", async () => {
    const strict = [
      "--adapter",
      "model:macos",
      "--profile",
      "linux",
      "--seed",
      "1",
      "--runs",
      "32",
      "--length",
      "12",
      "--no-scenarios",
      "--jobs",
      "1",
    ];
    await here.jobcheck(
      "check",
      ...strict,
      "--save",
      "kept",
      "--baseline",
      "kept.jc",
      "--update-baseline",
      "-o",
      "kept.json",
    );
    const { id } = JSON.parse(here.read("kept.json")).findings.find(({ posixAllows }) => posixAllows);
    expect(await here.jobcheck("export", "kept.jc", id)).toMatchObject({ status: 0 });
    const file = `kept/${id.replace(/[^\w.-]+/g, "--")}.jc`;
    expect(await here.report("replay", file, "--adapter", "model:macos", "--trace", "seen.jc")).toMatchObject({
      status: 1,
      profile: "linux",
    });
    expect(await here.report("judge", "seen.jc")).toMatchObject({ status: 1, profile: "linux" });
  });

  it("writes a baseline, passes with it, and fails once an entry is fixed", async () => {
    const flags = ["--jobs", "1", "--baseline", "known.jc"];
    const first = await here.report(...LINUX_AS_POSIX, ...flags, "--update-baseline");
    const second = await here.report("check", "--adapter", "model:linux", ...flags);
    expect(second).toMatchObject({ status: 0, findings: [] });
    expect(second.knownCauses.map(({ title }) => title).sort()).toEqual(first.causes.map(({ title }) => title).sort());
    const sound = await here.report("check", "--adapter", "model:posix", ...flags);
    const entries = [
      ...here
        .read("known.jc")
        .split("\nrecording\n")[0]
        .matchAll(/^== (.*)/gm),
    ].map(([, id]) => id);
    expect(entries.length).toBe(first.causes.length);
    expect(sound).toMatchObject({ status: 1, findings: [] });
    expect(sound.fixed.sort()).toEqual(entries.sort());
  });
});

describe.concurrent("the formats", () => {
  const report = JSON.parse(readFileSync(fixture("v1/report.json"), "utf8"));
  const failed = [...new Set(report.findings.map(({ clause }) => clause))].sort();

  it("JUnit has a case for each clause, and skips what was not exercised", async () => {
    const xml = await formatted(fixture("v1/report.json"), "junit");
    const cases = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "" }).parse(xml).testsuites.testsuite
      .testcase;
    const having = (part) => cases.filter((each) => part in each).map(({ name }) => name);
    expect(having("failure").sort()).toEqual(failed);
    expect(having("skipped")).toEqual(expect.arrayContaining(report.clauses.notExercised));
  });

  it("TAP has a point for each clause", async () => {
    const tap = await formatted(fixture("v1/report.json"), "tap");
    expect(tap).toContain(`\n1..${tap.match(/^(not )?ok /gm).length}\n`);
    expect([...tap.matchAll(/^not ok \d+ - (.*)/gm)].map(([, name]) => name).sort()).toEqual(failed);
  });
});

describe.concurrent("a target's text stays text", () => {
  const file = here.write("hostile.json", hostileReport());

  it.each(["text", "json", "junit", "tap", "html"])("in %s it has no control characters", async (format) => {
    expect(await formatted(file, format)).toMatch(/^[\n\P{Cc}]*pwned[\n\P{Cc}]*$/u);
  });

  it("in XML", async () => {
    const xml = await formatted(file, "junit");
    expect(XMLValidator.validate(xml)).toBe(true);
    expect(xml).not.toContain("<script");
  });

  it("in TAP", async () => expect(await formatted(file, "tap")).not.toMatch(/^(Bail out|ok 999)/m));

  it("in exported C", async () => {
    await here.jobcheck("export", file, JSON.parse(here.read(file)).findings[0].id, "-o", "hostile.c");
    expect(here.read("hostile.c")).toContain("pwned");
    expect(await here.sh("cc -Wall -Werror -E hostile.c")).not.toContain("pwned");
  });

  it("in the replay command", async () => {
    expect(await here.sh(shellWords(["printf", "%s", HOSTILE]))).toBe(HOSTILE);
  });
});
