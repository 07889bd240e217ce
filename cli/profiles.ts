import { existsSync } from "node:fs";
import type { Profile } from "../spec/profile.js";
import { PROFILES, profileNamed } from "../spec/profiles/index.js";
import { readText } from "./files.js";

/** A built-in profile by its name, or the user's own by its file. */
export async function loadProfile(given: string): Promise<Profile> {
  const isBuiltIn = PROFILES.some(({ name }) => name === given.toLowerCase());
  if (isBuiltIn || !(existsSync(given) || /\/|\.json$/i.test(given))) return profileNamed(given);
  const { parseProfile } = await import("./profile-file.js");
  return parseProfile(readText(given), given);
}

export const loadOptionalProfile = async (given: string | undefined): Promise<Profile | undefined> =>
  given === undefined ? undefined : loadProfile(given);
