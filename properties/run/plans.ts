import type { Bounds } from "../../models/explore/bounds.js";
import { canonicalKey } from "../../models/explore/canonical.js";
import { type Exploration, explore } from "../../models/explore/explore.js";
import type { Setting } from "../../models/machine/draft.js";
import { workDone } from "../../models/machine/memo.js";
import { INITIAL_WORLD } from "../../models/state/world.js";
import { NoVerdict } from "../../spec/errors.js";
import { counted } from "../../spec/words.js";
import { DEFAULT_LENGTH } from "../generate/arbitraries.js";
import { mix } from "../generate/dice.js";
import type { Report } from "../verdict/report.js";
import type { Block, BlockResult } from "./block.js";
import { Deadline, type TimeLimit } from "./deadline.js";
import type { State } from "./exhaustive.js";

/** Says what the blocks of a run are to do. */
export interface Plan {
  /** The next piece of work. There may be more once the results so far have been taken. */
  next(): Pick<Block, "work" | "deadline" | "least"> | undefined;
  take(result: BlockResult): void;
  /** Told that the scenarios have ended, and that some failed. */
  hurry(): void;
  /** So much of the time has gone that there is none to spare for refining what has been found. */
  readonly isLate: boolean;
  /** There is none left for shrinking or explaining either. */
  readonly isTimeUp: boolean;
  /** From 0 to 1. */
  readonly done: number;
  readonly outcome: Pick<Report, "exhaustive" | "interrupted"> & {
    readonly generated?: number;
    readonly notes?: readonly string[];
  };
}

export interface Budget extends TimeLimit {
  readonly seed: number;
  /** How many sequences to generate, in all shards together. */
  readonly runs?: number;
  /** Steps in a generated sequence. */
  readonly length?: number;
  readonly shard?: readonly [index: number, count: number];
  /** Whether races follow the sequences: as many as `runs`, or for three quarters of `time`. */
  readonly races?: boolean;
}

/** With neither `runs` nor `time`, a run ends at whichever of these comes first, once it has generated its least. */
export const DEFAULT_RUNS = 4000;
const DEFAULT_SECONDS = 9;
const LEAST_RUNS = 100;
const MOST_SECONDS = 300;
/** Where scenarios fail there is work to do already, and somebody waits for the list. A slower target has twice the scenarios' time. */
const HURRIED_SECONDS = 60;
/** On a slow target, generating and judging go on until they have had this share of the time, whatever learning took. */
const LEAST_SHARE = 0.6;
/** What a sequence takes on a target that counts as slow. */
const SLOW_MS = 50;
const UNHURRIED_SECONDS = 90;
/** About as long. A run of so many sequences goes by the model's work, so that it comes out the same on any machine. */
const UNHURRIED_WORK = 2_000_000;
const WORK_FOR_A_SEQUENCE = 1000;
/** A block is long enough for the generator to learn in, and short enough to keep jobs evenly busy. */
const BLOCK_STEPS = 5000;
/** Of a run's `time`, where races follow. They get the rest, since each has to be run many times. */
const SHARE_BEFORE_RACES = 0.25;
const NEVER = Number.POSITIVE_INFINITY;

export class RandomPlan implements Plan {
  private readonly started: number;
  private limit: Deadline;
  private seconds = MOST_SECONDS;
  private readonly workBefore = workDone();
  private readonly runs: number;
  private readonly deadline: number;
  private index: number;
  private generated = 0;
  private generatingMs = 0;

  constructor(private readonly budget: Budget) {
    const { runs, time, shard, races } = budget;
    this.limit = new Deadline(this.isDefault ? { ...budget, time: this.seconds } : budget);
    this.started = time === undefined ? Date.now() : this.limit.started;
    this.runs = runs ?? (time === undefined ? DEFAULT_RUNS : NEVER);
    const ms = this.isDefault ? 1000 * DEFAULT_SECONDS : this.limit.generating - this.started;
    this.deadline = this.started + (races && !this.isDefault ? SHARE_BEFORE_RACES * ms : ms);
    this.index = (shard?.[0] ?? 1) - 1;
  }

  hurry(): void {
    if (!this.isDefault) return;
    const { started } = this.limit;
    this.seconds = Math.min(MOST_SECONDS, Math.max(HURRIED_SECONDS, (2 * (Date.now() - started)) / 1000));
    this.limit = new Deadline({ started, time: this.seconds });
  }

  get done(): number {
    const share = (this.generated * (this.budget.shard?.[1] ?? 1)) / this.runs || 0;
    const elapsed = Date.now() - this.started;
    const byTime = elapsed / (this.deadline - this.started);
    if (!this.isDefault) return Math.max(share, byTime);
    return Math.max(
      share,
      Math.min(byTime, this.generated / Math.max(LEAST_RUNS, this.generated + this.owedForLearning)),
      elapsed / (1000 * this.seconds),
    );
  }

