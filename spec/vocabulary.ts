import type { Signal } from "./signals.js";

export const DESCRIPTORS = ["tty0", "tty1", "master0", "master1", "devtty", "nontty", "badfd"] as const;
export type Descriptor = (typeof DESCRIPTORS)[number];

/** `restart` catches with SA_RESTART: TTIN and TTOU only once, and then ignores them. `nocldstop` catches with SA_NOCLDSTOP. */
export const ACTIONS = ["default", "ignore", "catch", "restart", "nocldstop"] as const;
export type Action = (typeof ACTIONS)[number];

/** The modes that need no feature. */
export const FLAG_MODES = ["tostop", "-tostop", "isig", "-isig"] as const;
/** `keys-off` disables INTR, QUIT and SUSP, `keys-swapped` makes INTR ^Z and SUSP ^C, and `keys-doubled` makes KILL ^C too. */
export const MODES = [
  ...FLAG_MODES,
  "noflsh",
  "-noflsh",
  "keys-usual",
  "keys-off",
  "keys-swapped",
  "keys-doubled",
  "icanon",
  "-icanon",
] as const;
export type Mode = (typeof MODES)[number];
/** Two users without privileges. */
export const USERS = ["u1", "u2"] as const;
export type User = (typeof USERS)[number];
/** What `waitid … uid` can report: one of those, the user that scripts start as, or any other. */
export const UIDS = ["FIRST", "U1", "U2", "OTHER"] as const;
export const KEYS = ["intr", "quit", "susp", "line", "char"] as const;
/** Of /proc/PID/stat. The last two ask whether `tty_nr` is that terminal's. */
export const STAT_FIELDS = ["pgrp", "session", "tpgid", "tty0", "tty1"] as const;
export const PATHS = ["tty0", "tty1", "devtty", "nontty"] as const;

/** The height of each terminal's window when a script starts. */
export const INITIAL_ROWS = 24;

type Flags<Name extends string> = { [Flag in Name]?: boolean };

interface Arguments {
  fork: { child: number } & Flags<"nosignal" | "clear">;
  vfork: { child: number };
  spawn: { child: number; group?: number; setsid?: boolean };
  exec: unknown;
  exit: unknown;
  wait: { pid: number } & Flags<"nohang" | "untraced" | "continued" | "blocking" | "badopt" | "intmin" | "all">;
  waitid: { pid: number } & Flags<"untraced" | "continued" | "nowait" | "noexited" | "uid">;
  getrusage: unknown;
  subreaper: unknown;
  setuid: { user: User };
  pthread_create: Flags<"leave" | "sharing">;
  stall: { off?: boolean };
  getppid: unknown;
  setsid: unknown;
  setpgid: { pid: number; pgid: number; tid?: boolean };
  setpgrp: unknown;
  getpgrp: unknown;
  getpgid: { pid: number; tid?: boolean };
  getsid: { pid: number; tid?: boolean };
  procstat: { pid: number; field: (typeof STAT_FIELDS)[number] };
  open: { path: (typeof PATHS)[number]; noctty?: boolean; rdonly?: boolean; wronly?: boolean };
  close: { fd: Descriptor };
  tiocsctty: { fd: Descriptor; steal?: boolean };
  tiocnotty: { fd: Descriptor };
  vhangup: { fd: Descriptor; close?: boolean };
  tiocexcl: { fd: Descriptor; off?: boolean };
  tcgetpgrp: { fd: Descriptor };
  tcgetsid: { fd: Descriptor };
  tiocgsid: { fd: Descriptor };
  tcsetpgrp: { fd: Descriptor; pgid: number };
  read: { fd: Descriptor } & Flags<"empty" | "blocking" | "fresh">;
  write: { fd: Descriptor; empty?: boolean; unread?: boolean };
  select: { fd: Descriptor } & Flags<"blocking" | "fresh">;
  poll: { fd: Descriptor } & Flags<"blocking" | "fresh">;
  isatty: { fd: Descriptor };
  ttyname: { fd: Descriptor };
  tcgetattr: { fd: Descriptor };
  tcsetattr: { fd: Descriptor; mode?: Mode } & Flags<"drain" | "flush">;
  tcdrain: { fd: Descriptor };
  tcflow: { fd: Descriptor };
  tcflush: { fd: Descriptor };
  tcsendbreak: { fd: Descriptor };
  tcsetwinsize: { fd: Descriptor; rows: number; wider?: boolean; xpixel?: boolean; ypixel?: boolean };
  type: { fd: Descriptor; key: (typeof KEYS)[number] };
  signal: { signal: Signal; action: Action; nocldwait?: boolean };
  block: { signals: readonly Signal[] };
  unblock: { signals: readonly Signal[] };
  kill: { pid: number; signal: Signal | "0"; badsig?: boolean; intmin?: boolean };
  killpg: { pgid: number; signal: Signal | "0" };
  raise: { signal: Signal; blocked?: boolean };
  reran: { signal: Signal };
  sigtimedwait: unknown;
}

export type CallName = keyof Arguments;

