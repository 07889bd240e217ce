import type { Profile } from "../../spec/profile.js";
import { scriptOf } from "../../spec/trace.js";
import type { Script, Step } from "../../spec/vocabulary.js";
import { shapeOf } from "../generate/arbitraries.js";
import { ScriptSource } from "../generate/source.js";
import type { Example } from "../judge/failure.js";
import { failureId } from "../judge/failure.js";
import { scenarios } from "../scenarios/index.js";
import { shrink } from "../shrink/shrink.js";
import { distinguish } from "./distinguish.js";

/** Fixed, so that a question always gets the same answer. */
const SEED = 1;
export const GENERATED = 400;
const LENGTH = 40;
const SEARCH_WIDTH = 2;
const SHRINK_WIDTH = 6;
/** How many of the scripts that show one difference are shrunk. */
const ATTEMPTS = 3;

export const searchSpace = (profile: Profile): Script[] => [
  ...scenarios(),
  ...new ScriptSource(SEED, shapeOf({ profile, privileged: true, maxSteps: LENGTH })).take(GENERATED),
];

export async function minimised(example: Example, player: Profile, referee: Profile): Promise<Example> {
  const id = failureId(example.failure);
  let best = example;
  await shrink(scriptOf(example.trace).steps, async (steps): Promise<readonly Step[] | undefined> => {
    for (const found of distinguish(steps, player, referee, SHRINK_WIDTH)) {
      if (failureId(found.failure) !== id) continue;
      best = found;
      return scriptOf(found.trace).steps;
    }
    return undefined;
  });
  return best;
}

const byLength = (a: Example, b: Example): number => a.failure.index - b.failure.index;

/** Each kind of thing that `player` may do and `referee` does not allow, in the shortest script that was found. */
export async function excesses(player: Profile, referee: Profile): Promise<Example[]> {
  const found = new Map<string, Example[]>();
  for (const { steps } of searchSpace(player)) {
    const shown = new Set<string>();
    for (const example of distinguish(steps, player, referee, SEARCH_WIDTH)) {
      const id = failureId(example.failure);
      if (shown.has(id)) continue;
      shown.add(id);
      found.set(id, [...(found.get(id) ?? []), example].sort(byLength).slice(0, ATTEMPTS));
    }
  }
  const shortest: Example[] = [];
  for (const examples of found.values()) {
    const shrunk: Example[] = [];
    for (const example of examples)
      if (!shrunk.some(({ failure }) => failure.index < 2)) shrunk.push(await minimised(example, player, referee));
    shortest.push(shrunk.sort(byLength)[0] as Example);
  }
  return shortest.sort(byLength);
}
