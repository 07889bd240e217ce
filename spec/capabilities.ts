import { BASIC_MODES, CALLS, type CallName, fieldsOf, type Step } from "./vocabulary.js";

/** Each stands for some options of calls. */
const OPTIONS = {
  blocking: ["blocking"],
  "access-modes": ["rdonly", "wronly"],
  "terminal-modes": ["wider", "xpixel", "ypixel"],
  "unread-output": ["unread"],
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
] as const;
export type Feature = (typeof FEATURES)[number];
export type Capability = CallName | Feature;

export const CAPABILITIES: readonly Capability[] = [...CALLS, ...FEATURES];

const FURTHER: readonly Capability[] = [
  ...OPTION_FEATURES,
  "waitid",
  "subreaper",
  "setuid",
  "pthread_create",
  "raise",
  "sigtimedwait",
  "vhangup",
];

/** What code that names no capabilities is taken to know. It never grows. */
export const BASIC_CAPABILITIES: readonly Capability[] = CAPABILITIES.filter((each) => !FURTHER.includes(each));

/** The feature that a step needs for one of its options. */
export function optionFeatureOf(step: Step): Feature | undefined {
  switch (step.call) {
    case "tcsetattr":
      return step.mode && !BASIC_MODES.some((mode) => mode === step.mode) ? "terminal-modes" : undefined;
    case "wait":
    case "read":
    case "write":
    case "open":
    case "tcsetwinsize":
      return OPTION_FEATURES.find((feature) => OPTIONS[feature].some((option) => fieldsOf(step)[option]));
    default:
      return undefined;
  }
}
