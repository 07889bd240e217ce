import { createHash } from "node:crypto";
import type { Visits } from "../deviations/visit.js";

/** A rare step has tens of thousands of crossings. Past this many they are kept as digests, which are slower and smaller. */
const PLAIN_CROSSINGS = 2000;
const digestOf = (key: string): string => createHash("sha256").update(key, "utf16le").digest("binary");

/** Walks a tree of decisions depth first, by running the code that makes them once for each leaf. */
export class Trail {
  /** Some run took the usual way where there were others. */
  hasPassedOver = false;
  private readonly taken: number[] = [];
  private readonly counts: number[] = [];
  private depth = 0;
  private crossings: Set<string> | undefined;

  /** `visits` are those that the runs share. */
  constructor(public visits?: Visits) {}

  /** Which of `count` ways this run takes. */
  pick(count: number): number {
    if (this.depth === this.taken.length) {
      this.taken.push(0);
      this.counts.push(count);
    }
    return this.taken[this.depth++] as number;
  }

  /** Whether an earlier run came to this state by another way, and so has covered all that follows. */
  isCovered(key: () => string): boolean {
    if (this.depth < this.taken.length) return false;
    this.crossings ??= new Set();
    const state = key();
    if (this.crossings.has(state)) return true;
    const { size } = this.crossings;
    return size === this.crossings.add(size < PLAIN_CROSSINGS ? state : digestOf(state)).size;
  }

  /** Prepares the next run, if there is one. */
  advance(): boolean {
    this.depth = 0;
    while (this.taken.length > 0) {
      const next = (this.taken.pop() as number) + 1;
      if (next < (this.counts[this.taken.length] as number)) {
        this.taken.push(next);
        return true;
      }
      this.counts.pop();
    }
    return false;
  }
}
