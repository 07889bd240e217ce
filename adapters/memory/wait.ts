import type { Answer, WaitStatus } from "../../spec/adapter.js";
import { SIG } from "../../spec/signals.js";
import { ExitLayer } from "./exit.js";
import type { ChildReport, Errno, Process } from "./objects.js";

export interface WaitOptions {
  readonly untraced?: boolean;
  readonly continued?: boolean;
  readonly noexited?: boolean;
  readonly uid?: boolean;
  readonly all?: boolean;
}

/** waitpid and waitid, always as if with WNOHANG, and the usage that they collect. */
export class WaitLayer extends ExitLayer {
  waitpid(caller: Process, pid: number, options: WaitOptions): Answer {
    const child = this.childToReport(caller, pid, options);
    if (typeof child !== "object") return child;
    const answer = this.reportOn(child, options);
    if (child.state === "zombie") this.collectUsage(caller, child);
    this.consumeStatus(child);
    this.clearChildSignal(caller);
    return answer;
  }

  waitid(caller: Process, pid: number, options: WaitOptions, nowait: boolean): Answer {
    if (!nowait) return this.waitpid(caller, pid, options);
    const child = this.childToReport(caller, pid, options);
    return typeof child === "object" ? this.reportOn(child, options) : child;
  }

  getrusage(caller: Process): number | Errno {
    return caller.childUsage;
  }

  /** A child brings along what it had collected itself. */
  collectUsage(parent: Process, child: Process): void {
    parent.childUsage += 1 + child.childUsage;
  }

  refuseOption(): Answer {
    return "EINVAL";
  }

  reportOn({ pid, status, user }: Process, { uid }: WaitOptions): ChildReport {
    return { pid, status: uid ? `uid:${user === "root" ? "FIRST" : user.toUpperCase()}` : (status as WaitStatus) };
  }

  childToReport(caller: Process, pid: number, options: WaitOptions): Process | 0 | Errno {
    const selected = this.waitCandidates(caller).filter(
      (child) => this.isVisible(child, options) && this.selects(caller, pid, child),
    );
    if (selected.length === 0) return "ECHILD";
    return selected.find((candidate) => this.hasReport(candidate, options)) ?? 0;
  }

  /** Oldest first. */
  waitCandidates(caller: Process): readonly Process[] {
    return caller.children;
  }

  isVisible(child: Process, options: WaitOptions): boolean {
    return child.hasExitSignal || options.all === true;
  }

  selects(caller: Process, pid: number, child: Process): boolean {
    if (pid > 0) return child.pid === pid;
    if (pid === 0) return child.group === caller.group;
    return pid === -1 || child.group.id === -pid;
  }

  hasReport(child: Process, options: WaitOptions): boolean {
    if (child.status === undefined) return false;
    if (child.state === "zombie") return !options.noexited;
    return (child.status === "continued" ? options.continued : options.untraced) === true;
  }

  consumeStatus(child: Process): void {
    child.status = undefined;
    if (child.state === "zombie") this.reap(child);
  }

  /** The page for wait has a blocked SIGCHLD withdrawn once no child has anything left to report. */
  clearChildSignal(caller: Process): void {
    if (!(caller.blocking & SIG.CHLD)) return;
    if (caller.children.every((child) => child.status === undefined)) this.discardPending(caller, SIG.CHLD);
  }
}
