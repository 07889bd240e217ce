// An adapter for the JavaScript kernel of @secure-exec/core:   jobcheck check --adapter examples/secure-exec.mjs
import { allowAll, createInMemoryFileSystem, createKernel, KernelError } from "@secure-exec/core";

/** The kernel runs processes through a driver. This one's do nothing until they are told to end. */
function idleDriver() {
  return {
    name: "idle",
    commands: ["idle"],
    /** @type {import("@secure-exec/core").KernelInterface} */
    calls: undefined,
    /** @type {Map<number, () => void>} */
    exits: new Map(),
    async init(calls) {
      this.calls = calls;
    },
    spawn(_command, _args, { pid }) {
      const process = { writeStdin() {}, closeStdin() {}, kill() {}, onStdout: null, onStderr: null, onExit: null };
      const ended = new Promise((resolve) => {
        this.exits.set(pid, () => {
          process.onExit?.(0);
          resolve(0);
        });
      });
      return Object.assign(process, { wait: () => ended });
    },
    async dispose() {},
  };
}

/** @type {() => Promise<import("jobcheck").Machine>} */
async function boot() {
  const kernel = createKernel({ filesystem: createInMemoryFileSystem(), permissions: allowAll });
  const driver = idleDriver();
  await kernel.mount(driver);
  const { calls, exits } = driver;

  // The starting state: a session leader that holds two terminals and a file that is no terminal.
  const firstPid = kernel.spawn("idle", []).pid;
  const [first, second] = [calls.openpty(firstPid), calls.openpty(firstPid)];
  const fds = {
    tty0: first.slaveFd,
    master0: first.masterFd,
    tty1: second.slaveFd,
    master1: second.masterFd,
    nontty: calls.fdOpen(firstPid, "/dev/null", 0),
    badfd: 250,
  };
  // Its first pid is 1, which kill and waitpid treat specially, so the suite is shown pids that are higher by one.
  const shown = (pid) => (pid > 0 ? pid + 1 : pid);
  const real = (pid) => (pid > 0 ? pid - 1 : pid);
  // Nobody here can reap p0, as its parent must. So it is hidden once it has ended, and its pid stands for none.
  const isHidden = (pid) => pid === firstPid && kernel.processes.get(pid)?.status === "exited";
  const subject = (self, pid) => (isHidden(real(pid)) ? 2_000_000_000 : real(pid) || self);

  /** The kernel's calls name the process to act on, and so cannot tell who is asking. */
  const perform = {
    // It has no fork. Its spawn gives the child the same group, session and descriptors.
    fork: (self) => shown(calls.spawn("idle", [], { ppid: self }).pid),
    exit: (self) => exits.get(self)(),
    setsid: (self) => shown(calls.setsid(self)),
    setpgid: (self, { pid, pgid }) => calls.setpgid(subject(self, pid), real(pgid)) ?? 0,
    getpgrp: (self) => shown(calls.getpgid(self)),
    getpgid: (self, { pid }) => shown(calls.getpgid(subject(self, pid))),
    getsid: (self, { pid }) => shown(calls.getsid(subject(self, pid))),
    tcgetpgrp: (self, { fd }) => shown(calls.tcgetpgrp(self, fds[fd])),
    tcsetpgrp: (self, { fd, pgid }) => calls.tcsetpgrp(self, fds[fd], real(pgid)) ?? 0,
  };

  return {
    firstPid: shown(firstPid),
    call(pid, call) {
      try {
        return perform[call.call](real(pid), call);
      } catch (error) {
        // Anything else is reported as a crash.
        if (error instanceof KernelError) return error.code;
        throw error;
      }
    },
    // Terminals and signals are left out, and so are not judged.
    observe: () => ({
      processes: [...kernel.processes.values()]
        .filter(({ pid }) => !isHidden(pid))
        .map(({ pid, status, pgid, sid }) => ({
          pid: shown(pid),
          state: status === "exited" ? "zombie" : status,
          pgid: shown(pgid),
          sid: shown(sid),
        })),
    }),
    async dispose() {
      for (const exit of exits.values()) exit();
      await kernel.dispose();
    },
  };
}

/** @type {import("jobcheck").Adapter} */
export default {
  system: "secure-exec",
  capabilities: [
    "fork",
    "exit",
    "setsid",
    "setpgid",
    "getpgrp",
    "getpgid",
    "getsid",
    "tcgetpgrp",
    "tcsetpgrp",
    "terminals",
  ],
  boot,
};
