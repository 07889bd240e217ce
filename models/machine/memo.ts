import type { Deviation } from "../../spec/deviations/deviation.js";
import type { Profile } from "../../spec/profile.js";
import type { Step } from "../../spec/vocabulary.js";
import { NO_DEVIATIONS } from "../deviations/decisions.js";
import type { Visits } from "../deviations/visit.js";
import { isSameWorld } from "../state/key.js";
import type { Terminal, World } from "../state/world.js";
import type { Reached, Setting } from "./draft.js";
import { atRest, type Found, type Limit, type Outcome, search } from "./step.js";
import { Trail } from "./trail.js";

/** What a step came to in one world, and all that this rested on. */
interface Entry {
  readonly before: World;
  readonly rested: World;
  readonly visits: Visits | undefined;
  /** The latest model that it is known to hold for. */
  profile: Profile;
  readonly privileged: boolean | undefined;
  readonly reached: Reached;
  readonly found: Found;
}

const MOST_FOR_A_STEP = 8;
/** Outcomes are what takes the room: a step under several deviations that hold only at times can have thousands. */
const MOST_OUTCOMES = 36_000;

let entries = new WeakMap<Step, Entry[]>();
let kept = 0;
let runsMade = 0;

/** How many runs through a step have been made, and not remembered. Unlike a clock, it is the same on every machine. */
export const workDone = (): number => runsMade;

/** Undefined where two models differ in more than their deviations. */
function difference(a: Profile, b: Profile): readonly Deviation[] | undefined {
  if (a.choices !== b.choices || a.order !== b.order || a.reactions !== b.reactions) return undefined;
  const [own, others] = [a.deviations ?? NO_DEVIATIONS, b.deviations ?? NO_DEVIATIONS];
  const changed: Deviation[] = [];
  // Of several at one site the first that applies is followed, so one that has moved counts too.
  let next = 0;
  for (const deviation of own) {
    const place = others.indexOf(deviation, next);
    if (place < 0) changed.push(deviation);
    else {
      while (next < place) changed.push(others[next++] as Deviation);
      next++;
    }
  }
  return [...changed, ...others.slice(next)];
}

let latest: { profile?: Profile; differences: Map<Profile, readonly Deviation[] | undefined> } = {
  profile: undefined,
  differences: new Map(),
};

function stillHolds(entry: Entry, { profile, privileged }: Setting): boolean {
  if (entry.privileged !== privileged) return false;
  if (entry.profile === profile) return true;
  if (latest.profile !== profile) latest = { profile, differences: new Map() };
  const changed = latest.differences.get(entry.profile) ?? difference(entry.profile, profile);
  latest.differences.set(entry.profile, changed);
  if (!changed) return false;
  const { names, families } = entry.reached;
  for (const { name, family } of changed) if (names.has(name) && (!family || families.has(family))) return false;
  entry.profile = profile;
  return true;
}

const hasSamePast = (a: Terminal, b: Terminal): boolean =>
  a.pastForegrounds === b.pastForegrounds && a.wasClosed === b.wasClosed;

const isTwin = (a: World, b: World): boolean =>
  isSameWorld(a, b) && a.terminals.every((terminal, index) => hasSamePast(terminal, b.terminals[index] as Terminal));

const MOST_TO_UNIFY = 16;

/** A world that is known already is given as the same object, so that the steps after it are found again too. */
function unified(fresh: Outcome[], sibling: Entry | undefined): Outcome[] {
  const known = sibling?.found.outcomes.slice(0, MOST_TO_UNIFY);
  if (!known) return fresh;
  return fresh.map((outcome) => {
    const { result, citations, decisions } = outcome;
    const world = known.find((other) => isTwin(other.world, outcome.world))?.world;
    return world ? { result, world, citations, decisions } : outcome;
  });
}

const suffices = ({ outcomes, isPartial, runs }: Found, most: Limit): boolean =>
  !isPartial || runs >= most.runs || most.isEnough(outcomes, runs);

/**
 * As `search`, for a trace that is judged under many models. Those differ in a deviation or two, and most steps come
 * to the site of neither.
 */
export function rememberedSearch(before: World, step: Step, setting: Setting, most: Limit): Found {
  const known = entries.get(step) ?? [];
  let sibling: Entry | undefined;
  for (const entry of known) {
    if (entry.before !== before) continue;
    if (stillHolds(entry, setting) && suffices(entry.found, most)) return entry.found;
    sibling ??= entry;
  }
  const { profile, privileged } = setting;
  const reached: Reached = { names: new Set(), families: new Set() };
  const [rested, trail] = [sibling?.rested ?? atRest(before), new Trail(sibling?.visits)];
  const { outcomes, isPartial, runs } = search(
    rested,
    step,
    { profile, privileged, typical: false, watcher: undefined, reached },
    most,
    trail,
  );
  runsMade += runs;
  const found = { outcomes: unified(outcomes, sibling), isPartial, runs };
  const { visits } = trail;
  const entry = { before, rested, visits, profile, privileged, reached, found };
  // The first are those of the model itself, and the last of whatever was tried last.
  const [gone] = known.length === MOST_FOR_A_STEP ? known.splice(MOST_FOR_A_STEP >> 1, 1) : [];
  known.push(entry);
  entries.set(step, known);
  kept += outcomes.length - (gone?.found.outcomes.length ?? 0);
  if (kept > MOST_OUTCOMES) [entries, kept] = [new WeakMap(), 0];
  return found;
}
