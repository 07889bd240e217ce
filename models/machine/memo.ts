import type { Deviation } from "../../spec/deviations/deviation.js";
import type { Profile } from "../../spec/profile.js";
import type { Step } from "../../spec/vocabulary.js";
import { worldKey } from "../state/key.js";
import type { World } from "../state/world.js";
import type { Setting, Visits } from "./draft.js";
import { type Outcome, outcomes } from "./step.js";

/** What a step came to in one world, and all that this rested on. */
interface Entry {
  readonly before: World;
  readonly profile: Profile;
  readonly privileged: boolean | undefined;
  readonly visits: Visits;
  readonly bearing: readonly Deviation[];
  readonly outcomes: readonly Outcome[];
}

const MOST_FOR_A_STEP = 8;
const MOST_IN_ALL = 30_000;

let entries = new WeakMap<Step, Entry[]>();
let count = 0;

const bears = ({ name, family }: Deviation, { names, families }: Visits): boolean =>
  names.has(name) && (!family || families.has(family));

function stillHolds(entry: Entry, { profile, privileged }: Setting): boolean {
  const known = entry.profile;
  if (entry.privileged !== privileged) return false;
  if (known === profile) return true;
  if (known.choices !== profile.choices || known.order !== profile.order || known.reactions !== profile.reactions)
    return false;
  let found = 0;
  for (const deviation of profile.deviations ?? [])
    if (bears(deviation, entry.visits) && entry.bearing[found++] !== deviation) return false;
  return found === entry.bearing.length;
}

const fullKey = (world: World): string => worldKey(world) + world.terminals.map((each) => each.pastForegrounds);

/** A world that is known already is given as the same object, so that the steps after it are found again too. */
function unified(fresh: readonly Outcome[], before: World, siblings: readonly Entry[]): readonly Outcome[] {
  if (siblings.length === 0 || fresh.every(({ world }) => world === before)) return fresh;
  const known = new Map((siblings[0] as Entry).outcomes.map(({ world }) => [fullKey(world), world]));
  return fresh.map((outcome) => ({ ...outcome, world: known.get(fullKey(outcome.world)) ?? outcome.world }));
}

/**
 * As `outcomes`, for a trace that is judged under many models. Those differ in a deviation or two, and most steps come
 * to the site of neither.
 */
export function rememberedOutcomes(before: World, step: Step, setting: Setting, runs: number): readonly Outcome[] {
  const known = entries.get(step) ?? [];
  for (const entry of known) if (entry.before === before && stillHolds(entry, setting)) return entry.outcomes;
  const { profile, privileged } = setting;
  const visits: Visits = { names: new Set(), families: new Set() };
  const fresh = outcomes(before, step, { profile, privileged, visits }, runs);
  const siblings = known.filter((entry) => entry.before === before);
  const bearing = (profile.deviations ?? []).filter((deviation) => bears(deviation, visits));
  const entry = { before, profile, privileged, visits, bearing, outcomes: unified(fresh, before, siblings) };
  // The first are those of the model itself, and the last of whatever was tried last.
  if (known.length === MOST_FOR_A_STEP) known.splice(MOST_FOR_A_STEP >> 1, 1);
  else if (++count === MOST_IN_ALL) [entries, count] = [new WeakMap(), 0];
  known.push(entry);
  entries.set(step, known);
  return entry.outcomes;
}
