import type { Outcome } from "../../models/machine/step.js";
import { nameBit } from "../../models/state/world.js";
import { SIG } from "../../spec/signals.js";
import type { TraceStep } from "../../spec/trace.js";

/** On a system that can send a SIGCHLD some steps late: who may still have one coming. */
export class Lag {
  /** One bit for each name. */
  awaiting = 0;
  /** By process: at most how many have been due, and have not been seen to be caught. */
  private readonly owed = new Map<number, number>();
  private hasChanges = false;

  note({ step, seen }: TraceStep, outcomes: readonly Outcome[]): void {
    // What it had asked not to hear of may be told all the same, once it asks otherwise.
    if (this.hasChanges && step.call === "signal" && step.signal === "CHLD")
      this.add(step.actor, Number.POSITIVE_INFINITY);
    const most = new Map<number, number>();
    for (const { citations } of outcomes) {
      this.hasChanges ||= citations.some(({ facet }) => facet === "state");
      const due = citations.filter(({ facet, signals }) => facet === "signal" && signals & SIG.CHLD);
      for (const { pid } of due)
        most.set(pid, Math.max(most.get(pid) ?? 0, due.filter((other) => other.pid === pid).length));
    }
    for (const [pid, count] of most) this.add(pid, count);
    for (const { pid, caught = 0 } of seen?.processes ?? []) if (caught & SIG.CHLD) this.add(pid, -1);
  }

  private add(pid: number, count: number): void {
    const owed = Math.max(0, (this.owed.get(pid) ?? 0) + count);
    this.owed.set(pid, owed);
    this.awaiting = owed > 0 ? this.awaiting | nameBit(pid) : this.awaiting & ~nameBit(pid);
  }
}
