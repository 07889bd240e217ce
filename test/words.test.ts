// What a report says has to be true of the script beside it.
import { expect, it } from "vitest";
import { check, judge, memoryAdapter, replay } from "../cli/library/index.js";
import { withProbes } from "../properties/verdict/probes.js";
import { linux } from "../spec/profiles/linux.js";
import { altered } from "./support/altered.js";
import { script, workspace } from "./support/command.js";
import { having } from "./support/deviating.js";

const here = workspace();
const judged = (...texts) => judge(texts.map((text) => script(`==; ${text}`)).join(""), { profile: "linux" });
const checked = (...texts) => check(having(...texts), { profile: "linux", seed: 1, runs: 0 });

it.each([
  [
    "p0: fork p1; p1: setpgid 0 0 -> ok; p1: exit; p0: fork p2; p0: setpgid p2 p1 -> EPERM",
    "setpgid fails with EPERM where it should succeed",
  ],
  ["p0: setpgid 0 0 -> ok", "setpgid succeeds where it should fail with EPERM"],
  ["p0: getsid unused -> EIO", "getsid gives EIO in place of ESRCH"],
  ["p0: fork p1; p1: setsid -> 0", "setsid returns 0, which is wrong"],
  ["p0: fork p1; p1: getppid -> p1", "getppid returns the wrong id"],
  ["p0: fork p1; p1: exit; p0: wait p1 -> 0", "waitpid reports no child where there is one to report"],
  [
    "p0: fork p1; p1: exit; p0: wait p1 -> 0; = p1 state=zombie",
    "waitpid reports no child where there is one to report",
  ],
  [
    "p0: fork p1; p1: exit; p0: wait p1 blocking -> blocked; = p0 state=blocked",
    "waitpid sleeps where it should succeed",
  ],
  [
    "p0: fork p1; p1: setsid; = p0 caught=HUP,CONT",
    "After setsid, the caller's parent gets a needless SIGHUP and SIGCONT",
  ],
  ["p0: tiocsctty tty0 -> ok; p0: type master0 susp; = p0 caught=none", "After typing ^Z, the caller gets no SIGTSTP"],
  [
    "p0: fork p1; p0: kill p1 STOP; = p1 state=running",
    "After kill with SIGSTOP, the caller's child is running, not stopped",
  ],
  ["p0: tiocsctty tty0 -> ok; p0: fork p1; = p1 ctty=none", "After fork, the new process has no controlling terminal"],
])("with no experiment, the title of %s is what was seen", (trace, title) => {
  expect(judged(trace).causes).toMatchObject([{ title }]);
});

it("faults that one unseen change could account for are a cause each", async () => {
  const { causes } = await checked(
    "signal close.master-sighup: skip",
    "signal tty.intr: skip",
    "call tcgetsid: gives ENOTTY when expected=success",
  );
  expect(causes.map(({ title, severity }) => [title, severity]).sort()).toEqual([
    [expect.stringMatching(/^Closing the last master sends no SIGHUP/), "posix"],
    [expect.stringMatching(/^Typing .* sends no SIGINT/), "posix"],
    [expect.stringMatching(/^tcgetsid and TIOCGSID never work/), "posix"],
  ]);
});

it("what is expected owes nothing to the faults that were learned", () => {
  const killed = (by, as) => `p0: fork p1; p1: signal HUP default; p0: kill p1 ${by}; p0: wait p1 -> p1 killed:${as}`;
  const { findings } = judged(
    killed("HUP", "INT"),
    killed("KILL", "TERM"),
    "p0: fork p1; p1: setsid -> 0",
    "p0: fork p1; p1: setsid -> 1",
  );
  expect(findings.map(({ allowed }) => allowed).sort()).toEqual(
    [["p1"], ["p1"], ["p1 killed:HUP"], ["p1 killed:KILL"]].sort(),
  );
});

it("a use of a call that never works is told as that, and not under another fault", async () => {
  const { causes } = await checked(
    "call open: gives EIO when descriptor=devtty",
    "call kill: gives EPERM when pid=zero",
    "signal exit.orphan-hup-cont: skip when signal=HUP target-state=running",
  );
  expect(causes.map(({ title, condition }) => [title, condition]).sort()).toEqual([
    ["An exit that orphans a stopped group sends no SIGHUP", "the target is running"],
    [expect.stringMatching(/^kill .*with a pid of 0 never works?: the answer is EPERM/), undefined],
    ["open of /dev/tty never works: the answer is EIO", undefined],
  ]);
  expect(causes.map(({ severity }) => severity)).toEqual(["posix", "posix", "posix"]);
});

it("each trace that fails is counted, however many fail alike", () => {
  const wrong = [
    "p0: fork p1; p1: setsid -> 0",
    "p0: getsid 0 -> 0",
    "p0: tcdrain tty0 -> ENOTTY",
    "p0: setpgid 0 0 -> ok",
  ];
  const { stats, causes } = judged(...Array.from({ length: 400 }, (_, at) => wrong[at % wrong.length]));
  expect([stats.failed, causes.length]).toEqual([400, 4]);
});

it("a long trace whose failure nothing accounts for is reported as it is", () => {
  const { findings } = judged(`${"p0: getpgrp -> p0; ".repeat(40)}p0: getppid -> crash`);
  expect(findings).toMatchObject([{ kind: "crash", length: 41 }]);
});

it("a crash is replayed on a target that could not watch the step", async () => {
  const panic = () => {
    throw new Error("panic");
  };
  const capabilities = memoryAdapter().capabilities.filter((name) => name !== "orphans");
  const adapter = { ...altered({ kill: panic }), capabilities };
  const { findings } = await replay(adapter, script("p0: fork p1; p0: exit; p1: kill p1 KILL -> crash"));
  expect(findings).toMatchObject([{ kind: "crash", length: 3 }]);
});

it("a faulty probe comes first where it has kept other checks from running, and says what it got", () => {
  const report = { ...judged("p0: fork p1; p1: setsid -> hang"), unsupported: ["type"] };
  const { causes, findings } = withProbes(
    report,
    { faults: { echo: "wrong", select: "wrong" }, got: { select: "EINVAL" } },
    linux,
  );
  expect(causes.map(({ findings: [id], blocks }) => [id, blocks])).toEqual([
    ["probe.holds/echo/wrong", "type"],
    ["call.returns/setsid/hang", undefined],
    ["probe.holds/select/wrong", undefined],
  ]);
  expect(findings.at(-1).observed).toBe("EINVAL");
});

it("the report closes in three lines, and explain gives the rest of one cause", async () => {
  const target = {
    version: 1,
    name: "t",
    extends: "linux",
    deviations: ["check called-exec in setpgid: gives proceed always"],
  };
  const flags = [
    "--adapter",
    `model:${here.write("t.json", JSON.stringify(target))}`,
    "--profile",
    "linux",
    "--runs",
    "0",
  ];
  const { stdout } = await here.jobcheck("check", ...flags);
  expect(stdout.trimEnd().split("\n\n").at(-1).split("\n").length).toBeLessThanOrEqual(3);
  const explained = await here.jobcheck("explain", "1");
  expect(explained.stdout).toMatch(
    /Related clauses:[\s\S]*The checks of setpgid under linux[\s\S]*1\. +The group id is negative[\s\S]*> \d+\. +The target is a child that has called exec/,
  );
  expect(await here.jobcheck("explain", "9")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("none is number 9"),
  });
});
