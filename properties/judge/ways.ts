import type { Setting } from "../../models/machine/draft.js";
import { rememberedSearch } from "../../models/machine/memo.js";
import { type Found, MOST_RUNS, type Outcome, search, TooManyOrders } from "../../models/machine/step.js";
import { isSameWorld } from "../../models/state/key.js";
import { INITIAL_WORLD, type World } from "../../models/state/world.js";
import type { Step } from "../../spec/vocabulary.js";
import type { Bearing } from "./coverage.js";

export interface Effort {
  readonly runs: number;
  readonly worlds: number;
  /** The trace will be judged under other models too. */
  readonly isRepeated?: boolean;
}

/** With read-back there are a handful. Only a long trace that shows almost nothing comes near this. */
export const IN_FULL: Effort = { runs: MOST_RUNS, worlds: 4096 };
/** Each deviation that cannot be seen at once doubles the ways. */
export const WITH_DEVIATIONS: Effort = { runs: 4000, worlds: 128 };

/**
 * How many of the ways through a step are followed, once one has given what was seen. One way that fits is enough for a
 * pass, so only a trace that fails has to be judged with more.
 */
export type Breadth = "one" | "some" | "all";

const LEAST_RUNS = { one: 1, some: 12, all: Number.POSITIVE_INFINITY } as const;
/** Whether a deviation was followed shows only against all the other ways, so those are worth more runs. */
const LEAST_DEVIATING_RUNS = 48;
const LEAST_SHARED_RUNS = 100;
const MOST_SHORT_RUNS = 8000;

export interface Foreseen {
  readonly outcome: Outcome;
  /** The model allows no other. */
  readonly isOnly: boolean;
  readonly bearing?: Bearing;
}

/** The usual outcome of each step of a script, from the starting state on. The generator has worked these out already. */
export type Forecast = readonly Foreseen[];

/** That a deviation which holds only at times was not followed is nothing to be sure of. */
const deviates = ({ decisions }: Outcome): boolean =>
  !!decisions?.some(({ deviation, isFollowed }) => isFollowed || !deviation.mode);

/** Finds what the model allows of each step of one trace. */
export class Ways {
  /** Some way has been left out. A pass is then as good as any, and a failure is in doubt. */
  hasCutShort = false;
  private readonly search: typeof rememberedSearch;

  constructor(
    private readonly setting: Setting,
    private readonly effort: Effort,
    isRemembered: boolean,
    readonly forecast?: Forecast,
  ) {
    this.search = isRemembered ? rememberedSearch : search;
  }

  /** The forecast for a step, if the trace has come the way that it assumes, and no deviation has a part in it. */
  foreseen(worlds: readonly World[], index: number, breadth: Breadth): Foreseen | undefined {
    const foreseen = this.forecast?.[index];
    if (!foreseen || !(foreseen.isOnly || breadth === "one") || deviates(foreseen.outcome) || worlds.length > 1)
      return undefined;
    const before = (index > 0 && this.forecast?.[index - 1]?.outcome.world) || INITIAL_WORLD;
    return isSameWorld(before, worlds[0] as World) ? foreseen : undefined;
  }

  /** For each world, the outcomes that were found. Unless that is all of them, one of them `isSeen`. */
  from(worlds: readonly World[], step: Step, breadth: Breadth, isSeen: (outcome: Outcome) => boolean): Found[] {
    // Each deviation that holds only at times multiplies both the worlds and the ways from each.
    const isShared = !!this.setting.profile.deviations?.length;
    const runs = isShared ? Math.max(LEAST_SHARED_RUNS, this.effort.runs / worlds.length) : this.effort.runs;
    const share = Math.min(runs, Math.max(32, MOST_SHORT_RUNS / worlds.length));
    for (const most of breadth === "all" || share === runs ? [runs] : [share, runs]) {
      const found = this.within(most, worlds, step, LEAST_RUNS[breadth], isSeen);
      if (!found.some(({ isPartial }) => isPartial)) return found;
      if (breadth === "all" || !found.some(({ outcomes }) => outcomes.some(isSeen))) continue;
      this.hasCutShort = true;
      return found;
    }
    throw new TooManyOrders();
  }

  private within(
    most: number,
    worlds: readonly World[],
    step: Step,
    least: number,
    isSeen: (outcome: Outcome) => boolean,
  ): Found[] {
    let [looked, isFound, needed] = [0, false, least];
    const isEnough = (found: readonly Outcome[], runs: number): boolean => {
      if (least === LEAST_RUNS.all) return false;
      for (; looked < found.length && !(isFound && needed > least); looked++) {
        if (deviates(found[looked] as Outcome)) needed = LEAST_DEVIATING_RUNS;
        isFound ||= isSeen(found[looked] as Outcome);
      }
      return isFound && runs >= needed;
    };
    return worlds.map((world) => {
      looked = 0;
      return this.search(world, step, this.setting, { runs: most, isEnough });
    });
  }
}
