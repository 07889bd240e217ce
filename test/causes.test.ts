import { describe, expect, it } from "vitest";
import { check, judge } from "../cli/library/index.js";
import { parseBaseline } from "../properties/baseline/format.js";
import { judge as judgeTrace } from "../properties/judge/judge.js";
import { mergeReports } from "../properties/report/merge.js";
import { printDeviation } from "../spec/deviations/deviation.js";
import { parseDeviation } from "../spec/deviations/parse.js";
import { withDeviations } from "../spec/profile.js";
import { linux } from "../spec/profiles/linux.js";
import { parseScripts } from "../spec/script/parse.js";
import { FAULTS } from "./faults/index.js";
import { together } from "./faults/patched.js";
import { script, workspace } from "./support/command.js";

const here = workspace();
const OPTIONS = { profile: "posix-2024", seed: 1, runs: 8 };
const faulty = (...names) => together(names.map((name) => FAULTS.find((fault) => fault.name === name).adapter))();
const traces = (...texts) => texts.map((text) => script(`==; ${text}`)).join("");
const JOB = "p0: tiocsctty tty0 -> ok; p0: fork p1; p1: setpgid 0 0 -> ok";

describe("with no target to ask, the best explanation is given as a guess", () => {
  it.each([
    [
      "no hang-up",
      [
        "p0: tiocsctty tty0 -> ok; p0: close master0 -> ok; = p0 caught=none ctty=tty0",
        "p0: close master0 -> ok; p0: write tty0 -> ok",
        "p0: close master0 -> ok; p0: tcgetattr tty0 -> ok",
        "p0: close master0 -> ok; p0: read tty0 -> EAGAIN",
      ],
      /^Closing the last master does not hang/,
    ],
    [
      "a hang-up that is carried out in part",
      [
        "p0: tiocsctty tty0 -> ok; p0: close master0 -> ok; = p0 caught=none ctty=none",
        "p0: close master0 -> ok; p0: read tty0 -> EIO",
      ],
      /master sends no SIGHUP/,
      2,
    ],
    [
      "a missing call",
      ["p0: tiocsctty tty0 -> ok; p0: tcdrain tty0 -> ENOTTY", "p0: tcdrain tty1 -> ENOTTY"],
      /^tcdrain never works/,
    ],
    [
      "a call that always fails",
      ["p0: tiocsctty tty0 -> ok; p0: tcsetpgrp tty0 p0 -> ENOTSUP", "p0: tcsetpgrp tty0 p0 -> ENOTSUP"],
      /^tcsetpgrp never works/,
    ],
    ["a master", ["p0: tcgetpgrp master0 -> ENOTTY"], /the descriptor is a master/],
    [
      "a background read",
      [`${JOB}; = p1 pgid=p1 ctty=tty0; = tty0 foreground=p0; p1: read tty0 -> EAGAIN; = p1 caught=none`],
      /^read goes ahead .*background/,
    ],
    [
      "a typed key",
      [
        "p0: tiocsctty tty0 -> ok; p0: signal INT default -> ok; p0: type master0 intr -> ok; = p0 state=running",
        "p0: signal INT default -> ok; p0: kill p0 INT -> died",
        "p0: tiocsctty tty0 -> ok; p0: tcgetpgrp tty0 -> p0",
      ],
      /\^C.* sends no SIGINT/,
    ],
    [
      "a process that is listed in the wrong group",
      [
        "p0: fork p1; p1: setpgid 0 0 -> ok; p0: kill -p1 0 -> ESRCH",
        "p0: fork p1; p1: setpgid 0 0 -> ok; p0: kill 0 INT -> ok; = p1 caught=INT",
        "p0: fork p1; p1: setpgid 0 0 -> ok; p1: fork p2; p0: kill 0 HUP -> ok; = p2 caught=HUP",
        "p0: fork p1; p1: setpgid 0 0 -> ok; p1: getpgrp -> p1; p0: kill -p0 0 -> ok",
      ],
      /^setpgid sets the group id, but lists the process in its old group/,
    ],
    [
      "an empty group",
      ["setsid", "setpgid 0 0"].map(
        (last) => `${JOB}; p0: tcsetpgrp tty0 p1 -> ok; p1: setpgid 0 p0 -> ok; p1: ${last} -> EPERM`,
      ),
      /group that has no members still counts/,
      2,
    ],
  ])("%s", async (_, texts, title, count = 1) => {
    const { causes } = await judge(traces(...texts), { profile: "linux" });
    expect(causes.map(({ guess }) => guess)).toEqual(texts.slice(0, count).map(() => expect.any(String)));
    expect(causes.map(({ guess }) => guess)).toContainEqual(expect.stringMatching(title));
  });
});

it.each(["continued:0", "stopped:99", "killed:KILL", "exited:3"])(
  "the deviation for a status of %s can be read back",
  async (status) => {
    const trace = `p0: fork p1; p0: kill p1 STOP -> ok; p0: kill p1 CONT -> ok; p0: waitid p1 continued -> p1 ${status}`;
    const [{ deviation }] = (await judge(traces(trace), { profile: "linux" })).findings;
    expect(parseDeviation(deviation)).toMatchObject({ edit: "returns", value: status });
  },
);

