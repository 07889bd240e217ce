import type { ClauseId } from "../../spec/clauses/index.js";
import {
  type Deviation,
  type Edit,
  familyOf,
  meets,
  type Site,
  type SiteKind,
} from "../../spec/deviations/deviation.js";
import type { Step } from "../../spec/vocabulary.js";
import type { Trail } from "../machine/trail.js";
import type { World } from "../state/world.js";
import type { Occasion } from "./facts.js";

/** A deviation applied on some occasion, and the system followed it or followed the profile. */
export interface Decision {
  readonly deviation: Deviation;
  readonly isFollowed: boolean;
  readonly facts: string;
  readonly clause?: ClauseId;
}

/** Told of each site that the model comes to. A test also says its true answer, and a check whether it binds. */
export type Watcher = (site: Site, occasion: Occasion, truth?: boolean) => void;

const isSame = (a: Decision, b: Decision): boolean =>
  a.deviation === b.deviation && a.isFollowed === b.isFollowed && a.facts === b.facts;

/** Where two ways lead to one state, only what they agree on has been shown. */
export const agreed = (a: readonly Decision[], b: readonly Decision[]): readonly Decision[] =>
  a.length === 0 ? a : a.filter((decision) => b.some((other) => isSame(decision, other)));

export const apartFrom = (a: readonly Decision[], b: readonly Decision[]): readonly Decision[] =>
  a.filter((decision) => !b.some((other) => isSame(decision, other)));

type Index = ReadonlyMap<string, readonly Deviation[]>;
const INDEXES = new WeakMap<readonly Deviation[], Index>();

function indexOf(deviations: readonly Deviation[]): Index {
  const known = INDEXES.get(deviations);
  if (known) return known;
  const index = new Map<string, Deviation[]>();
  for (const deviation of deviations) index.set(deviation.name, [...(index.get(deviation.name) ?? []), deviation]);
  INDEXES.set(deviations, index);
  return index;
}

/** A step is run once for each way through it, and comes to the same occasions each time. */
let latest = {
  world: undefined as World | undefined,
  step: undefined as Step | undefined,
  facts: new Map<string, string>(),
};

function factsOf(occasion: Occasion): string {
  const { world, step, about, within } = occasion;
  if (latest.world !== world || latest.step !== step) latest = { world, step, facts: new Map() };
  // A process that the step itself makes is not in the world before it, and may change meanwhile.
  if (about.target && about.target === occasion.target && !world.processes.includes(about.target))
    return occasion.facts();
  const key = `${about.target?.pid} ${about.signal} ${about.group} ${about.expected} ${about.check} ${within}`;
  if (!latest.facts.has(key)) latest.facts.set(key, occasion.facts());
  return latest.facts.get(key) as string;
}

export const NO_DEVIATIONS: readonly Deviation[] = [];

/** Decides, in one run through a step, which deviations are followed. */
export class Decider {
  readonly decisions: Decision[] = [];
  private readonly index: Index;

  constructor(
    private readonly deviations: readonly Deviation[],
    /** Without one, each deviation is followed wherever it applies, unless that is only sometimes. */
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

  at(kind: SiteKind, name: string, edits: readonly Edit[]): readonly Deviation[] {
    const named = this.index.get(name);
    return named?.filter((each) => each.kind === kind && edits.includes(each.edit)) ?? NO_DEVIATIONS;
  }

  follows(deviation: Deviation, occasion: Occasion): boolean {
    const { family, when, mode } = deviation;
    if (family && family !== familyOf(occasion.step.call)) return false;
    if (!when.every((requirement) => meets(requirement, occasion.fact(requirement.fact)))) return false;
    if (mode === "always") return true;
    if (!this.trail) return mode !== "sometimes";

    const facts = factsOf(occasion);
    const earlier = this.decisions.filter((other) => other.deviation === deviation);
    const same = earlier.find((other) => other.facts === facts);
    if (same) return same.isFollowed;
    const isFollowed = (mode !== "sometimes" ? earlier[0]?.isFollowed : undefined) ?? this.trail.pick(2) === 0;
    this.decisions.push({ deviation, isFollowed, facts, clause: occasion.about.clause });
    return isFollowed;
  }
}
