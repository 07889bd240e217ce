import { expect, it } from "vitest";
import { judge as judgeText } from "../cli/library/index.js";
import { stepLister } from "../models/explore/alphabet.js";
import { outcomes, typicalOutcomes } from "../models/machine/step.js";
import { fits } from "../models/state/results.js";
import { INITIAL_WORLD } from "../models/state/world.js";
import { distinguish } from "../properties/compare/distinguish.js";
import { judge } from "../properties/judge/judge.js";
import { profileNamed } from "../spec/profiles/index.js";
import { linux } from "../spec/profiles/linux.js";
import { posix } from "../spec/profiles/posix.js";
import { parseScripts } from "../spec/script/parse.js";
import { printStep } from "../spec/script/print.js";
import { scriptOf } from "../spec/trace.js";
import { CALLS } from "../spec/vocabulary.js";
import { script } from "./support/command.js";

it.each([
  "p0: getpgrp",
  "p0: tiocsctty tty0; p0: open devtty; p0: spawn p1 group=0; p0: spawn p2 setsid",
  "p0: tiocsctty tty0; p0: open devtty; p0: close master0",
  "p0: close tty0",
])("under linux no call on any descriptor may give a stray errno, after %s", (text) => {
  const setting = { profile: linux, privileged: true };
  const world = typicalOutcomes(scriptOf(parseScripts(script(text))[0]).steps, setting, INITIAL_WORLD).at(-1).world;
  const steps = stepLister({ calls: CALLS, processes: 4, terminals: 2, signals: ["INT"] })(world);
  const accepts = (step) => outcomes(world, step, setting).some((each) => fits(each.world, each.result, "EXDEV"));
  expect(new Set(steps.map(({ call }) => call)).size).toBe(CALLS.length);
  expect(steps.filter(accepts).map(printStep)).toEqual([]);
});

it.each([
  ["linux", "p0: write tty0 -> ok; p0: read master0 -> EAGAIN", /master had an echo/],
  ["posix", "p0: read master0 -> ENOENT", /read on a master/],
  [
    "posix",
    "p0: tiocgsid tty0 -> ENOSYS; p0: tiocsctty tty0 -> ENOSYS",
    /tiocsctty did something of which posix says nothing/,
  ],
])("under %s, %s is counted as not judged", async (profile, text, what) => {
  const { findings, unjudged } = await judgeText(script(text), { profile });
  expect([findings, Object.keys(unjudged)]).toEqual([[], [expect.stringMatching(what)]]);
});

it.each([
  ["p0: signal CHLD nocldstop; p0: fork p1; p0: kill p1 STOP", 1],
  ["p0: fork p1; p0: getpgrp", 1],
  ["p0: fork p1; p0: kill p1 STOP; p0: getpgrp", 0],
  ["p0: fork p1; p0: kill p1 STOP; = p0 caught=CHLD; p0: getpgrp", 1],
  ["p0: fork p1; p0: kill p1 STOP; p0: kill p1 CONT; = p0 caught=CHLD; p0: getpgrp", 0],
  ["p0: signal CHLD nocldstop; p0: fork p1; p0: kill p1 STOP; p0: signal CHLD catch; p0: getpgrp", 0],
])("where a SIGCHLD can be late, one after %s makes %i findings", (steps, count) => {
  const [trace] = parseScripts(`${steps.replaceAll("; ", "\n")}\n  = p0 caught=CHLD\n`);
  expect(judge({ ...trace, lateSigchld: true }, linux).failures).toHaveLength(count);
});

it.each([
  ["p0: kill -1 0 -> ESRCH", 0],
  ["p0: fork p1; p0: setuid u1; p0: kill -1 0 -> EPERM", 0],
  ["p0: fork p1; p0: kill -1 0 -> ESRCH", 1],
  ["p0: fork p1; p0: fork p2; p1: setuid u1; p0: setuid u1; p0: kill -1 0 -> EPERM", 1],
])("posix holds kill -1 to success only where it reaches another process: %s", (steps, count) => {
  const [trace] = parseScripts(steps.replaceAll("; ", "\n"));
  expect(judge({ ...trace, privileged: true }, posix).failures).toHaveLength(count);
});

it("a comparison survives a call of which the second profile says nothing", () => {
  const text =
    "p0: signal HUP ignore; p0: tiocsctty tty0; p0: fork p1; p1: setsid; p0: open devtty; p0: tiocnotty devtty; p1: tiocsctty tty0; p1: tcgetsid tty0";
  const { steps } = scriptOf(parseScripts(script(text))[0]);
  expect(() => [...distinguish(steps, profileNamed("freebsd"), posix, 2)]).not.toThrow();
});
