// A small kernel with signals, stops and restarted calls, and its adapter. It passes `jobcheck check --adapter`.
import type { Adapter, Answer, Call, ProcessSnapshot, Signal, WaitStatus } from "jobcheck";

interface Process {
  readonly pid: number;
  pgid: number;
  sid: number;
  parent: Process | undefined;
  state: "running" | "stopped" | "zombie";
  /** A signal that is not here has its default action. */
  readonly actions: Map<Signal, Call<"signal">["action"]>;
  readonly pending: Set<Signal>;
  /** Whose handlers have run since the process was last observed running. */
  readonly caught: Set<Signal>;
  /** For the parent to collect. */
  status?: WaitStatus;
  /** The call that it is in. */
  call?: Call;
  /** What its last call returned, until that is handed to jobcheck. */
  answer?: Answer;
}

const CAUGHT_AT_START: Signal[] = ["HUP", "INT", "QUIT", "TERM", "CHLD", "CONT", "TSTP", "TTIN", "TTOU", "WINCH"];
const STOPS: Signal[] = ["STOP", "TSTP", "TTIN", "TTOU"];
const HARMLESS: Signal[] = ["CHLD", "CONT", "WINCH"];
const FIRST_PID = 2;

class Kernel {
  readonly table = new Map<number, Process>();
  /** There is one terminal, tty0. */
  private terminal: { sid: number; foreground: number } | undefined;
  private nextPid = FIRST_PID;

  constructor() {
    this.create(undefined);
  }

  /** Lets every process take its signals and go on with its call, until nothing is left to do. */
  settle(): void {
    for (;;) {
      const next = this.where((each) => each.state === "running" && (each.pending.size > 0 || !!each.call))[0];
      if (!next) return;
      const [signal] = next.pending;
      if (signal) this.deliver(next, signal);
      else if (next.call) {
        next.answer = this.syscall(next, next.call);
        if (next.answer !== undefined) next.call = undefined;
      }
    }
  }

  /** Gives undefined if the call has raised a signal, and is to be made again after it. */
  private syscall(self: Process, call: Call): Answer | undefined {
    switch (call.call) {
      case "fork":
        return this.create(self).pid;
      case "exit":
        this.end(self, "exited:0");
        return 0;
      case "wait":
        return this.wait(self, call);
      case "setpgid":
        return this.setpgid(self, call);
      case "setsid":
        if (this.group(self.pid).length > 0) return "EPERM";
        self.pgid = self.sid = self.pid;
        return self.pid;
      case "signal":
        self.actions.set(call.signal, call.action);
        return 0;
      case "kill": {
        const targets = this.select(self, call.pid);
        if (call.signal !== "0") for (const target of targets) this.send(target, call.signal);
        return targets.length > 0 ? 0 : "ESRCH";
      }
      case "tiocsctty":
      case "tcsetpgrp":
        if (call.fd === "badfd") return "EBADF";
        if (call.fd !== "tty0") return "ENOTTY";
        return call.call === "tiocsctty" ? this.acquire(self) : this.tcsetpgrp(self, call.pgid);
      default:
        throw new Error(`${call.call} is not among the capabilities`);
    }
  }

  private create(parent: Process | undefined): Process {
    const pid = this.nextPid++;
    const actions: Process["actions"] = new Map(parent?.actions ?? CAUGHT_AT_START.map((each) => [each, "catch"]));
    const { pgid, sid } = parent ?? { pgid: pid, sid: pid };
    const child: Process = { pid, pgid, sid, parent, state: "running", actions, pending: new Set(), caught: new Set() };
    this.table.set(pid, child);
    return child;
  }

  private wait(self: Process, { pid, untraced, continued }: Call<"wait">): Answer {
    const children = this.select(self, pid).filter(({ parent }) => parent === self);
    if (children.length === 0) return "ECHILD";
    const child = children.find(
      ({ state, status }) => status && { zombie: true, stopped: untraced, running: continued }[state],
    );
    if (!child?.status) return 0;
    const { status } = child;
    child.status = undefined;
    if (child.state === "zombie") this.table.delete(child.pid);
    return { pid: child.pid, status };
  }

  private setpgid(self: Process, { pid, pgid }: Call<"setpgid">): Answer {
    if (pgid < 0) return "EINVAL";
    const target = pid === 0 ? self : this.table.get(pid);
    if (!target || (target !== self && target.parent !== self)) return "ESRCH";
    const group = pgid || target.pid;
    if (target.sid !== self.sid || target.sid === target.pid) return "EPERM";
    if (group !== target.pid && this.group(group)[0]?.sid !== self.sid) return "EPERM";
    target.pgid = group;
    return 0;
  }

  private acquire(self: Process): Answer {
    if (self.sid !== self.pid || (this.terminal && this.terminal.sid !== self.sid)) return "EPERM";
    this.terminal ??= { sid: self.sid, foreground: self.pgid };
    return 0;
  }

