import { clausesOf } from "../../models/coverage/in-play.js";
import { ANYONE, type Citation } from "../../models/machine/draft.js";
import type { Outcome } from "../../models/machine/step.js";
import { findProcess, type World } from "../../models/state/world.js";
import { CLAUSE_IDS, type ClauseId } from "../../spec/clauses/index.js";
import type { TraceStep } from "../../spec/trace.js";
import { SITUATION_BITS, situationOf } from "./situation.js";

export const CLAUSE_INDEX: ReadonlyMap<ClauseId, number> = new Map(CLAUSE_IDS.map((id, index) => [id, index]));

function wasObserved({ facet, pid }: Citation, { result, seen }: TraceStep): boolean {
  if (facet === "gate" || facet === "value" || facet === "note") return result !== undefined;
  if (facet === "hidden") return false;
  if (facet === "foreground") return seen?.foreground.some((id) => id !== undefined) ?? false;
  if (facet === "state" && seen?.complete) return true;
  const field = facet === "signal" || facet === "silence" ? "caught" : facet === "dispositions" ? "catching" : facet;
  return (
    seen?.processes.some((process) => (pid === ANYONE || process.pid === pid) && process[field] !== undefined) ?? false
  );
}

/** Which clauses have decided something that was then observed, and for callers in which situations. */
export class Coverage {
  /** A clause's index and a situation, packed into one number. */
  readonly pairs = new Set<number>();
  /** Nearly every pair has been counted before, and this says so faster than the set. */
  private readonly isCounted = new Uint8Array(CLAUSE_IDS.length << SITUATION_BITS);

  clauses(): ClauseId[] {
    const indices = new Set([...this.pairs].map((pair) => pair >> SITUATION_BITS));
    return CLAUSE_IDS.filter((_, index) => indices.has(index));
  }

  situations(): Partial<Record<ClauseId, string>> {
    const lists: Partial<Record<ClauseId, string>> = {};
    for (const pair of [...this.pairs].sort((a, b) => a - b)) {
      const clause = CLAUSE_IDS[pair >> SITUATION_BITS] as ClauseId;
      lists[clause] = `${lists[clause] ?? ""} ${(pair % (1 << SITUATION_BITS)).toString(32)}`.trimStart();
    }
    return lists;
  }

  add(clause: ClauseId, situation = 0): void {
    const pair = ((CLAUSE_INDEX.get(clause) as number) << SITUATION_BITS) | situation;
    if (this.isCounted[pair]) return;
    this.isCounted[pair] = 1;
    this.pairs.add(pair);
  }

  /** Counts the clauses that every outcome still possible rests on. */
  record(before: World, step: TraceStep, possible: readonly Outcome[]): void {
    const actor = findProcess(before, step.step.actor);
    if (!actor || step.result === "skipped") return;
    const situation = situationOf(before, actor);
    const all = possible.map((outcome) => clausesOf(before, step.step, outcome));
    for (const citation of all[0] ?? []) {
      const isAgreed =
        all.length === 1 || all.every((citations) => citations.some(({ clause }) => clause === citation.clause));
      if (isAgreed && wasObserved(citation, step)) this.add(citation.clause, situation);
    }
    // These decide whatever a step leaves alone.
    if (step.result !== undefined) this.add("call.implemented");
    if (step.result !== undefined) this.add("call.returns");
    if (step.seen?.complete) this.add("call.no-side-effects");
    if (step.seen?.processes[0]?.caught !== undefined) this.add("signal.extra-documented");
  }
}