  get outcome(): Plan["outcome"] {
    const { generated } = this;
    if (generated === 0 && this.runs > 0 && this.budget.time !== undefined)
      return { generated, notes: ["--time left none for generated sequences."] };
    const isShort = this.isDefault && Date.now() >= this.limit.generating && generated < LEAST_RUNS;
    const note = `In the ${Math.round(this.seconds)} seconds of a default run there was time for only ${counted(generated, "generated sequence")}. For more faults and shorter scripts, pass --time 600 or --runs ${LEAST_RUNS}, and --jobs if several targets can run at once.`;
    return { generated, notes: isShort ? [note] : [] };
  }

  get isLate(): boolean {
    if (Date.now() >= this.limit.generating) return true;
    if (this.budget.runs === undefined) return this.isDefault && Date.now() - this.started > 1000 * UNHURRIED_SECONDS;
    return workDone() - this.workBefore > UNHURRIED_WORK + WORK_FOR_A_SEQUENCE * this.generated;
  }

  get isTimeUp(): boolean {
    return this.isDefault && this.limit.isTimeUp;
  }

  /** How many more sequences it takes for generation to have had its share. */
  private get owedForLearning(): number {
    const msEach = this.generatingMs / this.generated;
    const isSlow = msEach > SLOW_MS;
    const lacking = LEAST_SHARE * (Date.now() - this.started) - this.generatingMs;
    return isSlow ? Math.ceil(lacking / (1 - LEAST_SHARE) / msEach) : 0;
  }

  private get isDefault(): boolean {
    return this.budget.runs === undefined && this.budget.time === undefined;
  }

  next(): ReturnType<Plan["next"]> {
    const { seed, shard = [1, 1], length = DEFAULT_LENGTH } = this.budget;
    const { index, runs } = this;
    const size = Math.ceil(Math.min(BLOCK_STEPS / Math.max(length, DEFAULT_LENGTH), runs / 16));
    // A run that its scenarios have made late still generates something.
    const soonest = index < shard[1] ? Math.min(Date.now() + 2000, this.limit.generating) : 0;
    const deadline = Math.max(this.deadline, soonest);
    const owed = this.isDefault ? Math.max(LEAST_RUNS - Math.floor(index / shard[1]) * size, this.owedForLearning) : 0;
    const least = owed > 0 ? { sequences: owed, until: this.limit.generating } : undefined;
    if (index * size >= runs || Date.now() >= (least?.until ?? deadline)) return undefined;
    this.index += shard[1];
    const count = Math.min(size, runs - index * size);
    return {
      work: { seed: mix(mix(seed, Math.floor(seed / 2 ** 30)), index), count, maxSteps: length },
      deadline,
      least,
    };
  }

  take({ generated, ms }: BlockResult): void {
    this.generated += generated;
    this.generatingMs += ms;
  }
}

/** Says, from now on, whether so many races are enough. By default that is as for sequences. */
export function raceBudget({ runs, time, shard = [1, 1] }: Budget, limit: Deadline): (generated: number) => boolean {
  const started = Date.now();
  const isPast = (seconds: number): boolean => Date.now() >= started + 1000 * seconds;
  if (runs === undefined && time === undefined)
    return (generated) => isPast(generated < LEAST_RUNS ? MOST_SECONDS : DEFAULT_SECONDS);
  return (generated) => generated >= (runs ?? NEVER) / shard[1] || Date.now() >= limit.generating;
}

const STATES_PER_BLOCK = 8;
const EXPLORING_SECONDS = 60;

export class ExhaustivePlan implements Plan {
  readonly isLate = false;
  readonly isTimeUp = false;
  private readonly model: Exploration;
  private readonly deadline: number;
  private readonly waiting: State[] = [{ key: canonicalKey(INITIAL_WORLD), world: INITIAL_WORLD, path: [] }];
  private readonly known = new Set([canonicalKey(INITIAL_WORLD)]);
  private expanded = 0;
  private reached = 0;

  constructor(
    setting: Setting,
    private readonly bounds: Bounds,
    { generating }: Deadline,
  ) {
    this.deadline = generating;
    this.model = explore(setting, bounds, generating < NEVER ? generating : Date.now() + 1000 * EXPLORING_SECONDS);
    const { stoppedBy, states, depth } = this.model;
    if (stoppedBy)
      throw new NoVerdict(
        `the bounds are too wide: exploring the model stopped at ${stoppedBy}, after ${states.size} states and ${depth} steps`,
      );
  }

  hurry(): void {}

  get done(): number {
    return this.reached / this.model.transitions;
  }

  get outcome(): Plan["outcome"] {
    const exhaustive = { processes: this.bounds.processes, transitions: this.model.transitions, reached: this.reached };
    return { exhaustive, interrupted: this.expanded < this.known.size || Date.now() >= this.deadline || undefined };
  }

  next(): ReturnType<Plan["next"]> {
    if (this.waiting.length === 0 || Date.now() >= this.deadline) return undefined;
    return { work: { bounds: this.bounds, states: this.waiting.splice(0, STATES_PER_BLOCK) }, deadline: this.deadline };
  }

  take({ expansions }: BlockResult): void {
    for (const { reached, successors } of expansions) {
      this.expanded++;
      this.reached += reached;
      // A fault can leave the target in a state that the model does not have.
      for (const state of successors)
        if (this.model.states.has(state.key) && this.known.size < this.known.add(state.key).size)
          this.waiting.push(state);
    }
  }
}
