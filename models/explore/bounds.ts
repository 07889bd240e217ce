import { UNUSED } from "../../spec/ids.js";
import type { CallName } from "../../spec/vocabulary.js";
import type { Alphabet } from "./alphabet.js";

export interface Bounds {
  /** How many are ever made, p0 included. */
  readonly processes: number;
  readonly terminals: number;
  /** Default: `USUAL_CALLS`. */
  readonly calls?: readonly CallName[];
  /** Adds `SIGNAL_CALLS`. */
  readonly signals?: boolean;
  /** A script may also end in a race of two calls. */
  readonly races?: boolean;
  readonly maxStates: number;
}

/** The calls on ids and terminals. docs/questions.md lists the same. */
export const USUAL_CALLS: readonly CallName[] = [
  "tiocsctty",
  "fork",
  "exit",
  "wait",
  "setsid",
  "setpgid",
  "getpgrp",
  "getpgid",
  "getsid",
  "open",
  "tiocnotty",
  "tcgetpgrp",
  "tcgetsid",
  "tcsetpgrp",
];

const SIGNAL_CALLS: readonly CallName[] = ["signal", "kill", "killpg", "read", "type"];

export const alphabetOf = ({ processes, terminals, signals, calls = USUAL_CALLS }: Bounds): Alphabet => ({
  calls: [...new Set(signals ? [...calls, ...SIGNAL_CALLS] : calls)],
  processes,
  terminals,
  signals: ["STOP", "CONT"],
  catchable: ["TTOU", "HUP"],
  omit: ["devtty", "groups", "nohang", "untraced", "continued", "restart", "nocldstop", "empty", "line", "quit"],
  keptOpen: ["nontty"],
});

/** Arguments that name nothing, or name a process in a second way. They add many steps, and no state. */
const IDLE_ARGUMENTS = [0, -1, UNUSED, "nontty", "badfd"];
/** The queries add no state. TIOCNOTTY is outside POSIX, and makes four times as many. */
const ONLY_WITH_FEW: readonly CallName[] = ["getpgrp", "getpgid", "getsid", "tiocnotty"];

/** With stops and without terminals, so that it stays small at as many processes as it takes to orphan a group. */
export const orphaningAlphabet = ({ processes }: Bounds): Alphabet => ({
  calls: ["fork", "exit", "wait", "setsid", "setpgid", "kill"],
  processes,
  terminals: 0,
  signals: ["STOP", "CONT"],
  omit: ["groups", "nohang", "untraced", "continued", "0", ...IDLE_ARGUMENTS],
  stopsOnce: true,
});

const MOST_WITH_EVERY_ARGUMENT = 3;
const MOST_WITH_EXEC = 2;

/**
 * The searches that decide the invariants and guarantees. One search with every call would be far too
 * large, so unless the user has chosen the calls there are several.
 */
export function alphabetsOf(bounds: Bounds): Alphabet[] {
  const whole = alphabetOf(bounds);
  if (bounds.calls) return [whole];
  const upTo = (most: number): Bounds => ({ ...bounds, processes: Math.min(bounds.processes, most) });
  const lean: Alphabet = {
    ...whole,
    calls: whole.calls.filter((call) => !ONLY_WITH_FEW.includes(call)),
    omit: [...(whole.omit ?? []), ...IDLE_ARGUMENTS],
  };
  return [
    ...(bounds.processes > MOST_WITH_EVERY_ARGUMENT ? [lean] : []),
    alphabetOf(upTo(MOST_WITH_EVERY_ARGUMENT)),
    orphaningAlphabet(bounds),
    alphabetOf({ ...upTo(MOST_WITH_EXEC), calls: [...USUAL_CALLS, "exec"], signals: false }),
  ];
}
