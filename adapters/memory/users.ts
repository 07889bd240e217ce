import type { Signal } from "../../spec/signals.js";
import type { User } from "../../spec/vocabulary.js";
import type { Errno, Process } from "./objects.js";
import { SleepLayer } from "./sleep.js";

/** Users and what they may do. setuid sets the real, effective and saved ids alike, so one stands for all three. */
export class UserLayer extends SleepLayer {
  setuid(caller: Process, user: User): number | Errno {
    if (!this.isPrivileged(caller) && caller.user !== user) return "EPERM";
    caller.user = user;
    return 0;
  }

  isPrivileged(process: Process): boolean {
    return process.user === "root";
  }

  maySignal(sender: Process, target: Process, signal: Signal | "0"): boolean {
    return this.isPrivileged(sender) || sender.user === target.user || this.mayContinue(sender, target, signal);
  }

  /** A shell has to be able to continue a job that has become another user's. */
  mayContinue(sender: Process, target: Process, signal: Signal | "0"): boolean {
    return signal === "CONT" && sender.session === target.session;
  }
}
