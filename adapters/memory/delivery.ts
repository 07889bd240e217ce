import { firstSignal, SIG, type Signal } from "../../spec/signals.js";
import { isPolling } from "../../spec/vocabulary.js";
import { BlockingLayer } from "./blocking.js";
import type { Process } from "./objects.js";
import { STOP_SIGNALS } from "./signals.js";

/** What a process does about its pending signals on the way back from the kernel. */
export class DeliveryLayer extends BlockingLayer {
  deliverPending(process: Process): void {
    for (let signal = this.nextSignal(process); signal; signal = this.nextSignal(process)) {
      process.pending &= ~SIG[signal];
      this.deliver(process, signal);
    }
  }

  /** SIGKILL first, and nothing else while stopped or held in vfork. After that, lowest first. */
  nextSignal(process: Process): Signal | undefined {
    if (process.state === "zombie") return undefined;
    if (process.pending & SIG.KILL) return "KILL";
    if (process.vforkDone.length > 0) return undefined;
    const ready = process.pending & ~process.blocking;
    return ready !== 0 && process.state === "running" ? firstSignal(ready) : undefined;
  }

  deliver(process: Process, signal: Signal): void {
    if (process.catching & SIG[signal]) this.runHandler(process, signal);
    else if (!this.hasNoEffect(process, signal)) this.takeDefaultAction(process, signal);
  }

  takeDefaultAction(process: Process, signal: Signal): void {
    if (!(SIG[signal] & STOP_SIGNALS)) this.terminate(process, `killed:${signal}`);
    else if (this.mayStop(process, signal)) this.stopThreads(process, signal);
  }

  stopThreads(process: Process, signal: Signal): void {
    if (this.holdsUpStop(process)) this.beginStop(process);
    else this.stop(process, signal);
  }

  mayStop(process: Process, signal: Signal): boolean {
    return signal === "STOP" || !this.isOrphaned(process.group);
  }

  /** Stands in for the script's handlers: they record the signal, and a restarting one for access control then ignores it. */
  runHandler(process: Process, signal: Signal): void {
    process.caught |= SIG[signal];
    if (process.sharesSignals) process.handlerRuns.set(signal, (process.handlerRuns.get(signal) ?? 0) + 1);
    this.breakSleep(process);
    if (process.heldCall && !this.restartsCall(process, signal)) this.abandonCall(process);
    if (process.restarting & SIG[signal] & (SIG.TTIN | SIG.TTOU)) this.sigaction(process, signal, "ignore");
  }

  restartsCall(process: Process, signal: Signal): boolean {
    return (process.restarting & SIG[signal]) !== 0 && !isPolling(process.heldCall);
  }

  abandonCall(process: Process): void {
    process.heldCall = undefined;
    process.answer = "EINTR";
    this.closeReopened(process);
  }
}
