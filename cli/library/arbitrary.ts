import fc from "fast-check";
import { typicalOutcomes } from "../../models/machine/step.js";
import { DEFAULT_LENGTH, scripts as generated } from "../../properties/generate/arbitraries.js";
import { supportedPart } from "../../properties/generate/support.js";
import { shrinking } from "../../properties/shrink/shrink.js";
import { CAPABILITIES, type Capability } from "../../spec/capabilities.js";
import { NoVerdict } from "../../spec/errors.js";
import { hasRace } from "../../spec/races.js";
import { parseScripts } from "../../spec/script/parse.js";
import { printScript } from "../../spec/script/print.js";
import { scriptOf } from "../../spec/trace.js";
import { CALLS, type Script, type Step } from "../../spec/vocabulary.js";
import { checkOptions } from "./options.js";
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
    const isBare = scenarios[0]?.steps.every(({ result, seen }) => result === undefined && !seen);
    return scenarios.length === 1 && isBare ? scenarios.map(scriptOf)[0] : undefined;
  } catch (error) {
    if (error instanceof NoVerdict) return undefined;
    throw error;
  }
}

/** With few capabilities, most of the moves that are drawn come to nothing. */
const MOST_TRIES = 2000;

class Scripts extends fc.Arbitrary<string> {
  constructor(
    private readonly source: fc.Arbitrary<Script>,
    private readonly isAllowed: (steps: readonly Step[]) => boolean,
  ) {
    super();
  }

  generate(random: fc.Random, bias: number | undefined): fc.Value<string> {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const origin = this.source.generate(random, bias).value;
      if (origin.steps.length > 0) return new fc.Value(printScript(origin), { origin, failed: [] });
    }
    throw new NoVerdict("scripts: no step can be generated with these capabilities");
  }

  /** `fc.oneof` picks the arbitrary that shrinks an example by this, so it holds only of what this one could give. */
  canShrinkWithoutContext(value: unknown): value is string {
    const script = scriptIn(value);
    return script !== undefined && this.isAllowed(script.steps);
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
export function scripts(options: ScriptOptions = {}): fc.Arbitrary<string> {
  checkOptions("scripts", options, ["profile", "capabilities", "length"]);
  const { profile = "posix", capabilities = CAPABILITIES, length = DEFAULT_LENGTH } = options;
  const can = new Set(capabilities);
  if (!CALLS.some((call) => can.has(call))) throw new NoVerdict("scripts: capabilities must name a call");
  const setting = { profile: profileFrom(profile) };
  const isAllowed = (steps: readonly Step[]): boolean =>
    steps.length <= length &&
    !hasRace({ steps }) &&
    !supportedPart({ steps }, can, setting).lacks &&
    typicalOutcomes(steps, setting).some(({ result }) => result !== "skipped");
  return new Scripts(generated({ ...setting, capabilities, maxSteps: length }), isAllowed);
}
