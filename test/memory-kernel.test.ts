import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Kernel, MemoryMachine, NO_FOREGROUND, type Process } from "../adapters/memory/index.js";
import type { Answer, ProcessSnapshot } from "../spec/adapter.js";
import type { Signal } from "../spec/signals.js";
import type { Call, Descriptor, Mode } from "../spec/vocabulary.js";

class System extends MemoryMachine {
  readonly shell = this.firstPid;

  constructor(kernel = new Kernel()) {
    super(kernel);
  }

  fork(parent: number): number {
    return this.call(parent, { call: "fork", child: 0 }) as number;
  }

  /** A child with default dispositions, in a group of its own unless one is given. */
  job(parent: number, group = 0): number {
    return this.call(parent, { call: "spawn", child: 0, group }) as number;
  }

  kill(pid: number, signal: Signal): Answer | undefined {
    return this.call(this.shell, { call: "kill", pid, signal });
  }

  toForeground(pgid: number): Answer | undefined {
    return this.call(this.shell, { call: "tcsetpgrp", fd: "tty0", pgid });
  }

  see(pid: number): ProcessSnapshot | undefined {
    return this.observe().processes.find((process) => process.pid === pid);
  }
}

function loggedIn(): System {
  const system = new System();
  system.call(system.shell, { call: "open", path: "tty0" });
  return system;
}

const READ: Call = { call: "read", fd: "tty0" };
const SLEEPING_READ: Call = { call: "read", fd: "tty0", blocking: true };
const EXIT: Call = { call: "exit" };

describe("groups and sessions", () => {
  it("refuses setsid until the caller's old group is gone, zombies and all", () => {
    const system = new System();
    const leader = system.job(system.shell);
    const member = system.fork(leader);
    system.call(leader, { call: "setpgid", pid: 0, pgid: system.shell });
    system.call(member, EXIT);
    expect(system.call(leader, { call: "setsid" })).toBe("EPERM");
    expect(system.call(leader, { call: "wait", pid: -leader })).toEqual({ pid: member, status: "exited:0" });
    expect(system.call(leader, { call: "setsid" })).toBe(leader);
  });

  it("lets only the child itself move after exec", () => {
    const system = new System();
    const child = system.job(system.shell, system.shell);
    expect(system.call(system.shell, { call: "setpgid", pid: child, pgid: 0 })).toBe("EACCES");
    expect(system.call(child, { call: "setpgid", pid: 0, pgid: 0 })).toBe(0);
  });

  it("leaves nothing behind when spawn fails", () => {
    const system = new System();
    expect(system.job(system.shell, 999_999)).toBe("EPERM");
    expect(system.observe().processes).toMatchObject([{ pid: system.shell, caught: [] }]);
  });
});

describe("the controlling terminal", () => {
  it("is shared with members that were forked earlier", () => {
    const system = new System();
    const child = system.fork(system.shell);
    system.call(system.shell, { call: "tiocsctty", fd: "tty0" });
    expect(system.see(child)?.ctty).toBe("tty0");
  });

  it("is not the master", () => {
    const system = loggedIn();
    expect(system.call(system.shell, { call: "tcgetpgrp", fd: "master0" })).toBe("ENOTTY");
  });

  it("does not follow a former foreground leader into a new session", () => {
    const system = loggedIn();
    const job = system.job(system.shell);
    system.toForeground(job);
    system.call(job, { call: "setpgid", pid: 0, pgid: system.shell });
    system.call(job, { call: "setsid" });
    expect(system.observe().foreground).toEqual([NO_FOREGROUND, undefined]);
  });

  it("is hung up by the last close of the master, and another can then be acquired", () => {
    const system = loggedIn();
    const child = system.fork(system.shell);
    system.call(system.shell, { call: "close", fd: "master0" });
    expect(system.see(system.shell)).toMatchObject({ ctty: "tty0", caught: [] });
    system.call(child, EXIT);
    expect(system.see(system.shell)).toMatchObject({ ctty: "none", caught: ["HUP", "CHLD", "CONT"] });
    expect(system.call(system.shell, READ)).toBe(0);
    expect(system.call(system.shell, { call: "tiocsctty", fd: "tty1" })).toBe(0);
  });
});

