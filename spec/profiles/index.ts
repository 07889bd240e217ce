import { NoVerdict, unknown } from "../errors.js";
import { POSIX_CHOICES, type Profile, withChoices } from "../profile.js";
import type { TargetInfo } from "../target.js";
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

/** What a system does at a last close, or when a controlling process ends, may hold for its pseudo-terminals alone. */
const BY_KIND_OF_TERMINAL = [
  "survivorAccess",
  "exitSignals",
  "lastSlaveClose",
  "lastSlaveCloseState",
  "firstOpen",
  "sessionHoldsSlave",
  "devttyHolds",
] as const;

const onAnyTerminal = (profile: Profile): Profile =>
  withChoices(
    profile,
    Object.fromEntries(
      BY_KIND_OF_TERMINAL.map((name) => [name, [...new Set([...profile.choices[name], ...POSIX_CHOICES[name]])]]),
    ),
  );

/** The profile that a target is held to: the one that is given, or else its system's. */
export function profileFor(
  target: Pick<TargetInfo, "system" | "isTerminalGiven"> | undefined,
  given?: Profile,
): Profile {
  const profile =
    given ?? PROFILES.find(({ system }) => system && system.toLowerCase() === target?.system.toLowerCase()) ?? posix;
  return target?.isTerminalGiven ? onAnyTerminal(profile) : profile;
}
