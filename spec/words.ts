import type { CallName } from "./vocabulary.js";

export const counted = (count: number, noun: string): string =>
  `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${count === 1 ? "" : "s"}`;

export const listed = (words: readonly string[], last = "and"): string =>
  words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} ${last} ${words.at(-1)}`;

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
