import { counted } from "../../spec/words.js";

/** What the logs have shown of one pack. */
export interface Account {
  readonly count: number;
  /** The tags of the scripts that were run or left out. */
  readonly settled: Set<number>;
  readonly leftOut: Set<number>;
  /** Where its logs break off. A later log can make up for that. */
  readonly gaps: string[];
}

/** Joins the logs of a pack that took several boots. */
export class Ledger {
  private readonly accounts = new Map<string, Account>();

  accountOf(id: string, count: number): Account {
    if (!this.accounts.has(id)) this.accounts.set(id, { count, settled: new Set(), leftOut: new Set(), gaps: [] });
    return this.accounts.get(id) as Account;
  }

  /** For each pack that is not all there: why, and how to go on. */
  get shortfalls(): string[] {
    return [...this.accounts.values()].flatMap(({ count, settled, gaps }) => {
      if (settled.size >= count) return [];
      let from = 0;
      while (settled.has(from)) from++;
      const advice = `To go on, run the pack that "jobcheck pack --rest-of PACK --from ${from}" makes, and judge all the logs together. --leave-out CALL keeps clear of a call that brings the system down.`;
      return [`${counted(count - settled.size, "script")} of the pack's ${count} did not run. ${advice}`, ...gaps];
    });
  }

  get remarks(): string[] {
    return [...this.accounts.values()].flatMap(({ leftOut }) =>
      leftOut.size > 0 ? `Left out of the pack, and so not checked: ${counted(leftOut.size, "script")}.` : [],
    );
  }
}
