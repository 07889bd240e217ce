import { availableParallelism } from "node:os";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import type { Alphabet } from "../../models/explore/alphabet.js";
import type { Bounds } from "../../models/explore/bounds.js";
import { type Covered, coveredBy } from "../../models/explore/covered.js";
import { type Exploration, explore } from "../../models/explore/explore.js";
import type { Profile } from "../../spec/profile.js";

interface Searches {
  readonly profile: Profile;
  readonly bounds: Bounds;
  readonly deadline: number;
  readonly alphabets: readonly Alphabet[];
}

export interface Searched extends Pick<Exploration, "counterexamples"> {
  readonly covered: Covered;
}

const searchHere = ({ profile, bounds, deadline, alphabets }: Searches): Searched[] =>
  alphabets.map((alphabet) => {
    const found = explore({ profile }, bounds, deadline, { alphabet, isCoarse: true });
    return { counterexamples: found.counterexamples, covered: coveredBy(found, alphabet, bounds) };
  });

/** The first search can be as long as all the others, so they share a second thread. With one CPU they go first, lest they never start. */
export async function searchAll(searches: Searches): Promise<Searched[]> {
  const [first, others] = [searches.alphabets.slice(0, 1), searches.alphabets.slice(1)];
  if (others.length === 0 || availableParallelism() === 1)
    return searchHere({ ...searches, alphabets: searches.alphabets.toReversed() }).reverse();
  const worker = new Worker(new URL("./searches.js", import.meta.url), {
    workerData: { searches: { ...searches, alphabets: others.toReversed() } },
  });
  const rest = new Promise<Searched[]>((resolve, reject) => worker.on("message", resolve).on("error", reject));
  return [...searchHere({ ...searches, alphabets: first }), ...(await rest).reverse()];
}

if (!isMainThread && workerData?.searches) parentPort?.postMessage(searchHere(workerData.searches));
