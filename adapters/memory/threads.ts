import { CATCHABLE, SIG, type Signal, signalSet } from "../../spec/signals.js";
import { type Errno, type Process, Thread } from "./objects.js";
import { SignalLayer } from "./signals.js";

const BLOCKABLE = signalSet(CATCHABLE);

/** Threads. One takes a process's steps, and the others block every signal, so it takes the signals too. */
export class ThreadLayer extends SignalLayer {
  pthreadCreate(caller: Process, leave: boolean): number | Errno {
    const creator = caller.thread;
    this.leaveSignalsWith(caller, creator);
    caller.thread = this.createThread(creator);
    if (leave) this.exitThread(caller, creator);
    else this.parkThread(caller, creator);
    return 0;
  }

  createSharingThread(caller: Process): number | Errno {
    const answer = this.pthreadCreate(caller, false);
    caller.sharesSignals = answer === 0;
    caller.handlerRuns.clear();
    return answer;
  }

  hasRerun(caller: Process, signal: Signal): number | Errno {
    const runs = caller.handlerRuns.get(signal) ?? 0;
    caller.handlerRuns.delete(signal);
    return +(runs > 1);
  }

  /** That thread blocks every signal and makes no call, so a flag is all there is to it. */
  stall(caller: Process, isStalled: boolean): number | Errno {
    caller.hasStalledThread = isStalled;
    return 0;
  }

  raise(caller: Process, signal: Signal): number | Errno {
    const ofProcess = caller.pending & ~caller.thread.ownSignals;
    this.post(caller, signal);
    caller.thread.ownSignals |= SIG[signal] & ~ofProcess;
    return 0;
  }

  /** That thread will never take another signal. */
  leaveSignalsWith(process: Process, thread: Thread): void {
    process.pending &= ~thread.ownSignals;
  }

  createThread(creator: Thread): Thread {
    return new Thread(false, creator.blocking);
  }

  parkThread(process: Process, thread: Thread): void {
    thread.blocking = BLOCKABLE;
    process.parkedThreads = [...process.parkedThreads, thread];
  }

  /** A thread owns nothing of its process's, so the others notice nothing, even if it was the first. */
  exitThread(_process: Process, _thread: Thread): void {}

  /** exec leaves only the caller, which is the new program's main thread. */
  endOtherThreads(process: Process): void {
    if (process.parkedThreads.length > 0) process.parkedThreads = [];
    process.hasStalledThread = process.sharesSignals = false;
    process.thread.isMain = true;
  }
}
