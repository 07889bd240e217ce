import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

/** A hash of two integers, for keys of coverage and for one seed from another. */
export function mix(a: number, b: number): number {
  let hash = Math.imul(a ^ (a >>> 16), 0x21f0aaad) + Math.imul(b + 0x9e3779b9, 0x735a2d97);
  hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return (hash ^ (hash >>> 14)) & 0x3fffffff;
}

/** Spreads one of fast-check's integers over the several small decisions that a step takes. */
export class Dice {
  private readonly generator: ReturnType<typeof xoroshiro128plus>;

  constructor(seed: number) {
    // Its first numbers are alike for seeds that are alike.
    this.generator = xoroshiro128plus(mix(seed, 0));
  }

  below(count: number): number {
    return uniformInt(this.generator, 0, count - 1);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  /** Undefined only if there is nothing to pick from. */
  any<T>(items: readonly T[]): T | undefined {
    return items.length === 0 ? undefined : items[this.below(items.length)];
  }

  of<const T>(items: readonly [T, ...T[]]): T {
    return items[this.below(items.length)] as T;
  }
}
