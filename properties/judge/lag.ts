import type { Outcome } from "../../models/machine/step.js";
import { nameBit } from "../../models/state/world.js";
import { SIG } from "../../spec/signals.js";
import type { Step } from "../../spec/vocabulary.js";

/** On a system that can send a SIGCHLD some steps late: who may still have one coming, as one bit for each name. */
export class Lag {
  awaiting = 0;
  private hasChanges = false;

  note(step: Step, outcomes: readonly Outcome[]): void {
    // What it had asked not to hear of may be told all the same, once it asks otherwise.
    if (this.hasChanges && step.call === "signal" && step.signal === "CHLD") this.awaiting |= nameBit(step.actor);
    for (const { citations } of outcomes) {
      for (const { facet, pid, signals } of citations) {
        this.hasChanges ||= facet === "state";
        if (facet === "signal" && signals & SIG.CHLD) this.awaiting |= nameBit(pid);
      }
    }
  }
}
