import type { Setting } from "../../models/machine/draft.js";
import { type RaceOutcome, raceOutcomes } from "../../models/machine/race.js";
import { worldKey } from "../../models/state/key.js";
import { fits } from "../../models/state/results.js";
import type { World } from "../../models/state/world.js";
import { familyOf } from "../../spec/deviations/deviation.js";
import type { Profile } from "../../spec/profile.js";
import { printScript } from "../../spec/script/print.js";
import type { TraceStep } from "../../spec/trace.js";
import { type CallName, type Step, VOCABULARY } from "../../spec/vocabulary.js";
import type { Mismatch } from "./compare.js";
import type { Failure } from "./failure.js";

export const RACE_CLAUSE = "race.some-order";

/** A race is run many times over, and takes far longer to work out than to compare. */
const KNOWN = new WeakMap<Profile, Map<string, readonly RaceOutcome[]>>();
const MOST_KNOWN = 16;

export function allowedIn(before: World, steps: readonly Step[], setting: Setting): readonly RaceOutcome[] {
  const known = KNOWN.get(setting.profile) ?? new Map<string, readonly RaceOutcome[]>();
  const key = `${worldKey(before)}${setting.privileged}${printScript({ steps })}`;
  const allowed = known.get(key) ?? raceOutcomes(before, steps, setting);
  if (known.size === MOST_KNOWN && !known.has(key)) known.clear();
  KNOWN.set(setting.profile, known.set(key, allowed));
  return allowed;
}

/** A result that is left out fits whatever happened to its step. */
export const wrongResultsIn = ({ world, results }: RaceOutcome, race: readonly TraceStep[]): number =>
  race.filter(({ result }, index) => result !== undefined && !fits(world, results[index] ?? "", result)).length;

/** The calls of a race that change something, or all of them if none does. */
export function contendersIn(steps: readonly Step[]): CallName[] {
  const changing = steps.filter(({ call }) => !VOCABULARY[call].query);
  return [...new Set((changing.length > 0 ? changing : steps).map(({ call }) => familyOf(call)))].sort();
}

/** `mismatches` are those of the outcome that is nearest. */
export function ofRace(race: readonly TraceStep[], mismatches: readonly Mismatch[]): Omit<Failure, "index"> {
  const contenders = contendersIn(race.map(({ step }) => step));
  return {
    kind: "result",
    clause: RACE_CLAUSE,
    related: [],
    call: contenders[0] as CallName,
    answer: contenders.slice(1).join("+") || "alone",
    summary: "no order of the two branches gives what was seen",
    observed: race.map(({ result }) => result ?? "?").join(", "),
    allowed: ["what some order of the two branches gives"],
    mismatches,
    contenders,
  };
}
