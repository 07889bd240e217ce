import type { Signal } from "../../spec/signals.js";
import type { Draft } from "../machine/draft.js";
import type { Process } from "../state/world.js";

/** Those of job control's signals that the systems which guard a set-id process keep from it. */
const GUARDED: readonly (Signal | "0")[] = ["QUIT", "CHLD", "CONT", "WINCH"];

function isGuarded(world: Draft, caller: Process, target: Process, name: Signal | "0"): boolean {
  if (!target.isSetId || target.pid === caller.pid || caller.user !== target.user) return false;
  return GUARDED.includes(name) && world.choose("setIdSignals", { target }, String(target.pid)) === "limited";
}

/** SIGCONT is let through within a session, so that a shell can continue a job that has changed its user. */
export function maySignal(world: Draft, caller: Process, target: Process, name: Signal | "0"): boolean {
  if (caller.user === undefined) return true;
  const about = { target };
  const isStale =
    target.pid !== caller.pid && target.firstThread === "left-behind" && world.choose("userOfFirstThread") === "yes";
  const isPermitted = caller.user === target.user && !isStale && !isGuarded(world, caller, target, name);
  if (!world.by("kill.permission").holds(isPermitted, about)) {
    world.cite("kill.permission", "silence", target.pid);
    return world.by("kill.sigcont-same-session").prevents(name === "CONT" && caller.sid === target.sid, "note", about);
  }
  return true;
}
