import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { check, initialState, modelAdapter } from "../cli/library/index.js";
import { outcomes, search, typicalOutcomes } from "../models/machine/step.js";
import { checkState, checkTransition, isExcused } from "../models/state/invariants.js";
import { isSameWorld, worldKey } from "../models/state/key.js";
import { exampleOf } from "../models/state/results.js";
import { viewOf } from "../models/state/view.js";
import { INITIAL_WORLD } from "../models/state/world.js";
import { View } from "../properties/diagnose/judging.js";
import { scripts, shapeOf } from "../properties/generate/arbitraries.js";
import { SINGLE_CALLS } from "../properties/generate/calls.js";
import { Dice } from "../properties/generate/dice.js";
import { Scene } from "../properties/generate/scene.js";
import { ScriptSource } from "../properties/generate/source.js";
import { judge } from "../properties/judge/judge.js";
import { gapIn } from "../properties/judge/unjudged.js";
import { scenarios } from "../properties/scenarios/index.js";
import { instancesOf, NAMED_PROPERTIES } from "../properties/scenarios/named-properties.js";
import { play } from "../properties/shrink/play.js";
import { CHOICE_NAMES, choiceEntry } from "../spec/choices.js";
import { withChoices } from "../spec/profile.js";
import { PROFILES, profileNamed } from "../spec/profiles/index.js";
import { linux } from "../spec/profiles/linux.js";
import { posix } from "../spec/profiles/posix.js";
import { parseScripts } from "../spec/script/parse.js";
import { parseStep } from "../spec/script/parse-step.js";
import { printStep } from "../spec/script/print.js";
import { SIG } from "../spec/signals.js";
import { scriptOf } from "../spec/trace.js";
import { blindStep } from "./bench/blind.js";
import { script } from "./support/command.js";

function violationsOf(world, step, outcome, profile) {
  const after = viewOf(outcome.world, profile);
  const across = checkTransition(viewOf(world, profile), step, exampleOf(outcome.result), after);
  return [...checkState(after), ...(across ? [across] : [])].filter((each) => !isExcused(profile, each));
}

