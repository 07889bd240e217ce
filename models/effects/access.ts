import type { ClauseId } from "../../spec/clauses/index.js";
import { SIG, type SignalSet } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { type CallName, type Descriptor, isMaster } from "../../spec/vocabulary.js";
import type { Draft } from "../machine/draft.js";
import { type Check, when } from "../machine/rule.js";
import { hasForegroundGroup, isBackground, type Process, terminalAt } from "../state/world.js";
import { terminalOf } from "./descriptors.js";
import { isOrphaned } from "./orphans.js";

/** The clause for each way in which terminal access control can go for one call. */
export interface AccessClauses {
  readonly foreground: ClauseId;
  readonly signalled: ClauseId;
  readonly blockedOrIgnored: ClauseId;
  readonly orphaned: ClauseId;
}

export const allUnder = (clause: ClauseId): AccessClauses => ({
  foreground: clause,
  signalled: clause,
  blockedOrIgnored: clause,
  orphaned: clause,
});

export const accessSignal = (call: CallName): SignalSet => (call === "read" ? SIG.TTIN : SIG.TTOU);

/** Terminal access control (XBD 11.1.4). */
export function checkAccess(
  world: Draft,
  caller: Process,
  step: { call: CallName; fd: Descriptor },
  clauses: AccessClauses,
): Check | undefined {
  const index = terminalOf(world, caller, step.fd);
  if (index === NO_TERMINAL) return undefined;
  if (index !== caller.terminal) return when(true, "unrestricted", "proceed", "access.only-own-ctty");
  if (!isBackground(world, caller)) return when(true, "unrestricted", "proceed", clauses.foreground);
  if (isMaster(step.fd) && world.choose("masterAccess") === "unchecked") return undefined;

  world.cite("fg.background-definition", "note");
  world.note(!hasForegroundGroup(world, terminalAt(world, index)), "fg.none-when-gone");
  const signal = accessSignal(step.call);
  if ((caller.blocking | caller.ignoring) & signal) {
    return when(true, "background-unsignalled", signal === SIG.TTIN ? "EIO" : "proceed", clauses.blockedOrIgnored);
  }
  if (isOrphaned(world, caller.pgid)) return when(true, "background-orphaned", "EIO", clauses.orphaned);
  return when(true, "background", "signal", clauses.signalled);
}
