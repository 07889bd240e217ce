import type { Outcome } from "../../models/machine/step.js";
import { ANYTHING } from "../../models/state/results.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import type { Profile } from "../../spec/profile.js";
import { isErrno, type Result, type Trace, type TraceStep } from "../../spec/trace.js";
import { isBirth, type Step } from "../../spec/vocabulary.js";
import type { Comparison } from "./nearest.js";

/** The points that the model cites as `unjudged`. */
const UNSURE: Partial<Record<ClauseId, string>> = {
  "exit.access-may-be-denied": "whether another session's descriptor outlasts a terminal's controlling process",
  "close.last-drains": "what is left of a slave's input and modes once it is closed or revoked",
  "master.reads-output": "whether a master had an echo, or output, left to read",
  "master.last-close": "whether a descriptor that has been revoked or hung up keeps a slave open",
  "poll.ready": "whether a descriptor that is open only for writing is ready to read",
  "vfork.holds-signals": "when a fatal signal other than SIGKILL ends a process that vfork holds",
  "ttyname.names": "the name of /dev/tty, or of a terminal that has been hung up",
  "tty.non-canonical": "what a change of mode, or a write to the master, has left to read",
};

/** What was let pass of a step that fits, because the model does not know it. */
export function gapIn({ step, result }: TraceStep, possible: readonly Outcome[]): string | undefined {
  if (result === undefined || result === "skipped") return undefined;
  const unsure = possible[0]?.citations.find(({ facet }) => facet === "unjudged");
  if (unsure) return UNSURE[unsure.clause];
  if (result === "EBADF") return undefined;
  if (possible.some((outcome) => outcome.result === ANYTHING) && step.call === "procstat")
    return "the terminal that /proc gives for a zombie";
  if (possible.some((outcome) => outcome.result === ANYTHING))
    return "fd" in step ? `the result of a ${step.call} on a master` : "what a SIGCHLD says that stands for several";
  return step.call === "kill" && step.pid === -1 ? "which processes kill -1 reaches" : undefined;
}

/** A system may run out of processes. posix_spawn is an option, and its flag for a session came in 2024. */
function isWithoutMeans({ edition, evidence }: Profile, step: Step, result: Result): boolean {
  if (!isBirth(step) || evidence.kind === "run") return false;
  if (result === "EAGAIN" || result === "ENOMEM") return true;
  return step.call === "spawn" && (result === "ENOSYS" || (!!step.setsid && edition < 2024 && result === "EINVAL"));
}

const acquires = ({ citations }: Outcome): boolean =>
  citations.some(({ clause }) => clause === "ctty.initial-foreground");

/**
 * Whether a step that no outcome fits is one of which the profile says nothing. Once a caller has acquired a terminal, by
 * whatever means, the standard does say what follows. And a system that has given out a terminal in this way must give out one that is
 * free.
 */
export function isBeyondProfile(
  profile: Profile,
  { step, result = "ok", seen }: TraceStep,
  { steps }: Trace,
  index: number,
  comparisons: readonly Comparison[],
): boolean {
  if (isWithoutMeans(profile, step, result)) return true;
  if (!profile.outside?.includes(step.call)) return false;
  const hasAcquired = ({ hasResult, outcome, mismatches }: Comparison): boolean =>
    hasResult &&
    acquires(outcome) &&
    !mismatches.some(({ field, subject }) => field === "ctty" && subject === step.actor);
  const isRefused =
    isErrno(result) &&
    comparisons.some(({ outcome }) => acquires(outcome)) &&
    steps.some((each, at) => at < index && each.step.call === "tiocsctty" && each.result === "ok");
  return step.call !== "tiocsctty" || !(isRefused || (seen && comparisons.some(hasAcquired)));
}
