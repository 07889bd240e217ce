import { agreed, apartFrom, type Decision, stillOpen } from "../../models/deviations/decisions.js";
import type { Found, Outcome } from "../../models/machine/step.js";
import { distinctWorlds, worldKey } from "../../models/state/key.js";
import type { World } from "../../models/state/world.js";

/** A decision that a trace has been shown to take. That may be steps after it was taken. */
export interface SiteObservation extends Decision {
  readonly index: number;
}

/** Follows what each possible world took of the deviations, until all that are left agree on it. */
export class SiteObservations {
  readonly all: SiteObservation[] = [];
  /** Whether any way through the trace so far has followed a deviation. */
  hasDeviated = false;
  private open = new Map<World, readonly Decision[]>();
  /** Some way through this step was not followed, so those that were prove nothing of its decisions. */
  private isPartial = false;
  private readonly origins = new Map<Outcome, World>();

  expect(before: World, { outcomes, isPartial }: Pick<Found, "outcomes" | "isPartial">): void {
    this.isPartial ||= isPartial;
    if (this.open.get(before)?.length) for (const outcome of outcomes) this.origins.set(outcome, before);
  }

  /** Gives the distinct worlds of the outcomes that fit. */
  narrowTo(possible: readonly Outcome[], index: number): readonly World[] {
    if (this.isPartial) return this.unsure(possible);
    if (possible.length === 1 && this.origins.size === 0) return this.settleOn(possible[0] as Outcome, index);
    const byKey = new Map<string, [World, readonly Decision[]]>();
    for (const outcome of possible) {
      const earlier = this.open.get(this.origins.get(outcome) as World) ?? [];
      const taken = [...earlier, ...apartFrom(outcome.decisions ?? [], earlier)];
      const key = possible.length > 1 ? worldKey(outcome.world) : "";
      const twin = byKey.get(key);
      byKey.set(key, [outcome.world, twin ? agreed(twin[1], taken) : taken]);
      this.hasDeviated ||= taken.some(({ isFollowed }) => isFollowed);
    }
    const ways = [...byKey.values()];
    const shown = ways.map(([, taken]) => taken).reduce(agreed);
    this.show(shown, index);
    this.open = new Map(ways.map(([world, taken]) => [world, stillOpen(taken, shown)]));
    this.origins.clear();
    return ways.map(([world]) => world);
  }

  private unsure(possible: readonly Outcome[]): readonly World[] {
    this.hasDeviated ||= possible.some(({ decisions }) => decisions?.some(({ isFollowed }) => isFollowed));
    this.isPartial = false;
    this.open = new Map();
    this.origins.clear();
    return distinctWorlds(possible.map(({ world }) => world));
  }

  /** The usual case, made short: one way on, and nothing open from before. */
  private settleOn({ world, decisions = [] }: Outcome, index: number): World[] {
    for (const { isFollowed } of decisions) this.hasDeviated ||= isFollowed;
    this.show(decisions, index);
    if (this.open.size > 0) this.open = new Map();
    return [world];
  }

  private show(decisions: readonly Decision[], index: number): void {
    for (const { deviation, isFollowed, facts, clause } of decisions)
      this.all.push({ deviation, isFollowed, facts, clause, index });
  }
}
