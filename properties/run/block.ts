import type { Profile } from "../../spec/profile.js";
import type { Target } from "../../spec/target.js";
import type { Trace } from "../../spec/trace.js";
import type { ReadBack } from "../../spec/vocabulary.js";
import { shapeOf } from "../generate/arbitraries.js";
import type { Pitfall } from "../generate/guide.js";
import { ScriptSource } from "../generate/source.js";
import { failureId } from "../judge/failure.js";
import type { Specimen } from "./examiner.js";
import { type Counts, Tally } from "./tally.js";

/**
 * The unit of work. Its result depends on nothing that other blocks do, so a run comes out the same however its blocks
 * are spread over jobs and shards. The exception is `pitfalls`: hangs cost too much to be found anew in every block.
 */
export interface Block {
  readonly seed: number;
  readonly count: number;
  readonly maxSteps: number;
  readonly profile: Profile;
  readonly distrust: readonly ReadBack[];
  readonly pitfalls: readonly Pitfall[];
  /** When to stop early, as `Date.now()` has it. */
  readonly deadline: number;
}

export interface BlockResult {
  readonly counts: Counts;
  /** The first few of each kind of failure. */
  readonly specimens: readonly Specimen[];
}

const BATCH = 8;
const SPECIMENS_PER_ID = 3;

export async function runBlock(
  target: Target,
  block: Block,
  isStopped: () => boolean = () => false,
): Promise<BlockResult> {
  const { profile, distrust } = block;
  const source = new ScriptSource(block.seed, shapeOf({ ...target.info, profile, maxSteps: block.maxSteps }));
  for (const pitfall of block.pitfalls) source.guide.avoid(pitfall);
  const tally = new Tally();
  const specimens: Specimen[] = [];
  const timesSeen = new Map<string, number>();

  const examine = (trace: Trace): void => {
    const { failures, derailed } = tally.judge(trace, profile);
    for (const failure of failures) {
      const times = timesSeen.get(failureId(failure)) ?? 0;
      timesSeen.set(failureId(failure), times + 1);
      if (times < SPECIMENS_PER_ID) specimens.push({ failure, trace });
    }
    const last = failures.at(-1);
    if (last && derailed) source.guide.avoid(last);
  };

  // The target runs one batch while the last is judged and the next is generated.
  let running: Promise<Trace[]> = Promise.resolve([]);
  for (let left = block.count; left > 0 && Date.now() < block.deadline && !isStopped(); left -= BATCH) {
    const scripts = source.take(Math.min(BATCH, left)).map(({ steps }) => ({ steps, distrust }));
    const finished = await running;
    running = target.run(scripts);
    finished.forEach(examine);
  }
  (await running).forEach(examine);
  return { counts: tally.counts, specimens };
}