/** A call with its arguments. Ids are the model's in a script, and plain pids when an adapter is handed the call. */
export type Call<Name extends CallName = CallName> = { [N in Name]: Readonly<{ call: N } & Arguments[N]> }[Name];

/** A call and the process that makes it, from a second thread if `thread` is set, and in a race if `racing` is. */
export type Step<Name extends CallName = CallName> = Call<Name> & {
  readonly actor: number;
  readonly thread?: boolean;
  readonly racing?: boolean;
};

/** What is read back through a call that may itself be at fault. */
export const READ_BACKS = ["pgid", "sid", "ctty", "foreground"] as const;
export type ReadBack = (typeof READ_BACKS)[number];

export interface Script {
  readonly name?: string;
  /** Read-back that is not to be judged, because the call behind it is what the script is about. */
  readonly distrust?: readonly ReadBack[];
  readonly steps: readonly Step[];
}

export type ParameterKind =
  | "child" // a new process name
  | "id" // pN, 0, -1, unused
  | "selector" // an id, or -pN or -unused for a group
  | "named" // pN or unused
  | "group" // optional: group=ID
  | "descriptor"
  | "slave" // a descriptor other than a master
  | "master"
  | "end" // a slave or a master
  | "process" // pN
  | "field"
  | "path"
  | "mode" // optional
  | "rows"
  | "key"
  | "catchable"
  | "catchables" // one or more
  | "signal" // any signal, or 0
  | "sendable" // any signal
  | "user"
  | "action"
  | "flag"; // optional: the parameter's own name

export interface Signature {
  /** Field of the call, and how it is spelt, in order. */
  readonly parameters: Readonly<Record<string, ParameterKind>>;
  /** What a successful call returns: 0, an id, or an amount, such as a count of bytes. */
  readonly returns: "zero" | "id" | "count";
  /** It raises no signal, so that a second thread can make it without a race over who takes the signal. */
  readonly threadable?: true;
  /** It changes nothing, whether it succeeds or not. */
  readonly query?: true;
}

export const VOCABULARY: Readonly<Record<CallName, Signature>> = {
  fork: { parameters: { child: "child", nosignal: "flag", clear: "flag" }, returns: "id" },
  vfork: { parameters: { child: "child" }, returns: "id" },
  spawn: { parameters: { child: "child", group: "group", setsid: "flag" }, returns: "id" },
  exec: { parameters: {}, returns: "zero" },
  exit: { parameters: {}, returns: "zero" },
  wait: {
    parameters: {
      pid: "selector",
      nohang: "flag",
      untraced: "flag",
      continued: "flag",
      blocking: "flag",
      badopt: "flag",
      intmin: "flag",
      all: "flag",
    },
    returns: "id",
  },
  waitid: {
    parameters: { pid: "selector", untraced: "flag", continued: "flag", nowait: "flag", noexited: "flag", uid: "flag" },
    returns: "id",
  },
  getrusage: { parameters: {}, returns: "count", query: true },
  subreaper: { parameters: {}, returns: "zero" },
  setuid: { parameters: { user: "user" }, returns: "zero" },
  pthread_create: { parameters: { leave: "flag", sharing: "flag" }, returns: "zero" },
  stall: { parameters: { off: "flag" }, returns: "zero" },
  getppid: { parameters: {}, returns: "id", threadable: true, query: true },
  setsid: { parameters: {}, returns: "id", threadable: true },
  setpgid: { parameters: { pid: "id", pgid: "id", tid: "flag" }, returns: "zero", threadable: true },
  setpgrp: { parameters: {}, returns: "id", threadable: true },
  getpgrp: { parameters: {}, returns: "id", threadable: true, query: true },
  getpgid: { parameters: { pid: "id", tid: "flag" }, returns: "id", threadable: true, query: true },
  getsid: { parameters: { pid: "id", tid: "flag" }, returns: "id", threadable: true, query: true },
  procstat: { parameters: { pid: "process", field: "field" }, returns: "id", query: true },
  open: {
    parameters: { path: "path", noctty: "flag", rdonly: "flag", wronly: "flag" },
    returns: "zero",
    threadable: true,
  },
  close: { parameters: { fd: "descriptor" }, returns: "zero" },
  tiocsctty: { parameters: { fd: "descriptor", steal: "flag" }, returns: "zero", threadable: true },
  tiocnotty: { parameters: { fd: "descriptor" }, returns: "zero" },
  vhangup: { parameters: { fd: "slave", close: "flag" }, returns: "zero" },
  tiocexcl: { parameters: { fd: "slave", off: "flag" }, returns: "zero" },
  tcgetpgrp: { parameters: { fd: "descriptor" }, returns: "id", threadable: true, query: true },
  tcgetsid: { parameters: { fd: "descriptor" }, returns: "id", threadable: true, query: true },
  tiocgsid: { parameters: { fd: "descriptor" }, returns: "id", threadable: true, query: true },
  tcsetpgrp: { parameters: { fd: "descriptor", pgid: "id" }, returns: "zero" },
  read: { parameters: { fd: "descriptor", empty: "flag", blocking: "flag", fresh: "flag" }, returns: "count" },
  write: { parameters: { fd: "descriptor", empty: "flag", unread: "flag" }, returns: "count" },
  select: { parameters: { fd: "end", blocking: "flag", fresh: "flag" }, returns: "count" },
  poll: { parameters: { fd: "end", blocking: "flag", fresh: "flag" }, returns: "count" },
  isatty: { parameters: { fd: "descriptor" }, returns: "zero", threadable: true, query: true },
  ttyname: { parameters: { fd: "descriptor" }, returns: "count", query: true },
  tcgetattr: { parameters: { fd: "descriptor" }, returns: "zero", threadable: true, query: true },
  tcsetattr: { parameters: { fd: "descriptor", mode: "mode", drain: "flag", flush: "flag" }, returns: "zero" },
  tcdrain: { parameters: { fd: "slave" }, returns: "zero" },
  tcflow: { parameters: { fd: "slave" }, returns: "zero" },
  tcflush: { parameters: { fd: "slave" }, returns: "zero" },
  tcsendbreak: { parameters: { fd: "slave" }, returns: "zero" },
  tcsetwinsize: {
    parameters: { fd: "descriptor", rows: "rows", wider: "flag", xpixel: "flag", ypixel: "flag" },
    returns: "zero",
  },
  type: { parameters: { fd: "master", key: "key" }, returns: "zero" },
  signal: { parameters: { signal: "catchable", action: "action", nocldwait: "flag" }, returns: "zero" },
  block: { parameters: { signals: "catchables" }, returns: "zero" },
  unblock: { parameters: { signals: "catchables" }, returns: "zero" },
  kill: { parameters: { pid: "selector", signal: "signal", badsig: "flag", intmin: "flag" }, returns: "zero" },
  killpg: { parameters: { pgid: "named", signal: "signal" }, returns: "zero" },
  raise: { parameters: { signal: "sendable", blocked: "flag" }, returns: "zero" },
  reran: { parameters: { signal: "catchable" }, returns: "count" },
  sigtimedwait: { parameters: {}, returns: "zero" },
};

