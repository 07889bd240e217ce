import type { Profile } from "../../spec/profile.js";
import { hasRace, objectionToRace } from "../../spec/races.js";
import type { Target } from "../../spec/target.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { Script, Step } from "../../spec/vocabulary.js";
import type { Case, Example } from "../judge/failure.js";
import { judge, type Verdict } from "../judge/judge.js";
import { deleteSteps, type StillFails } from "../shrink/shrink.js";
import { fewerProcesses, renumbered } from "../shrink/simplify.js";

/** How often a race is run to tell how often it fails, or to replay it. */
export const TRIES = 200;
const MORE_TRIES = 800;
const BATCH = 12;

/** The failure of a race itself, if the steps before it went as the model has them. */
export function raceFailureIn(trace: Trace, { failures: [failure] }: Verdict): Example | undefined {
  const { steps } = scriptOf(trace);
  return failure && hasRace({ steps }) && failure.index === steps.length - 1 ? { failure, trace } : undefined;
}

/** Runs one race again and again. The agent varies the offset between its branches. */
export class Repeater {
  constructor(
    private readonly target: Target,
    private readonly model: Profile,
    private readonly isTimeUp: () => boolean = () => false,
  ) {}

  /** The failures in so many tries. A hang ends them, and so does any failure if one `isEnough`. */
  async failures(script: Script, tries: number, isEnough: boolean): Promise<{ found: Example[]; tries: number }> {
    const found: Example[] = [];
    let made = 0;
    while (made < tries && !this.isTimeUp() && !found.some(({ failure }) => isEnough || isFatal(failure))) {
      const traces = await this.target.run(Array(Math.min(BATCH, tries - made)).fill(script), isEnough);
      made += traces.length;
      for (const trace of traces) found.push(...[raceFailureIn(trace, judge(trace, this.model)) ?? []].flat());
    }
    return { found, tries: made };
  }

  /** A step is taken to be needed if the race passes without it several times as often as it took to fail with it. */
  async shrunk(example: Example): Promise<Case> {
    const { distrust } = example.trace;
    const first = await this.failures(scriptOf(example.trace), TRIES / 4, false);
    const patience = Math.min(TRIES, Math.max(2 * BATCH, (5 * first.tries) / Math.max(1, first.found.length)));
    let best = example;
    const stillFails: StillFails = async (steps) => {
      if (!hasRace({ steps }) || objectionToRace(steps)) return undefined;
      const { found } = await this.failures({ steps, distrust }, Math.ceil(patience), true);
      const same = found.find(({ failure }) => failure.kind === example.failure.kind);
      best = same ?? best;
      return same && steps;
    };
    let steps: readonly Step[] = await deleteSteps(scriptOf(example.trace).steps, stillFails);
    for (const fewer of fewerProcesses(steps))
      if (fewer.length < steps.length) steps = (await stillFails(fewer)) ?? steps;
    await stillFails(renumbered(steps));
    const usual = await this.failures(scriptOf(best.trace), TRIES, false);
    // The shortest form of a race is often the rarest, and on a busy machine its branches seldom meet.
    const more = usual.found.length > 0 ? undefined : await this.failures(scriptOf(best.trace), MORE_TRIES, false);
    const [found, tries] = [(more ?? usual).found, usual.tries + (more?.tries ?? 0)];
    if (found.length === 0 && this.isTimeUp()) return { ...example, isShrunk: false };
    // A hang that was seen only in haste is no hang.
    return { ...(found[0] ?? best), confirmed: found.length > 0, repeats: { shown: found.length, tries } };
  }
}
