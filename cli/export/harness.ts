import { readFileSync } from "node:fs";

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join("|"));

const SLEEP = /announce\(|blocking_read/;
const USERS = /setuid\(/;
const PTHREADS = /THREAD\(|hand_over/;
/** Nothing else shows a sleep, or the state of a child that is adopted, comes of clone or has a stalled thread. */
const PROCFS = anyOf(SLEEP, /become_subreaper|clone_as|stall\(/);
const TASKS = anyOf(PROCFS, /hand_over|accept_sigchld|THREAD\((read|write|tcset|set_)/);

export const usesPthreads = (script: string): boolean => PTHREADS.test(script);

const STATES = anyOf(
  TASKS,
  /hang_up|children_usage|line_up|AWAIT|SETTLE|state_of|state\[|_exit|\bkill|raise\(|SIG_DFL|execv|spawn_as/,
);

/** Each optional part of the harness, and what in a script calls for it. */
const PARTS: Readonly<Record<string, RegExp>> = {
  USES_RACE: /line_up/,
  USES_STATES: STATES,
  USES_AS_SEEN: /AS_SEEN|line_up/,
  USES_IDS: /id_of\(/,
  USES_OWN_TERMINAL: /ask_terminal/,
  USES_DRAIN: /\bdrain\(/,
  USES_TASKS: TASKS,
  USES_PROCFS: PROCFS,
  USES_SLEEP: SLEEP,
  USES_BLOCKING_READ: /blocking_read/,
  USES_PTHREADS: PTHREADS,
  USES_HANDOVER: /hand_over/,
  USES_SIGINFO: /wait_id|accept_sigchld/,
  USES_WAITID: /wait_id/,
  USES_SIGTIMEDWAIT: /accept_sigchld/,
  USES_SUBREAPER: /become_subreaper/,
  USES_USERS: USERS,
  USES_TERMINAL_OF: /is_controlled_by/,
  USES_FILE_STATUS: anyOf(USERS, /is_controlled_by/),
  USES_HANG_UP: /hang_up\(/,
  USES_INT_MIN: /INT_MIN/,
  USES_SYSCALL: /SYS_gettid|clone_as|stall\(/,
  USES_CLONE: /clone_as/,
  USES_STALL: /stall\(/,
  USES_USAGE: /children_usage/,
  USES_KEYS: /set_keys/,
  USES_ROUNDS: /run \d+ times/,
  USES_THREADS: /THREAD\(/,
  USES_FORK: /fork_as/,
  USES_EXEC: /execv|spawn_as/,
  USES_SPAWN: /spawn_as/,
  USES_SIGNALS: /BIT\(|mask\(|signals\(/,
  USES_MASK: /mask\(/,
  USES_SIGNAL_SETS: /signals\(/,
  USES_RESTART: /record_then_ignore/,
  USES_MODES: /set_modes/,
  USES_TYPE: /type\(/,
  USES_TIOCGSID: /tiocgsid\(/,
  USES_TERMINALS: /(tty|master)[01]/,
};

/** A C file with the files that it includes by a quoted name. */
const joined = (name: string): string =>
  readFileSync(new URL(name, import.meta.url), "utf8").replace(/^#include "(.*)"\n/gm, (_, part) => joined(part));

/** The harness without the parts that the script does not use. `tables` is the C that reads other systems' process tables. */
export function harnessFor(script: string, tables: string): string {
  const usesTable = tables !== "" && anyOf(STATES, /id_of\(|ask_terminal/).test(script);
  const uses = new Map([
    ...Object.entries(PARTS).map(([name, pattern]) => [name, pattern.test(script)] as const),
    ["USES_TABLE", usesTable],
    ["USES_BLOCKED", usesTable || anyOf(SLEEP, /BLOCKED/).test(script)],
  ]);
  const open: (boolean | undefined)[] = [];
  const kept = joined("harness.c")
    .split("\n")
    .filter((line) => {
      if (line.startsWith("#if")) open.push(uses.get(line.slice("#ifdef ".length)));
      const isOurs = /^#(if|else|endif)/.test(line) && open.at(-1) !== undefined;
      if (isOurs && line === "#else") open.push(!open.pop());
      const isKept = !isOurs && !open.includes(false);
      if (line === "#endif") open.pop();
      return isKept;
    });
  return kept.map((line) => (line === "TABLES" ? tables.trimEnd() : line)).join("\n");
}
