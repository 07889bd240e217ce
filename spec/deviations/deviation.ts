import type { CallName } from "../vocabulary.js";
import type { FactName } from "./facts.js";

export const SITE_KINDS = ["call", "check", "effect", "signal", "test", "choice"] as const;
export type SiteKind = (typeof SITE_KINDS)[number];

/** A place in the model at which a system can do otherwise. */
export interface Site {
  readonly kind: SiteKind;
  /** A call, a condition, a name from sites.ts, or a choice. */
  readonly name: string;
  /** For what each call does for itself: the head of the family of calls that it is about. */
  readonly family?: CallName;
}

/** The edits that each kind of site takes. docs/causes.md says what they mean. */
export const EDITS = {
  call: ["gives", "returns", "sends", "sets"],
  check: ["gives", "first", "last"],
  effect: ["skip", "sends", "sets"],
  signal: ["skip", "instead", "reaches"],
  test: ["yes", "no"],
  choice: ["is"],
} as const satisfies Record<SiteKind, readonly string[]>;
export type Edit = (typeof EDITS)[SiteKind][number];

/** What a wrong id can be, besides a constant. */
export const ROLES = [
  "caller",
  "caller-group",
  "caller-session",
  "target",
  "target-group",
  "target-session",
  "argument",
  "foreground",
  "terminal-session",
] as const;
export type Role = (typeof ROLES)[number];

export interface Requirement {
  readonly fact: FactName;
  readonly values: readonly string[];
  /** The fact has none of the values. */
  readonly isNegated?: boolean;
}

/** One small edit of the model, as data. No rule knows of it. */
export interface Deviation extends Site {
  readonly edit: Edit;
  /** An errno, a signal, an answer or a role, as the edit needs; `FIELD=VALUE` for `sets`. */
  readonly value?: string;
  /** It applies where all of these hold. */
  readonly when: readonly Requirement[];
  /**
   * By default a system may follow it or the profile, and does the same throughout a step. With `sometimes` each place
   * in a step is decided apart. With `always` the profile's own way is not allowed.
   */
  readonly mode?: "sometimes" | "always";
}

/** The same edit under another condition. Not a spread, which would give each a shape of its own and slow the model. */
export const withCondition = (
  { kind, name, family, edit, value }: Omit<Deviation, "when">,
  when: Deviation["when"],
  mode: Deviation["mode"],
): Deviation => ({ kind, name, family, edit, value, when, mode });

/** Calls that a C library or a kernel makes of another, so that one fault shows in both. */
const HEADS: Partial<Record<CallName, CallName>> = {
  setpgrp: "setpgid",
  getpgrp: "getpgid",
  killpg: "kill",
  waitid: "wait",
  tiocgsid: "tcgetsid",
  unblock: "block",
};

export const familyOf = (call: CallName): CallName => HEADS[call] ?? call;

export const meets = ({ values, isNegated = false }: Requirement, value: string): boolean =>
  values.includes(value) !== isNegated;

export const printSite = ({ kind, name, family }: Site): string => `${kind} ${name}${family ? ` in ${family}` : ""}`;

/** What a deviation does, whatever its condition. */
export const printEdit = (deviation: Deviation): string =>
  `${printSite(deviation)}: ${deviation.edit}${deviation.value === undefined ? "" : ` ${deviation.value}`}`;

export function printDeviation(deviation: Deviation): string {
  const when = deviation.when.map(
    ({ fact, values, isNegated }) => `${fact}${isNegated ? "!=" : "="}${values.join(",")}`,
  );
  return [printEdit(deviation), deviation.mode ?? [], when.length > 0 ? "when" : [], when].flat().join(" ");
}
