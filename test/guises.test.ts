import { expect, it } from "vitest";
import { inProcess } from "../adapters/in-process/target.js";
import { check, judge } from "../cli/library/index.js";
import { dependsOn } from "../properties/explain/dependence.js";
import { Learner } from "../properties/explain/learner.js";
import { judge as judgeTrace } from "../properties/judge/judge.js";
import { withPrograms } from "../properties/programs/breaks.js";
import { needs } from "../properties/programs/needs.js";
import { diagnose } from "../properties/report/diagnosis.js";
import { Campaign } from "../properties/run/campaign.js";
import { play } from "../properties/shrink/play.js";
import { parseDeviation } from "../spec/deviations/parse.js";
import { withDeviations } from "../spec/profile.js";
import { linux } from "../spec/profiles/linux.js";
import { posix2024 } from "../spec/profiles/posix.js";
import { parseScripts } from "../spec/script/parse.js";
import { scriptOf } from "../spec/trace.js";
import { FAULTS } from "./faults/index.js";
import { together } from "./faults/patched.js";
import { script } from "./support/command.js";
import { having, teach } from "./support/deviating.js";

const under = (...texts) => withDeviations(linux, texts.map(parseDeviation));
const OPTIONS = { profile: "linux", seed: 1, runs: 0 };
const titlesOf = async (adapter, options) =>
  (await check(adapter, { ...OPTIONS, ...options })).causes.map(({ title }) => title);

it("faults in the signals of several calls stay apart, and their deviations pass all that the run saw", async () => {
  const target = having(
    "signal tty.intr: skip",
    "signal tcsetwinsize.sigwinch: skip",
    "signal tiocnotty.leader: skip when target-group=led",
  );
  const campaign = new Campaign(inProcess(target, { trusted: true }), { profile: linux, seed: 1, runs: 4 });
  const report = await campaign.run();
  expect(report.causes).toHaveLength(3);
  const stored = report.findings.map(({ deviation }) => parseDeviation(deviation));
  const failures = campaign.learner.corpus.all.flatMap(
    (each) => judgeTrace(each, withDeviations(linux, stored)).failures,
  );
  expect(failures).toEqual([]);
});

it.each([
  [
    "call exec: sets pending=-each when signal=TSTP,TTIN,TTOU",
    /^exec loses pending signals, .*SIGTSTP, SIGTTIN or SIGTTOU/,
  ],
  ["call kill: returns EPERM when group-users=mixed", /only a part of the group/],
  ["signal kill.process: reaches when subject-shares=group", /in the group of the process concerned/],
  ["test signal.action/asleep: yes", /ignored interrupts a call that sleeps/],
  [
    "signal exit.orphan-hup-cont: skip when signal=HUP target-state=running",
    /sends no SIGHUP, when the target is running/,
  ],
])("%s is told as that", async (text, title) => {
  expect(await titlesOf(having(text), { runs: 16 })).toEqual([expect.stringMatching(title)]);
});

it("a step that the agent skips for a mask that a known fault has lost is no finding", () => {
  const [trace] = parseScripts(script("p0: block CONT; p0: fork p1; = p1 blocking=none; p1: raise CONT -> skipped"));
  expect(judgeTrace(trace, under("effect fork.inherits-signals/mask: skip")).failures).toEqual([]);
});

it("a signal that posix_spawn's move sets off ends the child, whatever its parent catches", () => {
  const [trace] = parseScripts(script("p0: fork p1; p0: kill p1 STOP; p0: spawn p2 group=0; = p2 state=zombie"));
  expect(judgeTrace(trace, under("test signal.extra-documented/leaver: yes")).failures).toEqual([]);
  expect(judge(script("p0: spawn p1 group=0; = p1 state=zombie"), { profile: "linux" }).causes).toHaveLength(1);
});

it.each(["unused", "p1", "-1"])("a tcsetpgrp that takes %s is explained by its missing check alone", (id) => {
  const seen = id === "-1" ? "p0 ctty=none" : "tty0 foreground=other";
  const trace = script(`p0: tiocsctty tty0 -> ok; p0: tcsetpgrp tty0 ${id} -> ok; = ${seen}`);
  expect(judge(trace, { profile: "linux" }).findings).toMatchObject([
    { deviation: expect.stringMatching(/^check .* in tcsetpgrp: gives proceed$/) },
  ]);
});

