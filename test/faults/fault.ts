import type { Adapter } from "../../spec/adapter.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import type { ProfileChanges } from "../../spec/profile.js";

/** A kernel that `posix-2024` must reject. */
export interface Fault {
  readonly name: string;
  /** The clause that it breaks, and as far as possible the only one. */
  readonly clause: ClauseId;
  /** The shortest script known to show it. */
  readonly script: string;
  readonly adapter: () => Adapter;
  /** The fault of a real system that it is modelled on. */
  readonly known?: string;
  /** For what POSIX itself allows: how the profile has to be narrowed for this to be a fault. */
  readonly narrow?: Pick<ProfileChanges, "choices" | "reactions" | "departures" | "outside">;
  /** The fault-free adapter that passes the narrowed profile, where the plain kernel does not. */
  readonly base?: () => Adapter;
}

/** A kernel that behaves differently, and that `posix` must accept all the same. */
export interface Variation {
  readonly name: string;
  readonly adapter: () => Adapter;
}

/** For a fault in an ioctl, or in setpgrp: the profile has to hold it to what known systems do. */
export const KNOWN_IOCTLS: Fault["narrow"] = { outside: [] };

/** Makes a script of steps that are separated by semicolons. */
export const steps = (...parts: string[]): string => `${parts.flatMap((part) => part.split("; ")).join("\n")}\n`;
