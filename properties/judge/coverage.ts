import { clausesOf } from "../../models/coverage/in-play.js";
import { ANYONE, type Citation } from "../../models/machine/draft.js";
import type { Outcome } from "../../models/machine/step.js";
import { findProcess, type World } from "../../models/state/world.js";
import { CLAUSE_IDS, type ClauseId } from "../../spec/clauses/index.js";
import type { TraceStep } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { SITUATION_BITS, situationOf } from "./situation.js";
import type { Foreseen } from "./ways.js";

const CLAUSE_INDEX: ReadonlyMap<ClauseId, number> = new Map(CLAUSE_IDS.map((id, index) => [id, index]));

const indexOf = ({ clause }: Pick<Citation, "clause">): number => CLAUSE_INDEX.get(clause) as number;
const pairOf = (clause: ClauseId): number => indexOf({ clause }) << SITUATION_BITS;
const IMPLEMENTED = pairOf("call.implemented");
const RETURNS = pairOf("call.returns");
const NO_SIDE_EFFECTS = pairOf("call.no-side-effects");
const NO_EXTRA_SIGNALS = pairOf("signal.extra-documented");

function wasObserved({ facet, pid }: Citation, { result, seen }: TraceStep): boolean {
  if (facet === "gate" || facet === "value" || facet === "note") return result !== undefined;
  if (facet === "hidden" || facet === "unjudged" || facet === "reading") return false;
  if (facet === "foreground") return seen?.foreground.some((id) => id !== undefined) ?? false;
  if (facet === "state" && seen?.complete) return true;
  const field = facet === "signal" || facet === "silence" ? "caught" : facet === "dispositions" ? "catching" : facet;
  return (
    seen?.processes.some((process) => (pid === ANYONE || process.pid === pid) && process[field] !== undefined) ?? false
  );
}

/** What a step has a bearing on: the clauses that each of its outcomes rests on, and the situation of its caller. */
export interface Bearing {
  readonly clauses: readonly Citation[];
  readonly situation: number;
  /** The index of each of the clauses. */
  readonly indices: readonly number[];
}

export function bearingOf(before: World, step: Step, outcomes: readonly Outcome[]): Bearing | undefined {
  const actor = findProcess(before, step.actor);
  if (!actor) return undefined;
  let clauses = clausesOf(before, step, outcomes[0] as Outcome);
  for (let index = 1; index < outcomes.length; index++) {
    const others = clausesOf(before, step, outcomes[index] as Outcome);
    clauses = clauses.filter(({ clause }) => others.some((other) => other.clause === clause));
  }
  return { clauses, situation: situationOf(before, actor), indices: clauses.map(indexOf) };
}

/** Which clauses have decided something that was then observed, and for callers in which situations. */
export class Coverage {
  /** A clause's index and a situation, packed into one number. Each is listed once. */
  readonly pairs: number[] = [];
  /** A bit for each pair. */
  private readonly counted = new Uint8Array(CLAUSE_IDS.length << (SITUATION_BITS - 3));

  clauses(): ClauseId[] {
    const indices = new Set(this.pairs.map((pair) => pair >> SITUATION_BITS));
    return CLAUSE_IDS.filter((_, index) => indices.has(index));
  }

  situations(): Partial<Record<ClauseId, string>> {
    const lists: Partial<Record<ClauseId, string>> = {};
    for (const pair of this.pairs.toSorted((a, b) => a - b)) {
      const clause = CLAUSE_IDS[pair >> SITUATION_BITS] as ClauseId;
      lists[clause] = `${lists[clause] ?? ""} ${(pair % (1 << SITUATION_BITS)).toString(32)}`.trimStart();
    }
    return lists;
  }

  add(clause: ClauseId): void {
    this.addPair(pairOf(clause));
  }

  addPair(pair: number): void {
    if (this.has(pair)) return;
    (this.counted[pair >> 3] as number) |= 1 << (pair & 7);
    this.pairs.push(pair);
  }

  private has(pair: number): boolean {
    return ((this.counted[pair >> 3] as number) & (1 << (pair & 7))) !== 0;
  }

  /** Counts the clauses that every outcome still possible rests on. */
  record(before: World, step: TraceStep, possible: readonly Outcome[], foreseen?: Foreseen): void {
    if (step.result === "skipped") return;
    const isKnown = possible.length === 1 && possible[0] === foreseen?.outcome;
    const bearing = (isKnown && foreseen?.bearing) || bearingOf(before, step.step, possible);
    if (!bearing) return;
    const { clauses, situation, indices } = bearing;
    for (let at = 0; at < indices.length; at++) {
      const pair = ((indices[at] as number) << SITUATION_BITS) | situation;
      if (!this.has(pair) && wasObserved(clauses[at] as Citation, step)) this.addPair(pair);
    }
    // These decide whatever a step leaves alone.
    if (step.result !== undefined) this.addPair(IMPLEMENTED);
    if (step.result !== undefined) this.addPair(RETURNS);
    if (step.seen?.complete) this.addPair(NO_SIDE_EFFECTS);
    if (step.seen?.processes[0]?.caught !== undefined) this.addPair(NO_EXTRA_SIGNALS);
  }
}
