import type { Step } from "../../spec/vocabulary.js";
import { fewerProcesses, plainerSteps, renumbered, withoutPairs, withSpawns } from "./simplify.js";

type Steps = readonly Step[];

/** Gives the steps up to the one that fails, if they still fail in the way that is being shrunk. */
export type StillFails = (steps: Steps) => Promise<Steps | undefined>;

type Reshaper = (steps: Steps) => Iterable<Steps>;

/** Up to this length, fork and setpgid read better than a spawn that saves one step. */
const PLAIN_LENGTH = 4;
/** Beyond this the variants are too many to try, and deletion alone has to do. */
const RESHAPING_LIMIT = 24;

export async function deleteSteps(steps: Steps, stillFails: StillFails): Promise<Steps> {
  let best = steps;
  for (let size = Math.max(1, best.length >> 2); ; size = Math.max(1, size >> 1)) {
    const before = best.length;
    for (let end = best.length - (size > 1 ? 1 : 0); end > 0; end = Math.min(end - size, best.length)) {
      const shorter = best.toSpliced(Math.max(0, end - size), Math.min(size, end));
      best = (shorter.length > 0 && (await stillFails(shorter))) || best;
    }
    if (size === 1 && best.length === before) return best;
  }
}

async function firstFailing(variants: Iterable<Steps>, stillFails: StillFails): Promise<Steps | undefined> {
  for (const variant of variants) {
    const failing = await stillFails(variant);
    if (failing) return failing;
  }
  return undefined;
}

async function reshape(steps: Steps, reshapers: readonly Reshaper[], stillFails: StillFails): Promise<Steps> {
  let best = steps;
  for (let index = 0; index < reshapers.length && best.length <= RESHAPING_LIMIT; index++) {
    const simpler = await firstFailing((reshapers[index] as Reshaper)(best), stillFails);
    if (!simpler) continue;
    best = await deleteSteps(simpler, stillFails);
    index = -1;
  }
  return best;
}

/**
 * Shrinks the concrete script until no step can go. fast-check's own shrinking would change the draws, and with them the
 * meaning of every later step. The last script that `test` accepts is the one that is given back.
 * `isPromising` spares tests along the way, but the last deletions are all tried.
 */
export async function shrink(
  steps: Steps,
  test: StillFails,
  reshapers: readonly Reshaper[] = [],
  isPromising: (steps: Steps) => boolean | Promise<boolean> = () => true,
): Promise<Steps> {
  const passed = new Set<string>();
  const stillFails: StillFails = async (candidate) =>
    (await isPromising(candidate)) ? surelyFails(candidate) : undefined;
  const surelyFails: StillFails = async (candidate) => {
    const key = JSON.stringify(candidate);
    if (passed.has(key)) return undefined;
    const failing = await test(candidate);
    if (!failing) passed.add(key);
    return failing;
  };

  const all = [fewerProcesses, plainerSteps, withoutPairs, ...reshapers];
  const plain = await reshape(await deleteSteps(steps, stillFails), all, stillFails);
  const fused = await firstFailing(withSpawns(plain), stillFails);
  const terse = fused ? await reshape(await deleteSteps(fused, stillFails), [withSpawns, ...all], stillFails) : plain;
  const best = await deleteSteps(
    plain.length <= PLAIN_LENGTH && terse.length + 1 >= plain.length ? plain : terse,
    surelyFails,
  );
  return (await surelyFails(renumbered(best))) ?? (await test(best)) ?? best;
}
