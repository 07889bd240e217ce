import { overrideFor } from "../../models/machine/checks.js";
import { CHOICE_NAMES } from "../../spec/choices.js";
import { CONDITIONS, type Condition } from "../../spec/conditions.js";
import { type Profile, withChoices } from "../../spec/profile.js";
import { CALLS } from "../../spec/vocabulary.js";
import { judge } from "../judge/judge.js";
import type { Specimen } from "../shrink/experiments.js";

/** One entry of a profile's data. Many scripts can show the same one, so differences are told apart by it. */
export interface Cause {
  readonly name: string;
  /** The profile with this entry taken from the donor. */
  graft(profile: Profile, donor: Profile): Profile;
}

function withReactionTo(condition: Condition, profile: Profile, donor: Profile): Profile {
  const entries = CALLS.map((call) => [
    call,
    { ...profile.reactions[call], [condition]: overrideFor(donor, call, condition) },
  ]);
  const forAll = { ...profile.reactions["*"], [condition]: undefined };
  return { ...profile, reactions: { ...Object.fromEntries(entries), "*": forAll } };
}

const CAUSES: readonly Cause[] = [
  ...CHOICE_NAMES.map(
    (name): Cause => ({
      name: `choice ${name}`,
      graft: (profile, donor) =>
        withChoices(profile, { [name]: [...new Set([...profile.choices[name], ...donor.choices[name]])] }),
    }),
  ),
  { name: "order of checks", graft: (profile, { order }) => ({ ...profile, order }) },
  ...(Object.keys(CONDITIONS) as Condition[]).map(
    (condition): Cause => ({
      name: `condition ${condition}`,
      graft: (profile, donor) => withReactionTo(condition, profile, donor),
    }),
  ),
];

/** Whether the referee would allow what the player did, if it agreed with the player on these entries. */
export function explain(causes: readonly Cause[], { trace }: Specimen, player: Profile, referee: Profile): boolean {
  const lenient: Profile = { ...referee, departures: [...referee.departures, ...player.departures] };
  const hybrid = causes.reduce((profile, cause) => cause.graft(profile, player), lenient);
  return judge(trace, hybrid).failures.length === 0;
}

export const causeOf = (specimen: Specimen, player: Profile, referee: Profile): Cause | undefined =>
  CAUSES.find((cause) => explain([cause], specimen, player, referee));
