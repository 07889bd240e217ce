import * as v from "valibot";
import { objectionToReaction } from "../../models/machine/checks.js";
import { CHOICE_NAMES, choiceEntry } from "../../spec/choices.js";
import { CLAUSE_IDS } from "../../spec/clauses/index.js";
import { CONDITIONS, type Condition, type Reaction } from "../../spec/conditions.js";
import { type Deviation, printDeviation } from "../../spec/deviations/deviation.js";
import { parseDeviation } from "../../spec/deviations/parse.js";
import { objectionToErrno } from "../../spec/errnos.js";
import { NoVerdict, printable } from "../../spec/errors.js";
import { BREACHES, INVARIANT_NAMES } from "../../spec/invariants.js";
import { extendProfile, type Profile, type ProfileChanges } from "../../spec/profile.js";
import { PROFILES, profileNamed } from "../../spec/profiles/index.js";
import { CALLS, type CallName } from "../../spec/vocabulary.js";
import { parseDocument, printJson, word } from "./json.js";

const oneOrMore = <T>(item: v.GenericSchema<string, T>): v.GenericSchema<unknown, T[]> =>
  v.pipe(
    v.unknown(),
    v.transform((value) => (Array.isArray(value) ? value : [value])),
    v.array(item),
    v.nonEmpty("give at least one"),
  );

/** An object with no other keys than these, which may be in any letter case. */
const fields = <Entries extends v.ObjectEntries>(
  what: string,
  entries: Entries,
): v.GenericSchema<unknown, v.InferOutput<v.ObjectSchema<Entries, undefined>>> =>
  v.pipe(
    v.record(word(what, Object.keys(entries)), v.unknown()),
    v.transform((value): unknown => value),
    v.object(entries),
  );

const text = v.pipe(v.string(), v.transform(printable));
const call = word("call", [...CALLS, "*"]);
const condition = word("condition", Object.keys(CONDITIONS) as Condition[]);
const reaction = v.pipe(
  v.string(),
  v.regex(/^(E[A-Z0-9]+|0|signal|proceed)$/i, 'expected an errno name, "error", "0", "signal" or "proceed"'),
  v.transform((name) => (/^e(?!rror$)/i.test(name) ? name.toUpperCase() : name.toLowerCase()) as Reaction),
  v.check(
    (name) => !objectionToErrno(name),
    ({ input }) => objectionToErrno(input) as string,
  ),
);

const schema = fields("key", {
  version: v.optional(v.literal(1)),
  name: v.pipe(text, v.nonEmpty()),
  extends: word(
    "profile",
    PROFILES.map(({ name }) => name),
  ),
  description: v.optional(text),
  choices: v.optional(
    fields(
      "choice",
      Object.fromEntries(
        CHOICE_NAMES.map((name) => [name, v.optional(oneOrMore(word(`answer to ${name}`, choiceEntry(name).values)))]),
      ),
    ),
  ),
  order: v.optional(v.record(call, v.array(condition))),
  reactions: v.optional(
    v.record(
      call,
      v.record(
        condition,
        v.pipe(
          oneOrMore(reaction),
          v.transform((gives) => ({ gives })),
        ),
      ),
    ),
  ),
  departures: v.optional(
    v.array(
      fields("key", {
        id: text,
        clauses: v.array(word("clause", CLAUSE_IDS)),
        text,
        excuses: v.optional(v.record(word("invariant", INVARIANT_NAMES), word("breach", BREACHES))),
      }),
    ),
  ),
  deviations: v.optional(v.array(v.string())),
});

/** Reads a user's own profile (docs/profiles.md). */
export function parseProfile(json: string, file: string): Profile {
  const {
    extends: base,
    description,
    deviations: texts = [],
    ...changes
  } = parseDocument(json, file, { name: "profile", version: 1, schema });
  if (PROFILES.some(({ name }) => name === changes.name.toLowerCase()))
    throw new NoVerdict(`${file}: name: "${changes.name}" is a built-in profile; choose another name`);
  for (const [name, overrides] of Object.entries(changes.reactions ?? {})) {
    for (const [which, { gives }] of Object.entries(overrides)) {
      const objection = gives.map((each) => objectionToReaction(name, which as Condition, each)).find(Boolean);
      if (objection) throw new NoVerdict(`${file}: reactions.${name}.${which}: ${objection}`);
    }
  }
  const deviations = texts.map((each, index) => {
    try {
      const deviation = parseDeviation(each);
      const objection = objectionToErrno(deviation.value ?? "");
      if (objection) throw new NoVerdict(objection);
      return deviation;
    } catch (error) {
      throw error instanceof NoVerdict ? new NoVerdict(`${file}: deviations.${index}: ${error.message}`) : error;
    }
  });
  const evidence = { kind: "user", text: description ?? `your own, which extends ${base}` } as const;
  return {
    ...extendProfile(profileNamed(base), { ...changes, evidence, deviations } as ProfileChanges),
    extends: base,
  };
}

/** A profile file for a target: the profile that it was checked under, with the deviations that were learned. */
export function printProfile(
  name: string,
  description: string,
  profile: Profile,
  learned: readonly Deviation[],
): string {
  const base = profileNamed(profile.extends ?? profile.name);
  const differing = <T extends object>(own: T, inherited: T): object | undefined => {
    const entries = Object.entries(own).filter(
      ([key, value]) => JSON.stringify(value) !== JSON.stringify(inherited[key as keyof T]),
    );
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };
  const reactions = Object.entries(profile.reactions).flatMap(([call, overrides]) => {
    const own = Object.entries(differing(overrides, base.reactions[call as CallName] ?? {}) ?? {});
    return own.length > 0 ? [[call, Object.fromEntries(own.map(([condition, { gives }]) => [condition, gives]))]] : [];
  });
  const departures = profile.departures.slice(base.departures.length);
  return printJson({
    version: 1,
    name,
    extends: base.name,
    description,
    choices: differing(profile.choices, base.choices),
    order: differing(profile.order, base.order),
    reactions: reactions.length > 0 ? Object.fromEntries(reactions) : undefined,
    departures: departures.length > 0 ? departures : undefined,
    deviations: [...(profile.deviations ?? []).slice(base.deviations?.length ?? 0), ...learned].map(printDeviation),
  });
}
