import { type Condition, conditionFor, type Evidence, rowsOf } from "./conditions.js";

/** Each try fits two conditions, which is slow, so only the likeliest ways to divide the evidence are tried. */
const MOST_TRIES = 6;

export type Alternative = Evidence & Condition;

/** The sets of occasions that share one fact's value, those first that are many and seldom refused. */
function divisionsOf({ followed, refused }: Evidence): string[][] {
  const byValue = (facts: ReadonlySet<string>): Map<string, string[]> => {
    const found = new Map<string, string[]>();
    for (const row of rowsOf(facts)) {
      const text = row.join(" ");
      for (const key of row.map((value, column) => `${column}=${value}`))
        found.get(key)?.push(text) ?? found.set(key, [text]);
    }
    return found;
  };
  const against = byValue(refused);
  const ranked = [...byValue(followed)]
    .filter(([, some]) => some.length < followed.size)
    .map(([key, some]) => ({ some, worth: some.length / (1 + (against.get(key)?.length ?? 0)) }))
    .sort((a, b) => b.worth - a.worth);
  return [...new Map(ranked.map(({ some }) => [some.join(), some])).values()].slice(0, MOST_TRIES);
}

/**
 * Two conditions that fit exactly where no one does, if to state both is shorter than `limit`. That is how two faults look
 * which give one call the same wrong result.
 */
export function alternativesFor(evidence: Evidence, limit: number): Alternative[] {
  const { followed, refused, isRandom } = evidence;
  let best = { parts: [] as Alternative[], cost: limit };
  for (const some of isRandom ? [] : divisionsOf(evidence)) {
    const parts = [some, [...followed].filter((each) => !some.includes(each))].map((facts) => {
      const own = { followed: new Set(facts), refused };
      return { ...own, ...conditionFor(own) };
    });
    const cost = parts.reduce((total, part) => total + part.cost, 0);
    if (cost < best.cost && parts.every(({ mode }) => !mode)) best = { parts, cost };
  }
  return best.parts;
}
