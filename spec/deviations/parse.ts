import { match } from "ts-pattern";
import { CHOICE_NAMES, type ChoiceName, choiceEntry } from "../choices.js";
import { CONDITIONS } from "../conditions.js";
import { NoVerdict, quoted } from "../errors.js";
import { oneOf, withoutSig, wordsOf } from "../script/words.js";
import { SIGNALS } from "../signals.js";
import { ACTIONS, CALLS, KEYS, MODES } from "../vocabulary.js";
import {
  type Deviation,
  EDITS,
  type Edit,
  familyOf,
  type Requirement,
  ROLES,
  SITE_KINDS,
  type Site,
  type SiteKind,
} from "./deviation.js";
import { FACT_NAMES, FACTS, type FactName, NOT_APPLICABLE, OPTION_FLAGS } from "./facts.js";
import { EFFECTS, SIGNALLINGS, TESTS } from "./sites.js";

const FAMILIES = [...new Set(CALLS.map(familyOf))];

const NAMES: Readonly<Record<SiteKind, readonly string[]>> = {
  call: FAMILIES,
  check: Object.keys(CONDITIONS),
  effect: Object.keys(EFFECTS),
  signal: Object.keys(SIGNALLINGS),
  test: Object.keys(TESTS),
  choice: CHOICE_NAMES,
};

const OPEN_VALUES: Partial<Record<FactName, readonly string[]>> = {
  call: CALLS,
  signal: [...SIGNALS, "0"],
  within: NAMES.effect,
  check: [...NAMES.check, "interrupted"],
  option: [...KEYS, ...MODES, ...ACTIONS, ...OPTION_FLAGS, "group"],
};

export const IDS: readonly string[] = ["0", "1", "-1", "other", ...ROLES];

/** What `sets` can set, and to what. */
export const SETTINGS: Readonly<Record<string, readonly string[]>> = {
  pgid: IDS,
  sid: IDS,
  foreground: IDS,
  listing: ["target", "target-group"],
  user: ["first"],
  ctty: ["none", "named"],
  state: ["reaped", "stopped"],
  pending: ["none", "-each", ...SIGNALS.map((signal) => `-${signal}`)],
  catching: ["none"],
  ignoring: ["none"],
  blocking: ["none"],
};

const errnoOr = (what: string, word: string, others: readonly string[]): string =>
  /^e(?!rror$)[a-z0-9]+$/i.test(word) ? word.toUpperCase() : oneOf(what, word, others);

function parseValue(site: Site, edit: Edit, word: string): string {
  return match(edit)
    .with("gives", () =>
      errnoOr("reaction", word, ["0", "signal", "error", ...(site.kind === "check" ? ["proceed"] : [])]),
    )
    .with("returns", () =>
      /^(exited|killed|stopped|continued|uid):\w+$|^continued$/i.test(word)
        ? word.toLowerCase().replace(/:.*/, (detail) => detail.toUpperCase())
        : errnoOr("value", word, ["ok", ...IDS]),
    )
    .with("sends", "instead", () => oneOf("signal", withoutSig(word), SIGNALS))
    .with("is", () => oneOf("answer", word, choiceEntry(site.name as ChoiceName).values))
    .with("sets", () => {
      const [name = "", value = ""] = word.split("=");
      const field = oneOf("field", name, Object.keys(SETTINGS));
      return `${field}=${oneOf(`value of ${field}`, value, SETTINGS[field] ?? [])}`;
    })
    .with("first", "last", "skip", "reaches", "yes", "no", () => {
      throw new NoVerdict(`${edit} takes no value, but is given ${quoted(word)}`);
    })
    .exhaustive();
}

function parseRequirement(word: string): Requirement {
  const [, name, not, list] = /^([\w-]+)(!?)=(.+)$/.exec(word) ?? [];
  if (!name || !list) throw new NoVerdict(`expected FACT=VALUE or FACT!=VALUE, found ${quoted(word)}`);
  const fact = oneOf("fact", name, FACT_NAMES);
  const known = [...(OPEN_VALUES[fact] ?? Object.keys(FACTS[fact])), NOT_APPLICABLE];
  const values = list.split(",").map((value) => oneOf(`value of ${fact}`, value, known));
  return not ? { fact, values, isNegated: true } : { fact, values };
}

const TAKES_VALUE: readonly Edit[] = ["gives", "returns", "sends", "instead", "is", "sets"];
const FORM = /^\s*(\S+)\s+([^\s:]+)(?:\s+in\s+([^\s:]+))?\s*:\s*(\S+)(.*?)(?:\swhen\s(.*))?$/i;

/** Reads `check called-exec in setpgid: gives proceed when pgid=own`. */
export function parseDeviation(text: string): Deviation {
  const [, kindWord, name, family, editWord = "", rest = "", when = ""] = FORM.exec(text) ?? [];
  if (!kindWord || !name)
    throw new NoVerdict(`expected a deviation such as "effect setsid.no-ctty: skip", found ${quoted(text.trim())}`);
  const kind = oneOf("kind of site", kindWord, SITE_KINDS);
  const site: Site = { kind, name: oneOf(kind, name, NAMES[kind]) };
  const edit = oneOf<Edit>(`edit of a ${kind}`, editWord, EDITS[kind]);
  const words = wordsOf(rest);
  const mode = (["sometimes", "always"] as const).find((each) => each === words.at(-1)?.toLowerCase());
  const [value, surplus] = mode ? words.slice(0, -1) : words;
  if (surplus !== undefined) throw new NoVerdict(`${quoted(surplus)} is one word too many for ${edit}`);
  if (value === undefined && TAKES_VALUE.includes(edit)) throw new NoVerdict(`${edit} lacks its value`);
  return {
    ...site,
    ...(family && { family: oneOf("family of calls", family, FAMILIES) }),
    edit,
    ...(value !== undefined && { value: parseValue(site, edit, value) }),
    when: wordsOf(when).map(parseRequirement),
    ...(mode && { mode }),
  };
}
