import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { fixture, idsOf, script, workspace } from "./support/command.js";

const here = workspace();

async function expectRefusal(args, message) {
  const { status, stdout, stderr } = await here.jobcheck(...args);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at |unexpected error/);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
}

describe.concurrent("bad input gets its cause and place, and status 2", () => {
  it.each([
    ["call", "p0: fork p1\n\np1: setsd\n", /call\.jc:3: unknown call "setsd"; did you mean "setsid"/],
    ["argument", "p0: setpgid 0\n", /argument\.jc:1: setpgid lacks its argument "pgid"/],
    ["everyone", "p0: kill -1 KILL\n", /everyone\.jc:1: -1 could be someone else's process/],
    ["empty", "", /empty\.jc: the file has no steps/],
    ["newer", "version 2\np0: setsid\n", /newer\.jc:1: .*format version 2.*upgrade/],
    ["newest", "version 3\np0: setsid\n", /newest\.jc:1: .*format version 3.*upgrade/],
    ["wide", `p0: setsid #${"x".repeat(5000)}`, /wide\.jc:1: .*limit of 4096 characters/],
    ["long", "p0: getpgrp\n".repeat(10_001), /long\.jc:10001: .*limit of 10000 steps/],
    ["pack", "jc> quit *0\n", /pack\.jc:1: this is no script, but a pack/],
    ["typo", "p2: setsid\n", /nothing was judged: typo\.jc:1 was skipped/],
    ["crowd", "p0: fork p16\n", /crowd\.jc:1: .*limit of 16 processes/],
  ])("in a script: %s", (name, text, message) => expectRefusal(["replay", here.write(`${name}.jc`, text)], message));

  it.each([
    ["check --profile linx", /did you mean "linux"/],
    ["check --sede 1", /Did you mean --seed/],
    ["chek", /did you mean "check"/],
    ["check --shard 3/2 --seed 1", /I from 1 to N/],
    ["check --output no/folder.json", /cannot write no\/folder\.json/],
    ["check --adapter memory --runs 0 --no-scenarios", /no step was judged/],
    ["judge absent.jc", /cannot read absent\.jc: no such file/],
  ])("on the command line: %s", (args, message) => expectRefusal(args.split(" "), message));

  it("in a trace with no results", () =>
    expectRefusal(["judge", here.write("bare.jc", "p0: setsid\n")], /nothing was judged/));

  it("in a profile", () => {
    const file = here.write("odd.json", '{ "name": "odd", "extends": "posix", "choices": { "waitOder": "any" } }');
    return expectRefusal(["explore", "--profile", file], /odd\.json: .*did you mean "waitOrder"/);
  });

  it.each([
    ["merge", /report is of format version 2/],
    ["explore --profile", /profile is of format version 2/],
  ])("in a newer file for %s", (command, message) =>
    expectRefusal([...command.split(" "), here.write(`${command.length}.json`, '{ "version": 2 }')], message),
  );
});

it("help is no error", async () => expect(await here.jobcheck("help", "check")).toMatchObject({ status: 0 }));

describe.concurrent("files as people save them", () => {
  const WAYS = {
    "with a byte-order mark and CRLF": (text) => `\ufeff${text.replaceAll("\n", "\r\n\r\n")}`,
    "in UTF-16LE and upper case": (text) => Buffer.from(`\ufeff${text.toUpperCase()}`, "utf16le"),
    "in UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    "in Latin-1 with tabs": (text) => Buffer.from(text.replaceAll(/(?<=[:>]) /g, "\t"), "latin1"),
  };
  const trace = `# café\n${script("p0: fork p1; p1: setsid -> 0; ==; p0: fork p1; p0: tcgetsid tty0 -> EACCES; p0: getsid p0 -> p1")}`;
  const baseline = `== setsid.returns-pgid/0\n# reason: café\n${script("p0: fork p1; p1: setsid -> 0")}`;
  const profile =
    '{\n// café\n"name": "ours",\n"extends": "posix",\n"reactions": { "tcgetsid": { "no-session": "EACCES", "not-controlling": "EACCES" } }\n}';
  const log = readFileSync(fixture("v1/console.log"), "latin1").replaceAll("\r", "");

  it.each(Object.entries(WAYS))("%s", async (way, save) => {
    const saved = (name, text) => here.write(`${way.length}-${name}`, save(text));
    const report = await here.report(
      "judge",
      saved("t.jc", trace),
      "--baseline",
      saved("b.jc", baseline),
      "--profile",
      saved("p.json", profile),
    );
    expect([idsOf(report.known), idsOf(report.findings)]).toEqual([
      ["setsid.returns-pgid/0"],
      ["getsid.returns-sid/wrong-id"],
    ]);
    expect(await here.report("judge", saved("log", log))).toMatchObject({ status: 0, stats: { steps: 5 } });
  });

  it.each([
    [
      "a profile in Latin-1",
      "explore --profile",
      Buffer.from('{\n"name": "café" }', "latin1"),
      /:2: this line is not UTF-8/,
    ],
    ["a name in Latin-1", "replay", Buffer.from("== café\np0: setsid\n", "latin1"), /:1: this line is not UTF-8/],
    ["a script in UTF-16 with no mark", "replay", Buffer.from(trace, "utf16le"), /UTF-16 with no byte-order mark/],
    ["a trace in UTF-16 with no mark", "judge", Buffer.from(trace, "utf16le"), /UTF-16 with no byte-order mark/],
    [
      "a log whose noise is like a mark",
      "judge",
      Buffer.from(`\xff\xfe${log}`, "latin1"),
      /read as utf-16le, since it/,
    ],
  ])("what cannot be read rightly is refused: %s", (name, command, bytes, message) =>
    expectRefusal([...command.split(" "), here.write(name, bytes)], message),
  );

  it("a log with colour codes and timestamps", async () => {
    const decorated = log.replaceAll(/^(.{0,12})(.*)$/gm, "2026-12-20T10:00:00Z \x1b[32m$1\x1b[0m$2\x1b[K");
    expect(await here.report("judge", here.write("colour.log", decorated))).toMatchObject({
      status: 0,
      stats: { steps: 5 },
    });
  });
});

describe.concurrent("files of format version 1 still open", () => {
  it("a trace, a profile and a baseline", async () => {
    const report = await here.report(
      "judge",
      fixture("v1/trace.jc"),
      "--profile",
      fixture("v1/profile.json"),
      "--baseline",
      fixture("v1/baseline.jc"),
    );
    expect(report).toMatchObject({ status: 0, profile: "my-kernel", stats: { steps: 9 } });
    expect(idsOf(report.known)).toEqual(["setsid.returns-pgid/0"]);
  });

  it("a report, with nothing lost", async () => {
    const stored = JSON.parse(readFileSync(fixture("v1/report.json"), "utf8"));
    const { causes, knownCauses, ...rest } = await here.report("merge", fixture("v1/report.json"));
    expect(rest).toEqual({ ...stored, status: 1 });
    expect(causes.flatMap(({ findings }) => findings).sort()).toEqual(stored.findings.map(({ id }) => id).sort());
    expect(knownCauses).toHaveLength(stored.known.length);
  });

  it("a report with causes, and a learned profile", async () => {
    const stored = JSON.parse(readFileSync(fixture("v1/report-causes.json"), "utf8"));
    expect(await here.report("merge", fixture("v1/report-causes.json"))).toEqual({ ...stored, status: 1 });
    const trace = here.write(
      "sometimes.jc",
      script("p0: type master0 line; p0: read tty0 -> EAGAIN; p0: getsid 0 -> ENOSYS"),
    );
    expect(await here.report("judge", trace, "--profile", fixture("v1/learned.json"))).toMatchObject({ status: 0 });
  });

  it("a pack, and the log of one", async () => {
    await here.sh(`${await here.agent("agent")} < ${fixture("v1/scripts.pack")} > now.log`);
    for (const log of ["now.log", fixture("v1/console.log")])
      expect(await here.report("judge", log)).toMatchObject({ status: 0, stats: { sequences: 2, steps: 5 } });
  });
});

describe.concurrent("what people write by hand", () => {
  it("a profile may have comments and trailing commas, and a slip in it has a line", async () => {
    const text = '{\n// ours\n"name": "k", "extends": "posix",\n}';
    const trace = here.write("by-hand.jc", "p0: getpgrp -> p0\n");
    expect(await here.report("judge", trace, "--profile", here.write("commented.json", text))).toMatchObject({
      profile: "k",
    });
    const { stderr } = await here.jobcheck(
      "judge",
      trace,
      "--profile",
      here.write("slip.json", text.replace('"k",', '"k"')),
    );
    expect(stderr).toContain("slip.json:3: not JSON: comma expected");
  });

  it("a result of a process that was never forked is a mistake in the file", async () => {
    expect(await here.jobcheck("judge", here.write("unborn.jc", "p3: setsid -> p3\n"))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("unborn.jc:1: p3 has a result"),
    });
  });
});

it("pack --can uses what it is told that the agent can do, and refuses what nobody can", async () => {
  const packed = async (...flags) => (await here.jobcheck("pack", "--seed", "1", "--runs", "8", ...flags)).stdout;
  const calls = (text) => [...new Set([...text.matchAll(/p\d+: (?:thread )?(\w+)/g)].map(([, call]) => call))].sort();
  expect(calls(await packed("--can", "fork,setsid,getsid"))).toEqual(["fork", "getsid", "setsid"]);
  expect(calls(await packed("--can", "all"))).toContain("tiocexcl");
  expect(await packed()).toBe(await packed("--can", "all"));
  expect(await here.jobcheck("pack", "--can", "fork,frok")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("frok"),
  });
});

it("points out an errno that may be misspelt, and judges the trace all the same", async () => {
  const trace = here.write("errno.jc", "p0: setsid -> EPERM\np0: getsid unused -> E250\np0: setsid -> EPREM\n");
  const { status, notes } = await here.report("judge", trace);
  expect(notes).toEqual([expect.stringMatching(/errno\.jc:3 has an unknown errno "EPREM"; did you mean "EPERM"\?/)]);
  expect(status).toBe(1);
});
