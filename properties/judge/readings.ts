import type { Choices } from "../../spec/choices.js";
import type { Profile } from "../../spec/profile.js";

/** What the model remembers of a step holds only for the same object. */
const NARROWED = new WeakMap<Choices, readonly Choices[]>();

/** The profile, once for each way of settling its readings. */
export function readingsOf(profile: Profile): Profile[] {
  const all =
    NARROWED.get(profile.choices) ??
    (profile.readings ?? []).reduce(
      (some, name) => some.flatMap((choices) => choices[name].map((value) => ({ ...choices, [name]: [value] }))),
      [profile.choices],
    );
  NARROWED.set(profile.choices, all);
  return all.length > 1 ? all.map((choices) => ({ ...profile, choices, readings: undefined })) : [];
}
