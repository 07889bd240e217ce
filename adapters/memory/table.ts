import { Process, ProcessGroup, type Session, unlink } from "./objects.js";

export const INIT_PID = 1;
export const FIRST_PID = 4211;

/** Which processes and groups exist, and how they are linked. */
export class ProcessTable {
  readonly processes = new Map<number, Process>();
  readonly groups = new Map<number, ProcessGroup>();
  private nextPid = FIRST_PID;

  /** Pids only go up, so a new one is never that of a process, group or session that still exists. */
  allocatePid(): number {
    return this.nextPid++;
  }

  findProcess(pid: number): Process | undefined {
    return this.processes.get(pid);
  }

  findGroup(pgid: number): ProcessGroup | undefined {
    return this.groups.get(pgid);
  }

  findGroupIn(session: Session, pgid: number): ProcessGroup | undefined {
    const group = this.findGroup(pgid);
    return group?.session === session ? group : undefined;
  }

  createProcess(pid: number, parent: Process | undefined, group: ProcessGroup): Process {
    const process = new Process(pid, parent, group);
    this.processes.set(pid, process);
    group.members.push(process);
    parent?.children.push(process);
    return process;
  }

  createGroup(id: number, session: Session): ProcessGroup {
    const group = new ProcessGroup(id, session);
    this.groups.set(id, group);
    session.groups.push(group);
    return group;
  }

  moveTo(process: Process, group: ProcessGroup): void {
    if (process.group === group) return;
    this.leaveGroup(process);
    process.group = group;
    process.session = group.session;
    group.members.push(process);
  }

  leaveGroup(process: Process): void {
    const { group } = process;
    unlink(group.members, process);
    if (group.members.length === 0) this.dissolveGroup(group);
  }

  dissolveGroup(group: ProcessGroup): void {
    this.groups.delete(group.id);
    unlink(group.session.groups, group);
    const { terminal } = group.session;
    if (terminal?.foreground === group) terminal.foreground = undefined;
  }

  /** Ends the lifetime of a zombie. */
  reap(process: Process): void {
    this.processes.delete(process.pid);
    if (process.parent) unlink(process.parent.children, process);
    this.leaveGroup(process);
  }

  leadsGroup(process: Process): boolean {
    return process.group.id === process.pid;
  }

  leadsSession(process: Process): boolean {
    return process.session.id === process.pid;
  }

  /** Worked out each time: a stored flag would have to follow every fork, exit, setpgid and setsid. */
  isOrphaned(group: ProcessGroup): boolean {
    for (const member of group.members) if (this.linksGroup(member)) return false;
    return true;
  }

  /** Whether this member has a parent that could act as its group's shell. A zombie has no more need of one. */
  linksGroup({ parent, group, session, state }: Process): boolean {
    return state !== "zombie" && parent !== undefined && parent.group !== group && parent.session === session;
  }
}
