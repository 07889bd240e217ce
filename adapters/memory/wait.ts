import type { Answer, WaitStatus } from "../../spec/adapter.js";
import { SIG } from "../../spec/signals.js";
import { ExitLayer } from "./exit.js";
import type { Process } from "./objects.js";

export interface WaitOptions {
  readonly untraced?: boolean;
  readonly continued?: boolean;
}

/** waitpid, always as if with WNOHANG. */
export class WaitLayer extends ExitLayer {
  waitpid(caller: Process, pid: number, options: WaitOptions): Answer {
    const selected = this.waitCandidates(caller).filter((child) => this.selects(caller, pid, child));
    if (selected.length === 0) return "ECHILD";
    const child = selected.find((candidate) => this.hasReport(candidate, options));
    if (!child) return 0;
    const answer = { pid: child.pid, status: child.status as WaitStatus };
    this.consumeStatus(child);
    this.clearChildSignal(caller);
    return answer;
  }

  /** Oldest first. */
  waitCandidates(caller: Process): readonly Process[] {
    return caller.children;
  }

  selects(caller: Process, pid: number, child: Process): boolean {
    if (pid > 0) return child.pid === pid;
    if (pid === 0) return child.group === caller.group;
    return pid === -1 || child.group.id === -pid;
  }

  hasReport(child: Process, options: WaitOptions): boolean {
    if (child.status === undefined) return false;
    if (child.state === "zombie") return true;
    return (child.status === "continued" ? options.continued : options.untraced) === true;
  }

  consumeStatus(child: Process): void {
    child.status = undefined;
    if (child.state === "zombie") this.reap(child);
  }

  /** The page for wait has a blocked SIGCHLD withdrawn once no child has anything left to report. */
  clearChildSignal(caller: Process): void {
    if (caller.children.every((child) => child.status === undefined)) this.discardPending(caller, SIG.CHLD);
  }
}
