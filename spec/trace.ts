import type { SignalSet } from "./signals.js";
import type { ReadBack, Script, Step } from "./vocabulary.js";

export const STATES = ["running", "blocked", "stopped", "zombie", "reaped"] as const;
export type State = (typeof STATES)[number];

/** Controlling terminals are 0, 1, or one of these. */
export const NO_TERMINAL = -1;
export const BOTH_TERMINALS = 2;

export function terminalName(terminal: number): string {
  if (terminal === NO_TERMINAL) return "none";
  return terminal === BOTH_TERMINALS ? "both" : `tty${terminal}`;
}

/** A result as a trace spells it: `ok`, `EPERM`, `p1`, `p1 killed:HUP`, `stopped`, … */
export type Result = string;

export const isErrno = (result: Result): boolean => result.charCodeAt(0) === 69;

/** Whether the call came back at all. */
export const hasReturned = (result: Result): boolean =>
  result !== "stopped" && result !== "blocked" && result !== "died" && result !== "skipped";

export const isSuccess = (result: Result): boolean => !isErrno(result) && hasReturned(result);

/** What was read back about one process, in the model's ids. Undefined means not seen. */
export interface SeenProcess {
  readonly pid: number;
  readonly state?: State;
  readonly pgid?: number;
  readonly sid?: number;
  readonly ctty?: number;
  readonly caught?: SignalSet;
  readonly pending?: SignalSet;
  readonly catching?: SignalSet;
  readonly ignoring?: SignalSet;
  readonly blocking?: SignalSet;
  readonly returned?: Result;
}

export interface Observation {
  readonly processes: readonly SeenProcess[];
  readonly foreground: readonly (number | undefined)[];
  /** Whether a process that is not listed is known to be gone. */
  readonly complete: boolean;
}

export interface TraceStep {
  readonly step: Step;
  readonly result?: Result;
  readonly seen?: Observation;
  /** Where it stands in its file. */
  readonly line?: number;
}

/** Why a trace has fewer steps than its script, or did not end well. */
export interface Interruption {
  /** `cut` and `damaged` say nothing about the system: the rest of the script could not be observed. */
  readonly kind: "hang" | "crash" | "cut" | "damaged";
  readonly reason: string;
  /** The step that was running, if any was. */
  readonly step?: Step;
  /** The frames of an exception in an adapter, innermost first. */
  readonly stack?: readonly string[];
}

export const isFatal = (event: { readonly kind: string } | undefined): boolean =>
  event?.kind === "hang" || event?.kind === "crash";

/** Facts about the system that ran a script. */
export interface Circumstances {
  /** Undefined where it is not known. */
  readonly privileged?: boolean;
  /** The SIGCHLD for a stop may come after the step has ended, so that a surplus one proves nothing. */
  readonly lateSigchld?: boolean;
}

export interface Trace extends Circumstances {
  readonly name?: string;
  readonly distrust?: readonly ReadBack[];
  /** What was read back before the first step. */
  readonly start?: Observation;
  readonly steps: readonly TraceStep[];
  readonly interruption?: Interruption;
  /** For a race: a call of one branch was seen to be under way while one of the other was. */
  readonly overlapped?: boolean;
}

/** The steps of a trace, the one that it was interrupted in included. */
export function scriptOf({ name, distrust, steps, interruption }: Trace): Script {
  const made = steps.map(({ step }) => step);
  return { name, distrust, steps: interruption?.step ? [...made, interruption.step] : made };
}
