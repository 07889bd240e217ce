import { readFileSync } from "node:fs";
import { agentFile } from "../../adapters/agent/build.js";
import { type Definition, definitionsIn, neededBy } from "./definitions.js";
import { resolved } from "./macros.js";

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join("|"));

const SLEEP = /announce\(|read_asleep|vfork_as/;
const PTHREADS = /THREAD\(|hand_over/;
/** Nothing else shows a sleep, or the state of a child that is adopted, comes of clone or has a stalled thread. */
const PROCFS = anyOf(SLEEP, /adopt_orphans|clone_process|_stall\(/);
const TASKS = anyOf(PROCFS, /hand_over|accept_sigchld|THREAD\((read|write|tcset|set_)/);
/** After these a process may fall silent. */
const STATES = anyOf(
  TASKS,
  /hang_up|children_usage|line_up|AWAIT|SETTLE|state_of|state\[|_exit|\bkill|raise\(|SIG_DFL|execv|spawn_program/,
);
const TERMINALS = /(tty|master)[01]|terminal_path/;

export const usesPthreads = (script: string): boolean => PTHREADS.test(script);

/** What in a script calls for each of the supervisor's own duties. */
const DUTIES: Readonly<Record<string, RegExp>> = {
  STATES,
  TASKS,
  PROCFS,
  SLEEP,
  TERMINALS,
  SIGNALS: anyOf(STATES, TERMINALS, /caught|signals_in|set_action/),
  STATUS: /status|wait_id|accept_sigchld|RACING/,
  MEANS: /read_asleep|hang_up|_fresh|type_key/,
  NULL: /nontty/,
  EXEC: /arguments_for/,
  USERS: /become_user/,
  VFORK: /vfork_as/,
  HANDOVER: /hand_over/,
  COUNTS: /has_rerun/,
  RACE: /line_up/,
  ROUNDS: /run \d+ times/,
};

const HEADERS: Readonly<Record<string, RegExp>> = {
  "dirent.h": /opendir/,
  "errno.h": /errno/,
  "fcntl.h": /open\(|fcntl/,
  "limits.h": /INT_MIN/,
  "poll.h": /poll\(/,
  "pthread.h": /pthread_/,
  "sched.h": /sched_|clone\(/,
  "signal.h": /SIG/,
  "spawn.h": /posix_spawn/,
  "stdio.h": /printf/,
  "stdlib.h": /atoi|strtol|ptsname/,
  "string.h": /\b(str(?!uct)|mem)\w+\(/,
  "sys/ioctl.h": /ioctl/,
  "sys/mman.h": /mmap/,
  "sys/resource.h": /rlimit|rusage/,
  "sys/select.h": /select\(/,
  "sys/stat.h": /\bf?stat\(|fchmod/,
  "sys/syscall.h": /syscall\(/,
  "sys/wait.h": /wait/,
  "termios.h": /\btc|termios/,
  "time.h": /time\(/,
  "unistd.h": /fork/,
};
const OF_SOME_SYSTEMS =
  "#ifdef __linux__\n#include <sys/prctl.h>\n#elif defined(__FreeBSD__)\n#include <sys/procctl.h>\n#endif";

const AGENT_FILES = [
  "system/system.h",
  "calls/calls.h",
  ...["processes", "terminals"].map((name) => `system/${name}.c`),
  ...["processes", "handlers", "clones", "threads", "settings", "sleeping", "typing"].map((name) => `calls/${name}.c`),
];

/** A test is for a C library that has what its script uses. */
const asIfWhole = (directive: string, isInDefinition: boolean): boolean | undefined =>
  directive.startsWith("#ifdef JOBCHECK_NO")
    ? false
    : directive.includes("JOBCHECK_NO") || !isInDefinition
      ? true
      : undefined;

/** Of a header, only the constants. */
function definitionsOfAgent(): Definition[] {
  return AGENT_FILES.flatMap((name) =>
    definitionsIn(
      resolved(agentFile(name).replace(/^\/\*[\s\S]*?\*\/\n/, ""), asIfWhole).replaceAll("  note_threads();\n", ""),
    )
      .filter(
        ({ text }) =>
          name.endsWith(".c") || /^#define (FIRST_USER|UNUSED_OPTION|NOT_MADE|INFO|STALLED_NAME)\b/m.test(text),
      )
      .map(({ names, text }) => ({ names, text: text.replace(/^(?!static|#|\/\*| |\}|$)/m, "static ") })),
  );
}

/** All that a script needs of the agent's C and of the small supervisor. `tables` is the C that reads other systems' process tables. */
export function harnessFor(script: string, tables: string): string {
  const usesTable = tables !== "" && anyOf(STATES, /id_of\(|ask_terminal/).test(script);
  const duties = new Map([
    ...Object.entries(DUTIES).map(([name, pattern]) => [name, pattern.test(script)] as const),
    ["TABLE", usesTable],
  ]);
  const harness = resolved(readFileSync(new URL("harness.c", import.meta.url), "utf8"), (directive) =>
    duties.get(directive.replace("#ifdef USES_", "")),
  );
  const [before = [], after = []] = harness.split("/* The agent's calls come here. */\n").map(definitionsIn);
  const own = new Set(
    [...before, ...after].flatMap(({ names, text }) => (/^static \w+ \w+\([^{]*\);$/m.test(text) ? [] : names)),
  );
  const borrowed = definitionsOfAgent().filter(
    ({ names }) => !names.some((name) => own.has(name) || name === "change_mask"),
  );
  const body = neededBy(`main ${script}`, [...before, ...borrowed, ...after])
    .map(({ text }) => text)
    .join("")
    .replaceAll("change_mask", usesPthreads(script) ? "pthread_sigmask" : "sigprocmask");
  const whole = body + script;
  return [
    "#define _GNU_SOURCE",
    ...Object.entries(HEADERS).flatMap(([header, pattern]) => (pattern.test(whole) ? `#include <${header}>` : [])),
    ...(/prctl/.test(whole) ? [OF_SOME_SYSTEMS] : []),
    ...(usesTable ? [`\n${tables.trimEnd()}`] : []),
    `\n${body.trim()}\n`,
  ].join("\n");
}
