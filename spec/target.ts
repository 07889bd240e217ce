import type { Capability } from "./capabilities.js";
import type { ProbeFaults } from "./probes.js";
import type { Circumstances, Trace } from "./trace.js";
import type { Script } from "./vocabulary.js";

/** In seconds. */
export interface TimeLimits {
  readonly startTimeout?: number;
  readonly stepTimeout?: number;
}

export interface AgentOptions extends TimeLimits {
  /** The path, on the target, of a terminal that stands in for tty0. */
  readonly terminal?: string;
}

/** These suit an emulator without acceleration. */
export const DEFAULT_LIMITS = { startTimeout: 30, stepTimeout: 5 } as const;
/** Node's timers take no more than about three weeks. */
export const MAX_SECONDS = 1_000_000;
/** The least time that a step is given in haste. */
export const HASTY_MS = 250;

/** Ends the reason why a trace is cut, where the target had run out of something. Such a run is never a pass. */
export const MAY_LEAK = "and had to be started again, so it may be leaking them";

export interface TargetInfo extends Circumstances {
  readonly system: string;
  readonly release?: string;
  readonly machine?: string;
  readonly capabilities: readonly Capability[];
  /** What an agent's probes found wrong. Absent where there were none. */
  readonly faults?: ProbeFaults;
  /** By probe, what a faulty one got, where the agent says. */
  readonly got?: Readonly<Record<string, string>>;
  /** Its tty0 is a terminal that the user has named, and need be no pseudo-terminal. */
  readonly isTerminalGiven?: boolean;
  /** Where it can run races: on how many CPUs. */
  readonly raceCpus?: number;
}

/** An implementation as the runner sees it: whole scripts in, traces out. One `run` at a time. */
export interface Target {
  readonly info: TargetInfo;
  /** It is run by this thread, so a script costs next to nothing, and more of it takes more threads. */
  readonly isInProcess?: boolean;
  /**
   * A trace for each script, up to the first that hangs or crashes. With `hasty`, a hang is given up on sooner, as suits
   * a search for a shorter one. An agent still has its full time in a call that has never hung.
   */
  run(scripts: readonly Script[], hasty?: boolean): Promise<Trace[]>;
  /** Starts it anew, where it keeps anything from one script to the next. */
  restart?(): Promise<void>;
  close(): Promise<void>;
}

/** A way to reach an agent. Each job of a run makes its own connection. */
export interface Connector {
  connect(job?: number): Promise<Target>;
}
