import { CHOICE_NAMES, type ChoiceName, type Choices, choiceEntry } from "./choices.js";
import type { ClauseId } from "./clauses/index.js";
import type { Condition, Reaction } from "./conditions.js";
import type { Deviation } from "./deviations/deviation.js";
import type { GapName } from "./gaps.js";
import type { Breach, InvariantName } from "./invariants.js";
import type { CallName } from "./vocabulary.js";

/** Entries under `*` apply to every call that has none of its own. */
type ByCall<T> = { readonly [Call in CallName | "*"]?: T };

export interface Override {
  readonly gives: readonly Reaction[];
  /** The clause that says so, where it is not the one in POSIX. */
  readonly clause?: ClauseId;
}

export interface Departure {
  readonly id: string;
  /** The clauses of POSIX that it breaks. */
  readonly clauses: readonly ClauseId[];
  readonly text: string;
  /** The functions of the system that do it. */
  readonly functions?: string;
  /** The invariants that it breaks, and how. */
  readonly excuses?: { readonly [Name in InvariantName]?: Breach };
}

/** A dialect, as data. No rule of the model looks at a profile's name. */
export interface Profile {
  readonly name: string;
  /** For a profile from a file: the built-in one that it starts from. */
  readonly extends?: string;
  /** What it rests on. Only `run` has been compared with the system that it describes. */
  readonly evidence: { readonly kind: "standard" | "run" | "source" | "manual" | "user"; readonly text: string };
  /** The system that it is the default for, as uname names it. Only one that has been run has this. */
  readonly system?: string;
  readonly edition: 2017 | 2024;
  readonly choices: Choices;
  /** The order in which conditions are checked. One that is not listed may be reported whenever it holds. */
  readonly order: ByCall<readonly Condition[]>;
  readonly reactions: ByCall<{ readonly [C in Condition]?: Override }>;
  readonly departures: readonly Departure[];
  /** Calls of which it says nothing. Whatever one does is held to the invariants alone. */
  readonly outside?: readonly CallName[];
  /** Situations of which it says nothing. A script is judged no further once it comes to one. */
  readonly gaps?: readonly GapName[];
  /** Choices in which a system has to keep to one answer, since the text has it be of one kind or the other. */
  readonly readings?: readonly ChoiceName[];
  /** What the system does that no choice or reaction can say. */
  readonly deviations?: readonly Deviation[];
  /** Its deviations lead to states that a sound system never has, and it says what happens there. */
  readonly hasOddStates?: boolean;
}

export type ProfileChanges = Pick<Profile, "name" | "evidence"> &
  Partial<
    Pick<
      Profile,
      | "system"
      | "gaps"
      | "readings"
      | "edition"
      | "order"
      | "reactions"
      | "departures"
      | "deviations"
      | "outside"
      | "hasOddStates"
    >
  > & {
    readonly choices?: Partial<Choices>;
  };

export const POSIX_CHOICES = Object.fromEntries(
  CHOICE_NAMES.map((name) => [name, choiceEntry(name).posix ?? choiceEntry(name).values]),
) as Choices;

/** A profile that says anything of a call is held to all that the model says of it. */
const stillOutside = (
  base: Profile,
  { choices = {}, order, reactions }: Omit<Partial<ProfileChanges>, "choices"> & { choices?: object },
): Profile["outside"] =>
  base.outside?.filter(
    (call) =>
      !order?.[call] &&
      !reactions?.[call] &&
      !Object.keys(choices).some((name) => choiceEntry(name as ChoiceName).clause.startsWith(`${call}.`)),
  );

export function extendProfile(base: Profile, changes: ProfileChanges): Profile {
  const reactions = { ...base.reactions };
  for (const call of Object.keys(changes.reactions ?? {}) as (CallName | "*")[]) {
    reactions[call] = { ...base.reactions[call], ...changes.reactions?.[call] };
  }
  const outside = changes.outside ?? stillOutside(base, changes);
  const claimsTiocsctty = base.outside?.includes("tiocsctty") && !outside?.includes("tiocsctty");
  return {
    name: changes.name,
    evidence: changes.evidence,
    system: changes.system,
    gaps: changes.gaps ?? base.gaps?.filter((gap) => !claimsTiocsctty || gap !== "acquired-through-master"),
    readings: changes.readings ?? base.readings,
    edition: changes.edition ?? base.edition,
    choices: { ...base.choices, ...changes.choices },
    order: { ...base.order, ...changes.order },
    reactions,
    outside,
    hasOddStates: changes.hasOddStates ?? base.hasOddStates,
    departures: [...base.departures, ...(changes.departures ?? [])],
    deviations: [...(base.deviations ?? []), ...(changes.deviations ?? [])],
  };
}

export const withChoices = (profile: Profile, choices: Partial<Record<ChoiceName, readonly string[]>>): Profile => ({
  ...profile,
  choices: { ...profile.choices, ...choices } as Choices,
  outside: stillOutside(profile, { choices }),
});

/** Spelt out, because learning makes thousands, and a spread would give each a shape of its own. */
export function withDeviations(profile: Profile, more: readonly Deviation[]): Profile {
  if (more.length === 0) return profile;
  const { name, evidence, edition, choices, order, reactions, departures, outside, hasOddStates } = profile;
  const deviations = [...(profile.deviations ?? []), ...more];
  const whole: Record<keyof Profile, unknown> & Profile = {
    name,
    extends: profile.extends,
    system: profile.system,
    gaps: profile.gaps,
    readings: profile.readings,
    evidence,
    edition,
    choices,
    order,
    reactions,
    departures,
    outside,
    hasOddStates,
    deviations,
  };
  return whole;
}

export const gives = (...reactions: Reaction[]): Override => ({ gives: reactions });
