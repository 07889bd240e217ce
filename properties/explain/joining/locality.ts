import { typicalOutcome } from "../../../models/machine/step.js";
import { INITIAL_WORLD } from "../../../models/state/world.js";
import { printSite, type Site } from "../../../spec/deviations/deviation.js";
import { EFFECTS, type EffectName } from "../../../spec/deviations/sites.js";
import type { Profile } from "../../../spec/profile.js";
import { scriptOf } from "../../../spec/trace.js";
import type { Example } from "../../judge/failure.js";

/** A call, or what calls share and is made of several parts: as near as the model comes to a function of a kernel. */
const isPlace = ({ kind, name }: Site): boolean =>
  kind === "call" ||
  (kind === "effect" && EFFECTS[name as EffectName].length > 1) ||
  (kind === "test" && (name === "fg.background-definition" || name === "signal.action"));

/** The places that are at work in the last step of an example, and in the steps that come to its deviation's site. */
export function placesOf({ failure, trace }: Example, site: Site | undefined, profile: Profile): Set<string> {
  const places = new Set<string>();
  let world = INITIAL_WORLD;
  for (const [index, step] of scriptOf(trace)
    .steps.slice(0, failure.index + 1)
    .entries()) {
    const reached: Site[] = [];
    const watcher = (each: Site): number => reached.push(each);
    world = typicalOutcome(world, step, { profile, privileged: trace.privileged, watcher }).world;
    if (index === failure.index || reached.some(({ kind, name }) => kind === site?.kind && name === site.name))
      for (const each of reached.filter(isPlace)) places.add(printSite(each));
  }
  return places;
}

/**
 * Faults that have nothing to do with each other fall all over a system. If all that is wrong with one has a place in
 * common, one fault there is far likelier than several.
 */
export function haveOnePlace(all: readonly ReadonlySet<string>[]): boolean {
  // Every signal is taken in one place. A fault there would show in kill, the plainest way to send one.
  const isTelling = (place: string): boolean =>
    place !== "test signal.action" || all.some((each) => each.has("call kill"));
  return [...(all[0] ?? [])].some((place) => isTelling(place) && all.every((places) => places.has(place)));
}
