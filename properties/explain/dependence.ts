import { atRest, typicalOutcome, typicalOutcomes } from "../../models/machine/step.js";
import { isSameWorld } from "../../models/state/key.js";
import { HANG } from "../../models/state/results.js";
import { isSpoilt } from "../../models/state/soundness.js";
import { INITIAL_WORLD } from "../../models/state/world.js";
import { type Deviation, printSite, type Site, withCondition } from "../../spec/deviations/deviation.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import { isErrno, isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import type { Example, Failure, Tried } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { allowedValues } from "../judge/story.js";
import { sitesIn } from "./corpus.js";
import { isContrived } from "./fitting/conditions.js";
import { tryOut } from "./fitting/evidence.js";

/** What is usual at the place where an example went wrong, with one model for its last step and one for the others. */
export function expectation(
  { failure, trace }: Example,
  early: Profile,
  late: Profile,
  script: readonly Step[] = scriptOf(trace).steps.slice(0, failure.index + 1),
): string {
  const [steps, last] = [script.slice(0, -1), script.at(-1)];
  if (!last) return "";
  const { privileged } = trace;
  const before = typicalOutcomes(steps, { profile: early, privileged }).at(-1)?.world ?? INITIAL_WORLD;
  const outcome = typicalOutcome(before, last, { profile: late, privileged });
  const { mismatch } = failure;
  if (isFatal(failure)) return String(outcome.result === HANG);
  if (!mismatch || outcome.result === "skipped") return outcome.result;
  const [value] = allowedValues([outcome], mismatch, late);
  const isOfSignals = (mismatch.field === "caught" || mismatch.field === "pending") && typeof value === "number";
  return String(isOfSignals ? value & ((mismatch.seen as number) ^ (mismatch.expected as number)) : value);
}

/**
 * Whether a step before the last does something that a system without the fault would have refused. Or the fault has it
 * do nothing, and the target needs it all the same: then the fault does more than is known.
 */
function trespasses({ failure, trace }: Example, withFault: Profile, withoutFault: Profile): boolean {
  const steps = scriptOf(trace).steps.slice(0, failure.index);
  const { privileged } = trace;
  let before = INITIAL_WORLD;
  return typicalOutcomes(steps, { profile: withFault, privileged }).some(({ result, world }, index) => {
    const sound = typicalOutcome(before, steps[index] as Step, { profile: withoutFault, privileged });
    const isIdle = isSameWorld(world, atRest(before));
    before = world;
    const isLetThrough = isErrno(sound.result) && !isErrno(result);
    return isSameWorld(sound.world, world) ? isIdle && isLetThrough : isIdle || isLetThrough;
  });
}

/** Whether the steps before the last lead to a state that no sound system has. */
function passesTheImpossible({ failure, trace }: Example, model: Profile): boolean {
  const steps = scriptOf(trace).steps.slice(0, failure.index);
  return typicalOutcomes(steps, { profile: model, privileged: trace.privileged }).some(({ world }) =>
    isSpoilt(world, model),
  );
}

/** Whether a deviation, if it is followed wherever it can be, takes an example to a state that no sound system has. */
export function spoils({ failure, trace }: Example, deviation: Deviation, model: Profile): boolean {
  const whole = { failure: { ...failure, index: failure.index + 1 }, trace };
  const followed = withDeviations(model, [withCondition(deviation, deviation.when, "always")]);
  return passesTheImpossible(whole, followed) && !passesTheImpossible(whole, model);
}

/**
 * Whether an example needs another fault: what is expected at its last step is otherwise under a model that lacks that
 * fault. The system is then in a state that a sound one never has, and what it does there is no fault of its own. Two
 * wrong results of one step are rivals, not cause and effect, so for a result only the earlier steps count.
 */
export function dependsOn(example: Tried, withFault: Profile, withoutFault: Profile): boolean {
  // A script that was shrunk on the target has no step that it could do without.
  if (example.isShrunk && trespasses(example, withFault, withoutFault)) return true;
  if (example.isShrunk && passesTheImpossible(example, withFault) && !passesTheImpossible(example, withoutFault))
    return true;
  const late = example.failure.mismatch || isFatal(example.failure) ? withoutFault : withFault;
  return expectation(example, withFault, withFault) !== expectation(example, withoutFault, late);
}

/** No read-back shows how a system lists its processes, so what it does with a wrong list is guessed too. */
export const isGuesswork = (deviation: Deviation): boolean =>
  isContrived(deviation) || !!deviation.value?.startsWith("listing=");

/**
 * The deviations that are only guesses, and that a shrunk example follows. The usual way through a script does not follow
 * one that holds only at times, and one that fits poorly may do more than it says.
 */
export function guessesBehind({ trace, failure, isShrunk }: Tried, model: Profile): Deviation[] {
  const sightings = isShrunk && model.deviations?.some(isGuesswork) ? judge(trace, model).sightings : [];
  return sightings.flatMap(({ deviation, isFollowed, index }) =>
    isFollowed && index <= failure.index && isGuesswork(deviation) ? deviation : [],
  );
}

/** Whether a deviation would explain an example, were it followed on other occasions too. One signal's stays that signal's. */
export function mayBeBehind(deviation: Deviation, example: Example, model: Profile): boolean {
  if (!sitesIn(example.trace, model).has(printSite(deviation))) return false;
  const ofSignal = deviation.when.filter(({ fact }) => fact === "signal" && deviation.kind === "signal");
  const { failures, steps } = tryOut(
    example.trace,
    withDeviations(model, [withCondition(deviation, ofSignal, "sometimes")]),
  );
  return steps > example.failure.index && !failures.some(({ index }) => index === example.failure.index);
}

/** Whether an example comes to a site at all. One that only another fault leads to is no fault by itself. */
export function comesToSite(
  { failure, trace }: { trace: Trace; failure: Pick<Failure, "index"> },
  { kind, name }: Site,
  profile: Profile,
): boolean {
  let isReached = false;
  typicalOutcomes(scriptOf(trace).steps.slice(0, failure.index + 1), {
    profile,
    privileged: trace.privileged,
    watcher: (site) => {
      isReached ||= site.kind === kind && site.name === name;
    },
  });
  return isReached;
}
