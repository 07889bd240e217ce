// The shrinker and users make scripts that the generator never would. A sound kernel has to pass those too.
import fc from "fast-check";
import { expect, it } from "vitest";
import { localTarget } from "../../adapters/agent/target.js";
import { inProcess } from "../../adapters/in-process/target.js";
import { memoryAdapter } from "../../adapters/memory/index.js";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { Dice } from "../../properties/generate/dice.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { failureId } from "../../properties/judge/failure.js";
import { Experiments } from "../../properties/shrink/experiments.js";
import { fewerProcesses, plainerSteps, withoutPairs, withSpawns } from "../../properties/shrink/simplify.js";
import { unabridged } from "../../properties/verdict/abridge.js";
import { linux } from "../../spec/profiles/linux.js";
import { posix2024 } from "../../spec/profiles/posix.js";
import { objectionTo } from "../../spec/script/parse-step.js";
import { blindStep } from "../bench/blind.js";
import { hostFindings } from "../support/host.js";

function oddScripts(target, profile, count) {
  const dice = new Dice(1);
  const blind = fc.sample(blindStep, { seed: 1, numRuns: 4 * count });
  const withBlindStep = (steps) => [
    steps.toSpliced(dice.below(steps.length + 1), 0, { ...blind.pop(), actor: dice.any(steps).actor }),
  ];
  const reshapers = [
    fewerProcesses,
    fewerProcesses,
    plainerSteps,
    withoutPairs,
    withSpawns,
    withBlindStep,
    withBlindStep,
  ];
  const reshaped = (steps) =>
    dice.any([...dice.any(reshapers)(steps)].filter((each) => each.length > 0 && !each.some(objectionTo))) ?? steps;
  return new ScriptSource(1, shapeOf({ ...target.info, profile, maxSteps: 24 }))
    .take(count)
    .map(({ steps }) => ({ steps: reshaped(reshaped(reshaped(reshaped(steps)))) }));
}

async function alarmsOn(target, profile, count, excused = []) {
  const [experiments, alarms] = [new Experiments(target, profile), new Map()];
  for (const script of oddScripts(target, profile, count))
    for (const example of await experiments.examples(script))
      if (!excused.includes(failureId(example.failure)))
        alarms.set(failureId(example.failure), unabridged(example).script);
  await target.close();
  return Object.fromEntries(alarms);
}

it("the in-memory kernel passes them", async () => {
  expect(await alarmsOn(inProcess(memoryAdapter(), { trusted: true }), posix2024, 2000)).toEqual({});
});

it("this machine's kernel passes them", async () => {
  expect(await alarmsOn(await localTarget().connect(), linux, 400, await hostFindings())).toEqual({});
});
