import { SIG } from "../../spec/signals.js";
import { FileLayer } from "./files.js";
import type { Errno, OpenFile, Process } from "./objects.js";
import { RESTART } from "./sleep.js";

export type AccessSignal = "TTIN" | "TTOU";

/** Terminal access control (XBD 11.1.4). */
export class AccessLayer extends FileLayer {
  /** Gives undefined if the call may go on. */
  checkAccess(caller: Process, file: OpenFile, signal: AccessSignal): Errno | undefined {
    if (!this.isControllingTerminal(caller, file) || !this.isInBackground(caller, file)) return undefined;
    if (this.blocksOrIgnores(caller, signal)) return signal === "TTIN" ? "EIO" : undefined;
    if (this.isOrphaned(caller.group)) return "EIO";
    return this.holdBack(caller, signal);
  }

  /** The master is a device of its own, and nobody's controlling terminal. */
  isControllingTerminal(caller: Process, file: OpenFile): boolean {
    return file.terminal !== undefined && file.terminal === caller.terminal && !file.isMaster;
  }

  /** With no foreground group, everyone is in the background. */
  isInBackground(caller: Process, file: OpenFile): boolean {
    return file.terminal?.foreground !== caller.group;
  }

  blocksOrIgnores(caller: Process, signal: AccessSignal): boolean {
    return ((caller.blocking | caller.ignoring) & SIG[signal]) !== 0;
  }

  holdBack(caller: Process, signal: AccessSignal): Errno | undefined {
    this.signalGroup(caller.group, signal);
    return RESTART;
  }
}
