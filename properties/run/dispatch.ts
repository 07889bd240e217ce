import type { Block, BlockResult } from "./block.js";

/** Runs blocks on a target of its own. */
export type Job = (block: Block) => Promise<BlockResult>;

/**
 * Keeps the jobs busy, and takes their results in the order of their blocks, whichever finishes first. `own` has no
 * block while a result is taken, since its target also does all the shrinking.
 */
export async function dispatch(
  next: () => Block | undefined,
  own: Job,
  others: readonly Job[],
  take: (result: BlockResult) => Promise<void>,
): Promise<void> {
  const queue: { result?: BlockResult }[] = [];
  const idle = new Set<Job>(others);
  const busy = new Set<Promise<void>>();
  const runNext = (job: Job): Promise<void> | undefined => {
    const block = next();
    if (!block) return undefined;
    const place: { result?: BlockResult } = {};
    queue.push(place);
    return job(block).then((result) => {
      place.result = result;
    });
  };
  const employ = (job: Job): void => {
    const running = runNext(job)?.then(() => {
      busy.delete(running as Promise<void>);
      idle.add(job);
      employ(job);
    });
    if (!running) return;
    running.catch(() => {});
    idle.delete(job);
    busy.add(running);
  };

  for (;;) {
    const running = runNext(own);
    for (const job of [...idle]) employ(job);
    if (!running && queue.length === 0) return;
    // A job that has failed stays busy, so that its error comes out here.
    await (running ? running.then(() => Promise.race([...busy, undefined])) : queue[0]?.result || Promise.race(busy));
    while (queue[0]?.result) await take(queue.shift()?.result as BlockResult);
  }
}
