import { existsSync } from "node:fs";
import { NoVerdict, quoted } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { PROFILES, profileNamed } from "../../spec/profiles/index.js";
import { readText } from "./text.js";

export const namesFile = (given: string): boolean =>
  !PROFILES.some(({ name }) => name === given.toLowerCase()) && (existsSync(given) || /\/|\.json$/i.test(given));

/** A built-in profile by its name, or the user's own by its file. */
export async function loadProfile(given: string): Promise<Profile> {
  if (!namesFile(given)) return profileNamed(given);
  const { parseProfile } = await import("./profile-format.js");
  return parseProfile(readText(given), given);
}

export const loadOptionalProfile = async (given: string | undefined): Promise<Profile | undefined> =>
  given === undefined ? undefined : loadProfile(given);

/** The profile that a stored file says it was made under. */
export function recordedProfile(name: string): Profile {
  const profile = PROFILES.find((each) => each.name === name.toLowerCase());
  if (profile) return profile;
  throw new NoVerdict(
    `this was found under ${quoted(name)}, which is no built-in profile; give its file with --profile`,
  );
}

/** `--profile`, or else the first that a stored file names. */
export async function chosenProfile(
  given: string | undefined,
  ...recorded: (string | undefined)[]
): Promise<Profile | undefined> {
  const name = recorded.find(Boolean);
  return (await loadOptionalProfile(given)) ?? (name ? recordedProfile(name) : undefined);
}
