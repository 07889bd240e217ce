import { oneOf } from "./script/words.js";
import { CALLS, type CallName, FLAG_MODES, fieldsOf, isThreadAccess, type Step } from "./vocabulary.js";

/** Each stands for some options of calls. */
const OPTIONS = {
  blocking: ["blocking"],
  "access-modes": ["rdonly", "wronly"],
  "terminal-modes": ["wider", "xpixel", "ypixel"],
  "unread-output": ["unread"],
  "invalid-arguments": ["badopt", "badsig", "intmin"],
  "waitid-options": ["noexited", "uid"],
  nocldwait: ["nocldwait"],
  "thread-signals": ["blocked"],
  "thread-ids": ["tid"],
  "exit-signals": ["nosignal", "all"],
  "clear-handlers": ["clear"],
  "closing-vhangup": ["close"],
  "tcsetattr-actions": ["drain", "flush"],
  "fresh-master": ["fresh"],
  "shared-signals": ["sharing"],
} as const;
type OptionFeature = keyof typeof OPTIONS;
const OPTION_FEATURES = Object.keys(OPTIONS) as readonly OptionFeature[];

/** What an implementation can do besides single calls. docs/adapters.md says what is left out without each. */
export const FEATURES = [
  "terminals",
  "devtty",
  "threads",
  "spawn-setsid",
  "signals",
  "orphans",
  "stopped-parents",
  ...OPTION_FEATURES,
  "doubled-keys",
  "thread-access",
  "raw-mode",
  "any-restart",
  "one-terminal",
  "pid-reuse",
] as const;
export type Feature = (typeof FEATURES)[number];
export type Capability = CallName | Feature;

export const CAPABILITIES: readonly Capability[] = [...CALLS, ...FEATURES];

/** Whoever has pseudo-terminals has one terminal too. */
export const lackedOf = (has: readonly Capability[]): Capability[] =>
  CAPABILITIES.filter((each) => !has.includes(each) && !(each === "one-terminal" && has.includes("terminals")));

/** Reads the list that `--can` takes, as it stands in an agent's greeting. */
export const capabilitiesIn = (list: string): readonly Capability[] =>
  list === "all" ? CAPABILITIES : list.split(",").map((name) => oneOf("capability for --can", name, CAPABILITIES));

const FEATURE_OF_OPTION: ReadonlyMap<string, Feature> = new Map(
  OPTION_FEATURES.flatMap((feature) => OPTIONS[feature].map((option) => [option, feature] as const)),
);

const FEATURE_OF_WORD: Readonly<Record<string, Feature>> = {
  "keys-doubled": "doubled-keys",
  icanon: "raw-mode",
  "-icanon": "raw-mode",
  char: "raw-mode",
};

function featureOf(field: string, value: unknown, step: Step): Feature | undefined {
  if (value === true)
    return field === "thread" && isThreadAccess(step) ? "thread-access" : FEATURE_OF_OPTION.get(field);
  if (value === "restart") return `${fieldsOf(step).signal}`.startsWith("TT") ? undefined : "any-restart";
  if (!value || (field !== "mode" && field !== "key")) return undefined;
  const isPlain = field === "key" || FLAG_MODES.includes(value as never);
  return FEATURE_OF_WORD[value as string] ?? (isPlain ? undefined : "terminal-modes");
}

/** A feature that a step needs for its options. One that `has` is passed over. */
export function optionFeatureOf(step: Step, has?: ReadonlySet<Capability>): Feature | undefined {
  const fields = fieldsOf(step);
  for (const field in fields) {
    const feature = featureOf(field, fields[field], step);
    if (feature && !has?.has(feature)) return feature;
  }
  return undefined;
}
