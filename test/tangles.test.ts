import { describe, expect, it } from "vitest";
import { inProcess } from "../adapters/in-process/target.js";
import { check } from "../cli/library/index.js";
import { clustersOf, groupsOf } from "../properties/explain/joining/grouping.js";
import { needsOf } from "../properties/explain/joining/needs.js";
import { Learner } from "../properties/explain/learner.js";
import { triggerKindsOf } from "../properties/explain/triggers.js";
import { judge } from "../properties/judge/judge.js";
import { straysAmong } from "../properties/report/strays.js";
import { settled } from "../properties/shrink/confirm.js";
import { Experiments } from "../properties/shrink/experiments.js";
import { untangled } from "../properties/shrink/untangle.js";
import { findingOf } from "../properties/verdict/finding.js";
import { parseDeviation } from "../spec/deviations/parse.js";
import { withDeviations } from "../spec/profile.js";
import { linux } from "../spec/profiles/linux.js";
import { posix } from "../spec/profiles/posix.js";
import { parseScripts } from "../spec/script/parse.js";
import { scriptOf } from "../spec/trace.js";
import { FAULTS } from "./faults/index.js";
import { together } from "./faults/patched.js";
import { script } from "./support/command.js";
import { having, teach } from "./support/deviating.js";

const parsed = (text) => parseScripts(script(text))[0];
const withFaults = (names) =>
  together(FAULTS.filter(({ name }) => names.includes(name)).map(({ adapter }) => adapter))();

describe("a script that one fault sets up for another", () => {
  const [known, fresh] = ["tcsetattr", "write"].map((call) => `test fg.background-definition in ${call}: no`);
  const model = withDeviations(linux, [parseDeviation(known)]);
  const experiments = new Experiments(inProcess(having(known, fresh), { trusted: true }), model);
  const steps = "p0: tiocsctty tty0; p0: spawn p1 group=0; p1: tcsetattr tty0 tostop; p1: write tty0";
  const shown = async () => (await experiments.examples(scriptOf(parsed(steps))))[0];

  it("has that step made by a process that may make it", async () => {
    const tangled = { ...(await shown()), confirmed: true, isShrunk: true };
    const example = await untangled(tangled, tangled, experiments, linux, () => false);
    expect(findingOf(example, linux, model).script).toContain("p0: tcsetattr tty0 tostop -> ok\np1: write tty0 -> ok");
  });

  it("is not blamed for a step that the profile would have left unmade", async () => {
    expect(findingOf(await shown(), linux, model)).toMatchObject({ call: "write", allowed: ["stopped"] });
  });
});

it("a script is not shortened by a step that only another fault lets through", async () => {
  const model = withDeviations(posix, [parseDeviation("check plain-pid in tcsetpgrp: gives proceed")]);
  const experiments = new Experiments(inProcess(having(), { trusted: true }), model);
  const steps = "p0: tiocsctty tty0; p0: fork p1; p1: setpgid 0 0; p0: tcsetpgrp tty0 p1; p0: tcsetpgrp tty0 p0";
  const [original] = await experiments.examples(scriptOf(parsed(steps)));
  const shrunk = await settled(original, experiments, {});
  const example = await untangled(shrunk, original, experiments, posix, () => false);
  expect([shrunk, example].map(({ trace }) => judge(trace, posix).failures[0].allowed)).toEqual([["EPERM"], ["EIO"]]);
  expect(findingOf(shrunk, posix, model).allowed).toEqual(["EIO"]);
});

it("a step that shows another fault is made sooner, where it does not", async () => {
  const model = withDeviations(posix, [parseDeviation("effect ctty.shared-by-session: skip")]);
  const experiments = new Experiments(inProcess(having(), { trusted: true }), model);
  const [shown] = await experiments.examples(
    scriptOf(parsed("p0: fork p1; p0: tiocsctty tty0; p0: tcsetpgrp tty0 p1")),
  );
  const tangled = { ...shown, confirmed: true, isShrunk: true };
  const { trace } = await untangled(tangled, tangled, experiments, posix, () => false);
  expect(trace.steps.map(({ step }) => step.call)).toEqual(["tiocsctty", "fork", "tcsetpgrp"]);
});

