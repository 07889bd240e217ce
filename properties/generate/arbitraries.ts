import fc from "fast-check";
import { CAPABILITIES, type Capability } from "../../spec/capabilities.js";
import type { Profile } from "../../spec/profile.js";
import { posix } from "../../spec/profiles/posix.js";
import type { Script } from "../../spec/vocabulary.js";
import { type Draw, resolve, type Shape } from "./resolve.js";

export const DEFAULT_LENGTH = 80;
const DEFAULT_PROCESSES = 8;

const MOST = 0x3fffffff;

/** Scripts are shrunk, and their integers never are. So these do without all that fast-check's arrays keep for that. */
class Draws extends fc.Arbitrary<Draw> {
  constructor(
    private readonly minLength: number,
    private readonly maxLength: number,
  ) {
    super();
  }

  generate(random: fc.Random): fc.Value<Draw> {
    const mix = random.nextInt(0, MOST);
    const moves: [number, number][] = [];
    for (let left = random.nextInt(this.minLength, this.maxLength); left > 0; left--)
      moves.push([random.nextInt(0, MOST), random.nextInt(0, MOST)]);
    return new fc.Value([mix, moves], undefined);
  }

  canShrinkWithoutContext(_value: unknown): _value is Draw {
    return false;
  }

  shrink(): fc.Stream<fc.Value<Draw>> {
    return fc.Stream.nil();
  }
}

export const draws = (min: number, max: number): fc.Arbitrary<Draw> => new Draws(min, max);

export interface ScriptOptions {
  /** The profile whose model is followed to aim the steps. Default: `posix`. */
  readonly profile?: Profile;
  /** What the scripts may use. Default: everything. */
  readonly capabilities?: readonly Capability[];
  readonly privileged?: boolean;
  readonly maxSteps?: number;
  readonly maxProcesses?: number;
}

export const shapeOf = (options: ScriptOptions): Shape => ({
  profile: options.profile ?? posix,
  privileged: options.privileged,
  capabilities: new Set(options.capabilities ?? CAPABILITIES),
  maxSteps: options.maxSteps ?? DEFAULT_LENGTH,
  maxProcesses: options.maxProcesses ?? DEFAULT_PROCESSES,
});

/** Scripts that follow the model, for properties of your own. */
export function scripts(options: ScriptOptions = {}): fc.Arbitrary<Script> {
  const shape = shapeOf(options);
  return draws(1, shape.maxSteps).map((draw) => ({ steps: resolve(draw, shape).steps }));
}
