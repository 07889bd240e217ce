import type { Block, BlockResult } from "./block.js";

/** Runs blocks on a target of its own. */
export type Job = (block: Block) => Promise<BlockResult>;

interface Place {
  readonly block: Block;
  result?: BlockResult;
}

/** How many blocks for each job may wait to be taken. */
const AHEAD = 4;

/**
 * Keeps the jobs busy, and takes their results in the order of their blocks, whichever finishes first. `own` has no
 * block while a result is taken, since its target also does all the shrinking.
 */
export async function dispatch(
  next: () => Block | undefined,
  own: Job,
  others: readonly Job[],
  take: (result: BlockResult, block: Block) => Promise<void>,
): Promise<void> {
  const queue: Place[] = [];
  const idle = new Set<Job>(others);
  const busy = new Set<Promise<void>>();
  const runNext = (job: Job): Promise<void> | undefined => {
    // What is run far ahead has to be held, and run again if the model learns something meanwhile.
    const block = job === own || queue.length < AHEAD * (others.length + 1) ? next() : undefined;
    if (!block) return undefined;
    const place: Place = { block };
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
    for (let [first] = queue; first?.result; [first] = queue) {
      await take(first.result, first.block);
      queue.shift();
    }
  }
}
