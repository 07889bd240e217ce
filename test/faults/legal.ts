import { inProcess } from "../../adapters/in-process/target.js";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { Dice } from "../../properties/generate/dice.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { type Example, failureId } from "../../properties/judge/failure.js";
import { judge } from "../../properties/judge/judge.js";
import { minimise } from "../../properties/shrink/confirm.js";
import { Experiments } from "../../properties/shrink/experiments.js";
import { unabridged } from "../../properties/shrink/observations.js";
import { CHOICE_NAMES } from "../../spec/choices.js";
import { type Profile, withChoices } from "../../spec/profile.js";
import { posix } from "../../spec/profiles/posix.js";
import type { Variation } from "./fault.js";
import { canCombine, together } from "./patched.js";
import { VARIATIONS } from "./variations.js";

export interface Sample {
  readonly steps: number;
  readonly alarms: readonly (Example & { readonly id: string; readonly text: string })[];
}

/** One kernel with about a third of the legal variations. */
export function combinedVariations(seed: number): Variation {
  const dice = new Dice(seed);
  const chosen = VARIATIONS.filter(({ adapter }) => canCombine(adapter) && dice.chance(33));
  return { name: chosen.map(({ name }) => name).join(" "), adapter: together(chosen.map(({ adapter }) => adapter)) };
}

/** A system that gives one legal answer to each choice. */
export function legalChoices(profile: Profile, seed: number): Profile {
  const dice = new Dice(seed);
  const answers = CHOICE_NAMES.map((name) => [name, [dice.any<string>(profile.choices[name])]]);
  return withChoices(profile, Object.fromEntries(answers));
}

/** Judges under `posix` sequences that are aimed by `guide`. */
export async function sampleOf(
  { name, adapter }: Variation,
  guide: Profile,
  seed: number,
  count: number,
): Promise<Sample> {
  const target = inProcess(adapter(), { trusted: true });
  const experiments = new Experiments(target, posix);
  const firsts = new Map<string, Example>();
  let steps = 0;
  for (const script of new ScriptSource(seed, shapeOf({ ...target.info, profile: guide })).take(count)) {
    const trace = await experiments.trace(script);
    const verdict = judge(trace, posix);
    steps += verdict.steps;
    for (const each of verdict.failures)
      if (!isDeparture(each, guide) && !firsts.has(failureId(each)))
        firsts.set(failureId(each), { failure: each, trace });
  }
  const alarms = [];
  for (const [id, example] of firsts) {
    const shrunk = (await minimise(example, experiments)) ?? example;
    alarms.push({ ...shrunk, id, text: `# ${name}\n${unabridged(shrunk).script}` });
  }
  return { steps, alarms };
}

const isDeparture = ({ clause, related }: Example["failure"], { departures }: Profile): boolean =>
  departures.some(({ clauses }) => clauses.includes(clause) || related.some((each) => clauses.includes(each)));

/** Without the findings whose shortest script needs a departure that the profile declares. */
export const unexcused = ({ steps, alarms }: Sample, profile: Profile): Sample => ({
  steps,
  alarms: alarms.filter(({ trace }) => !judge(trace, posix).failures.some((each) => isDeparture(each, profile))),
});
