import fc from "fast-check";
import type { Script } from "../../spec/vocabulary.js";
import { draws } from "./arbitraries.js";
import { mix } from "./dice.js";
import { Guide } from "./guide.js";
import { type Generated, resolve, type Shape } from "./resolve.js";

/** A stream of scripts, each guided by those before it. It depends on nothing but its seed and what it is told to avoid. */
export class ScriptSource {
  readonly guide = new Guide();
  private taken = 0;

  constructor(
    private readonly seed: number,
    private readonly shape: Shape,
  ) {}

  take(count: number): Script[] {
    return this.withForecasts(count).map(({ steps }) => ({ steps }));
  }

  withForecasts(count: number): Generated[] {
    return this.planned(count).map((make) => make());
  }

  /** What makes each of the next scripts. They have to be made in order. */
  planned(count: number): (() => Generated)[] {
    const { maxSteps } = this.shape;
    const drawn = fc.sample(draws(maxSteps, maxSteps), { seed: mix(this.seed, this.taken), numRuns: count });
    this.taken += count;
    return drawn.map((draw) => () => resolve(draw, this.shape, this.guide));
  }
}