it.each([
  ["p0: tiocexcl tty1 -> ok; p0: tiocsctty tty0 -> ok; p0: tcgetpgrp tty0 -> EIO", ["tiocexcl"]],
  ["p0: signal CHLD ignore; p0: fork p1; p1: getpgrp -> 0", ["CHLD ignore"]],
  ["p0: tiocsctty tty0 -> ok; p0: open devtty -> ok; p0: tcgetpgrp devtty -> EIO", ["devtty"]],
])("the steps that the target needs and the model does not, in %s", (text, kinds) => {
  const trace = parsed(text);
  const [failure] = judge(trace, linux).failures;
  expect(triggerKindsOf({ trace, failure, isShrunk: true }, linux)).toEqual(kinds);
});

it("a step that a failure's own deviation needs is no trigger", () => {
  const trace = parsed(
    "p0: tiocsctty tty0 -> ok; p0: tcsetattr tty0 -isig -> ok; p0: type master0 intr -> ok; = p0 caught=INT",
  );
  const example = { trace, failure: judge(trace, linux).failures[0], isShrunk: true };
  expect(triggerKindsOf(example, linux)).toEqual(["tiocsctty"]);
  expect(triggerKindsOf(example, linux, parseDeviation("test tty.no-isig: no sometimes"))).toEqual([]);
});

it.each([
  ["zombie-pid-given-out-again", "any-exit-releases-terminal"],
  ["group-id-zero-is-stored", "ignored-signal-interrupts-sleep"],
  ["exec-restores-privilege", "anyone-changes-user"],
])("%s and %s are a cause each", async (...names) => {
  const { causes } = await check(withFaults(names), { profile: "posix-2024", seed: 1, runs: 0 });
  expect(causes).toHaveLength(2);
});

it("a guess that could come of two faults does not make one cause of them", () => {
  const shown = ([deviation, text]) => {
    const trace = parsed(text);
    const cases = [{ trace, failure: judge(trace, linux).failures[0], isShrunk: true }];
    const fault = { deviation: parseDeviation(deviation), cases, companions: new Set(), followed: new Set() };
    return { fault, cases, needs: [] };
  };
  const all = [
    [
      "test signal.sa-restart: yes when call=wait",
      "p0: fork p1; p0: wait p1 blocking -> blocked; p1: kill p0 INT -> ok; = p0 state=blocked",
    ],
    ["test signal.default-stop: no sometimes", "p0: fork p1; p0: kill p1 STOP -> ok; = p1 state=zombie"],
    [
      "test wait.wcontinued: yes sometimes",
      "p0: fork p1; p0: kill p1 CONT -> ok; p0: wait p1 continued -> p1 continued",
    ],
  ].map(shown);
  const learner = new Learner(linux);
  const causes = clustersOf(groupsOf(all, learner), learner).map((groups) => groups.flat());
  expect(causes.map((cause) => cause.filter((each) => each !== all[2]))).toEqual([[all[0]], [all[1]]]);
});

it("a signal that is missing in two places of the model, for one act, is one cause", async () => {
  const target = having("signal exit.zombie: skip", "signal exit.subreaper: skip", "call getsid: gives ENOSYS");
  const { causes } = await check(target, { profile: "linux", seed: 1, runs: 0 });
  expect(causes.map(({ findings }) => findings.length).sort()).toEqual([1, 2]);
});

