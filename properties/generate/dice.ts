/** Scrambles two integers into one. */
export function mix(a: number, b: number): number {
  let hash = Math.imul(a ^ (a >>> 16), 0x21f0aaad) + Math.imul(b + 0x9e3779b9, 0x735a2d97);
  hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return (hash ^ (hash >>> 14)) & 0x3fffffff;
}

/** Spreads one of fast-check's integers over the several small decisions that a step takes. */
export class Dice {
  private rolls = 0;

  constructor(private readonly seed: number) {}

  below(count: number): number {
    return mix(this.seed, this.rolls++) % count;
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
