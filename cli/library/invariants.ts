import { alphabetOf, USUAL_CALLS } from "../../models/explore/bounds.js";
import { type Covered, coveredBy, describeCovered } from "../../models/explore/covered.js";
import { explore } from "../../models/explore/explore.js";
import { modelAdapter } from "../../models/machine/player.js";
import { INITIAL_WORLD, type World } from "../../models/state/world.js";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { Judge } from "../../properties/judge/fold.js";
import { Experiments } from "../../properties/shrink/experiments.js";
import { shrink } from "../../properties/shrink/shrink.js";
import { withPlainExit } from "../../properties/shrink/simplify.js";
import { NoVerdict } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { printTrace } from "../../spec/script/print.js";
import type { Target } from "../../spec/target.js";
import type { TraceStep } from "../../spec/trace.js";
import { CALLS, type CallName, type Step } from "../../spec/vocabulary.js";
import { counted } from "../../spec/words.js";
import { type ModelState, stateOf } from "./model.js";
import { checkOptions } from "./options.js";
import { type ProfileOption, profileFrom } from "./profile.js";
import { type Implementation, using } from "./suite.js";

export interface ExhaustiveOptions {
  readonly processes: number;
  /** Default: 1. */
  readonly terminals?: number;
  /** Default: the calls on ids and terminals, and exec. */
  readonly calls?: readonly CallName[];
  readonly signals?: boolean;
  /** A script may also end in a race of two calls. */
  readonly races?: boolean;
  /** Default: a million. */
  readonly maxStates?: number;
  /** Seconds after which the search gives up. */
  readonly time?: number;
}

export interface InvariantOptions {
  /** Default: `posix`, or on a target as for `check`. */
  readonly profile?: ProfileOption;
  /** Run the sequences on this, and look at the states that it is seen to be in. Default: the model, doing the usual thing. */
  readonly on?: Implementation;
  /** Look at every state within these bounds, in place of generated sequences. */
  readonly exhaustive?: ExhaustiveOptions;
  /** Default: 1. */
  readonly seed?: number;
  /** How many sequences to generate. Default: 200. */
  readonly runs?: number;
}

export interface Counterexample {
  /** `.jc` text, with each step's result. */
  readonly script: string;
  /** The state after it. */
  readonly state: ModelState;
}

/** How far generated sequences have looked. */
export interface Sampled {
  readonly exhaustive: false;
  readonly seed: number;
  readonly sequences: number;
  /** After each, the state was looked at. */
  readonly steps: number;
  readonly calls: readonly CallName[];
}

export interface InvariantResult {
  /** True only within what was `covered`. Null where nothing was found, and the search stopped early or saw no step. */
  readonly holds: boolean | null;
  readonly counterexample?: Counterexample;
  readonly profile: string;
  /** `summary` says it in a sentence. */
  readonly covered: (Covered | Sampled) & { readonly summary: string };
}

interface Found {
  readonly steps: readonly TraceStep[];
  readonly world: World;
}

interface Searched extends Pick<InvariantResult, "covered"> {
  readonly found: Found | undefined;
  readonly isWhole: boolean;
}

type Breaks = (world: World) => boolean;

const MOST_STATES = 1_000_000;

function inEveryState(breaks: Breaks, profile: Profile, options: ExhaustiveOptions): Searched {
  checkOptions("exhaustive", options, ["processes", "terminals", "calls", "signals", "races", "maxStates", "time"]);
  if (options.processes === undefined) throw new NoVerdict("exhaustive: give the number of processes, from 1 to 8");
  const { terminals = 1, calls = [...USUAL_CALLS, "exec"], maxStates = MOST_STATES, time = Infinity } = options;
  const bounds = { ...options, terminals, calls, maxStates };
  const exploration = explore({ profile }, bounds, Date.now() + 1000 * time, { isSought: breaks });
  const covered = coveredBy(exploration, alphabetOf(bounds), bounds);
  return {
    found: exploration.sought,
    isWhole: covered.complete,
    covered: { ...covered, summary: describeCovered(covered).join(" ") },
  };
}

