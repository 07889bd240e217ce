import { describe, expect, it } from "vitest";
import { inProcess } from "../../adapters/in-process/target.js";
import { check } from "../../cli/library/index.js";
import { judge } from "../../properties/judge/judge.js";
import { settled } from "../../properties/shrink/confirm.js";
import { Experiments } from "../../properties/shrink/experiments.js";
import { untangled } from "../../properties/shrink/untangle.js";
import { findingOf } from "../../properties/verdict/finding.js";
import { parseDeviation } from "../../spec/deviations/parse.js";
import { withDeviations } from "../../spec/profile.js";
import { linux } from "../../spec/profiles/linux.js";
import { posix, posix2024 } from "../../spec/profiles/posix.js";
import { parseScripts } from "../../spec/script/parse.js";
import { scriptOf } from "../../spec/trace.js";
import { FAULTS } from "../faults/index.js";
import { together } from "../faults/patched.js";
import { script } from "../support/command.js";
import { having } from "../support/deviating.js";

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
  ["zombie-pid-given-out-again", "any-exit-releases-terminal"],
  ["group-id-zero-is-stored", "ignored-signal-interrupts-sleep"],
  ["exec-restores-privilege", "anyone-changes-user"],
  ["unblock-delivers-nothing", "getsid-missing"],
  ["setpgid-looks-up-pid-zero", "setpgid-misses-zombies"],
])("%s and %s each have a cause whose script shows it", async (...names) => {
  const { causes } = await check(withFaults(names), { profile: "posix-2024", seed: 1, runs: 0 });
  const scripts = causes.map((cause) => scriptOf(parseScripts(cause.script)[0]));
  const shownBy = async (name) =>
    (await inProcess(withFaults([name]), { trusted: true }).run(scripts)).map(
      (trace) => judge(trace, posix2024).failures.length > 0,
    );
  const [first, second] = await Promise.all(names.map(shownBy));
  expect([first.some((is, at) => is && !second[at]), second.some((is, at) => is && !first[at])]).toEqual([true, true]);
});
