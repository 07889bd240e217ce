import { mix } from "../../../properties/generate/dice.js";
import { scenarios } from "../../../properties/scenarios/index.js";
import { NoVerdict } from "../../../spec/errors.js";
import type { Target } from "../../../spec/target.js";
import { isFatal } from "../../../spec/trace.js";
import { booted, type Choice } from "./build.js";
import type { Mutant } from "./mutate.js";

export const AT_ONCE = 20;

export type Boot = (mutants: readonly Choice[]) => string;

/** Dead code (the first eleven) and equivalent mutants, model-labelled from the source of Debian's 6.1.195-1. */
export const INERT: readonly number[] = [
  205, 433, 434, 435, 436, 437, 438, 439, 440, 441, 442, 26, 42, 44, 51, 53, 55, 57, 62, 65, 66, 95, 100, 113, 115, 184,
  196, 210, 264, 265, 271, 272, 280, 286, 288, 300, 304, 306, 388, 397, 427, 431,
];

export const shuffled = (mutants: readonly Mutant[], draw: number): Mutant[] =>
  mutants.filter(({ id }) => !INERT.includes(id)).sort((a, b) => mix(draw, a.id) - mix(draw, b.id));

/** A kernel that nobody would go on testing: its agent finds a fault as it starts, or it goes down in one of a few scenarios. */
async function isWrecked(target: Target): Promise<boolean> {
  if (Object.keys(target.info.faults ?? {}).length > 0) return true;
  const sample = scenarios().filter((_, index) => index % 16 === 0);
  return isFatal((await target.run(sample)).at(-1)?.interruption);
}

/** So many mutants at once, in a kernel that is still fit to be tested. */
export async function drawn(mutants: readonly Mutant[], draw: number, count: number, boot: Boot): Promise<Mutant[]> {
  const chosen: Mutant[] = [];
  for (const mutant of shuffled(mutants, draw)) {
    if (chosen.length === count) break;
    const isUnfit = await booted(boot([...chosen, mutant]), isWrecked).catch((error) => {
      if (error instanceof NoVerdict) return true;
      throw error;
    });
    if (!isUnfit) chosen.push(mutant);
  }
  return chosen;
}
