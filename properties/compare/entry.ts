import { overrideFor } from "../../models/machine/checks.js";
import { CHOICE_NAMES } from "../../spec/choices.js";
import { CONDITIONS, type Condition } from "../../spec/conditions.js";
import { type Profile, withChoices, withDeviations } from "../../spec/profile.js";
import { CALLS } from "../../spec/vocabulary.js";
import type { Example } from "../judge/failure.js";
import { judge } from "../judge/judge.js";

/** One entry of a profile's data. Many scripts can show the same one, so differences are told apart by it. */
export interface Entry {
  readonly name: string;
  /** The profile with this entry taken from the donor. */
  graft(profile: Profile, donor: Profile): Profile;
}

function withReactionTo(condition: Condition, profile: Profile, donor: Profile): Profile {
  const byCall = CALLS.map((call) => [
    call,
    { ...profile.reactions[call], [condition]: overrideFor(donor, call, condition) },
  ]);
  const forAll = { ...profile.reactions["*"], [condition]: undefined };
  return { ...profile, reactions: { ...Object.fromEntries(byCall), "*": forAll } };
}

const ENTRIES: readonly Entry[] = [
  ...CHOICE_NAMES.map(
    (name): Entry => ({
      name: `choice ${name}`,
      graft: (profile, donor) =>
        withChoices(profile, { [name]: [...new Set([...profile.choices[name], ...donor.choices[name]])] }),
    }),
  ),
  { name: "deviations", graft: (profile, donor) => withDeviations(profile, donor.deviations ?? []) },
  { name: "order of checks", graft: (profile, { order }) => ({ ...profile, order }) },
  ...(Object.keys(CONDITIONS) as Condition[]).map(
    (condition): Entry => ({
      name: `condition ${condition}`,
      graft: (profile, donor) => withReactionTo(condition, profile, donor),
    }),
  ),
];

/** Whether the referee would allow what the player did, if it agreed with the player on these entries. */
export function explain(entries: readonly Entry[], { trace }: Example, player: Profile, referee: Profile): boolean {
  const lenient: Profile = { ...referee, departures: [...referee.departures, ...player.departures] };
  const hybrid = entries.reduce((profile, entry) => entry.graft(profile, player), lenient);
  return judge(trace, hybrid).failures.length === 0;
}

export const entryOf = (example: Example, player: Profile, referee: Profile): Entry | undefined =>
  ENTRIES.find((entry) => explain([entry], example, player, referee));
