import type { Profile } from "../../spec/profile.js";
import { profileNamed } from "../../spec/profiles/index.js";
import { parseProfile } from "../files/profile-format.js";
import { namesFile } from "../files/profiles.js";
import { readText } from "../files/text.js";

/** The name of a built-in profile, the path of a profile file, or what such a file holds. */
export type ProfileOption =
  string | { readonly version: 1; readonly name: string; readonly extends: string; readonly [key: string]: unknown };

export function profileFrom(given: ProfileOption): Profile {
  if (typeof given !== "string") return parseProfile(JSON.stringify(given), "the profile");
  return namesFile(given) ? parseProfile(readText(given), given) : profileNamed(given);
}
