import type { ClauseId } from "../../spec/clauses/index.js";
import { SIG, type SignalSet } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { type CallName, type Descriptor, isMaster } from "../../spec/vocabulary.js";
import type { Draft } from "../machine/draft.js";
import { type Check, despite, when } from "../machine/rule.js";
import { listingOf, type Process, terminalAt } from "../state/world.js";
import { terminalOf } from "./descriptors.js";
import { isOrphaned } from "./orphans.js";
import { reachedIn, send } from "./signals.js";

/** The clause for each way in which terminal access control can go for one call. */
export interface AccessClauses {
  readonly foreground: ClauseId;
  readonly signalled: ClauseId;
  readonly blockedOrIgnored: ClauseId;
  readonly orphaned: ClauseId;
}

export function allUnder(clause: ClauseId): AccessClauses {
  return { foreground: clause, signalled: clause, blockedOrIgnored: clause, orphaned: clause };
}

export const accessSignal = (call: CallName): SignalSet => (call === "read" ? SIG.TTIN : SIG.TTOU);

/** Terminal access control (XBD 11.1.4). */
export function checkAccess(
  world: Draft,
  caller: Process,
  step: { call: CallName; fd: Descriptor },
  clauses: AccessClauses,
): Check | undefined {
  const index = terminalOf(world, caller, step.fd);
  if (index === NO_TERMINAL || world.isUnchecked) return undefined;
  const { foreground, disowned, tostop } = terminalAt(world, index);
  const signal = accessSignal(step.call);
  const about = { signal, clause: clauses.signalled };

  if (!world.by("access.only-own-ctty").holds(index === caller.terminal, { signal }))
    return despite(true, "unrestricted", "access.only-own-ctty");
  if (!world.by("fg.background-definition").holds(disowned || foreground !== caller.pgid, about))
    return despite(true, "unrestricted", clauses.foreground);
  if (step.call === "write" && world.by("write.no-tostop").holds(!tostop, about))
    return despite(true, "background-query", "write.no-tostop");
  if (isMaster(step.fd) && world.choose("masterAccess") === "unchecked") return undefined;

  const inVfork = caller.isBorrowing && world.choose("accessInVfork");
  const isUnsignalled = ((caller.blocking | caller.ignoring) & signal) !== 0 || inVfork === "as-if-blocked";
  if (world.by("write.blocked-or-ignored").holds(isUnsignalled, { signal, clause: clauses.blockedOrIgnored }))
    return when(true, "background-unsignalled", signal === SIG.TTIN ? "EIO" : "proceed", clauses.blockedOrIgnored);
  if (inVfork === "as-if-orphaned" || isOrphaned(world, caller))
    return when(true, "background-orphaned", "EIO", clauses.orphaned);
  return when(true, "background", "signal", clauses.signalled);
}

const maySleepOn = (world: Draft): boolean =>
  world.setting.profile.choices.continuedInBackground.some((how) => how !== "retries") ||
  world.mayDeviateAt("continuedInBackground");

/** The caller's group is signalled, and the call waits for what comes of that. */
export function holdBack(world: Draft, caller: Process, clause: ClauseId | undefined): void {
  const process = world.edit(caller.pid);
  process.call = world.step;
  process.interrupted = true;
  process.isHeldBack = maySleepOn(world);
  signalCallersGroup(world, caller, clause);
}

export function signalCallersGroup(world: Draft, caller: Process, clause: ClauseId | undefined): void {
  const signal = accessSignal(world.step.call);
  // A caller that a deviation has listed elsewhere would otherwise be held back for ever.
  const astray = listingOf(caller) === caller.pgid ? [] : [caller];
  const targets = [...reachedIn(world, caller.pgid, signal), ...astray];
  send(world, signal === SIG.TTIN ? "read.sigttin" : "write.sigttou", targets, signal, clause);
}
