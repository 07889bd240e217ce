import { stepLister } from "../../models/explore/alphabet.js";
import { alphabetOf, type Bounds } from "../../models/explore/bounds.js";
import { canonicalKey } from "../../models/explore/canonical.js";
import type { Setting } from "../../models/machine/draft.js";
import { atRest, outcomes } from "../../models/machine/step.js";
import { isSameWorld } from "../../models/state/key.js";
import type { World } from "../../models/state/world.js";
import type { Trace } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { type Capabilities, lackedBy, lackedFor } from "../generate/support.js";
import type { Sieve } from "./sieve.js";

/** A state of the bounded model, and the steps that took the target there. */
export interface State {
  readonly key: string;
  readonly world: World;
  readonly path: readonly Step[];
}

export interface Expansion {
  readonly key: string;
  /** How many of the state's transitions were run and judged. */
  readonly reached: number;
  readonly successors: readonly State[];
}

interface Bench {
  readonly setting: Setting;
  readonly bounds: Bounds;
  readonly capabilities: Capabilities;
  readonly sieve: Sieve;
  run(scripts: readonly (readonly Step[])[]): Promise<Trace[]>;
}

/** Runs every step that can be taken in a state. It goes by where the target went, not by where the model might have. */
export async function expand({ key, world, path }: State, bench: Bench): Promise<Expansion> {
  const { setting, capabilities, sieve } = bench;
  const still: Step[] = [];
  const moving: Step[] = [];
  for (const step of stepLister(alphabetOf(bench.bounds))(world)) {
    const allowed = outcomes(world, step, setting);
    if (lackedBy(step, capabilities) || allowed.some((outcome) => lackedFor(world, outcome, capabilities))) continue;
    (allowed.every((outcome) => isSameWorld(atRest(outcome.world), world)) ? still : moving).push(step);
  }

  let reached = 0;
  const successors = new Map<string, State>();
  // The steps that change nothing share one script. Whatever a fault in it keeps from being judged is run again.
  for (let tails = [still, ...moving.map((step) => [step])].filter((tail) => tail.length > 0); tails.length > 0; ) {
    const traces = await bench.run(tails.map((tail) => [...path, ...tail]));
    tails = traces.flatMap((trace, index) => {
      const tail = tails[index] as Step[];
      const { steps, worlds } = sieve.judge(trace);
      const judged = Math.max(0, steps - path.length);
      reached += judged;
      const [after] = worlds;
      if (after && judged === tail.length && tail.length === 1)
        successors.set(canonicalKey(after), {
          key: canonicalKey(after),
          world: atRest(after),
          path: [...path, ...tail],
        });
      const rest = tail.slice(judged + (trace.interruption && steps === trace.steps.length ? 1 : 0));
      return steps >= path.length && rest.length > 0 && rest.length < tail.length ? [rest] : [];
    });
  }
  return { key, reached, successors: [...successors.values()] };
}
