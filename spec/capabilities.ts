import { oneOf } from "./script/words.js";
import { CALLS, type CallName, FLAG_MODES, fieldsOf, isThreadAccess, type Mode, type Step } from "./vocabulary.js";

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
] as const;
export type Feature = (typeof FEATURES)[number];
export type Capability = CallName | Feature;

export const CAPABILITIES: readonly Capability[] = [...CALLS, ...FEATURES];

/** Reads the list that `--can` takes, as it stands in an agent's greeting. */
export const capabilitiesIn = (list: string): readonly Capability[] =>
  list === "all" ? CAPABILITIES : list.split(",").map((name) => oneOf("capability for --can", name, CAPABILITIES));

const FEATURE_OF_OPTION: ReadonlyMap<string, Feature> = new Map(
  OPTION_FEATURES.flatMap((feature) => OPTIONS[feature].map((option) => [option, feature] as const)),
);

function featureOfFlag(flag: string, step: Step): Feature | undefined {
  return flag === "thread" && isThreadAccess(step) ? "thread-access" : FEATURE_OF_OPTION.get(flag);
}

function featureOfMode(mode: Mode | undefined): Feature | undefined {
  if (mode === "keys-doubled") return "doubled-keys";
  return mode && !FLAG_MODES.some((each) => each === mode) ? "terminal-modes" : undefined;
}

/** A feature that a step needs for its options. One that `has` is passed over. */
export function optionFeatureOf(step: Step, has?: ReadonlySet<Capability>): Feature | undefined {
  const fields = fieldsOf(step);
  for (const field in fields) {
    const value = fields[field];
    const feature =
      field === "mode" ? featureOfMode(value as Mode) : value === true ? featureOfFlag(field, step) : undefined;
    if (feature && !has?.has(feature)) return feature;
  }
  return undefined;
}