describe("several faults at once", () => {
  const known = ["stop-raises-no-sigchld", "getsid-returns-pgid", "fork-copies-exec-flag"];
  const first = check(faulty(...known), OPTIONS);

  it("are a cause each, and each finding is in one", async () => {
    const { causes, findings } = await first;
    expect(causes).toHaveLength(known.length);
    expect(causes.flatMap((cause) => cause.findings).sort()).toEqual(findings.map(({ id }) => id).sort());
  });
});

it("a deviation that has a delivery raise another for ever does not hang the judge", () => {
  const { deviations } = parseScripts(
    "== a/b\ndeviation effect signal.default-stop/state: skip always\ndeviation effect signal.default-stop: sends STOP always\np0: getpgrp\n",
  )[0];
  const [trace] = parseScripts("p0: kill p0 STOP -> ok\n");
  expect(judgeTrace(trace, withDeviations(linux, deviations)).failures).toHaveLength(1);
});

it("a deviation that may have spoilt the state unseen excuses no later failure", () => {
  const guess = parseDeviation("effect ctty.controlling-process: skip sometimes");
  const [trace] = parseScripts(script("p0: tiocsctty tty0 -> ok; p0: tcsetwinsize tty0 24 -> EPERM"));
  expect(judgeTrace(trace, withDeviations(linux, [guess])).failures).toMatchObject([{ call: "tcsetwinsize" }]);
});

it("checks of one call that come in another order are one cause", async () => {
  const texts = ["p0: setpgid unused -1 -> ESRCH", "p0: fork p1; p1: setpgid p0 -1 -> ESRCH", "p0: setsid -> EBUSY"];
  expect((await judge(traces(...texts), { profile: "linux" })).causes).toHaveLength(2);
});

it("merge joins one cause that two shards saw in different ways", async () => {
  const shown = (text) => judge(traces(text), { profile: "linux" });
  const { causes } = mergeReports([
    await shown("p0: close master0 -> ok; p0: write tty0 -> ok; p0: tcgetattr tty0 -> ok"),
    await shown("p0: tiocsctty tty0 -> ok; p0: close master0 -> ok; = p0 caught=none ctty=tty0"),
  ]);
  expect(causes).toMatchObject([{ clause: "close.master-sighup" }]);
  expect(causes[0].findings.length).toBeGreaterThan(1);
});

it("a replay of one script does not list what it left unexercised", async () => {
  const { stdout } = await here.jobcheck(
    "replay",
    here.write("one.jc", "p0: getpgrp\n"),
    "--adapter",
    "memory",
    "--no-save",
  );
  expect(stdout).toMatch(/1 step\.\n/);
  expect(stdout).not.toContain("exercised");
});

it("a learned profile accepts the target, can play it, and differs from the one that it began as", async () => {
  const target = { version: 1, name: "t", extends: "linux", deviations: ["signal tty.intr: skip always"] };
  const flags = ["--runs", "2", "--length", "10", "--jobs", "1", "--no-save"];
  const run = (adapter, ...more) => here.report("check", "--adapter", `model:${adapter}`, ...flags, ...more);
  here.write("t.json", JSON.stringify(target));
  const learning = await run("t.json", "--profile", "linux", "--seed", "1", "--save-profile", "learned.json");
  expect(learning.causes).toMatchObject([{ clause: expect.stringMatching(/^tty\.(intr|quit|susp)$/) }]);
  expect(await run("t.json", "--profile", "learned.json", "--seed", "2")).toMatchObject({ status: 0 });
  const typing = here.write("key.jc", script("p0: tiocsctty tty0; p0: type master0 intr"));
  const played = await here.report(
    "replay",
    typing,
    "--adapter",
    "model:learned.json",
    "--profile",
    "linux",
    "--no-save",
  );
  expect(played.causes).toMatchObject([{ clause: "tty.intr" }]);
});

it.each([
  ["EIO", "profile"],
  ["EBADF", "posix"],
])("after one of the profile's departures, %s has the severity %s", (errno, severity) => {
  const departure = "p0: tiocsctty tty0 -> ok; p0: fork p1; p0: tcsetpgrp tty0 p1 -> ok";
  const { causes } = judge(traces(`${departure}; p0: tcsetpgrp tty0 p0 -> ${errno}`), { profile: "linux" });
  expect(causes).toMatchObject([{ severity }]);
});

it("a result that POSIX forbids once a terminal is seen to be acquired is against POSIX", () => {
  const trace = "p0: open tty0 -> ok; = p0 ctty=tty0; p0: tcgetsid tty0 -> ENOTTY";
  expect(judge(traces(trace), { profile: "linux" }).causes).toMatchObject([{ severity: "posix" }]);
});

describe("the text of a deviation", () => {
  const parsed = (text) => parseScripts(`== a/b\ndeviation ${text}\np0: getpgrp\n`)[0].deviations[0];

  it.each([
    "call tcgetsid: gives ENOTTY when descriptor!=closed,nontty",
    "check called-exec in setpgid: gives proceed sometimes when pgid=own",
    "effect close.master-sighup: skip",
    "choice waitOrder: is any always",
  ])("%s is read back as it was", (text) => expect(printDeviation(parsed(text))).toBe(text));

  it.each(["effect no.such: skip", "call fork: skip", "test pgrp.lifetime: yes when colour=red"])(
    "%s is refused, with its line",
    (text) => expect(() => parseBaseline(`== a/b\ndeviation ${text}\np0: getpgrp\n`, "known.jc")).toThrow(/known.jc:2/),
  );
});
