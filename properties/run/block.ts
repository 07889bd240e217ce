import type { Bounds } from "../../models/explore/bounds.js";
import type { Profile } from "../../spec/profile.js";
import type { Target } from "../../spec/target.js";
import type { Trace } from "../../spec/trace.js";
import type { ReadBack, Script, Step } from "../../spec/vocabulary.js";
import { shapeOf } from "../generate/arbitraries.js";
import { type KnownHang, KnownHangs } from "../generate/known-hangs.js";
import { kindOf } from "../generate/obstacles.js";
import type { Generated, Shape } from "../generate/resolve.js";
import { ScriptSource } from "../generate/source.js";
import type { Counts } from "../verdict/tally.js";
import { type Expansion, expand, type State } from "./exhaustive.js";
import { Sieve } from "./sieve.js";

export interface Sequences {
  readonly seed: number;
  readonly count: number;
  readonly maxSteps: number;
}

/**
 * The unit of work. Its result depends on nothing but its fields, so a run comes out the same however its blocks are
 * spread over jobs. The exception is `knownHangs`: hangs cost too much to be found anew in every block.
 */
export interface Block {
  readonly work: Sequences | { readonly bounds: Bounds; readonly states: readonly State[] };
  readonly profile: Profile;
  /** The profile with what has been learned so far, and the ids of the failures that the report has. */
  readonly model: Profile;
  readonly told: readonly string[];
  readonly distrust: readonly ReadBack[];
  readonly knownHangs: readonly KnownHang[];
  /** The kinds of step that the agent can seldom observe on this target. */
  readonly obstacles: readonly string[];
  /** When to stop early, as `Date.now()` has it. */
  readonly deadline: number;
  /** Until the later time, it goes on past the deadline for so many sequences. */
  readonly least?: { readonly sequences: number; readonly until: number };
}

export interface BlockResult {
  readonly counts: Counts;
  readonly generated: number;
  /** How long it took. */
  readonly ms: number;
  /** The traces that the model has not foreseen. */
  readonly telling: readonly Trace[];
  readonly knownHangs: readonly KnownHang[];
  readonly expansions: readonly Expansion[];
}

const BATCH = 8;
const SHORT_BATCH = 2;

export async function runBlock(
  target: Target,
  block: Block,
  isStopped: () => boolean = () => false,
): Promise<BlockResult> {
  const { work, profile, model, distrust, least, obstacles } = block;
  const setting = { profile, privileged: target.info.privileged };
  const knownHangs = new KnownHangs(setting, block.knownHangs);
  const sieve = new Sieve("seed" in work ? model : profile, profile, block.told);
  const begun = Date.now();
  let [started, generated] = [0, 0];
  const isOver = (count = generated, aheadMs = 0): boolean =>
    isStopped() || Date.now() + aheadMs >= (least && count < least.sequences ? least.until : block.deadline);
  const run = (scripts: readonly (readonly Step[])[]): Promise<Trace[]> =>
    knownHangs.run(
      target,
      scripts.map((steps): Script => ({ steps, distrust })),
      isOver,
    );

  async function generate({ seed, count, maxSteps }: Sequences): Promise<void> {
    const isDeadly: Shape["isDeadly"] = (before, step, outcome) =>
      obstacles.includes(kindOf(before, step)) || knownHangs.isAhead(before, step, outcome);
    const source = new ScriptSource(seed, {
      ...shapeOf({ ...target.info, profile: model, maxSteps }),
      isDeadly: obstacles.length + block.knownHangs.length > 0 ? isDeadly : undefined,
    });
    const examine = async (running: Promise<Trace[]>, scripts: readonly Generated[]): Promise<void> => {
      for (const [index, trace] of (await running).entries()) {
        generated++;
        const { failures, derailed } = sieve.judge(trace, scripts[index]?.forecast);
        const last = failures.at(-1);
        if (last && derailed) source.guide.avoid(last);
      }
    };
    if (target.isInProcess) {
      // Nothing can overlap in one thread, so each script is judged while it is still in the cache.
      for (; started < count && !isOver(); started++) {
        const scripts = source.withForecasts(1);
        await examine(run(scripts.map(({ steps }) => steps)), scripts);
      }
      return;
    }
    // The target runs one batch while the last is judged and the next is generated.
    let batch: Parameters<typeof examine> = [Promise.resolve([]), []];
    for (let left = count; left > 0 && !isOver(started); left -= BATCH) {
      const planned = source.planned(Math.min(BATCH, left));
      // It waits for the first to be generated and for the last to be judged, so those are short.
      const cut = left === count ? SHORT_BATCH : left <= BATCH ? -SHORT_BATCH : 0;
      for (const part of [planned.slice(0, cut), planned.slice(cut)].filter(({ length }) => length > 0)) {
        const [scripts, last] = [part.map((make) => make()), batch];
        await last[0];
        // A batch that has been sent cannot be called back, so none is sent that is likely to end late.
        const msEach = started > 0 ? (Date.now() - begun) / started : 0;
        if (isOver(started, scripts.length * msEach)) return examine(...last);
        started += scripts.length;
        batch = [run(scripts.map(({ steps }) => steps)), scripts];
        await examine(...last);
      }
    }
    await examine(...batch);
  }

  const expansions: Expansion[] = [];
  if ("seed" in work) await generate(work);
  else {
    const bench = { setting, bounds: work.bounds, capabilities: new Set(target.info.capabilities), run, sieve };
    for (const state of work.states) if (!isOver()) expansions.push(await expand(state, bench));
  }
  const { tally, telling } = sieve;
  return {
    counts: tally.counts,
    generated,
    ms: Date.now() - begun,
    telling,
    knownHangs: knownHangs.known,
    expansions,
  };
}
