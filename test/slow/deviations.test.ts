import { expect, it } from "vitest";
import { inProcess } from "../../adapters/in-process/target.js";
import { check, judge } from "../../cli/library/index.js";
import { judge as judgeTrace } from "../../properties/judge/judge.js";
import { withPrograms } from "../../properties/programs/breaks.js";
import { needs } from "../../properties/programs/needs.js";
import { Campaign } from "../../properties/run/campaign.js";
import { play } from "../../properties/shrink/play.js";
import { parseDeviation } from "../../spec/deviations/parse.js";
import { withDeviations } from "../../spec/profile.js";
import { linux } from "../../spec/profiles/linux.js";
import { parseScripts } from "../../spec/script/parse.js";
import { scriptOf } from "../../spec/trace.js";
import { script } from "../support/command.js";
import { having } from "../support/deviating.js";

const under = (...texts) => withDeviations(linux, texts.map(parseDeviation));
const OPTIONS = { profile: "linux", seed: 1, runs: 0 };
const titlesOf = async (adapter, options) =>
  (await check(adapter, { ...OPTIONS, ...options })).causes.map(({ title, condition = "" }) => `${title} ${condition}`);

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
  const failures = campaign.inquiry.evidence.samples.flatMap(
    ({ trace }) => judgeTrace(trace, withDeviations(linux, stored)).failures,
  );
  expect(failures).toEqual([]);
});

it.each([
  [
    "call exec: sets pending=-each when target=caller signal=TSTP,TTIN,TTOU",
    /^exec loses pending signals the signal is/,
  ],
  ["call kill: returns EPERM when group-users=mixed", /only a part of the group/],
  ["signal kill.process: reaches when subject-shares=group", /in the group of the process concerned/],
  ["test signal.action/asleep: yes", /ignored interrupts a call that sleeps/],
  ["signal exit.orphan-hup-cont: skip when signal=HUP target-state=running", /sends no SIGHUP the target is running/],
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
  expect(causes).toMatchObject([{ title: expect.stringMatching(/^TIOCVHANGUP fails with ENOTTY/) }]);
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
  expect(causes).toMatchObject([{ guess: expect.stringMatching(/^A process that SIGKILL wakes/) }]);
});

it("a call that is missing is against POSIX, though it is first seen on a master", async () => {
  const { causes } = await check(having("call tcgetsid: gives ENOTTY when descriptor!=closed"), OPTIONS);
  expect(causes).toMatchObject([{ severity: "posix" }]);
});

it("a blocked signal that comes along with another is told as that", () => {
  const trace = script(
    "p0: fork p1; p0: block QUIT; p0: kill p0 QUIT; p1: kill p0 CONT; = p0 caught=QUIT,CONT pending=none",
  );
  expect(judge(trace, { profile: "posix" }).causes).toMatchObject([{ guess: expect.stringMatching(/along with/) }]);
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

it.each([
  ["p0: setpgrp -> EPERM; p0: fork p1; p1: setpgrp -> 0", "posix", "setpgrp.leader-no-effect"],
  ["p0: vhangup tty0 -> ENOSYS", "linux", "vhangup.hangs-up"],
])("%s is told with the clause that it breaks under %s", (trace, profile, clause) => {
  expect(judge(script(trace), { profile }).causes).toMatchObject([{ clause }]);
});