describe.each(PROFILES)("under $name", (profile) => {
  it("every step has an outcome, and every outcome keeps the invariants", () => {
    const detours = fc.array(fc.tuple(blindStep, fc.nat()), { minLength: 40, maxLength: 40 });
    const property = fc.property(scripts({ profile, maxSteps: 40 }), detours, ({ steps }, picks) => {
      let world = INITIAL_WORLD;
      for (const [index, aimed] of steps.entries()) {
        const [blind, pick] = picks[index];
        for (const step of [{ ...blind, actor: aimed.actor }, aimed]) {
          // A crowd that wakes at once has more orders than the model follows.
          const allowed = search(world, step, { profile }, { runs: 10_000, isEnough: () => false }).outcomes;
          const broken = allowed.flatMap((outcome) => violationsOf(world, step, outcome, profile));
          if (allowed.length === 0 || broken.length > 0) throw new Error(`${printStep(step)}: ${broken[0]?.text}`);
          if (step === aimed) world = allowed[pick % allowed.length].world;
        }
      }
    });
    fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
  });

  it("the model, run as an implementation, passes", async () => {
    const report = await check(modelAdapter(profile.name), { profile: profile.name, seed: 1, runs: 8 });
    expect(report.findings).toEqual([]);
    expect(report.clauses.exercised.length).toBeGreaterThan(160);
  });

  it.each(NAMED_PROPERTIES)("$name", (named) => {
    const property = fc.property(instancesOf(named, { profile }), ({ steps }) => {
      const setting = { profile, typical: true };
      const before = steps.slice(0, -1).reduce((world, step) => outcomes(world, step, setting)[0].world, INITIAL_WORLD);
      return outcomes(before, steps.at(-1), { profile }).every(
        ({ result }) => result !== "skipped" && named.holds(result),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });
});

it("no generated step tries to handle a SIGSTOP that is pending in a child of vfork", () => {
  const [{ steps }] = parseScripts(script("p0: vfork p1; p1: kill p1 STOP")).map(scriptOf);
  const { world } = typicalOutcomes(steps, { profile: profileNamed("openbsd") }).at(-1);
  expect(world.processes[1]).toMatchObject({ state: "running", pending: SIG.STOP });
  const made = Array.from({ length: 50 }, (_, seed) => new Scene(world, new Dice(seed), 4, [], () => true)).flatMap(
    (scene) => Object.values(SINGLE_CALLS).flatMap((make) => make(scene) ?? []),
  );
  for (const step of made) expect(() => parseStep(printStep(step))).not.toThrow();
});

it("linux has one result for each call of a generated sequence", () => {
  // Releases differ in this one answer.
  const profile = withChoices(linux, { statusOfFirstThread: ["yes"] });
  for (const { steps } of new ScriptSource(1, shapeOf({ profile, privileged: true })).take(100)) {
    let world = INITIAL_WORLD;
    for (const step of steps) {
      const allowed = outcomes(world, step, { profile, privileged: true });
      // What is not judged is counted in the report.
      const isJudged = !gapIn({ step, result: allowed[0].result }, allowed);
      // Children of several threads, and adopted ones, are waited for in no order.
      const caller = world.processes.find(({ pid }) => pid === step.actor);
      const isUnordered = step.call.startsWith("wait") && (caller?.isThreaded || caller?.isSubreaper);
      // C libraries give different errors here.
      const isUpToLibc = ["isatty", "ttyname"].includes(step.call) && ["EIO", "EBADF"].includes(allowed[0].result);
      // Either thread may take a signal.
      const isOpen = !isJudged || isUnordered || isUpToLibc || step.call === "reran";
      // A process that the step wakes may race with the rest of it, which the caller's result does not show.
      const mayRace = world.processes.some(({ call }) => call);
      const ways = mayRace ? new Set(allowed.map(({ result }) => result)).size : allowed.length;
      if (!isOpen) expect(ways, printStep(step)).toBe(1);
      world = allowed[0].world;
    }
  }
});

it.each([
  ["session-leader-unique", "p0: fork p1; p1: setsid; = p1 sid=p1 pgid=p0"],
  ["group-in-one-session", "p0: fork p1; p1: fork p2; p1: setsid; = p1 sid=p1 pgid=p1; = p2 sid=p0 pgid=p1"],
  ["foreground-membership", "p0: tiocsctty tty0 -> ok; = tty0 foreground=1"],
  [
    "terminal-in-one-session",
    "p0: tiocsctty tty0 -> ok; p0: fork p1; p1: setsid; = p0 sid=p0 ctty=tty0; = p1 sid=p1 ctty=tty0",
  ],
  ["session-has-one-terminal", "p0: tiocsctty tty0 -> ok; = p0 ctty=both"],
  ["tcgetpgrp-enotty", "= p0 ctty=none; p0: tcgetpgrp tty0 -> p0"],
  ["tcgetsid-enotty", "= p0 ctty=none; p0: tcgetsid nontty -> p0"],
  ["tcsetpgrp-enotty", "= p0 ctty=none; p0: tcsetpgrp master0 p0 -> ok"],
  ["failure-changes-no-id", "p0: fork p1; = p1 pgid=p0; p1: setpgid 0 unused -> EPERM; = p1 pgid=p1"],
])("what is read back is held to %s", (invariant, trace) => {
  const { failures } = judge(parseScripts(script(trace))[0], posix);
  expect(failures.map((failure) => failure.invariant)).toContain(invariant);
});

it.each([
  ["posix", ["running", "stopped"]],
  ["linux", ["stopped"]],
])("under %s, a stopped process that orphans the group that it joins is then %j", (profile, expected) => {
  const before = script("p0: fork p1; p0: setpgid p1 0; p1: fork p2; p2: setpgid 0 p0; p0: kill p1 STOP")
    .trim()
    .split("\n")
    .reduce((state, step) => state.step(step)[0].state, initialState(profile));
  const states = before.step("p0: setpgid p1 p0").map(({ state }) => state.processes[1].state);
  expect([...new Set(states)].sort()).toEqual(expected);
});

it("two worlds are the same exactly when their keys are, whichever field they differ in", () => {
  const others = { state: "stopped", user: "u1", firstThread: "left", keys: "off", call: { actor: 100, call: "exit" } };
  const changed = (object) =>
    Object.entries(object).map(([field, value]) => {
      const other = others[field] ?? { number: value + 1, boolean: !value }[typeof value] ?? "x";
      return [field, { ...object, [field]: other }];
    });
  // With every signal pending, so that what is said of pending signals counts.
  const process = { ...INITIAL_WORLD.processes[0], pending: 0xfff };
  const world = { ...INITIAL_WORLD, processes: [process] };
  const variants = [
    ...changed(process).map(([field, other]) => [field, { ...world, processes: [other] }]),
    ...changed(world.terminals[0]).map(([field, other]) => [
      field,
      { ...world, terminals: world.terminals.with(0, other) },
    ]),
  ];
  const alike = (areAlike) => variants.flatMap(([field, other]) => (areAlike(world, other) ? field : []));
  expect(alike(isSameWorld)).toEqual(["pastForegrounds", "wasClosed"]);
  expect(alike((a, b) => worldKey(a) === worldKey(b))).toEqual(["pastForegrounds", "wasClosed"]);
});

it("some scenario shows each other answer to a choice, so that no baseline lacks it by chance", () => {
  const setting = { profile: linux, privileged: true };
  const isShown = (name, value) => {
    const player = { ...setting, profile: withChoices(linux, { [name]: [value] }) };
    const asks = (each) => View.of(each, linux).comesTo({ kind: "choice", name });
    return played.filter(asks).some((each) => judge(play(scriptOf(each), player), linux).failures.length > 0);
  };
  const played = scenarios().map((each) => play(each, setting));
  const unshown = CHOICE_NAMES.filter((name) =>
    played.some((each) => View.of(each, linux).comesTo({ kind: "choice", name })),
  )
    .flatMap((name) => choiceEntry(name).values.map((value) => [name, value]))
    .filter(([name, value]) => !linux.choices[name].includes(value) && value !== "any" && !isShown(name, value));
  expect(unshown.map((pair) => pair.join(" "))).toEqual([]);
});
