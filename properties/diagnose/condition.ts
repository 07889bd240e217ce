// The condition of an edit: a few facts that hold wherever it is needed, and nowhere that it is refuted.
import type { Requirement } from "../../spec/deviations/deviation.js";
import { FACT_NAMES, FACTS, type FactName, NOT_APPLICABLE } from "../../spec/deviations/facts.js";

/** Besides whether the call should succeed, which nearly goes without saying. */
const MOST_FACTS = 3;

/** A failure that an edit would account for, the bits that this would save, and the facts of each visit at which that takes the edit. */
export interface Need {
  readonly weight: number;
  readonly visits: readonly string[];
}

export interface Fit {
  readonly when: readonly Requirement[];
  /** For the edit with its condition, and that less what it saves. */
  readonly bits: number;
  readonly price: number;
}

interface Option {
  readonly requirement: Requirement;
  readonly bits: number;
  /** One bit for each need that it meets, and for each refutation that it leaves standing. */
  readonly needs: bigint;
  readonly refutations: bigint;
}

const maskOf = <T>(items: readonly T[], test: (item: T) => boolean): bigint =>
  BigInt(`0b0${items.reduceRight((digits, item) => digits + +test(item), "")}`);

export const valueIn = (facts: string, fact: FactName): string => facts.split(" ")[FACT_NAMES.indexOf(fact)] as string;

/** Facts are listed likeliest first, so one is named by Elias's gamma code for its rank. `!=` and `none` take a bit each. */
const bitsFor = (rank: number, values: number, value: string, isNegated: boolean): number =>
  2 * Math.log2(rank + 1) + 1 + Math.log2(values) + +isNegated + +(value === NOT_APPLICABLE);

/** Of requirements that say the same of the evidence, the shortest. */
function optionsFor(needs: readonly Need[], refuted: readonly string[]): Option[] {
  const split = (visits: readonly string[]): string[][] => visits.map((facts) => facts.split(" "));
  const [wanted, unwanted] = [needs.map(({ visits }) => split(visits)), split(refuted)];
  const all = FACT_NAMES.flatMap((fact, rank) => {
    const values = [...new Set([...wanted.flat(), ...unwanted].map((row) => row[rank] as string))].sort();
    // That a fact does not apply only says which call it is, and in a way that nobody could follow.
    const hasWords = Object.keys(FACTS[fact]).length > 0;
    const sayable = values.filter((value) => values.length > 1 && !(hasWords && value === NOT_APPLICABLE));
    return sayable.flatMap((value) =>
      [false, true].map((isNegated): Option => {
        const holds = (row: readonly string[]): boolean => (row[rank] === value) !== isNegated;
        return {
          requirement: isNegated ? { fact, values: [value], isNegated } : { fact, values: [value] },
          bits: bitsFor(rank, values.length, value, isNegated),
          needs: maskOf(wanted, (rows) => rows.every(holds)),
          refutations: maskOf(unwanted, holds),
        };
      }),
    );
  });
  const seen = new Set<string>();
  return all
    .sort((a, b) => a.bits - b.bits)
    .filter(({ needs, refutations }) => needs > 0n && seen.size < seen.add(`${needs} ${refutations}`).size);
}

/** The condition with the lowest price, if any rules out every refutation. `bits` are those of the bare edit. */
export function bestFit(bits: number, all: readonly Need[], refuted: ReadonlySet<string>): Fit | undefined {
  const needs = all.filter(({ visits }) => !visits.some((facts) => refuted.has(facts)));
  if (needs.length === 0) return undefined;
  const refutations = [...refuted].sort();
  const options = refutations.length > 0 ? optionsFor(needs, refutations) : [];
  const weights = new Map<bigint, number>();
  const weightOf = (mask: bigint): number => {
    const sum = (total: number, { weight }: Need, at: number): number =>
      total + ((mask >> BigInt(at)) & 1n ? weight : 0);
    return weights.get(mask) ?? (weights.set(mask, needs.reduce(sum, 0)).get(mask) as number);
  };
  let best: Fit | undefined;

  // Some requirement has to rule out the first refutation that is left, so only those are tried.
  function grow(when: readonly Requirement[], spent: number, met: bigint, left: bigint, room: number): void {
    const price = met ? spent - weightOf(met) : Number.POSITIVE_INFINITY;
    if (price >= (best?.price ?? Number.POSITIVE_INFINITY)) return;
    if (left === 0n) best = { when, bits: spent, price };
    const first = left & -left;
    for (const option of left && room > 0 ? options : []) {
      const rest = left & option.refutations;
      if (room === 1 ? rest === 0n : !(rest & first))
        grow([...when, option.requirement], spent + option.bits, met & option.needs, rest, room - 1);
    }
  }
  const everything = (items: readonly unknown[]): bigint => (1n << BigInt(items.length)) - 1n;
  const [wanted, unwanted] = [everything(needs), everything(refutations)];
  for (let room = 1; room <= MOST_FACTS; room++) {
    grow([], bits, wanted, unwanted, room);
    for (const first of options.filter(({ requirement }) => requirement.fact === "expected"))
      grow([first.requirement], bits + first.bits, first.needs, first.refutations, room);
  }
  const rank = ({ fact }: Requirement): number => FACT_NAMES.indexOf(fact);
  return best && { ...best, when: best.when.toSorted((a, b) => rank(a) - rank(b)) };
}
