import type { CallName } from "./vocabulary.js";

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** British English, which has no comma before the last word. */
export const listed = (words: readonly string[], last: "and" | "or" = "and"): string =>
  new Intl.ListFormat("en-GB", { type: last === "and" ? "conjunction" : "disjunction" }).format(words);

const C_NAMES: Partial<Record<CallName, string>> = {
  spawn: "posix_spawn",
  wait: "waitpid",
  subreaper: "PR_SET_CHILD_SUBREAPER",
  procstat: "reading /proc/PID/stat",
  reran: "counting a handler's runs",
  stall: "clone with CLONE_VFORK",
  vhangup: "TIOCVHANGUP",
  tiocexcl: "TIOCEXCL",
  tiocsctty: "TIOCSCTTY",
  tiocnotty: "TIOCNOTTY",
  tiocgsid: "TIOCGSID",
  tcsetwinsize: "TIOCSWINSZ",
  type: "typing",
  signal: "sigaction",
  block: "sigprocmask",
  unblock: "sigprocmask",
};

/** As a kernel's author knows them. */
export const callNames = (calls: readonly string[]): string[] => [
  ...new Set(calls.map((call) => C_NAMES[call as CallName] ?? call)),
];

/** In the order in which each key first comes. */
export function groupedBy<T>(items: readonly T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return [...groups.values()];
}
