import { FIRST_PID, type Kernel, type Process, type ProcessGroup, type Terminal } from "../../adapters/memory/index.js";
import type { Answer } from "../../spec/adapter.js";
import type { Signal } from "../../spec/signals.js";
import type { CallName, Descriptor } from "../../spec/vocabulary.js";
import { after, before, during, type Method, type Patch, replace, set, skip, stateOf, when, wrap } from "./patch.js";

/** p0 is the controlling process of tty0. */
export const LOGIN = "p0: tiocsctty tty0";
/** p1 is a job in the background, with default dispositions. */
export const BACKGROUND_JOB = `${LOGIN}; p0: spawn p1 group=0`;
/** p1 is a job in the foreground, which leaves p0 in an orphaned background group. */
export const FOREGROUND_JOB = `${BACKGROUND_JOB}; p0: tcsetpgrp tty0 p1`;

export const terminalAt = (process: Process, fd: Descriptor): Terminal | undefined => process.files[fd]?.terminal;

export const leaderOf = (kernel: Kernel, group: ProcessGroup | undefined): Process | undefined =>
  group && kernel.findProcess(group.id);

export const isLive = (process: Process): boolean => process.state !== "zombie";

export const withoutAccessCheck = (call: Method): Patch => during(call, skip("checkAccess"));

export const findsOnlyLive: Patch = when(
  "findProcess",
  (kernel, pid) => kernel.processes.get(pid)?.state === "zombie",
  undefined,
);

export const dropsSignal = (dropped: Signal): Patch =>
  when("post", (_, _target, signal) => signal === dropped, undefined);

export const sendsInstead = (right: Signal, wrong: Signal): Patch =>
  wrap("post", ({ real }, target, signal) => real(target, signal === right ? wrong : signal));

/** Of each group that is signalled, only some members are reached. */
export const reachesOnly = (test: (member: Process, signal: Signal) => boolean): Patch =>
  replace("signalGroup", (kernel, group, signal) => {
    for (const member of group?.members ?? []) if (test(member, signal)) kernel.post(member, signal);
  });

/** Blocking or ignoring SIGTTOU earns EIO, as it does with SIGTTIN. */
export const refusesUnsignalled = (call: Method): Patch =>
  during(
    call,
    wrap("checkAccess", ({ kernel, real }, caller, file, signal) => {
      const held = kernel.isControllingTerminal(caller, file) && kernel.isInBackground(caller, file);
      return held && kernel.blocksOrIgnores(caller, signal) ? "EIO" : real();
    }),
  );

/** tcgetpgrp answers anyone who holds the master, as it does on most systems. */
export const answersOnMaster: Patch = wrap("tcgetpgrp", ({ kernel, real }, caller, fd) => {
  const file = caller.files[fd];
  if (!file?.isMaster || !file.terminal) return real();
  return file.terminal.session ? kernel.foregroundId(file.terminal) : 0;
});

export const losesTerminalAtLastClose: Patch = after("closeLastSlave", (kernel, terminal) => kernel.release(terminal));

export const repeatedTiocscttyFails: Patch = when(
  "tiocsctty",
  (kernel, caller, fd) => {
    const terminal = terminalAt(caller, fd);
    return terminal && kernel.isControllingProcess(caller, terminal);
  },
  "EPERM",
);

/** A query is put through the check that is meant for changes. */
export const heldBack = (call: "tcgetpgrp" | "tcgetsid" | "tcgetattr"): Patch =>
  wrap(call, ({ kernel, real }, caller, fd) => {
    const file = caller.files[fd];
    return (file && kernel.checkAccess(caller, file, "TTOU")) ?? real();
  });

export const interruptedGives = (call: CallName, answer: Answer): Patch =>
  wrap("abandonCall", ({ real }, process) => {
    const held = process.heldCall?.call;
    real();
    if (held === call) process.answer = answer;
  });

/** Gives out the lowest pid that passes the test, if there is one. */
export const reusesPid = (test: (kernel: Kernel, pid: number) => boolean): Patch =>
  wrap("allocatePid", ({ kernel, real }) => {
    const fresh = real();
    for (let pid = FIRST_PID; pid < fresh; pid++) if (test(kernel, pid)) return pid;
    return fresh;
  });

const recorded = stateOf((): { group?: ProcessGroup } => ({}));

/** The terminal keeps a number, not a group, so any later group of that id is in the foreground. */
export const foregroundByNumber = (call: "setsid" | "setpgid"): Patch => [
  ...before("dissolveGroup", (_, group) => {
    const { terminal } = group.session;
    if (terminal?.foreground === group) recorded(terminal).group = group;
  }),
  ...during(
    call,
    after("moveTo", (kernel, _process, group) => {
      for (const terminal of kernel.terminals) {
        const old = recorded(terminal).group;
        // Only setsid founds a group in another session than the old one's.
        const isRefounded = old?.id === group.id && (call === "setsid" || old.session === group.session);
        if (isRefounded && old.session === terminal.session) terminal.foreground ??= group;
      }
    }),
  ),
];

/** What ^C raises while it is both INTR and KILL, whatever ISIG says. */
export function doubledKeyGives(signal: Signal | undefined): Patch {
  const keys = stateOf(() => ({ areDoubled: false }));
  return [
    ...after(
      "setMode",
      (_, terminal, mode) => mode.startsWith("keys-") && set(keys(terminal), { areDoubled: mode === "keys-doubled" }),
    ),
    ...wrap("signalFor", ({ real }, terminal, key) => (key === "intr" && keys(terminal).areDoubled ? signal : real())),
  ];
}
