import { expect, it } from "vitest";
import { inProcess } from "../../adapters/in-process/target.js";
import { modelAdapter } from "../../cli/library/index.js";
import { soleOutcome, typicalOutcomes } from "../../models/machine/step.js";
import { INITIAL_WORLD } from "../../models/state/world.js";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { judge } from "../../properties/judge/judge.js";
import { posix } from "../../spec/profiles/posix.js";
import { parseScripts } from "../../spec/script/parse.js";
import { script } from "../support/command.js";

it("the set of possible states stays small in long sequences", async () => {
  const long = new ScriptSource(1, shapeOf({ maxSteps: 2000 })).take(6);
  const verdicts = (await inProcess(modelAdapter()).run(long)).map((trace) => judge(trace, posix));
  expect(Math.max(...verdicts.map(({ steps }) => steps))).toBeGreaterThan(1000);
  expect(Math.max(...verdicts.map(({ width }) => width))).toBeLessThan(200);
});

it("a step with too many orders to follow has a typical outcome, and is not one to generate", () => {
  const forks = Array.from({ length: 12 }, (_, index) => `p0: fork p${index + 1}`).join("; ");
  const [trace] = parseScripts(script(`p0: tiocsctty tty0; p0: signal INT default; ${forks}; p0: kill 0 INT`));
  const steps = trace.steps.map(({ step }) => step);
  const setting = { profile: posix, typical: true };
  const [before, after] = typicalOutcomes(steps, setting).slice(-2);
  expect(after.world.processes).toEqual([]);
  expect(soleOutcome(before.world, steps.at(-1), setting)).toBeUndefined();
  expect(soleOutcome(INITIAL_WORLD, steps[0], setting).result).toBe("ok");
});
