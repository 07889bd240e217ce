import { atRest, typicalOutcomes } from "../../models/machine/step.js";
import { isSameWorld } from "../../models/state/key.js";
import { INITIAL_WORLD, type World } from "../../models/state/world.js";
import type { Profile } from "../../spec/profile.js";
import { isFatal, scriptOf } from "../../spec/trace.js";
import type { Script, Step } from "../../spec/vocabulary.js";
import { KnownHangs } from "../generate/known-hangs.js";
import { supportedPart } from "../generate/support.js";
import { type Example, type Failure, failureId, type Tried } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import type { Experiments } from "./experiments.js";
import { play } from "./play.js";
import { comesTo, directly, shortcuts } from "./shortcuts.js";
import { deleteSteps, type Reshaper, type StillFails, shrink } from "./shrink.js";

type Steps = readonly Step[];

/** A process that stopped or died for no known reason may only be the effect of a signal that it should not have got. */
const isInexact = ({ answer, kind }: Failure): boolean =>
  kind !== "result" && (answer === "died" || answer === "stopped");

const isSame = (candidate: Failure, original: Failure): boolean =>
  failureId(candidate) === failureId(original) ||
  // The same wrong answer comes sooner, under another clause that applied all along.
  (candidate.index < original.index &&
    candidate.call === original.call &&
    candidate.answer === original.answer &&
    original.related.includes(candidate.clause)) ||
  (isFatal(original) && candidate.kind === original.kind) ||
  (candidate.call === original.call && isInexact(original) && candidate.answer.startsWith("extra-"));

/** A handler that did not run says more than a process that did not die, and is worth a step in a short script. */
const obscures = (candidate: Failure, current: Failure): boolean =>
  current.mismatch?.field === "caught" &&
  candidate.mismatch?.field === "state" &&
  current.index <= 4 &&
  candidate.index === current.index - 1;

const stepsOf = ({ failure, trace }: Example): Steps => scriptOf(trace).steps.slice(0, Math.max(1, failure.index + 1));

/** Keeps the last example that showed a failure, as scripts are tried. */
class Search {
  best: Example | undefined;

  constructor(
    private readonly original: Example,
    private readonly run: (script: Script) => Promise<Example[]> | Example[],
    private readonly tries = 1,
  ) {}

  get wanted(): Failure {
    return (this.best ?? this.original).failure;
  }

  readonly stillFails: StillFails = async (steps) => {
    let found: Example | undefined;
    for (let left = this.tries; left > 0 && !found; left--)
      found = (await this.run({ steps, distrust: this.original.trace.distrust })).find(
        ({ failure }) => isSame(failure, this.wanted) && !obscures(failure, this.wanted),
      );
    this.best = found ?? this.best;
    return found && steps.slice(0, Math.max(1, found.failure.index + 1));
  };
}

/** A model standing in for the target. */
function searchOnModel(example: Example, { setting, profile, capabilities }: Experiments, player: Profile): Search {
  return new Search(example, (script) => {
    const trace = play(supportedPart(script, capabilities, setting).script, { ...setting, profile: player });
    return judge(trace, profile).failures.map((failure) => ({ failure, trace }));
  });
}

const reshapersFor = (search: Search, experiments: Experiments): Reshaper[] => [
  (steps) => directly(steps, experiments.setting),
  (steps) => shortcuts(steps, search.wanted, experiments),
];

/** The shortest script that fails alike on `player`, a model that is thought to have the fault. */
export async function shrunkOnModel(
  example: Example,
  experiments: Experiments,
  player: Profile,
): Promise<Steps | undefined> {
  const search = searchOnModel(example, experiments, player);
  const start = await search.stillFails(stepsOf(example));
  return start && shrink(start, search.stillFails, reshapersFor(search, experiments));
}

const LONG = 12;
/** On a slow target, so many guesses that come to nothing are enough. Single steps are still deleted after that. */
const MOST_MISSES = 24;

interface Shrinking {
  /** A model that is thought to have the fault. It spares a slow target all but the last tries. */
  readonly player?: Profile;
  /** From then on the shortest so far has to do. */
  readonly isTimeUp?: () => boolean;
  /** How often a script is run before it counts as passing. */
  readonly tries?: number;
  /** What a shorter script must meet, besides failing alike. */
  readonly accepts?: (example: Example) => boolean;
}

