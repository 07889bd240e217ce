import type { Signal } from "../../spec/signals.js";
import type { Draft } from "../machine/draft.js";
import type { Process } from "../state/world.js";

/** SIGCONT is let through within a session, so that a shell can continue a job that has changed its user. */
export function maySignal(world: Draft, caller: Process, target: Process, name: Signal | "0"): boolean {
  if (caller.user === undefined) return true;
  const about = { target };
  const isStale =
    target.pid !== caller.pid && target.firstThread === "left-behind" && world.choose("userOfFirstThread") === "yes";
  if (!world.by("kill.permission").holds(caller.user === target.user && !isStale, about)) {
    world.cite("kill.permission", "silence", target.pid);
    return world.by("kill.sigcont-same-session").prevents(name === "CONT" && caller.sid === target.sid, "note", about);
  }
  return true;
}
