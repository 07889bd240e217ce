import type { Outcome } from "../../models/machine/step.js";
import { fits } from "../../models/state/results.js";
import { findProcess, INITIAL_WORLD, type World } from "../../models/state/world.js";
import type { Failure } from "../../properties/judge/failure.js";
import { allowedResults, allowedValues, retell } from "../../properties/judge/story.js";
import type { Profile } from "../../spec/profile.js";
import { printStep } from "../../spec/script/print.js";
import { hasReturned, isFatal, isSuccess, scriptOf, type Trace } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { failIfAsSeen } from "./as-seen.js";
import { callInC, slotOf } from "./calls.js";
import { drainer } from "./draining.js";
import { expectResult, expectState, fetchAnswer } from "./expectations.js";
import { raceInC } from "./race.js";
import { awaited, maySleep, stateIn } from "./settling.js";

const stepLine = (macro: string, step: Step, call: string): string =>
  `${`${macro}(${slotOf(step.actor)}, ${call});`.padEnd(56)} /* ${printStep(step)} */`;

/** The body of `script()` in the harness: the steps before the failure, then the failing one with its expectation. */
export function scriptInC(trace: Trace, failure: Failure, profile: Profile): string[] {
  const { worlds, outcomes } = retell(trace, profile);
  const { steps } = scriptOf(trace);
  const { mismatch } = failure;
  const listener = mismatch?.field === "caught" ? mismatch.subject : undefined;
  const lastAwake = worlds.findLastIndex((world) => listener && stateIn(world, listener) === "running");
  const forget = (index: number): string[] =>
    index === lastAwake ? [`CALL(${slotOf(listener as number)}, ((void)(caught = 0), 0));`] : [];

  const drain = drainer();
  const racing = steps.findIndex((step) => step.racing);
  const setUp = trace.steps
    .slice(0, racing >= 0 ? racing : Math.max(0, failure.index))
    .flatMap(({ step, result }, index) => {
      const [before, after] = [worlds[index] as World, worlds[index + 1] as World];
      if (stateIn(before, step.actor) !== "running" || result === "skipped") return [];
      const isSure = step.call === "fork" || (result !== undefined && isSuccess(result) && step.call !== "exit");
      const line = stepLine(isSure ? "SETUP" : "CALL", step, callInC(step, before, [result ?? "0"]));
      const isAsleep = stateIn(after, step.actor) === "blocked";
      const asleep = isAsleep ? [`REQUIRE(state[${slotOf(step.actor)}] == BLOCKED);`] : [];
      return [...forget(index), line, ...awaited(before, step, [after]), ...asleep, ...drain({ step, result }, after)];
    });

  if (racing >= 0)
    return [
      ...setUp,
      "",
      ...raceInC(
        trace.steps.slice(racing).concat(trace.interruption?.step ? { step: trace.interruption.step } : []),
        worlds[racing] as World,
      ),
    ];

  const step = steps[failure.index];
  const before = worlds.at(-1) ?? INITIAL_WORLD;
  const { result, seen } = trace.steps[failure.index] ?? {};
  const fitting = outcomes.filter((outcome) => result === undefined || fits(outcome.world, outcome.result, result));
  const possible = mismatch && fitting.length > 0 ? fitting : outcomes;
  const { world } = possible[0] as Outcome;
  const results = allowedResults(outcomes);
  const values = mismatch ? allowedValues(possible, mismatch, profile) : [];
  const isJoint = mismatch !== undefined && values.includes(mismatch.seen);
  const listeners = (seen?.processes ?? []).filter(
    ({ pid, caught }) => caught !== undefined && stateIn(before, pid) === "running",
  );
  const forgetting = isJoint
    ? listeners.map(({ pid }) => `CALL(${slotOf(pid)}, ((void)(caught = 0), 0));`)
    : forget(failure.index);
  const making = step ? [...forgetting, stepLine("CALL", step, callInC(step, before, results))] : [];
  const settling = awaited(
    before,
    step,
    possible.map((outcome) => outcome.world),
  );
  const heldCall = mismatch && findProcess(before, mismatch.subject)?.call?.call;

  const resultVerdict = ({ actor }: Step): string[] => {
    // Only for a sleeper, or a process with threads, may the first look at the caller come too early.
    const isSlow = maySleep(step) || findProcess(before, actor)?.isThreaded;
    const waits = settling.filter((line) => isSlow && line.startsWith(`AWAIT(${slotOf(actor)},`));
    const mayNotReturn = maySleep(step) || (result !== undefined && !hasReturned(result));
    const answer = maySleep(step) && waits.length > 0 ? [fetchAnswer(slotOf(actor), failure.call)] : [];
    return [...waits, ...answer, expectResult(results, failure.call, actor, world, mayNotReturn)];
  };

  const verdict = (): string[] => {
    if (isFatal(failure)) {
      // The agent also gives up on a step after which some other process neither answers, stops nor ends.
      const everyone = before.processes.map(({ pid }) => `SETTLE(${slotOf(pid)});`);
      return [
        ...new Set([...settling, ...everyone]),
        "/* The fault is that the test does not get here, or does not end. */",
      ];
    }
    if (!mismatch) return resultVerdict(step as Step);
    if (isJoint)
      return [...settling, ...failIfAsSeen([], seen, world, "each of these is allowed, but not all of them together")];
    // A running process shows at once whether it stops or ends, with no need to wait for the time limit.
    const subject = findProcess(before, mismatch.subject);
    const isQuick =
      mismatch.field === "state" && mismatch.seen === "running" && subject?.state === "running" && !subject.isThreaded;
    const waits = settling.filter((line) => !(isQuick && line.startsWith(`AWAIT(${slotOf(mismatch.subject)},`)));
    return [...waits, ...expectState(mismatch, values, heldCall ?? failure.call, world)];
  };
  return [...setUp, "", "under_test = 1;", ...making, ...verdict(), "return 0;"];
}
