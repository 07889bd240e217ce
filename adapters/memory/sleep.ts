import { IdLayer } from "./ids.js";
import { type Errno, type Process, type SleepQueue, unlink } from "./objects.js";

/** Never seen by a caller: the call is held, and later gives EINTR or is made again. */
export const RESTART = "ERESTART";

/** Who sleeps and who runs. Nothing is polled: a sleeper that nobody wakes stays asleep. */
export class SleepLayer extends IdLayer {
  /** Processes that may have a signal to take, or a held call to go on with. */
  readonly runQueue: Process[] = [];

  /** Has a process look at its signals. That alone does not end a sleep, since they may have no effect. */
  wake(process: Process): void {
    if (!this.runQueue.includes(process)) this.runQueue.push(process);
  }

  sleepOn(caller: Process, queue: SleepQueue): Errno {
    caller.thread.sleepingOn = queue;
    queue.push(caller);
    return RESTART;
  }

  /** What these sleepers wait for may have happened. Each looks for itself, and sleeps again if it has not. */
  wakeUp(queue: SleepQueue): void {
    while (queue.length > 0) {
      const sleeper = queue.shift() as Process;
      sleeper.thread.sleepingOn = undefined;
      sleeper.thread.isWoken = true;
      this.wake(sleeper);
    }
  }

  /** A signal ends the sleep, so the call can go on only from the top. */
  breakSleep(process: Process): void {
    const { thread } = process;
    if (thread.sleepingOn) unlink(thread.sleepingOn, process);
    thread.sleepingOn = undefined;
    thread.isWoken = false;
  }

  /** Ends a sleep with an answer that the sleeper need not look for. */
  finishCall(sleeper: Process, answer: number): void {
    this.breakSleep(sleeper);
    sleeper.heldCall = undefined;
    sleeper.answer = answer;
    this.wake(sleeper);
  }

  /** Apart from SIGCHLD, which the parent may have turned off in several ways. */
  wakeParent({ parent }: Process): void {
    if (parent && parent.childWaiters.length > 0) this.wakeUp(parent.childWaiters);
  }

  isAsleep(process: Process): boolean {
    return process.thread.sleepingOn !== undefined;
  }
}