describe("access from the background", () => {
  it("stops the reader, checks again when it is continued, and gives the answer once", () => {
    const system = loggedIn();
    const job = system.job(system.shell);
    expect(system.call(job, READ)).toBeUndefined();
    system.kill(job, "CONT");
    expect(system.see(job)?.state).toBe("stopped");
    system.toForeground(job);
    system.kill(job, "CONT");
    expect(system.see(job)).toMatchObject({ state: "running", returned: "EAGAIN" });
    expect(system.see(job)?.returned).toBeUndefined();
  });

  it.each([
    ["catch", "EINTR"],
    ["restart", 0],
    ["ignore", 0],
  ] as const)("answers tcsetpgrp under the action %s with %s", (action, answer) => {
    const system = loggedIn();
    const job = system.job(system.shell);
    system.call(job, { call: "signal", signal: "TTOU", action });
    expect(system.call(job, { call: "tcsetpgrp", fd: "tty0", pgid: job })).toBe(answer);
  });

  it("gives EIO to an orphaned group", () => {
    const system = loggedIn();
    system.toForeground(system.job(system.shell));
    expect(system.toForeground(system.shell)).toBe("EIO");
    expect(system.call(system.shell, READ)).toBe("EIO");
  });
});

describe("signals, exit and wait", () => {
  it("holds all but SIGKILL for a stopped process", () => {
    const system = new System();
    const job = system.job(system.shell);
    system.kill(job, "STOP");
    system.kill(job, "TERM");
    expect(system.see(job)?.state).toBe("stopped");
    system.kill(job, "KILL");
    expect(system.call(system.shell, { call: "wait", pid: -1 })).toEqual({ pid: job, status: "killed:KILL" });
  });

  it("hangs up nested stopped jobs as each is orphaned", () => {
    const system = new System();
    const outer = system.job(system.shell);
    system.kill(system.job(outer), "TSTP");
    system.kill(outer, "TSTP");
    system.call(system.shell, EXIT);
    expect(system.observe().processes).toEqual([]);
  });

  it("withdraws a blocked SIGCHLD when the last status is collected", () => {
    const system = new System();
    system.call(system.shell, { call: "block", signals: ["CHLD"] });
    for (const child of [system.fork(system.shell), system.fork(system.shell)]) system.call(child, EXIT);
    system.call(system.shell, { call: "wait", pid: -1 });
    expect(system.see(system.shell)?.pending).toEqual(["CHLD"]);
    system.call(system.shell, { call: "wait", pid: -1 });
    expect(system.see(system.shell)?.pending).toEqual([]);
  });
});

describe("calls that sleep", () => {
  it("wakes a parent that hears no SIGCHLD", () => {
    const system = new System();
    const child = system.fork(system.shell);
    system.call(system.shell, { call: "signal", signal: "CHLD", action: "ignore" });
    expect(system.call(system.shell, { call: "wait", pid: -1, blocking: true })).toBeUndefined();
    system.call(child, EXIT);
    expect(system.see(system.shell)).toMatchObject({ state: "running", caught: [], returned: "ECHILD" });
  });

  it("gives the child and the SIGCHLD when both come at once", () => {
    const system = new System();
    const child = system.fork(system.shell);
    system.call(system.shell, { call: "wait", pid: -1, blocking: true });
    system.call(child, EXIT);
    expect(system.see(system.shell)).toMatchObject({ caught: ["CHLD"], returned: { pid: child, status: "exited:0" } });
  });

  it("checks access again when a stopped read is continued", () => {
    const system = loggedIn();
    const job = system.job(system.shell);
    system.call(system.shell, { call: "block", signals: ["TTOU"] });
    system.toForeground(job);
    system.call(job, SLEEPING_READ);
    system.kill(job, "STOP");
    system.toForeground(system.shell);
    system.kill(job, "CONT");
    const report = system.call(system.shell, { call: "wait", pid: job, untraced: true });
    expect(report).toEqual({ pid: job, status: "stopped:TTIN" });
  });

  it("is not disturbed by a stop signal that is thrown away", () => {
    const system = loggedIn();
    const orphan = system.job(system.shell, system.shell);
    system.call(orphan, SLEEPING_READ);
    system.toForeground(system.job(system.shell));
    system.kill(orphan, "TSTP");
    expect(system.see(orphan)?.state).toBe("blocked");
  });

  it.each(["INT", "KILL"] as const)("closes the file of a read that SIG%s ends", (signal) => {
    const system = new System();
    const child = system.fork(system.shell);
    system.call(child, SLEEPING_READ);
    system.kill(child, signal);
    expect(system.kernel.terminals[0]).toMatchObject({ openSlaves: 1, readers: [] });
  });
});

