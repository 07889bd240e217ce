import { NoVerdict, unknown } from "../errors.js";
import type { Profile } from "../profile.js";
import { freebsd } from "./freebsd.js";
import { illumos } from "./illumos.js";
import { linux } from "./linux.js";
import { macos } from "./macos.js";
import { hpux, sunos, unixware } from "./manuals.js";
import { netbsd } from "./netbsd.js";
import { openbsd } from "./openbsd.js";
import { posix, posix2024 } from "./posix.js";

export const PROFILES: readonly Profile[] = [
  posix,
  posix2024,
  linux,
  sunos,
  hpux,
  unixware,
  freebsd,
  openbsd,
  netbsd,
  macos,
  illumos,
];

export function profileNamed(name: string): Profile {
  const profile = PROFILES.find((candidate) => candidate.name === name.toLowerCase());
  if (profile) return profile;
  throw new NoVerdict(
    unknown(
      "profile",
      name,
      PROFILES.map((candidate) => candidate.name),
    ),
  );
}

export const defaultProfile = (system: string | undefined): Profile =>
  PROFILES.find((each) => each.system && each.system.toLowerCase() === system?.toLowerCase()) ?? posix;
