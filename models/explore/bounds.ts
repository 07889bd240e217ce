import type { CallName } from "../../spec/vocabulary.js";
import type { Alphabet } from "./alphabet.js";

export interface Bounds {
  /** How many are ever made, p0 included. */
  readonly processes: number;
  readonly terminals: number;
  readonly signals?: boolean;
  readonly maxStates: number;
}

const ID_AND_TERMINAL_CALLS: readonly CallName[] = [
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

/** docs/questions.md lists the same. */
export const alphabetOf = ({ processes, terminals, signals }: Bounds): Alphabet => ({
  calls: signals ? [...ID_AND_TERMINAL_CALLS, "signal", "kill", "killpg", "read", "type"] : ID_AND_TERMINAL_CALLS,
  processes,
  terminals,
  signals: ["STOP", "CONT"],
  catchable: ["TTOU", "HUP"],
  omit: ["devtty", "groups", "nohang", "untraced", "continued", "restart", "nocldstop", "empty", "line", "quit"],
});

/** With stops and without terminals, so that it stays small at as many processes as it takes to orphan a group. */
export const orphaningAlphabet = ({ processes }: Bounds): Alphabet => ({
  calls: ["fork", "exit", "wait", "setsid", "setpgid", "kill"],
  processes,
  terminals: 0,
  signals: ["STOP", "CONT"],
  omit: ["groups", "nohang", "untraced", "continued", "0"],
});
