import type { ClauseId } from "../../spec/clauses/index.js";
import { isSuccess } from "../../spec/trace.js";
import { CALLS, type CallName, type Step } from "../../spec/vocabulary.js";
import { ANYONE, type Citation, type Facet } from "../machine/draft.js";
import type { Outcome } from "../machine/step.js";
import { ANY_ERROR } from "../state/results.js";
import { findProcess, type Process, type World } from "../state/world.js";
import { OF_PROCESSES, onAnyCall } from "./processes.js";
import { OF_TERMINALS } from "./terminals.js";

/** A step that was taken, for a predicate to look at. */
export interface Taken<Name extends CallName = CallName> {
  readonly before: World;
  readonly after: World;
  readonly caller: Process;
  readonly step: Step<Name>;
  readonly succeeded: boolean;
  /** Whether a rule acted by this clause. */
  cites(clause: ClauseId): boolean;
  /** Says that a clause is in play if `applies`. `facet` is what it vouches for: by default, the result. */
  note(applies: unknown, clause: ClauseId, facet?: Facet): void;
}

export type Predicates = { readonly [Name in CallName]?: (taken: Taken<Name>) => void };

const PREDICATES = new Map(
  CALLS.map((call) => {
    const [first, second] = [OF_PROCESSES[call], OF_TERMINALS[call]] as (((taken: Taken) => void) | undefined)[];
    const both = (taken: Taken): void => {
      first?.(taken);
      second?.(taken);
    };
    return [call, first && second ? both : (first ?? second)];
  }),
);

// Of the step in hand. Closures that were made for each step would cost more than all the predicates do.
let cited: readonly Citation[];
let all: readonly Citation[];
let actor: number;

const cites: Taken["cites"] = (clause) => cited.some((citation) => citation.clause === clause);

function add(clause: ClauseId, facet: Facet = "note"): void {
  if (all === cited) all = cited.slice();
  (all as Citation[]).push({ clause, facet, pid: ANYONE, signals: 0, actor });
}

const note: Taken["note"] = (applies, clause, facet) => {
  if (applies) add(clause, facet);
};

/**
 * All the clauses that have a part in an outcome. Some it bears out without any rule acting by them: definitions, and
 * promises that something stays as it is. Those decide nothing, and are here to be counted.
 */
export function clausesOf(before: World, step: Step, { result, world, citations }: Outcome): readonly Citation[] {
  const caller = findProcess(before, step.actor);
  if (!caller || result === "skipped") return citations;
  cited = all = citations;
  actor = caller.pid;
  const succeeded = isSuccess(result) && result !== ANY_ERROR;
  const taken: Taken = { before, after: world, caller, step, succeeded, cites, note };
  PREDICATES.get(step.call)?.(taken);
  onAnyCall(taken);
  return all;
}
