import { idName } from "../../spec/ids.js";
import type { Breach, InvariantName } from "../../spec/invariants.js";
import type { Profile } from "../../spec/profile.js";
import {
  BOTH_TERMINALS,
  isErrno,
  isSuccess,
  NO_TERMINAL,
  type Observation,
  type Result,
  type SeenProcess,
} from "../../spec/trace.js";
import { isMaster, type Step, terminalNamed } from "../../spec/vocabulary.js";

/** The invariants are stated over observations, so that they hold a model's world and a real system to the same test. */
export interface Violation {
  readonly invariant: InvariantName;
  readonly text: string;
  /** How it is broken, if in a way that a profile can own up to. */
  readonly breach?: Breach;
}

const differ = (a: number | undefined, b: number | undefined): boolean => a !== undefined && b !== undefined && a !== b;
const hasTerminal = ({ ctty }: SeenProcess): boolean => ctty !== undefined && ctty !== NO_TERMINAL;

const broken = (a: SeenProcess, b: SeenProcess, invariant: InvariantName, text: string): Violation => ({
  invariant,
  text: `${idName(a.pid)} and ${idName(b.pid)} ${text}`,
});

function checkPair(a: SeenProcess, b: SeenProcess): Violation | undefined {
  if (a.sid === b.pid && differ(b.sid, b.pid))
    return broken(a, b, "session-leader-unique", "are not in the session of which the second is the leader");
  if (a.pgid !== undefined && a.pgid === b.pgid && differ(a.sid, b.sid))
    return broken(a, b, "group-in-one-session", "share a group but not a session");
  if (!hasTerminal(a) || !hasTerminal(b) || a.sid === undefined || b.sid === undefined) return undefined;
  if (a.ctty === b.ctty && a.sid !== b.sid)
    return broken(a, b, "terminal-in-one-session", "share a controlling terminal but not a session");
  if (a.ctty !== b.ctty && a.sid === b.sid)
    return broken(a, b, "session-has-one-terminal", "share a session but not its terminal");
  return undefined;
}

function checkForeground({ processes }: Observation, terminal: number, id: number): Violation | undefined {
  const invariant = "foreground-membership";
  if (id <= 1) return { invariant, text: `the foreground id of tty${terminal} is ${id}` };
  const session = processes.find((process) => process.ctty === terminal)?.sid;
  const stranger = processes.find((process) => process.pgid === id && differ(process.sid, session));
  if (!stranger) return undefined;
  const breach = stranger.sid === id ? "foreground-leads-new-session" : undefined;
  return { invariant, breach, text: `the foreground group of tty${terminal}, ${idName(id)}, is in another session` };
}

export function checkState(seen: Observation): Violation[] {
  const violations: Violation[] = [];
  for (const process of seen.processes) {
    if (process.sid === process.pid && differ(process.pgid, process.pid)) {
      violations.push({
        invariant: "session-leader-unique",
        text: `${idName(process.pid)} leads a session but not its group`,
      });
    }
    if (process.ctty === BOTH_TERMINALS) {
      violations.push({
        invariant: "session-has-one-terminal",
        text: `${idName(process.pid)} has two controlling terminals`,
      });
    }
    for (const other of seen.processes) {
      const violation = process === other ? undefined : checkPair(process, other);
      if (violation) violations.push(violation);
    }
  }
  seen.foreground.forEach((id, terminal) => {
    const violation = id === undefined ? undefined : checkForeground(seen, terminal, id);
    if (violation) violations.push(violation);
  });
  return violations;
}

function checkEnotty(before: Observation, step: Step<"tcgetpgrp" | "tcgetsid" | "tcsetpgrp">): Violation | undefined {
  const invariant = `${step.call}-enotty` as const;
  const text = `${step.call} succeeded on ${step.fd}, which is not the caller's controlling terminal`;
  if (isMaster(step.fd)) return { invariant, text, breach: "through-master" };
  if (step.fd === "devtty") return undefined;
  const terminal = terminalNamed(step.fd);
  if (terminal === undefined) return { invariant, text };
  const ctty = before.processes.find(({ pid }) => pid === step.actor)?.ctty;
  return differ(ctty, terminal) ? { invariant, text, breach: "on-other-sessions-terminal" } : undefined;
}

function changedId(before: Observation, after: Observation): string | undefined {
  for (const now of after.processes) {
    const then = before.processes.find(({ pid }) => pid === now.pid);
    if (then && (differ(then.pgid, now.pgid) || differ(then.sid, now.sid))) return `an id of ${idName(now.pid)}`;
  }
  const terminal = after.foreground.findIndex((id, index) => differ(id, before.foreground[index]));
  return terminal < 0 ? undefined : `the foreground id of tty${terminal}`;
}

export function checkTransition(
  before: Observation,
  step: Step,
  result: Result,
  after: Observation | undefined,
): Violation | undefined {
  if (isErrno(result)) {
    const changed = after && changedId(before, after);
    return changed
      ? { invariant: "failure-changes-no-id", text: `${step.call} failed, but changed ${changed}` }
      : undefined;
  }
  const isCovered = step.call === "tcgetpgrp" || step.call === "tcgetsid" || step.call === "tcsetpgrp";
  return isCovered && isSuccess(result) ? checkEnotty(before, step) : undefined;
}

export const isExcused = (profile: Profile, { invariant, breach }: Violation): boolean =>
  breach !== undefined && profile.departures.some(({ excuses }) => excuses?.[invariant] === breach);
