import type { Process } from "../../adapters/memory/index.js";
import { SIG } from "../../spec/signals.js";
import type { Call } from "../../spec/vocabulary.js";
import { type Fault, steps } from "./fault.js";
import { after, before, during, type Patch, replace, skip, when, wrap } from "./patch.js";
import { patched } from "./patched.js";
import { BACKGROUND_JOB, FOREGROUND_JOB } from "./shared.js";

/** Only a handler for SIGCHLD gets the parent out of its sleep, to find what it waited for. */
const wakesOnlyForHandler: Patch = when(
  "wakeParent",
  (_, { parent }) => parent && !(parent.catching & ~parent.blocking & SIG.CHLD),
  undefined,
);

/** A call that has slept once skips access control from then on, even when it is restarted. */
function restartsFromSleep(): Patch {
  const haveSlept = new WeakSet<Call>();
  return [
    ...after("settle", (kernel, caller, call) => kernel.isAsleep(caller) && haveSlept.add(call)),
    ...wrap("readBlocking", ({ kernel, real }, caller, fd) =>
      caller.heldCall && haveSlept.has(caller.heldCall) ? kernel.continueRead(caller, fd) : real(),
    ),
  ];
}

const isDeafTo = (signals: (process: Process) => number): Patch =>
  wrap("nextSignal", ({ kernel, real }, process) => {
    const signal = real();
    return signal && kernel.isAsleep(process) && SIG[signal] & signals(process) ? undefined : signal;
  });

export const sleeping: readonly Fault[] = [
  {
    name: "stop-wakes-only-catching-parent",
    clause: "wait.blocks",
    known: "Fiwix, SerenityOS: a child's stop does not wake waitpid unless SIGCHLD is caught",
    script: steps("p0: exec; p0: fork p1; p0: wait -1 untraced blocking; p1: raise STOP"),
    adapter: patched(during("stop", wakesOnlyForHandler)),
  },
  {
    name: "continue-wakes-only-catching-parent",
    clause: "wait.blocks",
    script: steps(
      "p0: exec; p0: fork p1; p0: fork p2; p1: raise STOP; p0: wait p1 continued blocking; p2: kill p1 CONT",
    ),
    adapter: patched(during("resume", wakesOnlyForHandler)),
  },
  {
    name: "nocldstop-keeps-parent-asleep",
    clause: "wait.blocks",
    script: steps("p0: signal CHLD nocldstop; p0: fork p1; p0: wait p1 untraced blocking; p1: raise STOP"),
    adapter: patched(
      when("wakeParent", (_, { parent, state }) => state !== "zombie" && parent?.noChildStop, undefined),
    ),
  },
  {
    name: "ignored-sigchld-keeps-parent-asleep",
    clause: "wait.blocks",
    script: steps("p0: signal CHLD ignore; p0: fork p1; p0: wait -1 blocking; p1: exit"),
    adapter: patched(when("wakeParent", (kernel, { parent }) => parent && kernel.ignoresChildren(parent), undefined)),
  },
  {
    name: "wait-never-sleeps",
    clause: "wait.blocks",
    script: steps("p0: fork p1; p0: wait p1 blocking"),
    adapter: patched(replace("waitBlocking", (kernel, caller, pid, options) => kernel.waitpid(caller, pid, options))),
  },
  {
    name: "woken-wait-does-not-sleep-again",
    clause: "wait.blocks",
    script: steps("p0: exec; p0: fork p1; p0: wait p1 blocking; p1: raise STOP"),
    adapter: patched(
      wrap("continueCall", ({ kernel, real }, sleeper, call) =>
        call.call === "wait" ? kernel.waitpid(sleeper, call.pid, call) : real(),
      ),
    ),
  },
  {
    name: "line-wakes-no-reader",
    clause: "read.blocks",
    script: steps("p0: fork p1; p0: read tty0 blocking; p1: type master0 line"),
    adapter: patched(during("receiveLine", skip("wakeReaders"))),
  },
  {
    name: "hang-up-wakes-no-reader",
    clause: "read.blocks",
    script: steps("p0: fork p1; p0: close master0; p0: read tty0 blocking; p1: close master0"),
    adapter: patched(during("hangUp", skip("wakeReaders"))),
  },
  {
    name: "read-never-sleeps",
    clause: "read.blocks",
    script: steps("p0: read tty0 blocking"),
    adapter: patched(replace("sleepForLine", (_, _caller, _terminal, answer) => answer)),
  },
  {
    name: "woken-read-leaves-its-line",
    clause: "tty.input",
    script: steps("p0: fork p1; p0: read tty0 blocking; p1: type master0 line; p0: read tty0"),
    adapter: patched(
      during(
        "continueRead",
        after("takeLine", (_, terminal) => terminal.inputLines++),
      ),
    ),
  },
  {
    name: "handler-waits-for-sleep-to-end",
    clause: "call.interrupted",
    script: steps("p0: fork p1; p0: wait p1 blocking; p1: kill p0 INT"),
    adapter: patched(isDeafTo(({ catching }) => catching)),
  },
  {
    name: "sleeper-cannot-be-stopped",
    clause: "call.interrupted",
    script: steps("p0: fork p1; p0: wait p1 blocking; p1: kill p0 STOP"),
    adapter: patched(isDeafTo(() => SIG.STOP | SIG.TSTP)),
  },
  {
    name: "ignored-signal-interrupts-sleep",
    clause: "call.interrupted",
    script: steps("p0: exec; p0: fork p1; p0: wait p1 blocking; p1: kill p0 WINCH"),
    adapter: patched(
      before("deliver", (kernel, process, signal) => {
        if (!kernel.isAsleep(process) || !kernel.hasNoEffect(process, signal)) return;
        kernel.breakSleep(process);
        kernel.abandonCall(process);
      }),
    ),
  },
  {
    name: "interrupted-wait-is-restarted",
    clause: "call.interrupted",
    script: steps("p0: fork p1; p0: wait p1 blocking; p1: kill p0 INT"),
    adapter: patched(when("restartsCall", (_, { heldCall }) => heldCall?.call === "wait", true)),
  },
  {
    name: "stop-interrupts-sleep",
    clause: "signal.stop-resumes-call",
    script: steps("p0: spawn p1; p1: read tty0 blocking; p0: kill p1 STOP; p0: kill p1 CONT"),
    adapter: patched(before("stop", (kernel, process) => kernel.isAsleep(process) && kernel.abandonCall(process))),
  },
  {
    name: "read-continued-in-background-sleeps-on",
    clause: "access.recheck",
    narrow: { choices: { stoppedSleeper: ["yes"] } },
    script: steps(
      FOREGROUND_JOB,
      "p1: read tty0 blocking; p0: type master0 susp; p0: block TTOU; p0: tcsetpgrp tty0 p0; p0: kill p1 CONT",
    ),
    adapter: patched(restartsFromSleep()),
  },
  {
    name: "blocking-read-is-not-checked",
    clause: "read.sigttin",
    script: steps(BACKGROUND_JOB, "p1: read tty0 blocking"),
    adapter: patched(during("readBlocking", skip("holdBack"))),
  },
];
