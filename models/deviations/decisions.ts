import type { ClauseId } from "../../spec/clauses/index.js";
import type { Deviation, Site } from "../../spec/deviations/deviation.js";
import type { Trail } from "../machine/trail.js";
import type { Visit } from "./visit.js";

/** A deviation applied at some visit, and the system followed it or followed the profile. */
export interface Decision {
  readonly deviation: Deviation;
  readonly isFollowed: boolean;
  readonly facts: string;
  readonly clause?: ClauseId;
}

/** Told of each site that the model comes to. A test also says its true answer, and a check whether it binds. */
export type Watcher = (site: Site, visit: Visit, truth?: boolean) => void;

const isSame = (a: Decision, b: Decision): boolean =>
  a.deviation === b.deviation && a.isFollowed === b.isFollowed && a.facts === b.facts;

function isOnlyFollowed({ deviation }: Decision, taken: readonly Decision[]): boolean {
  const [only, other] = taken.filter((each) => each.deviation === deviation);
  return !!only?.isFollowed && !other;
}

/** Ways that differ unseen give one visit different facts. That the deviation was followed is certain all the same. */
const isIn = (decision: Decision, own: readonly Decision[], others: readonly Decision[]): boolean =>
  others.some((other) => isSame(decision, other)) ||
  (isOnlyFollowed(decision, own) && isOnlyFollowed(decision, others));

/** Where two ways lead to one state, only what they agree on has been shown. */
export const agreed = (a: readonly Decision[], b: readonly Decision[]): readonly Decision[] =>
  a.length === 0 ? a : a.filter((decision) => isIn(decision, a, b));

export const stillOpen = (taken: readonly Decision[], shown: readonly Decision[]): readonly Decision[] =>
  shown.length === 0 ? taken : taken.filter((decision) => !isIn(decision, taken, shown));

export const apartFrom = (a: readonly Decision[], b: readonly Decision[]): readonly Decision[] =>
  b.length === 0 ? a : a.filter((decision) => !b.some((other) => isSame(decision, other)));

type Index = ReadonlyMap<string, readonly Deviation[]>;
const INDEXES = new WeakMap<readonly Deviation[], Index>();

/** By the name of their site. */
function indexOf(deviations: readonly Deviation[]): Index {
  const known = INDEXES.get(deviations);
  if (known) return known;
  const index = new Map<string, Deviation[]>();
  for (const deviation of deviations) {
    const named = index.get(deviation.name);
    if (named) named.push(deviation);
    else index.set(deviation.name, [deviation]);
  }
  INDEXES.set(deviations, index);
  return index;
}

export const NO_DEVIATIONS: readonly Deviation[] = [];

/** Decides, in one run through a step, which deviations are followed. */
export class Decider {
  readonly decisions: Decision[] = [];
  private readonly index: Index;

  constructor(
    private readonly deviations: readonly Deviation[],
    /** Without one, each deviation is followed wherever it applies, unless that is only sometimes, and no facts are read. */
    private readonly trail: Trail | undefined,
  ) {
    this.index = indexOf(deviations);
  }

  /** Tells apart two runs that have come to one state. */
  get key(): string {
    return this.decisions
      .map(({ deviation, isFollowed, facts }) => `${this.deviations.indexOf(deviation)}${+isFollowed}${facts}`)
      .sort()
      .join();
  }

  at(name: string): readonly Deviation[] {
    return this.index.get(name) ?? NO_DEVIATIONS;
  }

  follows(deviation: Deviation, visit: Visit): boolean {
    if (!visit.isWithin(deviation)) return false;
    const { mode } = deviation;
    if (mode === "always") return true;
    if (!this.trail) {
      this.decisions.push({ deviation, isFollowed: mode !== "sometimes", facts: "", clause: undefined });
      return mode !== "sometimes";
    }

    const facts = visit.facts();
    let earlier: boolean | undefined;
    for (const other of this.decisions) {
      if (other.deviation !== deviation) continue;
      if (other.facts === facts) return other.isFollowed;
      earlier = other.isFollowed;
    }
    // The usual way comes first, so that a search can often end early.
    const isFollowed = mode === "sometimes" ? this.trail.pick(2) === 1 : (earlier ?? this.trail.pick(2) === 0);
    this.decisions.push({ deviation, isFollowed, facts, clause: visit.about.clause });
    return isFollowed;
  }
}
