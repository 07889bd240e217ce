import { type Outcome, outcomes, TooManyOrders } from "../../models/machine/step.js";
import { ANY_ERROR, exampleOf } from "../../models/state/results.js";
import { viewOf } from "../../models/state/view.js";
import { INITIAL_WORLD, type World } from "../../models/state/world.js";
import type { Profile } from "../../spec/profile.js";
import type { TraceStep } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import type { Example } from "../judge/failure.js";
import { Judge } from "../judge/fold.js";

/** Stands for all the errnos that a profile leaves open, and that a narrower one would not give. */
export const UNLISTED_ERROR = "EANY";

/** A script ends at a step with more orders than this. The few that have them would take nearly all of a search. */
const EFFORT = { runs: 2000, worlds: 500 };

/** One way in which the first profile can have gone, with all that the second makes of it. */
interface Branch {
  readonly world: World;
  readonly others: readonly World[];
  readonly steps: readonly TraceStep[];
}

function follow(branch: Branch, step: Step, outcome: Outcome, player: Profile, referee: Profile): [Judge, TraceStep[]] {
  const result = outcome.result === ANY_ERROR ? UNLISTED_ERROR : exampleOf(outcome.result);
  const played = { step, result, seen: viewOf(outcome.world, player) };
  const judge = new Judge(referee, { privileged: true, steps: [] }, { effort: EFFORT });
  judge.worlds = branch.others;
  judge.steps = branch.steps.length;
  judge.step(played);
  return [judge, [...branch.steps, played]];
}

/**
 * Everything that `player` may do on these steps and `referee` does not allow, earliest first. Of the ways in which the
 * steps can go, at most `width` are followed.
 */
export function* distinguish(
  steps: readonly Step[],
  player: Profile,
  referee: Profile,
  width: number,
): Generator<Example> {
  const setting = { profile: player, privileged: true };
  let branches: Branch[] = [{ world: INITIAL_WORLD, others: [INITIAL_WORLD], steps: [] }];
  try {
    for (const step of steps) {
      const next: Branch[] = [];
      for (const branch of branches) {
        const worlds = new Set<World>();
        for (const outcome of outcomes(branch.world, step, setting, EFFORT.runs)) {
          const [judge, played] = follow(branch, step, outcome, player, referee);
          for (const failure of judge.failures) yield { failure, trace: { privileged: true, steps: played } };
          // The referee is left with no world where it says nothing of what the player did.
          const isLost = judge.isOver || judge.worlds.length === 0;
          // A different error leaves both where they were, and need not end the search.
          const isStuck = isLost && outcome.world !== branch.world;
          if (isStuck || worlds.has(outcome.world) || next.length >= width) continue;
          worlds.add(outcome.world);
          next.push({ world: outcome.world, others: isLost ? branch.others : judge.worlds, steps: played });
        }
      }
      branches = next;
    }
  } catch (error) {
    if (!(error instanceof TooManyOrders)) throw error;
  }
}
