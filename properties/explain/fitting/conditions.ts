import type { Deviation, Requirement } from "../../../spec/deviations/deviation.js";
import { FACT_NAMES, type FactName, NOT_APPLICABLE } from "../../../spec/deviations/facts.js";

/** The occasions, as their facts, on which a system was shown to follow a deviation, and those on which it did not. */
export interface Evidence {
  readonly followed: ReadonlySet<string>;
  readonly refused: ReadonlySet<string>;
  /** One and the same script has gone both ways. */
  readonly isRandom?: boolean;
}

type Row = readonly string[];

const MOST_REQUIREMENTS = 4;
/** Where there are many faults, another can make it look as if a deviation was refused. So a few refusals can be borne. */
const EXCEPTION_COST = 2;
/** Some fact always tells one refusal from several occasions that followed, by chance. So this is less than any fact costs. */
const LONE_EXCEPTION_COST = 0.85;
/** Where one script has gone both ways, each occasion is the toss of a coin. To pick a fact takes about six bits. */
const BIT_COST = 0.2;
const MOST_EXCEPTIONS_COST = 10;
/** With more exceptions than this for each occasion that followed, a deviation holds only at times. */
const TOLERANCE = 0.25;

export interface Condition extends Pick<Deviation, "when" | "mode"> {
  /** The length of its description, exceptions and all. */
  readonly cost: number;
  readonly exceptions: number;
}

export const rowsOf = (facts: ReadonlySet<string>): Row[] => [...facts].map((text) => text.split(" "));

export const valuesOf = (facts: ReadonlySet<string>, fact: FactName): string[] => [
  ...new Set(rowsOf(facts).map((row) => row[FACT_NAMES.indexOf(fact)] as string)),
];

/** A call that always fails still tells a closed descriptor from an open one, and that is no condition to speak of. */
export const goesWithoutSaying = ({ fact, values, isNegated }: Requirement): boolean =>
  (fact === "expected" && values.includes("success") !== !!isNegated) ||
  (fact === "descriptor" && !!isNegated && values.every((value) => value === "closed" || value === "nontty"));

/** A change that no rule has is tried on every process, and the caller is the one that a reader would assume. */
const isOfCaller = ({ fact, values, isNegated }: Requirement): boolean =>
  fact === "target" && !isNegated && values.join() === "caller";

/** The parts of a condition that narrow a deviation. */
export const hedgesOf = ({ when, edit }: Deviation): Requirement[] =>
  when.filter((each) => !goesWithoutSaying(each) && !(edit === "sets" && isOfCaller(each)));

/** Which call it is, in which part of it, and which signal goes astray, say what the fault is more than when it shows. */
const namesTheAct = ({ kind }: Deviation, { fact }: Requirement): boolean =>
  fact === "call" || fact === "within" || (fact === "signal" && kind === "signal");

/** One that fits only with several hedges, or only at times, describes the traces and may well not be the fault. */
export const isContrived = (deviation: Deviation): boolean =>
  deviation.mode === "sometimes" || hedgesOf(deviation).filter((each) => !namesTheAct(deviation, each)).length > 1;

/** The further down the list a fact is, the less likely it is to be what a fault depends on. So is one that does not apply. */
export const costOf = (requirement: Requirement): number =>
  goesWithoutSaying(requirement)
    ? 0.2
    : 0.9 +
      FACT_NAMES.indexOf(requirement.fact) / FACT_NAMES.length +
      0.3 * (requirement.values.length - 1) +
      (requirement.values.includes(NOT_APPLICABLE) ? 1.5 : 0);

/** What every occasion that followed has for a fact, said in the fewest values. */
function requirementOn(column: number, followed: readonly Row[], refused: readonly Row[]): Requirement {
  const fact = FACT_NAMES[column] as FactName;
  const values = [...new Set(followed.map((row) => row[column] as string))].sort();
  const others = [...new Set(refused.map((row) => row[column] as string))].filter((value) => !values.includes(value));
  const negated = { fact, values: others.sort(), isNegated: true };
  return others.length < values.length || (fact === "descriptor" && goesWithoutSaying(negated))
    ? negated
    : { fact, values };
}

const bitsToTell = (heads: number, tails: number): number =>
  [heads, tails].reduce((bits, count) => bits + (count && count * Math.log2((heads + tails) / count)), 0);

/** The simplest condition that holds wherever the deviation was followed, and seldom if ever where it was refused. */
export function conditionFor(evidence: Evidence, facts: readonly FactName[] = FACT_NAMES): Condition {
  const [followed, refused] = [rowsOf(evidence.followed), rowsOf(evidence.refused)];
  const { isRandom } = evidence;
  const options = facts.flatMap((fact) => {
    const column = FACT_NAMES.indexOf(fact);
    const values = new Set(followed.map((row) => row[column]));
    const admits = (row: Row): boolean => values.has(row[column]);
    if (followed.length === 0 || refused.every(admits)) return [];
    const requirement = requirementOn(column, followed, refused);
    return { requirement, cost: costOf(requirement), admits };
  });
  type Option = (typeof options)[number];
  const leftBy = (chosen: readonly Option[]): Row[] =>
    refused.filter((row) => chosen.every(({ admits }) => admits(row)));
  const total = (chosen: readonly Option[]): number => {
    const left = leftBy(chosen).length;
    const each = left === 1 && left <= TOLERANCE * followed.length ? LONE_EXCEPTION_COST : EXCEPTION_COST;
    const exceptions = isRandom
      ? EXCEPTION_COST + BIT_COST * bitsToTell(followed.length, left)
      : Math.min(each * left, MOST_EXCEPTIONS_COST + left / (1 + followed.length));
    return chosen.reduce((sum, { cost }) => sum + cost, exceptions);
  };

  /** The conditions on the way as whichever rules out most for its cost is added, and each without one part. */
  function* grownFrom(start: Option): Generator<Option[]> {
    for (let chosen = [start]; chosen.length <= MOST_REQUIREMENTS; ) {
      yield chosen;
      for (const option of chosen.length > 2 ? chosen : []) yield chosen.filter((other) => other !== option);
      const left = leftBy(chosen);
      const worths = options.map(
        ({ cost, admits }) => left.filter((row) => !admits(row)).length ** 2 / Math.max(cost, 0.8),
      );
      if (Math.max(...worths) === 0) return;
      chosen = [...chosen, options[worths.indexOf(Math.max(...worths))] as Option];
    }
  }

  let best = { chosen: [] as Option[], cost: total([]) };
  for (const chosen of options.flatMap((option) => [...grownFrom(option)])) {
    const cost = total(chosen);
    if (cost < best.cost) best = { chosen, cost };
  }
  const exceptions = leftBy(best.chosen).length;
  // Some fact always seems to rule a few refusals out. Where many are left, it has to do better than chance.
  if (!isRandom && exceptions > TOLERANCE * followed.length && best.chosen.length > 0)
    return { ...conditionFor({ ...evidence, isRandom: true }, facts), cost: best.cost };
  const when = best.chosen.map(({ requirement }) => requirement).sort(byFact);
  return {
    when,
    mode: isRandom || exceptions > TOLERANCE * followed.length ? "sometimes" : undefined,
    cost: best.cost,
    exceptions,
  };
}

const byFact = (a: Requirement, b: Requirement): number => FACT_NAMES.indexOf(a.fact) - FACT_NAMES.indexOf(b.fact);
