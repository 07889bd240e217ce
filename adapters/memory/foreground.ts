import type { Call, Descriptor } from "../../spec/vocabulary.js";
import { AccessLayer } from "./access.js";
import type { Errno, OpenFile, Process, Terminal } from "./objects.js";

/** Above every pid that this kernel gives out, so it is no group's id. */
export const NO_FOREGROUND = 100_000;

/** The calls that read and set a terminal's session and foreground group. */
export class ForegroundLayer extends AccessLayer {
  tcgetpgrp(caller: Process, fd: Descriptor): number | Errno {
    const terminal = this.ownTerminal(caller, fd);
    return typeof terminal === "string" ? terminal : this.foregroundId(terminal);
  }

  tcgetsid(caller: Process, fd: Descriptor): number | Errno {
    return this.tiocgsid(caller, fd);
  }

  tiocgsid(caller: Process, fd: Descriptor): number | Errno {
    const terminal = this.ownTerminal(caller, fd);
    return typeof terminal === "string" ? terminal : (terminal.session?.id ?? "ENOTTY");
  }

  tcsetpgrp(caller: Process, fd: Descriptor, pgid: number): number | Errno {
    const terminal = this.ownTerminal(caller, fd);
    if (typeof terminal === "string") return terminal;
    return this.checkAccess(caller, caller.files[fd] as OpenFile, "TTOU") ?? this.setForeground(caller, terminal, pgid);
  }

  /** A master stands for its slave. */
  tiocsctty(caller: Process, fd: Descriptor, steal: boolean): number | Errno {
    const terminal = this.anyTerminal(caller, fd);
    if (typeof terminal === "string") return terminal;
    if (this.isControllingProcess(caller, terminal)) return 0;
    if (!this.mayAcquire(caller)) return "EPERM";
    if (!this.isFree(terminal)) {
      if (!steal || !this.maySteal(caller)) return "EPERM";
      this.release(terminal);
    }
    this.acquire(caller, terminal);
    return 0;
  }

  tiocnotty(caller: Process, fd: Descriptor): number | Errno {
    const terminal = this.ownTerminal(caller, fd);
    if (typeof terminal === "string") return terminal;
    if (this.isControllingProcess(caller, terminal)) {
      this.signalGroup(terminal.foreground, "HUP");
      this.signalGroup(terminal.foreground, "CONT");
      this.release(terminal);
    }
    caller.terminal = undefined;
    return 0;
  }

  procstat(pid: number, field: Call<"procstat">["field"]): number | Errno {
    const target = this.findProcess(pid);
    if (!target) return "ENOENT";
    if (field === "pgrp" || field === "session") return target[field === "pgrp" ? "group" : "session"].id;
    if (field !== "tpgid") return +(target.terminal?.name === field);
    return target.terminal ? this.foregroundId(target.terminal) : "ENOTTY";
  }

  foregroundId(terminal: Terminal): number {
    return terminal.foreground?.id ?? NO_FOREGROUND;
  }

  setForeground(caller: Process, terminal: Terminal, pgid: number): number | Errno {
    if (pgid <= 0) return "EINVAL";
    const group = this.findGroupIn(caller.session, pgid);
    if (!group) return "EPERM";
    terminal.foreground = group;
    return 0;
  }

  maySteal(caller: Process): boolean {
    return this.isPrivileged(caller);
  }

  isControllingProcess(process: Process, terminal: Terminal): boolean {
    return this.leadsSession(process) && terminal.session === process.session;
  }

  /** The terminal behind a descriptor, for the calls that work only on the caller's controlling terminal. */
  ownTerminal(caller: Process, fd: Descriptor): Terminal | Errno {
    const file = caller.files[fd];
    if (!file) return "EBADF";
    if (!file.terminal || this.isDisconnected(file)) return "ENOTTY";
    return this.isControllingTerminal(caller, file) ? file.terminal : "ENOTTY";
  }

  /** The terminal behind a descriptor, for the calls that work on either end of any. */
  anyTerminal(caller: Process, fd: Descriptor): Terminal | Errno {
    const file = caller.files[fd];
    if (!file) return "EBADF";
    if (!file.terminal) return "ENOTTY";
    return this.isDisconnected(file) ? "EIO" : file.terminal;
  }
}
