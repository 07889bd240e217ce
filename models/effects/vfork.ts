/* vfork holds the parent, which lends its memory, until the child calls exec or ends. Signals to either may have to wait for that. */
import { idName } from "../../spec/ids.js";
import { SIG, type SignalSet } from "../../spec/signals.js";
import type { Draft } from "../machine/draft.js";
import { findProcess, type Process } from "../state/world.js";
import { interruptCall } from "./handlers.js";
import { TERMINATING } from "./signals.js";

export const isHeldInVfork = ({ state, call }: Process): boolean => state === "blocked" && call?.call === "vfork";

/** The child of a vfork gives its parent's memory back. */
export function releaseLender(
  world: Draft,
  child: Process,
  site: "vfork.holds-parent/exec" | "vfork.holds-parent/end",
): void {
  Object.assign(world.edit(child.pid), { isBorrowing: false, deferred: 0 });
  const parent = findProcess(world, child.parent);
  if (parent?.call?.call === "vfork" && parent.call.child === child.pid)
    world.by(site).set(parent, { state: "running", call: undefined, result: idName(child.pid) });
}

/** Whether a signal waits for a process that vfork holds. One that is to end it may not. */
export function isKeptThroughVfork(world: Draft, process: Process, signal: SignalSet): boolean {
  if (!world.by("vfork.holds-signals").prevents(true, "note", { target: process, signal })) return false;
  if (!(signal & TERMINATING & ~(process.catching | process.ignoring | process.blocking))) return true;
  if (world.choose("killInVfork") === "waits") return true;
  // Linux ends it at once by another signal too, unless that dumps core or is not the first to wait.
  if (signal !== SIG.KILL) world.cite("vfork.holds-signals", "unjudged");
  if (signal !== SIG.KILL && world.oneOf([false, true])) return true;
  Object.assign(world.edit(process.pid), { state: "running", call: undefined, pending: signal });
  return false;
}

export function deferToExec(world: Draft, process: Process, signal: SignalSet): void {
  const when = world.choose("stopsInVfork");
  if (when === "at-once" || (when === "sigstop-at-once" && signal === SIG.STOP)) return;
  const child = world.edit(process.pid);
  child.deferred |= signal;
  if (when !== "interrupts" || child.state !== "blocked" || !(child.catching & signal & ~child.blocking)) return;
  child.state = "running";
  interruptCall(world, child.pid, (child.restarting & signal) !== 0, signal);
}
