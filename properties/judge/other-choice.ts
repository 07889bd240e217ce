import type { Setting } from "../../models/machine/draft.js";
import { type Outcome, outcomes } from "../../models/machine/step.js";
import type { World } from "../../models/state/world.js";
import { CHOICE_NAMES, type ChoiceName, choiceEntry } from "../../spec/choices.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import { POSIX_CHOICES, type Profile, withChoices } from "../../spec/profile.js";
import type { Step } from "../../spec/vocabulary.js";

/** The choices that the model asks about while `use` runs. Only those can change what it says. */
export function choicesAsked(profile: Profile, use: (profile: Profile) => void): ChoiceName[] {
  const asked = new Set<PropertyKey>();
  use({
    ...profile,
    choices: new Proxy(profile.choices, { get: (all, name) => asked.add(name) && Reflect.get(all, name) }),
  });
  return CHOICE_NAMES.filter((name) => asked.has(name));
}

export interface OtherChoice {
  readonly clause: ClauseId;
  /** Such as `waitOrder=any`. */
  readonly answer: string;
}

/**
 * Finds out whether a step only took another of the ways that POSIX leaves open. That is one finding however it shows.
 */
export function otherChoice(
  before: readonly World[],
  step: Step,
  setting: Setting,
  fits: (allowed: readonly Outcome[], profile: Profile) => boolean,
): OtherChoice | undefined {
  const allowedUnder = (profile: Profile): Outcome[] =>
    before.flatMap((world) => outcomes(world, step, { ...setting, profile }));
  for (const name of choicesAsked(setting.profile, allowedUnder).filter((each) => !choiceEntry(each).isSecondary)) {
    const own: readonly string[] = setting.profile.choices[name];
    for (const value of POSIX_CHOICES[name].filter((each) => !own.includes(each))) {
      const profile = withChoices(setting.profile, { [name]: [value] });
      if (fits(allowedUnder(profile), profile)) return { clause: choiceEntry(name).clause, answer: `${name}=${value}` };
    }
  }
  return undefined;
}
