import { IoLayer } from "./io.js";
import type { Errno, Process } from "./objects.js";

export interface CloneOptions {
  readonly nosignal?: boolean;
  readonly clear?: boolean;
}

/** New processes and new programs. */
export class CreationLayer extends IoLayer {
  fork(caller: Process): number | Errno {
    return this.duplicate(caller).pid;
  }

  vfork(caller: Process): number | Errno {
    const child = this.duplicate(caller);
    child.lender = caller;
    return this.sleepOn(caller, caller.vforkDone);
  }

  /** The child of a vfork needs its parent's memory no more. */
  releaseLender(process: Process): void {
    const { lender } = process;
    process.lender = undefined;
    if (lender && lender.vforkDone.length > 0) this.finishCall(lender, process.pid);
  }

  /** A fork, and then what the options ask for. The child has not run in between. */
  clone(caller: Process, { nosignal, clear }: CloneOptions): number | Errno {
    const answer = this.fork(caller);
    const child = typeof answer === "number" ? this.findProcess(answer) : undefined;
    if (child && nosignal) child.hasExitSignal = false;
    if (child && clear) this.resetHandlers(child);
    return answer;
  }

  /** The group is checked first, so that a failure leaves no child and raises no SIGCHLD. */
  spawn(caller: Process, pgid: number | undefined, setsid: boolean): number | Errno {
    const refusal = pgid === undefined ? undefined : this.checkSpawnGroup(caller, pgid);
    if (refusal) return refusal;
    const child = this.duplicate(caller);
    this.placeSpawned(child, pgid, setsid);
    this.loadProgram(child);
    return child.pid;
  }

  exec(caller: Process): number | Errno {
    this.loadProgram(caller);
    return 0;
  }

  duplicate(parent: Process): Process {
    const child = this.createProcess(this.allocatePid(), parent, parent.group);
    child.terminal = parent.terminal;
    child.user = parent.user;
    this.inheritFiles(parent, child);
    this.inheritSignals(parent, child);
    return child;
  }

  inheritSignals(parent: Process, child: Process): void {
    child.catching = parent.catching;
    child.ignoring = parent.ignoring;
    child.restarting = parent.restarting;
    child.noChildStop = parent.noChildStop;
    child.noChildWait = parent.noChildWait;
    child.blocking = parent.blocking;
  }

  checkSpawnGroup(caller: Process, pgid: number): Errno | undefined {
    if (pgid < 0) return "EINVAL";
    return pgid === 0 || this.findGroupIn(caller.session, pgid) ? undefined : "EPERM";
  }

  placeSpawned(child: Process, pgid: number | undefined, setsid: boolean): void {
    if (setsid) this.startSession(child);
    else if (pgid !== undefined) this.enterGroup(child, pgid);
  }

  /** The handlers go with the old program. Ignored signals, the mask and what is pending all stay. */
  loadProgram(process: Process): void {
    this.endOtherThreads(process);
    this.releaseLender(process);
    process.hasExeced = true;
    this.restoreExitSignals(process);
    this.resetHandlers(process);
  }

  /** What was arranged with clone holds only between the programs that arranged it. */
  restoreExitSignals(process: Process): void {
    process.hasExitSignal = true;
    for (const child of process.children) child.hasParentExeced = true;
  }

  resetHandlers(process: Process): void {
    process.catching = 0;
    process.restarting = 0;
    process.noChildStop = false;
    process.noChildWait = false;
  }
}
