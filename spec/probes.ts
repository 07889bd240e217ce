import type { Capability } from "./capabilities.js";
import type { CallName } from "./vocabulary.js";

/** Something that the agent uses for its own ends, and proves when it starts. */
export interface Probe {
  /** What is tried. */
  readonly subject: string;
  /** The step that is nearest to it. */
  readonly call: CallName;
  readonly expected: string;
  /** What it means if the probe comes to an end, and finds something else. */
  readonly fault?: string;
  /** The capabilities that the agent offers only if it holds, and a word of the reasons for which it cuts scripts short if not. */
  readonly proves?: readonly Capability[];
  readonly cuts?: string;
  /** POSIX does not ask for it. */
  readonly isExtra?: true;
}

export const PROBES = {
  select: {
    subject: "select with no descriptors and no time to wait",
    call: "read",
    expected: "0",
    fault: "select fails, though it has nothing to wait for",
  },
  setsid: {
    subject: "setsid in a new process",
    call: "setsid",
    proves: ["fork"],
    expected: "a group whose id, by getpgrp or getpgid, is the caller's pid",
    fault: "After setsid a new process has no group of its own, or getpgrp and getpgid do not say so",
  },
  kill: {
    subject: "Sending SIGKILL to a child",
    call: "kill",
    proves: ["fork"],
    expected: "its end",
    fault: "kill with SIGKILL does not end a child that is asleep in a read",
  },
  subreaper: {
    subject: "Adopting an orphan as a subreaper",
    call: "exit",
    proves: ["orphans", "subreaper"],
    expected: "the orphan becomes the subreaper's child",
    fault: "A process can become a subreaper, but adopts no orphan",
    isExtra: true,
  },
  waitid: {
    subject: "waitid with WNOWAIT",
    call: "wait",
    proves: ["waitid", "waitid-options"],
    cuts: "without waitid",
    expected: "si_pid and si_code for a child that has stopped or ended, as often as it is asked",
    fault: "waitid with WNOWAIT misreports a child that has stopped or ended",
  },
  procfs: {
    subject: "Reading /proc/PID/stat",
    call: "wait",
    proves: ["blocking", "stopped-parents"],
    cuts: "process table",
    expected: "state T for a stopped child, and Z for a zombie",
    fault: "/proc/PID/stat does not show that a process has stopped or ended",
    isExtra: true,
  },
  table: {
    subject: "Reading the system's own process table",
    call: "wait",
    proves: ["blocking", "stopped-parents"],
    cuts: "process table",
    expected: "a stopped child shown as stopped, and a zombie as a zombie",
    fault: "The process table does not show that a process has stopped or ended",
    isExtra: true,
  },
  living: {
    subject: "Watching a child in a process table that lists no zombies",
    call: "wait",
    expected: "its stop, its continuation and its end, or less",
  },
  init: {
    subject: "Leaving an orphan to init",
    call: "exit",
    expected: "an orphan that is reaped when it ends, or one that stays",
  },
  ids: { subject: "Asking for the group and session of a child", call: "getsid", expected: "its ids, or an error" },
  inherited: {
    subject: "Looking at the group, session and terminal that the agent was started with",
    call: "getsid",
    expected: "positive ids, a group within its session, and a foreground group in that session",
    fault: "The agent is started with a group, session or terminal that breaks an invariant",
  },
  terminals: {
    subject: "Opening a pseudo-terminal",
    call: "open",
    proves: ["terminals"],
    expected: "a slave on which tcgetattr succeeds",
    fault: "The slave of a new pseudo-terminal is no terminal: tcgetattr gives ENOTTY",
  },
  nonblocking: {
    subject: "A read of an idle master with O_NONBLOCK",
    call: "read",
    proves: ["unread-output"],
    cuts: "master may block",
    expected: "EAGAIN",
  },
  echo: {
    subject: "Typing a character with ECHO set",
    call: "type",
    proves: ["type"],
    expected: "its echo at the master",
    fault: "A terminal with ECHO set does not echo",
  },
  "echo-ahead": {
    subject: "Typing ahead of a line that has not been read",
    call: "type",
    expected: "its echo at the master",
    fault: "What is typed behind an unread line is not echoed",
    isExtra: true,
  },
  "read-ahead": {
    subject: "Reading a line behind which more has been typed",
    call: "read",
    cuts: "may hide a line",
    expected: "the line",
    fault: "A line cannot be read while an unfinished one is behind it",
  },
  "raw-keys": {
    subject: "Typing ^C in non-canonical mode",
    call: "type",
    proves: ["raw-mode"],
    expected: "its echo at the master, or none",
  },
  devtty: {
    subject: "Opening /dev/tty with no controlling terminal",
    call: "open",
    proves: ["devtty"],
    expected: "an error",
  },
  exec: {
    subject: "Running the agent's own file with execv",
    call: "exec",
    proves: ["exec", "spawn"],
    expected: "the program, or an error",
  },
  threads: {
    subject: "Starting and joining a thread",
    call: "fork",
    proves: ["threads", "pthread_create"],
    expected: "a thread, or an error",
  },
  sleep: {
    subject: "Watching a process that sleeps in a call",
    call: "read",
    proves: ["blocking"],
    expected: "a sleep in the process table, or another state",
  },
  "lasting-threads": {
    subject: "Going on in a second thread once the first has left",
    call: "pthread_create",
    proves: ["pthread_create", "thread-access"],
    expected: "a thread that can start and join another",
    fault: "Once the first thread of a forked process has called pthread_exit, starting or joining a thread hangs",
  },
  stall: {
    subject: "Holding a thread in clone with CLONE_VFORK, and letting it go",
    call: "stall",
    proves: ["stall"],
    expected: "a thread that can be watched, or an error",
    isExtra: true,
  },
  "exit-signals": {
    subject: "Making a child with no exit signal, by clone",
    call: "fork",
    proves: ["exit-signals"],
    expected: "a child, or an error",
    isExtra: true,
  },
  "clear-handlers": {
    subject: "Making a child by clone3 with CLONE_CLEAR_SIGHAND",
    call: "fork",
    proves: ["clear-handlers"],
    expected: "a child, or an error",
    isExtra: true,
  },
  vfork: {
    subject: "Watching a process that vfork holds",
    call: "vfork",
    proves: ["vfork"],
    expected: "a parent that is asleep until its child ends, or one that goes on",
    isExtra: true,
  },
  procstat: {
    subject: "Reading the foreground group in /proc/PID/stat",
    call: "procstat",
    proves: ["procstat"],
    expected: "a number, or an error",
    isExtra: true,
  },
  reuse: {
    subject: "Bringing the id of a group, and that of a session, next in turn in a pid namespace",
    call: "fork",
    proves: ["pid-reuse"],
    expected: "another pid, for as long as the group or the session has members",
    fault: "fork gives out the id of a group or a session that still exists",
  },
  users: { subject: "Becoming another user", call: "setuid", proves: ["setuid"], expected: "the user, or an error" },
  privilege: { subject: "Asking for the caller's privileges", call: "tiocsctty", expected: "an answer, or an error" },
} as const satisfies Record<string, Probe>;

export type ProbeName = keyof typeof PROBES;
export const PROBE_NAMES = Object.keys(PROBES) as readonly ProbeName[];
export const PROBE_OUTCOMES = ["wrong", "hang", "crash"] as const;

export type ProbeFaults = { readonly [Name in ProbeName]?: (typeof PROBE_OUTCOMES)[number] };

export const PROBE_CLAUSE = "probe.holds";
/** A finding of a probe has no script. */
export const isProbeId = (id: string): boolean => id.toLowerCase().startsWith(`${PROBE_CLAUSE}/`);