describe("a stalled thread", () => {
  it("holds up a stop, which the parent hears of only when it is called off", () => {
    const system = new System();
    const { shell } = system;
    const job = system.job(shell);
    const wait: Call = { call: "wait", pid: job, untraced: true, continued: true };
    system.call(shell, { call: "block", signals: ["CHLD"] });
    system.call(job, { call: "stall" });
    system.kill(job, "STOP");
    expect(system.see(job)?.state).toBe("stopped");
    expect(system.see(shell)?.pending).toEqual([]);
    expect(system.call(shell, wait)).toBe(0);
    system.kill(job, "CONT");
    expect(system.call(shell, { call: "sigtimedwait" })).toEqual({ pid: job, status: "stopped:0" });
    expect(system.call(shell, wait)).toEqual({ pid: job, status: "continued" });
    system.call(job, { call: "exec" });
    system.kill(job, "STOP");
    expect(system.call(shell, wait)).toEqual({ pid: job, status: "stopped:STOP" });
  });

  it("keeps a newly orphaned group from being hung up", () => {
    const system = new System();
    const parent = system.fork(system.shell);
    const job = system.job(parent);
    system.call(job, { call: "stall" });
    system.kill(job, "STOP");
    system.call(parent, EXIT);
    expect(system.see(job)?.state).toBe("stopped");
  });
});

describe("clone", () => {
  const SILENT: Call = { call: "fork", child: 0, nosignal: true };

  it("makes a child whose end only a wait for all sees, even where SIGCHLD is ignored", () => {
    const system = new System();
    const { shell } = system;
    system.call(shell, { call: "signal", signal: "CHLD", action: "ignore" });
    const child = system.call(shell, SILENT) as number;
    system.call(child, EXIT);
    expect(system.call(shell, { call: "wait", pid: -1 })).toBe("ECHILD");
    expect(system.call(shell, { call: "wait", pid: -1, all: true })).toEqual({ pid: child, status: "exited:0" });
  });

  it.each([
    ["nobody", [], false],
    ["parent", ["CHLD"], false],
    ["child", ["CHLD"], true],
  ])("after an exec by %s, has the child's end raise %j", (who, pending, isSeen) => {
    const system = new System();
    const { shell } = system;
    system.call(shell, { call: "block", signals: ["CHLD"] });
    const child = system.call(shell, SILENT) as number;
    if (who !== "nobody") system.call(who === "parent" ? shell : child, { call: "exec" });
    system.call(child, EXIT);
    expect(system.see(shell)?.pending).toEqual(pending);
    expect(system.call(shell, { call: "wait", pid: child }) !== "ECHILD").toBe(isSeen);
  });

  it("clears handlers as exec does, yet the parent may still move the child", () => {
    const system = new System();
    const { shell } = system;
    system.call(shell, { call: "signal", signal: "INT", action: "ignore" });
    const child = system.call(shell, { call: "fork", child: 0, clear: true }) as number;
    expect(system.see(child)).toMatchObject({ catching: [], ignoring: ["INT"] });
    expect(system.call(shell, { call: "setpgid", pid: child, pgid: 0 })).toBe(0);
  });
});

it("counts a child's usage once it is reaped by a wait, and passes none on to a new process", () => {
  const system = new System();
  const { shell } = system;
  const child = system.fork(shell);
  system.call(child, EXIT);
  system.call(shell, { call: "waitid", pid: child, nowait: true });
  expect(system.call(shell, { call: "getrusage" })).toBe(0);
  system.call(shell, { call: "wait", pid: child });
  expect(system.call(shell, { call: "getrusage" })).toBeGreaterThan(0);
  expect(system.call(system.fork(shell), { call: "getrusage" })).toBe(0);
});

it("hangs up at the master's last close, also with no slave open since vhangup", () => {
  const system = new System();
  const { shell } = system;
  expect(system.call(shell, { call: "vhangup", fd: "tty0", close: true })).toBe(0);
  expect(system.call(shell, READ)).toBe("EBADF");
  system.call(shell, { call: "tiocsctty", fd: "master0" });
  system.call(shell, { call: "close", fd: "master0" });
  expect(system.see(shell)).toMatchObject({ caught: ["HUP", "CONT"], ctty: "none" });
});

