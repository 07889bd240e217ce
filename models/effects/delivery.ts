import { firstSignal, SIG, type SignalSet, signalsIn } from "../../spec/signals.js";
import type { Draft } from "../machine/draft.js";
import type { Process } from "../state/world.js";
import { isOrphaned } from "./orphans.js";
import { DISCARDABLE, deliverable, notifyParent, runHandler, STOPPING, setStatus, TERMINATING } from "./signals.js";
import { terminate } from "./termination.js";

/** The deliverable signals that would stop or end the process. */
export const consequential = (process: Process): SignalSet =>
  deliverable(process) & (STOPPING | TERMINATING) & ~process.catching & ~process.ignoring;

function nextSignal(world: Draft, process: Process): SignalSet {
  const ready = deliverable(process);
  const first = ready & SIG.KILL || ready & process.catching & ~DISCARDABLE;
  if (first) return first & -first;
  const orderMatters = ready & (ready - 1) && consequential(process);
  if (!orderMatters) return ready & -ready;
  world.cite("signal.delivery-order", "state", process.pid);
  return world.choose("deliveryOrder") === "any" ? SIG[world.oneOf(signalsIn(ready))] : ready & -ready;
}

/** Delivers what is pending and not blocked, until the process stops or ends (XSH 2.4.3). */
export function deliverSignals(world: Draft, pid: number): void {
  const process = world.edit(pid);
  while (deliverable(process)) {
    const signal = nextSignal(world, process);
    const isConsequential = consequential(process) & signal;
    process.pending &= ~signal;
    if (process.catching & signal) runHandler(world, pid, signal);
    else if (!isConsequential) world.cite("signal.action", "silence", pid, signal);
    else if (signal & TERMINATING) {
      world.cite("signal.default-terminate", "state", pid, signal);
      terminate(world, pid, `killed:${firstSignal(signal)}`);
      return;
    } else if (signal !== SIG.STOP && isOrphaned(world, process.pgid)) {
      world.cite("signal.orphan-no-stop", "state", pid);
    } else {
      world.cite("signal.default-stop", "state", pid, signal);
      process.state = "stopped";
      setStatus(world, pid, `stopped:${firstSignal(signal)}`);
      notifyParent(world, pid, "signal.stop-sigchld");
      return;
    }
  }
}
