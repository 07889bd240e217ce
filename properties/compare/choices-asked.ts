import { CHOICE_NAMES, type ChoiceName } from "../../spec/choices.js";
import type { Profile } from "../../spec/profile.js";

/** The choices that the model asks about while `use` runs. Only those can change what it says. */
export function choicesAsked(profile: Profile, use: (profile: Profile) => void): ChoiceName[] {
  const asked = new Set<PropertyKey>();
  use({
    ...profile,
    choices: new Proxy(profile.choices, { get: (all, name) => asked.add(name) && Reflect.get(all, name) }),
  });
  return CHOICE_NAMES.filter((name) => asked.has(name));
}
