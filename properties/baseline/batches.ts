import type { Target } from "../../spec/target.js";
import { isFatal, type Trace } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";

/** Scripts. Enough to keep a target busy while the last are looked at. */
const BATCH = 32;

export interface Job {
  readonly script: Script;
  /** After how many steps it has been seen to hang. It is then given up on sooner. */
  readonly hangsAfter?: number;
}

/** A hang in haste counts only in the step where one was seen in full time. */
async function runBatch(target: Target, jobs: readonly Job[]): Promise<Trace[]> {
  const [{ script, hangsAfter }] = jobs as [Job];
  if (hangsAfter === undefined) {
    const end = jobs.findIndex((job) => job.hangsAfter !== undefined);
    return target.run(jobs.slice(0, end < 0 ? undefined : end).map((job) => job.script));
  }
  const [trace] = (await target.run([script], true)) as [Trace];
  return trace.interruption?.kind === "hang" && trace.steps.length !== hangsAfter ? target.run([script]) : [trace];
}

/** Runs jobs in order, and hands over each trace. `jobOf` may change or skip a job when its turn comes. */
export async function runAll<T>(
  target: Target,
  items: readonly T[],
  jobOf: (item: T) => Job | undefined,
  take: (item: T, trace: Trace) => void,
): Promise<void> {
  let next = 0;
  const start = async (): Promise<(readonly [T, Trace])[]> => {
    const batch: { at: number; job: Job }[] = [];
    for (let at = next; at < items.length && batch.length < BATCH; at++) {
      const job = jobOf(items[at] as T);
      if (job) batch.push({ at, job });
    }
    const traces =
      batch.length > 0
        ? await runBatch(
            target,
            batch.map(({ job }) => job),
          )
        : [];
    next = (batch[traces.length - 1]?.at ?? items.length) + 1;
    return traces.map((trace, index) => [items[batch[index]?.at as number] as T, trace]);
  };
  for (let ran = await start(); ran.length > 0; ) {
    // A hang or a crash has to be known of before the next script goes out.
    const running = isFatal(ran.at(-1)?.[1].interruption) ? undefined : start();
    for (const [item, trace] of ran) take(item, trace);
    ran = await (running ?? start());
  }
}