it("where privilege is unknown, an ioctl that is missing is not taken for a refusal", () => {
  const { causes } = judge("p0: vhangup tty0 -> ENOTTY\n", { profile: "linux" });
  expect(causes).toMatchObject([{ title: expect.stringMatching(/never works/), clause: "vhangup.hangs-up" }]);
});

it("a failure that needs a step in which a known fault seems to do nothing follows from that fault", () => {
  const [trace] = parseScripts(script("p0: tiocsctty master0 -> ok; = p0 ctty=none; p0: open devtty -> EIO"));
  const model = under("check master in tiocsctty: gives 0");
  const example = { trace, failure: judgeTrace(trace, model).failures[0] };
  expect(dependsOn({ ...example, isShrunk: true }, model, linux)).toBe(true);
  expect(dependsOn({ ...example, isShrunk: true }, model, model)).toBe(false);
});

it("an open that ignores O_NOCTTY is not blamed on the vhangup step that makes one", () => {
  const [trace] = parseScripts(script("p0: vhangup tty0 -> ok; = p0 ctty=tty0"));
  expect(judgeTrace(trace, under("test ctty.noctty: no")).failures).toEqual([]);
  expect(judgeTrace(trace, linux).failures).toMatchObject([{ clause: "ctty.noctty" }]);
});

it("the facts of posix_spawn's setpgid are those from before the move", () => {
  const [trace] = parseScripts(script("p0: spawn p1 group=0; p0: spawn p2 group=p1; p0: kill -p2 0 -> ok"));
  expect(judgeTrace(trace, under("call setpgid: sets listing=target when pgid=other")).failures).toEqual([]);
});

it("a stopped process that another signal ends once SIGKILL has woken it is told as that", () => {
  const held = "p0: spawn p1; p0: kill p1 STOP; p0: kill p1 HUP; = p1 state=stopped";
  const { causes } = judge(script(`${held}; p0: kill p1 KILL; p0: wait p1 -> p1 killed:HUP`), { profile: "linux" });
  expect(causes).toMatchObject([{ clause: "signal.held-while-stopped" }]);
});

it("a call that is missing is against POSIX, though it is first seen on a master", async () => {
  const { causes } = await check(having("call tcgetsid: gives ENOTTY when descriptor!=closed"), OPTIONS);
  expect(causes).toMatchObject([{ severity: "posix" }]);
});

it("calls that give one errno once the slave has been closed are one cause", async () => {
  const calls = ["tcgetattr", "tcsetattr", "tcgetpgrp"];
  const target = having(...calls.map((call) => `check master in ${call}: gives EIO when slave-closed=yes`));
  expect(await titlesOf(target)).toEqual([expect.stringMatching(/slave has had its last close/)]);
});

it("what a guess leads to is a part of its cause, and is not explained by further guesses", async () => {
  const [late, other] = ["unblock-delivers-nothing", "getsid-missing"].map((name) =>
    FAULTS.find((each) => each.name === name),
  );
  const target = inProcess(together([late.adapter, other.adapter])(), { trusted: true });
  const { causes, findings } = await new Campaign(target, { profile: posix2024, seed: 1, runs: 16 }).run();
  expect(causes).toHaveLength(2);
  expect(findings.length).toBeGreaterThan(3);
});

it("a blocked signal that comes along with another is told as that", () => {
  const trace = script(
    "p0: fork p1; p0: block QUIT; p0: kill p0 QUIT; p1: kill p0 CONT; = p0 caught=QUIT,CONT pending=none",
  );
  expect(judge(trace, { profile: "posix" }).causes).toMatchObject([{ title: expect.stringMatching(/along with/) }]);
});

it("POSIX lets a zombie go some steps after its parent has come to ignore SIGCHLD, and not otherwise", () => {
  const after = (action) =>
    script(`p0: fork p1; p1: exit; p0: signal CHLD ${action}; = p1 state=zombie; p0: kill p0 WINCH; = p1 state=reaped`);
  const cases = [
    ["ignore", "posix"],
    ["default", "posix"],
    ["ignore", "linux"],
  ];
  expect(cases.map(([action, profile]) => judge(after(action), { profile }).causes.length)).toEqual([0, 1, 1]);
});

