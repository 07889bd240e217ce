import type { Answer } from "../../spec/adapter.js";
import { CATCHABLE, signalSet } from "../../spec/signals.js";
import type { Call } from "../../spec/vocabulary.js";
import { DeliveryLayer } from "./delivery.js";
import { dispatch } from "./dispatch.js";
import { OpenFile, type Process, Session } from "./objects.js";
import { RESTART } from "./sleep.js";

const CAUGHT_AT_START = signalSet(CATCHABLE);

/**
 * Job control as POSIX describes it. The kernel is a stack of layers, one to a file, each using only those below it:
 * table, ids, sleep, users, signals, threads, controlling, files, access, foreground, settings, io, creation, exit,
 * wait, blocking, delivery. This top layer runs calls. Each decision is a method of its own, so that a subclass can
 * take it differently. A method never gains a parameter, which an override would drop: an option gets a new method.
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
      if (process.thread.isWoken) this.runWoken(process);
      this.deliverPending(process);
      if (process.heldCall && process.state === "running" && !this.isAsleep(process))
        this.restartCall(process, process.heldCall);
    }
  }

  nextToRun(): Process | undefined {
    return this.runQueue.shift();
  }

  attempt(caller: Process, call: Call): void {
    this.settle(caller, call, this.systemCall(caller, call));
  }

  /** A sleeper looks at what woke it before it looks at its signals, so an answer wins over EINTR. */
  runWoken(process: Process): void {
    const { heldCall } = process;
    process.thread.isWoken = false;
    if (heldCall) this.settle(process, heldCall, this.continueCall(process, heldCall));
  }

  settle(caller: Process, call: Call, answer: Answer): void {
    caller.heldCall = answer === RESTART ? call : undefined;
    caller.answer = answer === RESTART ? undefined : answer;
    if (caller.thread.setAside && answer !== RESTART) this.closeReopened(caller);
  }

  /** From the top, since the caller may by now be in the foreground, orphaned or without a terminal. */
  restartCall(process: Process, call: Call): void {
    this.attempt(process, call);
  }

  systemCall(caller: Process, call: Call): Answer {
    return dispatch(this, caller, call);
  }
}
