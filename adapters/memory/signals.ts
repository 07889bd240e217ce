import type { Answer } from "../../spec/adapter.js";
import { SIG, type Signal, type SignalSet } from "../../spec/signals.js";
import type { Action } from "../../spec/vocabulary.js";
import type { Errno, Process, ProcessGroup } from "./objects.js";
import { UserLayer } from "./users.js";

export const STOP_SIGNALS: SignalSet = SIG.STOP | SIG.TSTP | SIG.TTIN | SIG.TTOU;
/** SIGCONT is here because it does its work when it is generated, and has none left at delivery. */
const IGNORED_BY_DEFAULT: SignalSet = SIG.CHLD | SIG.CONT | SIG.WINCH;

/** Dispositions, masks and the generation of signals. Nothing is delivered until the call is over. */
export class SignalLayer extends UserLayer {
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

  setNoChildWait(caller: Process, isSet: boolean): void {
    caller.noChildWait = isSet;
  }

  refuseSignal(): number | Errno {
    return "EINVAL";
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

  /** Waits for SIGCHLD, for no time at all. */
  sigtimedwait(caller: Process): Answer {
    if (!(caller.pending & SIG.CHLD)) return "EAGAIN";
    this.discardPending(caller, SIG.CHLD);
    return caller.childInfo ?? 0;
  }

  kill(caller: Process, pid: number, signal: Signal | "0"): number | Errno {
    return this.signalPermitted(caller, this.killTargets(caller, pid), signal);
  }

  killpg(caller: Process, pgid: number, signal: Signal | "0"): number | Errno {
    return this.signalPermitted(caller, this.findGroup(pgid)?.members ?? [], signal);
  }

  killTargets(caller: Process, pid: number): readonly Process[] {
    if (pid === 0) return caller.group.members;
    if (pid === -1) return [...this.processes.values()];
    if (pid < 0) return this.findGroup(-pid)?.members ?? [];
    const target = this.findProcess(pid);
    return target ? [target] : [];
  }

  /** One target that may be signalled is enough for success. */
  signalPermitted(sender: Process, targets: readonly Process[], signal: Signal | "0"): number | Errno {
    if (this.isPrivileged(sender)) return this.signalTargets(targets, signal);
    const permitted = targets.filter((target) => this.maySignal(sender, target, signal));
    return permitted.length === 0 && targets.length > 0 ? "EPERM" : this.signalTargets(permitted, signal);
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
      if (this.countsAsStopped(target)) this.resume(target);
      else if (target.state === "stopped") this.callOffStop(target);
    }
    if (bit & SIG.CHLD & ~target.pending) target.childInfo = undefined;
    target.pending |= bit;
    target.thread.ownSignals &= ~bit;
    this.wake(target);
  }

  /** SIGCHLD is not queued: one that is pending goes on saying what it said. */
  postChildSignal(parent: Process, { pid, status }: Process): void {
    const isFirst = !(parent.pending & SIG.CHLD);
    this.post(parent, "CHLD");
    if (isFirst && status) parent.childInfo = { pid, status };
  }

  discardPending(process: Process, signals: SignalSet): void {
    process.pending &= ~signals;
  }

  hasNoEffect(process: Process, signal: Signal): boolean {
    return ((process.ignoring | (IGNORED_BY_DEFAULT & ~process.catching)) & SIG[signal]) !== 0;
  }

  stop(process: Process, signal: Signal): void {
    process.state = "stopped";
    process.status = `stopped:${signal}`;
    this.breakSleep(process);
    this.wakeParent(process);
    this.reportStopOrContinue(process);
  }

  resume(process: Process): void {
    process.state = "running";
    process.status = "continued";
    this.wakeParent(process);
    this.reportStopOrContinue(process);
  }

  /** The threads that can stop do so. Nobody is told, and an earlier continuation is still there to collect. */
  beginStop(process: Process): void {
    process.state = "stopped";
    this.breakSleep(process);
  }

  /** The parent is owed word of the stop, whose signal is forgotten by now. What it can collect is the continuation. */
  callOffStop(process: Process): void {
    process.state = "running";
    process.status = "stopped:0";
    this.reportStopOrContinue(process);
    process.status = "continued";
    this.wakeParent(process);
  }

  /** Only the process itself can end a stall, so a stop that is held up never finishes. */
  holdsUpStop(process: Process): boolean {
    return process.hasStalledThread;
  }

  countsAsStopped(process: Process): boolean {
    return process.state === "stopped" && !this.holdsUpStop(process);
  }

  reportStopOrContinue(child: Process): void {
    const { parent } = child;
    if (parent && !parent.noChildStop && !this.ignoresChildren(parent)) this.postChildSignal(parent, child);
  }

  /** Only SIG_IGN counts: the default action ignores SIGCHLD too, yet leaves zombies. */
  ignoresChildren(parent: Process): boolean {
    return (parent.ignoring & SIG.CHLD) !== 0;
  }
}