it("signals for a doubled key only while ISIG is set", () => {
  const system = loggedIn();
  const { shell } = system;
  const interrupt: Call = { call: "type", fd: "master0", key: "intr" };
  system.call(shell, { call: "tcsetattr", fd: "tty0", mode: "keys-doubled" });
  system.call(shell, interrupt);
  expect(system.see(shell)?.caught).toEqual(["INT"]);
  system.call(shell, { call: "tcsetattr", fd: "tty0", mode: "-isig" });
  system.call(shell, interrupt);
  expect(system.see(shell)?.caught).toEqual([]);
});

it("loses no option to a subclass that passes on only the basic parameters", () => {
  class Plain extends Kernel {
    override waitpid(caller: Process, pid: number, { untraced, continued }: Omit<Call<"wait">, "call" | "pid">) {
      return super.waitpid(caller, pid, { untraced, continued });
    }
    override open(caller: Process, path: Call<"open">["path"], noctty: boolean) {
      return super.open(caller, path, noctty);
    }
    override read(caller: Process, fd: Descriptor, empty: boolean) {
      return super.read(caller, fd, empty);
    }
    override tcsetattr(caller: Process, fd: Descriptor, mode: Mode | undefined) {
      return super.tcsetattr(caller, fd, mode);
    }
    override tcsetwinsize(caller: Process, fd: Descriptor, rows: number) {
      return super.tcsetwinsize(caller, fd, rows);
    }
  }
  const system = new System(new Plain());
  const { shell } = system;
  const child = system.fork(shell);
  system.call(shell, { call: "open", path: "tty0", wronly: true });
  expect(system.call(shell, READ)).toBe("EBADF");
  system.call(shell, { call: "tcsetwinsize", fd: "tty0", rows: 24, xpixel: true });
  expect(system.see(shell)?.caught).toEqual(["WINCH"]);
  system.call(shell, { call: "tcsetattr", fd: "tty0", mode: "keys-swapped" });
  system.call(child, SLEEPING_READ);
  system.call(shell, { call: "type", fd: "master0", key: "susp" });
  expect(system.see(child)).toMatchObject({ caught: ["INT"], returned: "EINTR" });
  expect(system.call(shell, { call: "wait", pid: child, blocking: true })).toBeUndefined();
  system.call(child, EXIT);
  expect(system.see(shell)?.returned).toEqual({ pid: child, status: "exited:0" });
});

it("keeps its links consistent under random calls", () => {
  const callsOn = (pid: number): Call[] => [
    { call: "fork", child: 0 },
    { call: "spawn", child: 0, group: 0 },
    { call: "setsid" },
    { call: "setpgid", pid: 0, pgid: pid },
    { call: "tiocsctty", fd: "tty0", steal: true },
    { call: "tcsetpgrp", fd: "tty0", pgid: pid },
    { call: "close", fd: "master0" },
    { call: "kill", pid, signal: "STOP" },
    { call: "kill", pid: -pid, signal: "CONT" },
    { call: "wait", pid: -1 },
    { call: "wait", pid: -1, untraced: true, blocking: true },
    { call: "subreaper" },
    READ,
    SLEEPING_READ,
    EXIT,
  ];
  const pick = <T>(items: readonly T[], index: number): T => items[index % items.length] as T;
  const draws = fc.array(fc.tuple(fc.nat(99), fc.nat(99), fc.nat(99)), { minLength: 30, maxLength: 60 });

  const property = fc.property(draws, (steps) => {
    const system = loggedIn();
    const { processes, groups, terminals } = system.kernel;
    for (const [actor, call, target] of steps) {
      const all = [...processes.values()];
      const running = all.filter((process) => process.state === "running" && !system.kernel.isAsleep(process));
      if (running.length === 0) break;
      system.call(pick(running, actor).pid, pick(callsOn(pick(all, target).pid), call));
    }
    for (const process of processes.values()) {
      expect(groups.get(process.group.id)).toBe(process.group);
      expect(process.session).toBe(process.group.session);
      expect(process.terminal).toBe(process.session.terminal);
    }
    expect([...groups.values()].flatMap(({ members }) => members)).toHaveLength(processes.size);
    for (const { foreground, session } of terminals) if (foreground) expect(foreground.session).toBe(session);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