  private tcsetpgrp(self: Process, pgid: number): Answer | undefined {
    if (this.terminal?.sid !== self.sid) return "ENOTTY";
    if (this.terminal.foreground !== self.pgid && self.actions.get("TTOU") !== "ignore") {
      if (this.isOrphaned(self.pgid)) return "EIO";
      for (const member of this.group(self.pgid)) this.send(member, "TTOU");
      return undefined;
    }
    if (pgid < 0) return "EINVAL";
    if (this.group(pgid)[0]?.sid !== self.sid) return "EPERM";
    this.terminal.foreground = pgid;
    return 0;
  }

  private send(target: Process, signal: Signal): void {
    if (target.state === "zombie") return;
    if (STOPS.includes(signal)) target.pending.delete("CONT");
    if (signal === "CONT") for (const stop of STOPS) target.pending.delete(stop);
    if (signal === "CONT" && target.state === "stopped") this.change(target, "running", "continued");
    if (signal === "KILL") this.end(target, "killed:KILL");
    else if (target.actions.get(signal) !== "ignore") target.pending.add(signal);
  }

  private deliver(self: Process, signal: Signal): void {
    self.pending.delete(signal);
    const action = self.actions.get(signal) ?? "default";
    if (action !== "default") {
      self.caught.add(signal);
      // The handler that `restart` sets up turns its signal off, or the call would be restarted for ever.
      if (action === "restart") self.actions.set(signal, "ignore");
      else if (self.call) [self.call, self.answer] = [undefined, "EINTR"];
    } else if (STOPS.includes(signal)) {
      if (signal === "STOP" || !this.isOrphaned(self.pgid)) this.change(self, "stopped", `stopped:${signal}`);
    } else if (!HARMLESS.includes(signal)) this.end(self, `killed:${signal}`);
  }

  private change(self: Process, state: Process["state"], status: WaitStatus): void {
    Object.assign(self, { state, status });
    const { parent } = self;
    if (parent && (state === "zombie" || parent.actions.get("CHLD") !== "nocldstop")) this.send(parent, "CHLD");
  }

  private end(self: Process, status: WaitStatus): void {
    const linked = new Set(this.where(({ pgid }) => !this.isOrphaned(pgid)).map(({ pgid }) => pgid));
    this.change(self, "zombie", status);
    if (this.terminal?.sid === self.pid) {
      // The foreground group may have emptied, and its id gone to a group in another session.
      for (const member of this.group(this.terminal.foreground)) if (member.sid === self.sid) this.send(member, "HUP");
      this.terminal = undefined;
    }
    for (const child of this.where(({ parent }) => parent === self)) child.parent = undefined;
    for (const { pid, parent } of this.where(({ state }) => state === "zombie"))
      if (!parent || (pid === self.pid && parent.actions.get("CHLD") === "ignore")) this.table.delete(pid);
    for (const pgid of linked) {
      const members = this.group(pgid);
      if (!this.isOrphaned(pgid) || !members.some(({ state }) => state === "stopped")) continue;
      for (const signal of ["HUP", "CONT"] as const) for (const member of members) this.send(member, signal);
    }
  }

  private isOrphaned(pgid: number): boolean {
    return !this.group(pgid).some(
      ({ state, parent, sid }) => state !== "zombie" && parent?.sid === sid && parent.pgid !== pgid,
    );
  }

  /** The processes that the pid of kill or waitpid names. */
  private select(self: Process, pid: number): Process[] {
    return pid > 0 || pid === -1 ? this.where((each) => pid === -1 || each.pid === pid) : this.group(-pid || self.pgid);
  }

  private group(pgid: number): Process[] {
    return this.where((each) => each.pgid === pgid);
  }

  private where(holds: (process: Process) => boolean): Process[] {
    return [...this.table.values()].filter(holds);
  }
}

/** A process that does not run keeps its answer, to give it as `returned` once it does. */
function takeAnswer(process: Process): Answer | undefined {
  if (process.state !== "running") return undefined;
  const { answer } = process;
  process.answer = undefined;
  return answer;
}

function snapshotOf(process: Process): ProcessSnapshot {
  const { pid, state, pgid, sid } = process;
  if (state !== "running") return { pid, state, pgid, sid };
  const caught = [...process.caught];
  process.caught.clear();
  return { pid, state, pgid, sid, caught, returned: takeAnswer(process) };
}

export default {
  system: "small",
  capabilities: [
    ...(["fork", "exit", "wait", "setsid", "setpgid", "signal", "kill", "tiocsctty", "tcsetpgrp"] as const),
    ...(["one-terminal", "signals", "orphans", "stopped-parents"] as const),
  ],
  boot() {
    const kernel = new Kernel();
    return {
      firstPid: FIRST_PID,
      call(pid, call) {
        const caller = kernel.table.get(pid) as Process;
        caller.call = call;
        kernel.settle();
        return takeAnswer(caller);
      },
      observe: () => ({ processes: [...kernel.table.values()].map(snapshotOf) }),
    };
  },
} satisfies Adapter;
