import type { Answer } from "../../spec/adapter.js";
import { CATCHABLE, signalSet } from "../../spec/signals.js";
import type { Call } from "../../spec/vocabulary.js";
import { RESTART } from "./access.js";
import { DeliveryLayer } from "./delivery.js";
import { dispatch } from "./dispatch.js";
import { OpenFile, type Process, Session } from "./objects.js";

const CAUGHT_AT_START = signalSet(CATCHABLE);

/**
 * Job control as POSIX describes it. The kernel is a stack of layers, one to a file, each using only those below it:
 * table, ids, signals, controlling, files, access, foreground, settings, io, creation, exit, wait, delivery. This top
 * layer runs calls. Each decision is a method of its own, so that a subclass can take it differently.
 */
export class Kernel extends DeliveryLayer {
  /** Makes the first process, in the state in which scripts start. */
  boot(): Process {
    const pid = this.allocatePid();
    const first = this.createProcess(pid, undefined, this.createGroup(pid, new Session(pid)));
    const [tty0, tty1] = this.terminals;
    first.files.tty0 = this.openSlave(tty0);
    first.files.tty1 = this.openSlave(tty1);
    first.files.master0 = new OpenFile(tty0, true);
    first.files.master1 = new OpenFile(tty1, true);
    first.files.nontty = new OpenFile(undefined, false);
    first.catching = CAUGHT_AT_START;
    return first;
  }

  /** Makes a call, and runs until nothing is left to happen. The answer, once there is one, is left with the caller. */
  run(caller: Process, call: Call): void {
    this.attempt(caller, call);
    for (let process = this.nextToRun(); process; process = this.nextToRun()) {
      this.deliverPending(process);
      if (process.heldCall && process.state === "running") this.restartCall(process, process.heldCall);
    }
  }

  nextToRun(): Process | undefined {
    return this.runQueue.shift();
  }

  attempt(caller: Process, call: Call): void {
    const answer = this.systemCall(caller, call);
    caller.heldCall = answer === RESTART ? call : undefined;
    caller.answer = answer === RESTART ? undefined : answer;
  }

  /** From the top, since the caller may by now be in the foreground, orphaned or without a terminal. */
  restartCall(process: Process, call: Call): void {
    this.attempt(process, call);
  }

  systemCall(caller: Process, call: Call): Answer {
    return dispatch(this, caller, call);
  }
}
