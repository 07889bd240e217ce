import type { Bounds } from "../../models/explore/bounds.js";
import type { Profile } from "../../spec/profile.js";
import type { Target } from "../../spec/target.js";
import type { Trace } from "../../spec/trace.js";
import type { ReadBack, Script, Step } from "../../spec/vocabulary.js";
import { shapeOf } from "../generate/arbitraries.js";
import { ScriptSource } from "../generate/source.js";
import type { Specimen } from "../shrink/experiments.js";
import { type Expansion, expand, type State } from "./exhaustive.js";
import { Harvest } from "./harvest.js";
import { type Hazard, Hazards } from "./hazards.js";
import type { Counts } from "./tally.js";

export interface Sequences {
  readonly seed: number;
  readonly count: number;
  readonly maxSteps: number;
}

/**
 * The unit of work. Its result depends on nothing that other blocks do, so a run comes out the same however its blocks
 * are spread over jobs and shards. The exception is `hazards`: hangs cost too much to be found anew in every block.
 */
export interface Block {
  readonly work: Sequences | { readonly bounds: Bounds; readonly states: readonly State[] };
  readonly profile: Profile;
  readonly distrust: readonly ReadBack[];
  readonly hazards: readonly Hazard[];
  /** When to stop early, as `Date.now()` has it. */
  readonly deadline: number;
}

export interface BlockResult {
  readonly counts: Counts;
  readonly specimens: readonly Specimen[];
  readonly hazards: readonly Hazard[];
  readonly expansions: readonly Expansion[];
}

const BATCH = 8;

export async function runBlock(
  target: Target,
  block: Block,
  isStopped: () => boolean = () => false,
): Promise<BlockResult> {
  const { work, profile, distrust } = block;
  const setting = { profile, privileged: target.info.privileged };
  const hazards = new Hazards(setting, block.hazards);
  const harvest = new Harvest(profile);
  const isOver = (): boolean => Date.now() >= block.deadline || isStopped();
  const run = (scripts: readonly (readonly Step[])[]): Promise<Trace[]> =>
    hazards.run(
      target,
      scripts.map((steps): Script => ({ steps, distrust })),
      isOver,
    );

  async function generate({ seed, count, maxSteps }: Sequences): Promise<void> {
    const source = new ScriptSource(seed, shapeOf({ ...target.info, profile, maxSteps }));
    const examine = (trace: Trace): void => {
      const { failures, derailed } = harvest.judge(trace);
      const last = failures.at(-1);
      if (last && derailed) source.guide.avoid(last);
    };
    // The target runs one batch while the last is judged and the next is generated.
    let running: Promise<Trace[]> = Promise.resolve([]);
    for (let left = count; left > 0 && !isOver(); left -= BATCH) {
      const scripts = source.take(Math.min(BATCH, left));
      const finished = await running;
      running = run(scripts.map(({ steps }) => steps));
      finished.forEach(examine);
    }
    (await running).forEach(examine);
  }

  const expansions: Expansion[] = [];
  if ("seed" in work) await generate(work);
  else {
    const bench = { setting, bounds: work.bounds, capabilities: new Set(target.info.capabilities), run, harvest };
    for (const state of work.states) if (!isOver()) expansions.push(await expand(state, bench));
  }
  return { counts: harvest.tally.counts, specimens: harvest.specimens, hazards: hazards.known, expansions };
}
