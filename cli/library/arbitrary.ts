import fc from "fast-check";
import { typicalOutcomes } from "../../models/machine/step.js";
import { scripts as generated } from "../../properties/generate/arbitraries.js";
import { lackedBy } from "../../properties/generate/support.js";
import { shrinking } from "../../properties/shrink/shrink.js";
import { CAPABILITIES, type Capability } from "../../spec/capabilities.js";
import { NoVerdict } from "../../spec/errors.js";
import { objectionToRace } from "../../spec/races.js";
import { parseScripts } from "../../spec/script/parse.js";
import { printScript } from "../../spec/script/print.js";
import { scriptOf } from "../../spec/trace.js";
import type { Script, Step } from "../../spec/vocabulary.js";
import { type ProfileOption, profileFrom } from "./profile.js";

export interface ScriptOptions {
  /** The profile whose model is followed to aim the steps. Default: `posix`. */
  readonly profile?: ProfileOption;
  /** What the scripts may use. Default: everything. */
  readonly capabilities?: readonly Capability[];
  /** The most steps in a script. Default: 80. */
  readonly length?: number;
}

/** How far shrinking has come: the script that it began with, and which of its attempts so far have failed. */
interface Progress {
  readonly origin: Script;
  readonly failed: readonly number[];
}

function scriptIn(text: unknown): Script | undefined {
  try {
    const scenarios = typeof text === "string" ? parseScripts(text) : [];
    return scenarios.length === 1 ? scenarios.map(scriptOf)[0] : undefined;
  } catch (error) {
    if (error instanceof NoVerdict) return undefined;
    throw error;
  }
}

class Scripts extends fc.Arbitrary<string> {
  constructor(
    private readonly source: fc.Arbitrary<Script>,
    private readonly isAllowed: (steps: readonly Step[]) => boolean,
  ) {
    super();
  }

  generate(random: fc.Random, bias: number | undefined): fc.Value<string> {
    const origin = this.source.generate(random, bias).value;
    return new fc.Value(printScript(origin), { origin, failed: [] });
  }

  canShrinkWithoutContext(value: unknown): value is string {
    return scriptIn(value) !== undefined;
  }

  shrink(value: string, context: unknown): fc.Stream<fc.Value<string>> {
    const origin = scriptIn(value) ?? { steps: [] };
    return new fc.Stream(this.attemptsAfter((context as Progress | undefined) ?? { origin, failed: [] }));
  }

  /** Takes the shrinker through the answers that it has had, and then gives what it asks for as long as all passes. */
  private *attemptsAfter({ origin, failed }: Progress): Generator<fc.Value<string>> {
    const work = shrinking(origin.steps);
    for (let index = 0, next = work.next(); !next.done; index++) {
      const { steps } = next.value;
      const isNew = index > (failed.at(-1) ?? -1) && this.isAllowed(steps);
      if (isNew) yield new fc.Value(printScript({ ...origin, steps }), { origin, failed: [...failed, index] });
      next = work.next(failed.includes(index) ? steps : undefined);
    }
  }
}

/** A fast-check arbitrary of scripts, as `.jc` text. It shrinks the script itself, as `check` does. */
export function scripts({
  profile = "posix",
  capabilities = CAPABILITIES,
  length,
}: ScriptOptions = {}): fc.Arbitrary<string> {
  const can = new Set(capabilities);
  const setting = { profile: profileFrom(profile) };
  // `replay` throws where no step can be made, and fast-check would take that for the failure that it is shrinking.
  const doesSomething = (steps: readonly Step[]): boolean =>
    typicalOutcomes(steps, setting).some(({ result }) => result !== "skipped");
  return new Scripts(
    generated({ ...setting, capabilities, maxSteps: length }),
    (steps) => !steps.some((step) => lackedBy(step, can)) && !objectionToRace(steps) && doesSomething(steps),
  );
}
