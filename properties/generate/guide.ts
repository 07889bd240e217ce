import { ANYONE, type Citation } from "../../models/machine/draft.js";
import type { Outcome } from "../../models/machine/step.js";
import { findProcess, type World } from "../../models/state/world.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import { CALLS, type CallName, type Step } from "../../spec/vocabulary.js";
import type { Bearing } from "../judge/coverage.js";
import { situationOf } from "../judge/situation.js";
import { mix } from "./dice.js";

const CALL_INDEX: ReadonlyMap<CallName, number> = new Map(CALLS.map((call, index) => [call, index]));
const TABLE_SIZE = 1 << 18;

/** A step that the target is known to get wrong in a way that ends the sequence. */
export interface Pitfall {
  readonly call: CallName;
  readonly clause: ClauseId;
}

/** Counts what has been generated, clause by situation, so that the generator can prefer what has not. */
export class Guide {
  private readonly counts = new Uint16Array(TABLE_SIZE);
  private readonly pitfalls = new Map<CallName, Set<ClauseId>>();

  avoid({ call, clause }: Pitfall): void {
    this.pitfalls.set(call, (this.pitfalls.get(call) ?? new Set()).add(clause));
  }

  isPitfall(step: Step, { citations }: Outcome): boolean {
    const clauses = this.pitfalls.size > 0 ? this.pitfalls.get(step.call) : undefined;
    return (
      clauses !== undefined &&
      citations.some(({ clause, facet }) => facet !== "note" && facet !== "silence" && clauses.has(clause))
    );
  }

  /** Adds a step's features, from the coarse to the fine. */
  describe(
    before: World,
    { actor, call, thread }: Step,
    { clauses, situation, indices }: Bearing,
    features: number[],
  ): void {
    let path = (CALL_INDEX.get(call) as number) + (thread ? 64 : 0);
    let touched = 0;
    let previous = 0;
    for (let at = 0; at < clauses.length; at++) {
      const { pid, signals, facet } = clauses[at] as Citation;
      path = mix(path, (indices[at] as number) + (facet === "silence" ? 0 : signals << 8));
      const process = pid !== previous && pid !== actor && pid !== ANYONE ? findProcess(before, pid) : undefined;
      if (process) touched = (touched + mix(situationOf(before, process), process.state.length)) | 0;
      previous = pid;
    }
    const inSituation = mix(path, situation);
    features.push(path % TABLE_SIZE, inSituation % TABLE_SIZE, mix(inSituation, touched) % TABLE_SIZE);
  }

  novelty(features: readonly number[]): number {
    let sum = 0;
    for (const feature of features) sum += 1 / (1 + (this.counts[feature] as number));
    return sum;
  }

  count(features: readonly number[]): void {
    for (const feature of features) this.counts[feature] = Math.min(0xffff, (this.counts[feature] as number) + 1);
  }
}
