import { inProcess } from "../../adapters/in-process/target.js";
import type { Watcher } from "../../models/deviations/decisions.js";
import { typicalOutcomes } from "../../models/machine/step.js";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { Dice } from "../../properties/generate/dice.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { type Example, failureId } from "../../properties/judge/failure.js";
import { judge } from "../../properties/judge/judge.js";
import { minimise } from "../../properties/shrink/confirm.js";
import { Experiments } from "../../properties/shrink/experiments.js";
import { play } from "../../properties/shrink/play.js";
import { unabridged } from "../../properties/verdict/abridge.js";
import { CHOICE_NAMES, type ChoiceName, choiceEntry } from "../../spec/choices.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import type { Condition } from "../../spec/conditions.js";
import type { Deviation } from "../../spec/deviations/deviation.js";
import { clauseOf, type EffectName } from "../../spec/deviations/sites.js";
import { type Profile, withChoices } from "../../spec/profile.js";
import { posix } from "../../spec/profiles/posix.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import type { Variation } from "./fault.js";
import { canCombine, together } from "./patched.js";
import { VARIATIONS } from "./variations.js";

/** The rare step with more orders than this ends its script, and is not counted. */
const EFFORT = { runs: 5000, worlds: 512 };

export interface Sample {
  readonly steps: number;
  /** By the id of the finding, its shortest script. */
  readonly alarms: ReadonlyMap<string, string>;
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
  const chosen = withChoices(profile, Object.fromEntries(answers));
  // A system that puts the signals off for a zombie owes them when that is reaped.
  const owes = chosen.choices.zombieLinks[0] === "yes" && profile.choices.orphanedByReap.includes("yes");
  return owes ? withChoices(chosen, { orphanedByReap: ["yes"] }) : chosen;
}

const isDeparture = ({ clause, related }: Example["failure"], { departures }: Profile): boolean =>
  departures.some(({ clauses }) => clauses.includes(clause) || related.some((each) => clauses.includes(each)));

/** The profile with what it declares put right: each choice alone, each deviation alone, and then all of them. */
function mendings(profile: Profile): Profile[] {
  const declared = profile.departures.flatMap(({ clauses }) => clauses);
  const names = CHOICE_NAMES.filter((name) => declared.includes(choiceEntry(name).clause));
  const deviations = (profile.deviations ?? []).filter(({ kind, name }) =>
    kind === "call"
      ? profile.departures.some(({ text }) => text.includes(name))
      : declared.includes(clauseOf(name as EffectName)),
  );
  const mended = (some: readonly ChoiceName[], gone: readonly Deviation[]): Profile => ({
    ...withChoices(profile, Object.fromEntries(some.map((name) => [name, posix.choices[name].slice(0, 1)]))),
    deviations: profile.deviations?.filter((each) => !gone.includes(each)),
  });
  return [
    mended(names, deviations),
    ...names.map((name) => mended([name], [])),
    ...deviations.map((each) => mended([], [each])),
  ];
}

/** A step may meet several conditions, and be blamed for another than the one at which the profile departs. */
function meetsDeparture(steps: readonly Step[], profile: Profile): boolean {
  const last = steps.at(-1) as Step;
  const declared = profile.departures.flatMap(({ clauses }) => clauses);
  let meets = false;
  const watcher: Watcher = ({ kind, name }, { about, step }) => {
    const hasOwnAnswer = kind === "check" && step === last && profile.reactions[last.call]?.[name as Condition];
    if (hasOwnAnswer && declared.includes(about.clause as ClauseId)) meets = true;
  };
  typicalOutcomes(steps, { profile, privileged: true, watcher });
  return meets;
}

/** Whether a failure is of a clause that the profile declares broken, comes after one, or goes when one is put right. */
function isDeclared({ failure, trace }: Example, profile: Profile, mended: readonly Profile[]): boolean {
  const steps = scriptOf(trace).steps.slice(0, failure.index + 1);
  const failuresOf = (some: Trace): readonly Example["failure"][] => judge(some, posix, { effort: EFFORT }).failures;
  return (
    failuresOf(trace).some((each) => each.index <= failure.index && isDeparture(each, profile)) ||
    (failure.kind === "result" && meetsDeparture(steps, profile)) ||
    mended.some((other) =>
      failuresOf(play({ steps }, { profile: other, privileged: true })).every(({ index }) => index !== failure.index),
    )
  );
}

/** Judges under `posix` sequences that are aimed by `guide`, and gives the findings that it does not declare. */
export async function sampleOf(
  { name, adapter }: Variation,
  guide: Profile,
  seed: number,
  count: number,
): Promise<Sample> {
  const target = inProcess(adapter(), { trusted: true });
  const experiments = new Experiments(target, posix);
  const mended = guide.departures.length > 0 ? mendings(guide) : [];
  const alarms = new Map<string, string>();
  let steps = 0;
  for (const script of new ScriptSource(seed, shapeOf({ ...target.info, profile: guide })).take(count)) {
    const trace = await experiments.trace(script);
    const verdict = judge(trace, posix, { effort: EFFORT });
    steps += verdict.steps;
    for (const failure of verdict.failures) {
      if (
        alarms.has(failureId(failure)) ||
        isDeparture(failure, guide) ||
        isDeclared({ failure, trace }, guide, mended)
      )
        continue;
      const shrunk = (await minimise({ failure, trace }, experiments)) ?? { failure, trace };
      if (!isDeclared(shrunk, guide, mended)) alarms.set(failureId(failure), `# ${name}\n${unabridged(shrunk).script}`);
    }
  }
  return { steps, alarms };
}
