import { explore } from "../../models/explore/explore.js";
import { modelAdapter } from "../../models/machine/player.js";
import type { World } from "../../models/state/world.js";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { Judge } from "../../properties/judge/fold.js";
import { Experiments } from "../../properties/shrink/experiments.js";
import { shrink } from "../../properties/shrink/shrink.js";
import { NoVerdict } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { printTrace } from "../../spec/script/print.js";
import type { Target } from "../../spec/target.js";
import type { TraceStep } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { type ModelState, stateOf } from "./model.js";
import { checkOptions } from "./options.js";
import { type ProfileOption, profileFrom } from "./profile.js";
import { type Implementation, using } from "./suite.js";

export interface InvariantOptions {
  /** Default: `posix`, or on a target as for `check`. */
  readonly profile?: ProfileOption;
  /** Run the sequences on this, and look at the states that it is seen to be in. Default: the model, doing the usual thing. */
  readonly on?: Implementation;
  /** Look at every state within these bounds, in place of generated sequences. */
  readonly exhaustive?: { readonly processes: number; readonly terminals?: number; readonly signals?: boolean };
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

interface Found {
  readonly steps: readonly TraceStep[];
  readonly world: World;
}

type Breaks = (world: World) => boolean;

const MOST_STATES = 1_000_000;

function inEveryState(
  breaks: Breaks,
  profile: Profile,
  bounds: NonNullable<InvariantOptions["exhaustive"]>,
): Found | undefined {
  const { processes, terminals = 1, signals } = bounds;
  if (!Number.isInteger(processes) || processes < 1 || processes > 8 || ![0, 1, 2].includes(terminals))
    throw new NoVerdict("exhaustive takes 1 to 8 processes and 0 to 2 terminals");
  const { sought, stoppedBy } = explore(
    { profile },
    { processes, terminals, signals, maxStates: MOST_STATES },
    Number.POSITIVE_INFINITY,
    { isSought: breaks },
  );
  if (!sought && stoppedBy) throw new NoVerdict(`the bounds are too wide: the search stopped at ${stoppedBy}`);
  return sought;
}

async function inSequences(
  breaks: Breaks,
  target: Target,
  profile: Profile,
  { seed = 1, runs = 200 }: InvariantOptions,
): Promise<Found | undefined> {
  const experiments = new Experiments(target, profile);
  let best: Found | undefined;
  const stillFails = async (steps: readonly Step[]): Promise<readonly Step[] | undefined> => {
    const trace = await experiments.trace({ steps });
    const judge = new Judge(profile, trace);
    for (const [index, step] of trace.steps.entries()) {
      judge.step(step);
      if (judge.isOver) break;
      // What is read back may leave several states open, and then each has to break it.
      if (!judge.worlds.every(breaks)) continue;
      best = { steps: trace.steps.slice(0, index + 1), world: judge.worlds[0] as World };
      return steps.slice(0, index + 1);
    }
    return undefined;
  };
  const source = new ScriptSource(seed, shapeOf({ ...target.info, profile }));
  for (let count = 0; count < runs && !best; count++) {
    const failing = await stillFails(source.take(1)[0]?.steps ?? []);
    if (failing) await shrink(failing, stillFails);
  }
  return best;
}

/** Looks for a state in which an invariant of your own does not hold. */
export async function findCounterexample(
  holds: (state: ModelState) => boolean,
  options: InvariantOptions = {},
): Promise<Counterexample | undefined> {
  checkOptions("findCounterexample", options, ["profile", "on", "exhaustive", "seed", "runs"]);
  const { on, exhaustive } = options;
  if (on && exhaustive) throw new NoVerdict("an exhaustive search is of the model, and takes no target");
  const given = on && options.profile === undefined ? undefined : profileFrom(options.profile ?? "posix");
  const search = async (profile: Profile, target?: Target): Promise<Counterexample | undefined> => {
    const breaks: Breaks = (world) => !holds(stateOf(world, profile));
    const found = target
      ? await inSequences(breaks, target, profile, options)
      : exhaustive && inEveryState(breaks, profile, exhaustive);
    const steps = found?.steps.map(({ step, result }) => ({ step, result })) ?? [];
    return found && { script: printTrace({ steps }), state: stateOf(found.world, profile) };
  };
  if (exhaustive) return search(given as Profile);
  return using(on ?? modelAdapter(given as Profile), options, (target, profile) => search(given ?? profile, target));
}
