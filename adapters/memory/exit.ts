import type { WaitStatus } from "../../spec/adapter.js";
import { CreationLayer } from "./creation.js";
import type { Errno, Process, ProcessGroup } from "./objects.js";

/** The consequences of process termination. */
export class ExitLayer extends CreationLayer {
  exit(caller: Process): number {
    this.terminate(caller, "exited:0");
    return 0;
  }

  /** It lasts through exec, and is not inherited. */
  subreaper(caller: Process): number | Errno {
    caller.isSubreaper = true;
    return 0;
  }

  terminate(process: Process, status: WaitStatus): void {
    const attached = this.groupsAtRisk(process).filter((group) => !this.isOrphaned(group));
    process.state = "zombie";
    process.status = status;
    this.breakSleep(process);
    this.releaseLender(process);
    // Before the descriptors, so that a leader holding the last master still has a foreground group to signal.
    if (this.leadsSession(process)) this.loseLeader(process.session);
    this.closeAll(process);
    this.disownChildren(process);
    this.hangUpOrphans(attached.filter((group) => this.isOrphaned(group) && this.hasStoppedMember(group)));
    this.wakeParent(process);
    this.reportExit(process);
  }

  /** An exit can cut a link at either end: as the member, or as the member's parent. */
  groupsAtRisk(process: Process): ProcessGroup[] {
    const groups = [process.group];
    for (const { group } of process.children) if (!groups.includes(group)) groups.push(group);
    return groups;
  }

  hasStoppedMember(group: ProcessGroup): boolean {
    return group.members.some((member) => this.countsAsStopped(member));
  }

  /** Nobody is left who would continue these groups. */
  hangUpOrphans(groups: readonly ProcessGroup[]): void {
    for (const group of groups) {
      this.signalGroup(group, "HUP");
      this.signalGroup(group, "CONT");
    }
  }

  disownChildren(process: Process): void {
    const reaper = this.reaperFor(process);
    const children = process.children.splice(0);
    // All at once, so that no group looks orphaned while a zombie among them is reaped.
    for (const child of children) child.parent = reaper;
    for (const child of children) {
      if (reaper) this.adopt(reaper, child);
      else if (child.state === "zombie") this.reap(child);
    }
  }

  /** The nearest ancestor that has asked for orphans. Undefined stands for init. */
  reaperFor(process: Process): Process | undefined {
    let ancestor = process.parent;
    while (ancestor && !ancestor.isSubreaper) ancestor = ancestor.parent;
    return ancestor;
  }

  /** A status that the old parent did not collect is now the reaper's to collect. */
  adopt(reaper: Process, child: Process): void {
    reaper.children.push(child);
    child.hasExitSignal = true;
    this.wakeParent(child);
    if (child.state === "zombie") this.reportExit(child);
  }

  reportExit(process: Process): void {
    const { parent } = process;
    if (parent && this.endsSilently(process)) return;
    if (!parent || this.ignoresChildren(parent)) this.reap(process);
    else {
      this.postChildSignal(parent, process);
      if (this.wantsNoZombies(parent)) this.reap(process);
    }
  }

  /** Then the action for SIGCHLD has no say either, so there is always a zombie. */
  endsSilently(process: Process): boolean {
    return !process.hasExitSignal && !process.hasParentExeced;
  }

  wantsNoZombies(parent: Process): boolean {
    return parent.noChildWait;
  }
}
