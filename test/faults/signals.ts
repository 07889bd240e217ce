import { STOP_SIGNALS } from "../../adapters/memory/index.js";
import { SIG } from "../../spec/signals.js";
import { type Fault, steps } from "./fault.js";
import { after, always, before, during, keeps, replace, skip, when, wrap } from "./patch.js";
import { patched } from "./patched.js";
import { BACKGROUND_JOB, isLive, LOGIN } from "./shared.js";

export const signals: readonly Fault[] = [
  {
    name: "ignore-keeps-handler",
    clause: "signal.action",
    script: steps("p0: signal TERM ignore; p0: kill p0 TERM"),
    adapter: patched(
      wrap("sigaction", ({ real }, caller, signal, action) =>
        signal === "TERM" && action === "ignore" && caller.catching & SIG.TERM ? 0 : real(),
      ),
    ),
  },
  {
    name: "unblock-delivers-nothing",
    clause: "signal.mask",
    script: steps("p0: block TERM; p0: kill p0 TERM; p0: unblock TERM"),
    adapter: patched(during("unblock", skip("wake"))),
  },
  {
    name: "default-sighup-is-ignored",
    clause: "signal.default-terminate",
    script: steps("p0: exec; p0: kill p0 HUP"),
    adapter: patched(when("takeDefaultAction", (_, _process, signal) => signal === "HUP", undefined)),
  },
  {
    name: "stop-signals-kill",
    clause: "signal.default-stop",
    known: "StarryOS: stop signals kill",
    script: steps("p0: kill p0 STOP"),
    adapter: patched(replace("stop", (kernel, process, signal) => kernel.terminate(process, `killed:${signal}`))),
  },
  {
    name: "orphans-resist-sigstop",
    clause: "signal.default-stop",
    script: steps("p0: kill p0 STOP"),
    adapter: patched(replace("mayStop", (kernel, process) => !kernel.isOrphaned(process.group))),
  },
  {
    name: "ignoring-keeps-pending",
    clause: "signal.ignore-discards",
    script: steps("p0: block TERM; p0: kill p0 TERM; p0: signal TERM ignore"),
    adapter: patched(during("sigaction", skip("discardPending"))),
  },
  {
    name: "orphans-can-be-stopped",
    clause: "signal.orphan-no-stop",
    script: steps("p0: exec; p0: kill p0 TSTP"),
    adapter: patched(always("mayStop", true)),
  },
  {
    name: "orphans-miss-caught-stop-signals",
    clause: "signal.orphan-no-stop",
    script: steps("p0: kill p0 TSTP"),
    adapter: patched(
      when(
        "deliver",
        (kernel, process, signal) => SIG[signal] & STOP_SIGNALS && !kernel.mayStop(process, signal),
        undefined,
      ),
    ),
  },
  {
    name: "stop-keeps-pending-sigcont",
    clause: "signal.stop-clears-cont",
    script: steps("p0: block CONT; p0: kill p0 CONT; p0: kill p0 TSTP"),
    adapter: patched(
      during(
        "post",
        when("discardPending", (_, _process, signals) => signals === SIG.CONT, undefined),
      ),
    ),
  },
  {
    name: "sigcont-keeps-pending-stop",
    clause: "signal.cont-clears-stop",
    script: steps("p0: block TSTP; p0: kill p0 TSTP; p0: kill p0 CONT"),
    adapter: patched(when("discardPending", (_, _process, signals) => signals === STOP_SIGNALS, undefined)),
  },
  {
    name: "blocked-sigcont-does-not-resume",
    clause: "signal.cont-always-resumes",
    script: steps("p0: fork p1; p1: block CONT; p0: kill p1 STOP; p0: kill p1 CONT"),
    adapter: patched(when("resume", (_, process) => process.blocking & SIG.CONT, undefined)),
  },
  {
    name: "ignored-sigcont-does-not-resume",
    clause: "signal.cont-always-resumes",
    script: steps("p0: fork p1; p1: signal CONT ignore; p0: kill p1 STOP; p0: kill p1 CONT"),
    adapter: patched(when("resume", (_, process) => process.ignoring & SIG.CONT, undefined)),
  },
  {
    name: "sigterm-kills-stopped-process",
    clause: "signal.held-while-stopped",
    script: steps("p0: spawn p1; p0: kill p1 STOP; p0: kill p1 TERM"),
    adapter: patched(
      when(
        "nextSignal",
        (_, { state, pending, blocking, catching }) =>
          state === "stopped" && pending & ~blocking & ~catching & SIG.TERM,
        "TERM",
      ),
    ),
  },
  {
    name: "sigkill-waits-for-sigcont",
    clause: "signal.held-while-stopped",
    script: steps("p0: fork p1; p0: kill p1 STOP; p0: kill p1 KILL"),
    adapter: patched(when("nextSignal", (_, process) => process.state === "stopped", undefined)),
  },
  {
    name: "stopped-process-loses-signals",
    clause: "signal.held-while-stopped",
    script: steps("p0: spawn p1 group=0; p0: kill p1 STOP; p0: exit"),
    adapter: patched(before("resume", (kernel, process) => kernel.discardPending(process, ~process.blocking))),
  },
  {
    name: "stop-raises-no-sigchld",
    clause: "signal.stop-sigchld",
    script: steps("p0: fork p1; p0: kill p1 STOP"),
    adapter: patched(during("stop", skip("reportStopOrContinue"))),
  },
  {
    name: "nocldstop-does-nothing",
    clause: "signal.stop-sigchld",
    script: steps("p0: signal CHLD nocldstop; p0: fork p1; p0: kill p1 STOP"),
    adapter: patched(keeps("sigaction", "noChildStop")),
  },
  {
    name: "stop-interrupts-call",
    clause: "signal.stop-resumes-call",
    script: steps(BACKGROUND_JOB, "p1: read tty0; p0: kill p1 CONT"),
    adapter: patched(after("resume", (kernel, process) => process.heldCall && kernel.abandonCall(process))),
  },
  {
    name: "sa-restart-does-nothing",
    clause: "signal.sa-restart",
    script: steps(BACKGROUND_JOB, "p1: signal TTIN restart; p1: read tty0"),
    adapter: patched(always("restartsCall", false)),
  },
  {
    name: "blocked-signal-is-lost",
    clause: "signal.blocked-stays-pending",
    script: steps("p0: block TERM; p0: kill p0 TERM"),
    adapter: patched(after("post", (kernel, target) => kernel.discardPending(target, target.blocking))),
  },
  {
    name: "tcsetpgrp-continues-group",
    clause: "signal.extra-documented",
    script: steps(LOGIN, "p0: tcsetpgrp tty0 p0"),
    adapter: patched(
      after("setForeground", (kernel, _caller, terminal) => kernel.signalGroup(terminal.foreground, "CONT")),
    ),
  },
  {
    name: "kill-of-leader-reaches-group",
    clause: "kill.process",
    script: steps("p0: fork p1; p0: kill p0 TERM"),
    adapter: patched(
      wrap(
        "killTargets",
        ({ kernel, real }, _caller, pid) => (kernel.findProcess(pid) && kernel.findGroup(pid)?.members) ?? real(),
      ),
    ),
  },
  {
    name: "kill-zero-reaches-only-caller",
    clause: "kill.own-group",
    script: steps("p0: fork p1; p0: kill 0 TERM"),
    adapter: patched(wrap("kill", ({ real }, caller, pid, signal) => real(caller, pid || caller.pid, signal))),
  },
  {
    name: "kill-group-reaches-only-leader",
    clause: "kill.named-group",
    script: steps("p0: fork p1; p0: kill -p0 TERM"),
    adapter: patched(
      wrap("killTargets", ({ real }, _caller, pid) => {
        const targets = real();
        return pid < -1 ? targets.slice(0, 1) : targets;
      }),
    ),
  },
  {
    name: "killpg-stays-in-session",
    clause: "kill.named-group",
    script: steps("p0: spawn p1 setsid; p0: killpg p1 TERM"),
    adapter: patched(when("killpg", (kernel, caller, pgid) => !kernel.findGroupIn(caller.session, pgid), "ESRCH")),
  },
  {
    name: "null-signal-is-refused",
    clause: "kill.null-signal",
    script: steps("p0: kill p0 0"),
    adapter: patched(when("signalTargets", (_, targets, signal) => targets.length > 0 && signal === "0", "EINVAL")),
  },
  {
    name: "kill-of-missing-group-succeeds",
    clause: "kill.esrch",
    script: steps("p0: kill -unused 0"),
    adapter: patched(when("kill", (kernel, _caller, pid) => pid < -1 && !kernel.findGroup(-pid), 0)),
  },
  {
    name: "kill-misses-zombies",
    clause: "kill.zombie",
    script: steps("p0: fork p1; p1: exit; p0: kill p1 0"),
    adapter: patched(wrap("signalTargets", ({ real }, targets, signal) => real(targets.filter(isLive), signal))),
  },
  // The signal waits for the caller's next call.
  {
    name: "own-signal-comes-late",
    clause: "kill.self-before-return",
    script: steps("p0: kill p0 TERM"),
    adapter: patched(
      after("kill", (kernel, caller, pid) => pid === caller.pid && kernel.runQueue.splice(0)),
      before("run", (kernel, caller) => kernel.wake(caller)),
    ),
  },
];