/** Shrinks a failure until no step can go. Gives nothing if it does not come again. */
export async function minimise(
  example: Example,
  experiments: Experiments,
  { player, isTimeUp = () => false, tries = 1, accepts = () => true }: Shrinking = {},
): Promise<Example | undefined> {
  const { setting, target } = experiments;
  // Each try that runs into some other hang costs a time limit and a restart.
  const knownHangs = target.isInProcess || isFatal(example.failure) ? undefined : new KnownHangs(setting);
  const search: Search = new Search(
    example,
    async (script) => {
      if (search.best && isTimeUp()) return [];
      const found = await experiments.examples(knownHangs?.safePart(script) ?? script, true, tries === 1);
      for (const { trace } of found.slice(-1)) knownHangs?.learn(trace);
      return found.filter(accepts);
    },
    tries,
  );
  const predicted = player && !target.isInProcess ? await shrunkOnModel(example, experiments, player) : undefined;
  if (predicted && (await search.stillFails(predicted))) {
    await deleteSteps(predicted, search.stillFails);
  } else {
    const start = await search.stillFails(stepsOf(example));
    if (!start) return undefined;
    const isWorthAsking = !target.isInProcess && comesTo(search.wanted, start, setting);
    let misses = 0;
    const counted: StillFails = async (steps) => {
      const failing = await search.stillFails(steps);
      misses = failing ? 0 : misses + 1;
      return failing;
    };
    await shrink(start, counted, reshapersFor(search, experiments), async (steps) => {
      if (!target.isInProcess && misses > MOST_MISSES + start.length) return false;
      if (player && predicted) return !!(await searchOnModel(example, experiments, player).stillFails(steps));
      return !isWorthAsking || comesTo(search.wanted, steps, setting);
    });
  }
  const { failure, trace } = search.best as Example;
  const steps = trace.steps.slice(0, Math.max(1, failure.index + 1));
  return { failure, trace: { ...trace, steps, interruption: isFatal(failure) ? trace.interruption : undefined } };
}

/** The example without the steps that the model says change nothing, if it fails so too. One try halves a long script. */
export async function withoutIdleSteps(example: Example, experiments: Experiments): Promise<Example> {
  const steps = stepsOf(example);
  if (steps.length <= LONG || experiments.target.isInProcess || isFatal(example.failure)) return example;
  const worlds = [INITIAL_WORLD, ...typicalOutcomes(steps, experiments.setting).map(({ world }) => atRest(world))];
  const busy = steps.filter(
    (_, index) => index === steps.length - 1 || !isSameWorld(worlds[index] as World, worlds[index + 1] as World),
  );
  const search = new Search(example, (script) => experiments.examples(script, true));
  await search.stillFails(busy);
  return search.best ?? example;
}

/** Runs an example once more, or a script that should fail alike, with no haste. */
export async function confirm(
  example: Example,
  experiments: Experiments,
  script: Script = scriptOf(example.trace),
): Promise<Example & { confirmed: boolean }> {
  const again = (await experiments.examples(script)).find(({ failure }) => isSame(failure, example.failure));
  return { ...(again ?? example), confirmed: again !== undefined };
}

/** For a fault that shows every other time, one script in thirty is then wrongly taken to pass. */
const INTERMITTENT_TRIES = 5;

/**
 * Shrinks a failure and confirms it. One that comes only at times is shrunk with several tries at each script, and stays
 * unconfirmed. A hang is too slow for that.
 */
export async function settled(example: Example, experiments: Experiments, shrinking: Shrinking): Promise<Tried> {
  const isWhole = (): boolean => !shrinking.isTimeUp?.();
  const shrunk = await minimise(example, experiments, shrinking);
  const first = shrunk ? await confirm(shrunk, experiments) : { ...example, confirmed: false };
  if (isFatal(example.failure) || experiments.target.isInProcess)
    return { ...first, isShrunk: first.confirmed && isWhole() };
  if (first.confirmed && (await confirm(first, experiments)).confirmed) return { ...first, isShrunk: isWhole() };
  const intermittent = await minimise(first, experiments, { ...shrinking, tries: INTERMITTENT_TRIES });
  return { ...(intermittent ?? first), confirmed: false, isShrunk: !!intermittent && isWhole() };
}
