import { type CallName, isBirth, isClone, type Step } from "./vocabulary.js";

/** What a process has become, until it calls exec, that keeps it from some steps (docs/scripts.md). */
export interface Traits {
  readonly isThreaded?: boolean;
  readonly isStalled?: boolean;
  readonly isClone?: boolean;
  readonly isSharing?: boolean;
  readonly isBorrowing?: boolean;
}

/** Which of two threads takes a signal is up to the system. In these calls that cannot show. */
const WHILE_SHARING: readonly CallName[] = [
  "fork",
  "exec",
  "exit",
  "wait",
  "setsid",
  "setpgid",
  "getpgrp",
  "getpgid",
  "getsid",
  "getppid",
  "signal",
  "kill",
  "killpg",
  "close",
  "tcgetpgrp",
  "reran",
];

/** These would act on the parent of a vfork, or on what the C library keeps for it. */
const NOT_WHILE_BORROWING: readonly CallName[] = ["pthread_create", "stall", "raise", "setuid"];
/** So would this, where the library wraps handlers and keeps them in a table. */
const setsHandler = (step: Step): boolean =>
  step.call === "signal" && step.action !== "default" && step.action !== "ignore";

export function isRuledOut(
  { isThreaded, isStalled, isClone: comesOfClone, isSharing, isBorrowing }: Traits,
  step: Step,
  call: CallName = step.call,
): boolean {
  if (isSharing && (!WHILE_SHARING.includes(call) || step.thread || ("blocking" in step && step.blocking))) return true;
  if (isBorrowing && (isBirth(step) || step.thread || NOT_WHILE_BORROWING.includes(call) || setsHandler(step)))
    return true;
  switch (call) {
    case "reran":
      return !isSharing;
    // A C library that has another's thread id might signal that one. And a SIGSTOP must not be left to a stalled thread.
    case "pthread_create":
      return !!(isStalled || comesOfClone);
    case "raise":
      return !!comesOfClone;
    case "vfork":
      return !!(isThreaded || isStalled);
    case "stall":
    case "ttyname":
      return !!isThreaded;
    default:
      return !!isThreaded && isClone(step);
  }
}
