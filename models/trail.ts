/** Walks a tree of decisions depth first, by running the code that makes them once for each leaf. */
export class Trail {
  private readonly taken: number[] = [];
  private readonly counts: number[] = [];
  private depth = 0;
  private crossings: Set<string> | undefined;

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
    return this.crossings.size === this.crossings.add(key()).size;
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
