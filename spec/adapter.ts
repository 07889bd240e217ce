import type { Capability } from "./capabilities.js";
import type { Signal } from "./signals.js";
import type { Call } from "./vocabulary.js";

/** An implementation under test. It hands back plain pids and errnos: naming and judging are the suite's work. */
export interface Adapter {
  /** The system's name, as uname gives it. "Linux" makes `linux` the default profile. */
  readonly system: string;
  /** The calls and features that scripts may use. Everything else is reported as unsupported. */
  readonly capabilities: readonly Capability[];
  /** Whether its processes may take a terminal from another session. Left out, either answer is accepted. */
  readonly privileged?: boolean;
  /** Makes the starting state of a script (docs/scripts.md). Called once for each script. */
  boot(): Machine | Promise<Machine>;
}

export interface Machine {
  /** The pid of p0. */
  readonly firstPid: number;
  /**
   * Makes one call as the running process `pid`, and lets every signal that follows take effect. Ids in `call` are
   * plain pids; `child` is only the script's name for the new process. Gives undefined if the call has not returned,
   * because the caller is asleep in it, stopped in it or dead.
   */
  call(pid: number, call: Call, thread: boolean): Answer | undefined | Promise<Answer | undefined>;
  /** Reads the state back. Called at the start and after each call. */
  observe(): Snapshot | Promise<Snapshot>;
  dispose?(): void | Promise<void>;
}

/** What the C function returns on success (0 for `open`), the errno's name, or a child that `wait` reported. */
export type Answer = number | `E${string}` | { readonly pid: number; readonly status: WaitStatus };

/** `uid:` is what `waitid … uid` gives in place of the others. */
export type WaitStatus = `exited:${number}` | `killed:${string}` | `stopped:${string}` | "continued" | `uid:${string}`;

export interface Snapshot {
  /** Every process of the script that has not been reaped. */
  readonly processes: readonly ProcessSnapshot[];
  /** What tcgetpgrp tells a process controlled by tty0, and by tty1. Undefined where there is none to ask. */
  readonly foreground?: readonly (number | undefined)[];
}

/** A field that is left out was not seen, and is not judged. */
export interface ProcessSnapshot {
  readonly pid: number;
  readonly state: "running" | "blocked" | "stopped" | "zombie";
  readonly pgid?: number;
  readonly sid?: number;
  /** `both` is always a fault: tcgetpgrp answered on either terminal. */
  readonly ctty?: "tty0" | "tty1" | "none" | "both";
  /** For a running process: the signals whose handlers ran since it was last observed running. */
  readonly caught?: readonly Signal[];
  /** For a running process: what sigpending gives. */
  readonly pending?: readonly Signal[];
  /** Dispositions and mask. It is enough to give them after fork, spawn and exec. */
  readonly catching?: readonly Signal[];
  readonly ignoring?: readonly Signal[];
  readonly blocking?: readonly Signal[];
  /** The answer of a call that had not returned, in the first snapshot in which the process runs again. */
  readonly returned?: Answer;
}
