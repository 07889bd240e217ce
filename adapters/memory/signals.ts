import { SIG, type Signal, type SignalSet } from "../../spec/signals.js";
import type { Action } from "../../spec/vocabulary.js";
import { IdLayer } from "./ids.js";
import type { Errno, Process, ProcessGroup } from "./objects.js";

export const STOP_SIGNALS: SignalSet = SIG.STOP | SIG.TSTP | SIG.TTIN | SIG.TTOU;
/** SIGCONT is here because it does its work when it is generated, and has none left at delivery. */
const IGNORED_BY_DEFAULT: SignalSet = SIG.CHLD | SIG.CONT | SIG.WINCH;

/** Dispositions, masks and the generation of signals. Nothing is delivered until the call is over. */
export class SignalLayer extends IdLayer {
  /** Processes that may have a signal to take, or a held call to go on with. */
  readonly runQueue: Process[] = [];

  sigaction(caller: Process, signal: Signal, action: Action): number | Errno {
    const bit = SIG[signal];
    caller.catching &= ~bit;
    caller.ignoring &= ~bit;
    caller.restarting &= ~bit;
    if (action === "ignore") caller.ignoring |= bit;
    else if (action !== "default") caller.catching |= bit;
    if (action === "restart") caller.restarting |= bit;
    if (signal === "CHLD") caller.noChildStop = action === "nocldstop";
    if (this.hasNoEffect(caller, signal)) this.discardPending(caller, bit);
    return 0;
  }

  block(caller: Process, signals: SignalSet): number | Errno {
    caller.blocking |= signals;
    return 0;
  }

  unblock(caller: Process, signals: SignalSet): number | Errno {
    caller.blocking &= ~signals;
    this.wake(caller);
    return 0;
  }

  kill(caller: Process, pid: number, signal: Signal | "0"): number | Errno {
    return this.signalTargets(this.killTargets(caller, pid), signal);
  }

  killpg(_caller: Process, pgid: number, signal: Signal | "0"): number | Errno {
    return this.signalTargets(this.findGroup(pgid)?.members ?? [], signal);
  }

  killTargets(caller: Process, pid: number): readonly Process[] {
    if (pid === 0) return caller.group.members;
    if (pid === -1) return [...this.processes.values()];
    if (pid < 0) return this.findGroup(-pid)?.members ?? [];
    const target = this.findProcess(pid);
    return target ? [target] : [];
  }

  signalTargets(targets: readonly Process[], signal: Signal | "0"): number | Errno {
    if (targets.length === 0) return "ESRCH";
    if (signal !== "0") for (const target of targets) this.post(target, signal);
    return 0;
  }

  signalGroup(group: ProcessGroup | undefined, signal: Signal): void {
    if (group) for (const member of group.members) this.post(member, signal);
  }

  /** Generates a signal for one process. */
  post(target: Process, signal: Signal): void {
    if (target.state === "zombie") return;
    const bit = SIG[signal];
    if (bit & STOP_SIGNALS) this.discardPending(target, SIG.CONT);
    if (signal === "CONT") {
      this.discardPending(target, STOP_SIGNALS);
      if (target.state === "stopped") this.resume(target);
    }
    target.pending |= bit;
    this.wake(target);
  }

  discardPending(process: Process, signals: SignalSet): void {
    process.pending &= ~signals;
  }

  hasNoEffect(process: Process, signal: Signal): boolean {
    return ((process.ignoring | (IGNORED_BY_DEFAULT & ~process.catching)) & SIG[signal]) !== 0;
  }

  wake(process: Process): void {
    if (!this.runQueue.includes(process)) this.runQueue.push(process);
  }

  stop(process: Process, signal: Signal): void {
    process.state = "stopped";
    process.status = `stopped:${signal}`;
    this.reportStopOrContinue(process);
  }

  resume(process: Process): void {
    process.state = "running";
    process.status = "continued";
    this.reportStopOrContinue(process);
  }

  reportStopOrContinue({ parent }: Process): void {
    if (parent && !parent.noChildStop && !this.ignoresChildren(parent)) this.post(parent, "CHLD");
  }

  /** Only SIG_IGN counts: the default action ignores SIGCHLD too, yet leaves zombies. */
  ignoresChildren(parent: Process): boolean {
    return (parent.ignoring & SIG.CHLD) !== 0;
  }
}