export const CALLS = Object.keys(VOCABULARY) as readonly CallName[];

/** A second thread can make these too, though they may raise a signal that the first can take. */
export const THREAD_ACCESS_CALLS = ["read", "write", "tcsetattr", "tcsetpgrp"] as const;

export const isThreadAccess = ({ call, thread }: Step): boolean =>
  !!thread && THREAD_ACCESS_CALLS.some((each) => each === call);

export function isBirth(step: Step): step is Step<"fork" | "vfork" | "spawn"> {
  const { call } = step;
  return call === "fork" || call === "spawn" || call === "vfork";
}

export function isPolling(step: Call | undefined): step is Step<"select" | "poll"> {
  return step?.call === "select" || step?.call === "poll";
}

/** A fork that the C library has no function for. */
export const isClone = (step: Step): boolean => step.call === "fork" && !!(step.nosignal || step.clear);

const ID_KINDS: readonly ParameterKind[] = ["child", "id", "selector", "named", "group", "process"];
const ID_FIELDS = Object.fromEntries(
  CALLS.map((call) => [
    call,
    Object.entries(VOCABULARY[call].parameters).flatMap(([field, kind]) => (ID_KINDS.includes(kind) ? [field] : [])),
  ]),
) as Record<CallName, string[]>;

/** A step's arguments by field name, for the code that follows the vocabulary instead of knowing each call. */
export const fieldsOf = (step: Step): Readonly<Record<string, unknown>> => step as unknown as Record<string, unknown>;

/** The step with each process name replaced, the actor's too. A group selector keeps its sign. */
export function mapIds(step: Step, replace: (id: number) => number): Step {
  const mapped: Record<string, unknown> = Object.assign({}, step);
  mapped.actor = replace(step.actor);
  for (const field of ID_FIELDS[step.call]) {
    const id = mapped[field] as number | undefined;
    if (id !== undefined && Math.abs(id) > 1) mapped[field] = id < 0 ? -replace(-id) : replace(id);
  }
  return mapped as unknown as Step;
}

/** The terminal (0 or 1) at either end of which a descriptor of this name is opened, if any. */
export function terminalNamed(fd: Descriptor): number | undefined {
  if (fd === "tty0" || fd === "master0") return 0;
  return fd === "tty1" || fd === "master1" ? 1 : undefined;
}

export const isMaster = (fd: Descriptor): boolean => fd === "master0" || fd === "master1";
export const isSlave = (fd: Descriptor): fd is "tty0" | "tty1" => fd === "tty0" || fd === "tty1";
export const slaveOf = (terminal: number): "tty0" | "tty1" => (terminal === 0 ? "tty0" : "tty1");
export const masterOf = (terminal: number): "master0" | "master1" => (terminal === 0 ? "master0" : "master1");

/** One bit for each descriptor name. */
export const FD = Object.fromEntries(DESCRIPTORS.map((fd, index) => [fd, 1 << index])) as Record<Descriptor, number>;
export const INITIAL_DESCRIPTORS = FD.tty0 | FD.tty1 | FD.master0 | FD.master1 | FD.nontty;