describe("two faults that give one call the same wrong result", () => {
  const findingsWith = async (...names) =>
    (await check(withFaults(names), { profile: "posix-2024", seed: 1, runs: 0 })).findings;

  it("are learned each with its condition", async () => {
    const findings = await findingsWith("setpgid-looks-up-pid-zero", "setpgid-misses-zombies");
    expect([...new Set(findings.map(({ deviation }) => deviation))].sort()).toEqual([
      expect.stringMatching(/^call setpgid: gives ESRCH when .*pid=zero/),
      "check zombie in setpgid: gives ESRCH",
    ]);
  });

  it("have a script each where no condition tells them apart", async () => {
    const findings = await findingsWith("usage-counts-stopped-child", "usage-counts-child-that-left-no-zombie");
    expect(findings.map(({ script }) => script)).toEqual(
      expect.arrayContaining([expect.stringMatching(/untraced/), expect.stringMatching(/signal CHLD ignore/)]),
    );
    expect(new Set(findings.map(({ id }) => id)).size).toBe(findings.length);
  });
});

describe("a fault with a condition, and another that takes the same unusual step", () => {
  const PAIR = [
    "signal raise.own-thread: reaches when target-in-group=yes",
    "effect raise.pending-for-thread: skip",
    "call getsid: gives ENOSYS",
  ];
  const causesWith = async (...texts) => (await check(having(...texts), { profile: "linux", seed: 1, runs: 0 })).causes;

  it("are one cause, which has the title of each", async () => {
    const causes = await causesWith(...PAIR);
    expect(causes.map(({ also = [] }) => also.length).sort()).toEqual([0, 1]);
  });

  it("stay apart among so many faults that it may be chance", () => {
    const shown = (deviation, text) => {
      const trace = parsed(text);
      const cases = [{ trace, failure: judge(trace, linux).failures[0], isShrunk: true }];
      return [{ fault: { deviation: parseDeviation(deviation), cases }, cases, needs: [] }];
    };
    const pair = [
      shown("call tcflow: gives EIO when second-terminal=yes", "p0: tcflow tty1 -> EIO"),
      shown("check bad-descriptor in tcflow: gives 0", "p0: tcflow badfd -> ok"),
    ];
    const strangers = (count) =>
      Array.from({ length: count }, () => shown("call getsid: gives EIO", "p0: getsid 0 -> EIO"));
    const joined = (count) => count + 2 - clustersOf([...pair, ...strangers(count)], new Learner(linux)).length;
    expect([joined(6), joined(30)]).toEqual([1, 0]);
  });
});

it("a missing check that shows only past another is a cause of its own", () => {
  const leader = "p0: setpgid 0 0 -> ok";
  const elsewhere = "p0: fork p1; p1: setsid -> p1; p0: setpgid p1 p1 -> ok";
  const learner = new Learner(linux);
  for (const [check, text] of [
    ["session-leader", leader],
    ["other-session", elsewhere],
  ]) {
    const trace = parsed(text);
    const cases = [{ trace, failure: judge(trace, linux).failures[0], isShrunk: true }];
    teach(learner, `check ${check} in setpgid: gives proceed`, cases);
  }
  const [, fault] = learner.lessons;
  expect(needsOf({ fault, cases: fault.cases }, learner.lessons, learner)).toEqual([]);
});

it("the findings of a guess that show another kind of wrong are set apart, by that kind", () => {
  const finding = (text) => {
    const trace = parsed(text);
    return findingOf({ trace, failure: judge(trace, linux).failures[0] }, linux);
  };
  const [needless, stopped, errno, sameErrno, terminal] = [
    "p0: fork p1; p1: setsid -> p1; = p0 caught=HUP",
    "p0: signal TSTP default; p0: kill p0 TSTP -> stopped",
    "p0: getsid 0 -> ESRCH",
    "p0: getpgid 0 -> ESRCH",
    "p0: tiocsctty tty0 -> ok; = p0 ctty=none",
  ].map(finding);
  expect(straysAmong([stopped, errno, terminal, sameErrno], [needless])).toEqual([[errno, sameErrno], [terminal]]);
});
