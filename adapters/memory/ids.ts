import { type Errno, type Process, Session } from "./objects.js";
import { INIT_PID, ProcessTable } from "./table.js";

/** The calls that read and set group and session ids. */
export class IdLayer extends ProcessTable {
  getppid(caller: Process): number {
    return caller.parent?.pid ?? INIT_PID;
  }

  getpgrp(caller: Process): number {
    return caller.group.id;
  }

  getpgid(caller: Process, pid: number): number | Errno {
    return this.targetOf(caller, pid)?.group.id ?? "ESRCH";
  }

  getsid(caller: Process, pid: number): number | Errno {
    return this.targetOf(caller, pid)?.session.id ?? "ESRCH";
  }

  setsid(caller: Process): number | Errno {
    if (this.leadsGroup(caller) || this.leftOwnGroupBehind(caller)) return "EPERM";
    this.startSession(caller);
    return caller.pid;
  }

  setpgid(caller: Process, pid: number, pgid: number): number | Errno {
    if (pgid < 0) return "EINVAL";
    const target = this.targetOf(caller, pid);
    if (!target || !this.isSelfOrChild(caller, target)) return "ESRCH";
    if (target.session !== caller.session) return "EPERM";
    if (this.isPastMoving(caller, target)) return "EACCES";
    if (this.leadsSession(target)) return "EPERM";
    return this.enterGroup(target, pgid);
  }

  setpgrp(caller: Process): number | Errno {
    if (!this.leadsSession(caller)) this.enterOwnGroup(caller);
    return caller.group.id;
  }

  targetOf(caller: Process, pid: number): Process | undefined {
    return pid === 0 ? caller : this.findProcess(pid);
  }

  isSelfOrChild(caller: Process, target: Process): boolean {
    return target === caller || target.parent === caller;
  }

  /** After exec a child is another program, which only moves itself. */
  isPastMoving(caller: Process, target: Process): boolean {
    return target !== caller && target.hasExeced;
  }

  /** A new session would then have a second group of the same id. */
  leftOwnGroupBehind(process: Process): boolean {
    return process.group.id !== process.pid && this.findGroup(process.pid) !== undefined;
  }

  startSession(process: Process): void {
    this.moveTo(process, this.createGroup(process.pid, new Session(process.pid)));
    process.terminal = undefined;
  }

  enterGroup(process: Process, pgid: number): number | Errno {
    if (pgid === 0 || pgid === process.pid) {
      this.enterOwnGroup(process);
      return 0;
    }
    const group = this.findGroupIn(process.session, pgid);
    if (!group) return "EPERM";
    this.moveTo(process, group);
    return 0;
  }

  /** The group may still be there from an earlier time, kept by other members. */
  enterOwnGroup(process: Process): void {
    this.moveTo(process, this.findGroup(process.pid) ?? this.createGroup(process.pid, process.session));
  }
}