it("a fault that holds only at times is not said to break a program whose own scenario it spared", () => {
  const need = needs().find(({ name }) => name.startsWith("bash"));
  const faults = [
    "call kill: gives EPERM sometimes",
    "call tcsetattr: gives EIO sometimes",
    "call tcgetattr: gives EIO sometimes",
  ];
  const trace = play(scriptOf(need), { profile: under("call tcsetattr: gives EIO"), privileged: true });
  const findings = faults.map((deviation) => ({ id: deviation, deviation }));
  const causes = faults.map((id) => ({ title: id, findings: [id], severity: "posix", script: "", breaks: [] }));
  const report = withPrograms(
    { findings, causes, known: [], knownCauses: [] },
    new Map([[need.name, trace]]),
    under(...faults),
  );
  expect(report.causes.filter(({ breaks }) => breaks.length > 0)).toMatchObject([{ title: faults[1] }]);
});

it("the checks of one call that are missing for one rule are one cause", async () => {
  const lapses = ["other-session", "no-such-id"].map((name) => `check ${name} in tcsetpgrp: gives proceed`);
  const { causes, findings } = await check(having(...lapses, "call getsid: gives ENOSYS"), OPTIONS);
  expect([causes.length, new Set(findings.map(({ deviation }) => deviation)).size]).toEqual([2, 3]);
});

it("POSIX lets a continued call end ahead of the handler for SIGCONT, but not sleep on after it", () => {
  const job = "p0: tiocsctty tty0 -> ok; p0: fork p1; p1: setpgid 0 0; p1: signal TTIN default";
  const continued = (how, seen) =>
    script(`${job}; p1: read tty0${how} -> stopped; p0: tcsetpgrp tty0 p1 -> ok; p0: kill p1 CONT; = p1 ${seen}`);
  const cases = [
    [continued("", "returned=EAGAIN caught=CONT"), "posix"],
    [continued("", "returned=EAGAIN caught=CONT"), "linux"],
    [continued(" blocking", "state=blocked"), "posix"],
  ];
  expect(cases.map(([trace, profile]) => judge(trace, { profile }).causes.length)).toEqual([0, 1, 1]);
});

it("a deviation that is too wide gets nothing that is right reported as wrong", async () => {
  const wide = "call exec: sets pending=-each";
  const steps = scriptOf(parseScripts(script("p0: block TTOU; p0: fork p1; p1: kill -p0 TTOU; p0: exec"))[0]);
  const [trace] = await inProcess(having(`${wide} when subject=self`)).run([steps]);
  const learner = new Learner(linux);
  teach(learner, wide, []);
  const [failure] = judgeTrace(trace, learner.model).failures;
  expect(failure.observed).toBe("p1 pending=TTOU");
  learner.admit({ failure, trace });
  const { findings } = diagnose(learner, { profile: linux, tolerant: linux });
  expect(findings.map(({ observed }) => observed)).toEqual(["p0 pending=none"]);
});

it.each([
  ["p0: setpgrp -> EPERM; p0: fork p1; p1: setpgrp -> 0", "posix", "setpgrp.leader-no-effect"],
  ["p0: vhangup tty0 -> ENOSYS", "linux", "vhangup.hangs-up"],
])("%s is told with the clause that it breaks under %s", (trace, profile, clause) => {
  expect(judge(script(trace), { profile }).causes).toMatchObject([{ clause }]);
});

// A third fault elsewhere keeps them from being one cause only because all that is wrong lies in one place.
it.each(["nocldstop-silences-exits", "setpgid-moves-grandchildren"])("%s is one cause among others", async (name) => {
  const faults = FAULTS.filter((each) => [name, "tcgetsid-missing"].includes(each.name));
  const target = inProcess(together(faults.map(({ adapter }) => adapter))(), { trusted: true });
  const campaign = new Campaign(target, { profile: posix2024, seed: 1, runs: 256 });
  const { causes } = await campaign.run();
  expect(campaign.learner.lessons.length).toBeGreaterThan(2);
  expect(causes).toHaveLength(2);
});