async function inSequences(
  breaks: Breaks,
  target: Target,
  profile: Profile,
  { seed = 1, runs = 200 }: InvariantOptions,
): Promise<Searched> {
  const experiments = new Experiments(target, profile);
  const looked: CallName[] = [];
  const foundIn = async (steps: readonly Step[], onStep?: (step: Step) => void): Promise<Found | undefined> => {
    const trace = await experiments.trace({ steps });
    const judge = new Judge(profile, trace);
    for (const [index, step] of trace.steps.entries()) {
      judge.step(step);
      if (judge.isOver || judge.worlds.length === 0) break;
      onStep?.(step.step);
      // What is read back may leave several states open, and then each has to break it.
      if (judge.worlds.every(breaks))
        return { steps: trace.steps.slice(0, index + 1), world: judge.worlds[0] as World };
    }
    return undefined;
  };
  const source = new ScriptSource(seed, shapeOf({ ...target.info, profile }));
  let found: Found | undefined = breaks(INITIAL_WORLD) ? { steps: [], world: INITIAL_WORLD } : undefined;
  let sequences = 0;
  for (; sequences < runs && !found; sequences++)
    found = await foundIn(source.take(1)[0]?.steps ?? [], ({ call }) => looked.push(call));
  const stepsOf = (some: Found | undefined): Step[] | undefined => some?.steps.map(({ step }) => step);
  if (found?.steps.length)
    await shrink(
      stepsOf(found) ?? [],
      async (steps) => {
        const shorter = await foundIn(steps);
        found = shorter ?? found;
        return stepsOf(shorter);
      },
      [withPlainExit],
    );
  const calls = CALLS.filter((call) => looked.includes(call));
  const summary = `The states after ${counted(looked.length, "step")} of ${counted(sequences, "generated sequence")}, with seed ${seed}. That is a sample, and no proof.`;
  return {
    found,
    isWhole: looked.length > 0,
    covered: { exhaustive: false, seed, sequences, steps: looked.length, calls, summary },
  };
}

/** Tries an invariant of your own, and says what that covered. */
export async function checkInvariant(
  holds: (state: ModelState) => boolean,
  options: InvariantOptions = {},
): Promise<InvariantResult> {
  checkOptions("an invariant's search", options, ["profile", "on", "exhaustive", "seed", "runs"]);
  const { on, exhaustive } = options;
  if (on && exhaustive) throw new NoVerdict("an exhaustive search is of the model, and takes no target");
  const given = on && options.profile === undefined ? undefined : profileFrom(options.profile ?? "posix");
  const search = async (profile: Profile, target?: Target): Promise<InvariantResult> => {
    const breaks: Breaks = (world) => {
      const answer: unknown = holds(stateOf(world, profile));
      // A promise would count as true in every state.
      if (answer instanceof Promise) throw new NoVerdict("an invariant gives true or false, not a promise");
      return !answer;
    };
    const { found, isWhole, covered } = target
      ? await inSequences(breaks, target, profile, options)
      : inEveryState(breaks, profile, exhaustive as ExhaustiveOptions);
    if (!found) return { holds: isWhole || null, profile: profile.name, covered };
    const script = printTrace({ steps: found.steps.map(({ step, result }) => ({ step, result })) });
    const counterexample = { script, state: stateOf(found.world, profile) };
    return { holds: false, counterexample, profile: profile.name, covered };
  };
  if (exhaustive) return search(given as Profile);
  return using(on ?? modelAdapter(given as Profile), options, (target, profile) => search(given ?? profile, target));
}

/** Only the counterexample of `checkInvariant`. It rejects where that decides nothing. */
export async function findCounterexample(
  holds: (state: ModelState) => boolean,
  options: InvariantOptions = {},
): Promise<(Counterexample & Pick<InvariantResult, "covered">) | undefined> {
  const { counterexample, covered, holds: verdict } = await checkInvariant(holds, options);
  if (verdict === null) throw new NoVerdict(`nothing is decided. ${covered.summary}`);
  return counterexample && { ...counterexample, covered };
}
