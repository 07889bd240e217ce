import type { Capability } from "./capabilities.js";

const TABLE = "a process table that shows who is stopped, asleep or dead: Linux's /proc/PID/stat, or sysctl's";

/** What a system has to provide for the agent to offer a capability. For a call that is not listed, that is its function. */
export const PROVISIONS: Readonly<Partial<Record<Capability, string>>> = {
  terminals: "pseudo-terminals, by posix_openpt or /dev/ptmx",
  "terminal-modes": "pseudo-terminals, by posix_openpt or /dev/ptmx",
  "doubled-keys": "pseudo-terminals, by posix_openpt or /dev/ptmx",
  "unread-output": "a master whose read heeds O_NONBLOCK, and an exit that does not wait for it",
  type: "a terminal that echoes",
  devtty: "a /dev/tty that does not open without a controlling terminal",
  exec: "an execv that can run the agent's own file",
  spawn: "a posix_spawn that can run the agent's own file",
  "spawn-setsid": "POSIX_SPAWN_SETSID",
  signals: "signals that can be caught",
  orphans: "a subreaper, or a process table and an init that reaps at once",
  subreaper: "Linux's PR_SET_CHILD_SUBREAPER",
  "stopped-parents": TABLE,
  blocking: TABLE,
  threads: "pthread_create and pthread_join",
  pthread_create: "threads, and a process table that shows each of them",
  "thread-access": "threads, and a process table that shows each of them",
  "thread-signals": "raise",
  "thread-ids": "Linux's gettid",
  stall: "Linux's clone with CLONE_VFORK",
  "exit-signals": "Linux's clone with no exit signal",
  "clear-handlers": "Linux's clone3 with CLONE_CLEAR_SIGHAND",
  setuid: "an agent that runs as root, and whose file any user can run",
  waitid: "a waitid that fills in si_pid and si_code",
  "waitid-options": "a waitid that fills in si_pid and si_code",
  nocldwait: "SA_NOCLDWAIT, and a waitid or a process table that shows a zombie",
  vhangup: "Linux's TIOCVHANGUP",
  "closing-vhangup": "Linux's TIOCVHANGUP",
  "access-modes": "open with O_RDONLY and O_WRONLY",
  "invalid-arguments": "an agent of this release",
};
