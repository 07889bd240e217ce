import { type Fault, KNOWN_IOCTLS, steps } from "./fault.js";
import { after, always, during, replace, set, when } from "./patch.js";
import { patched } from "./patched.js";
import { LOGIN } from "./shared.js";

export const users: readonly Fault[] = [
  {
    name: "anyone-changes-user",
    clause: "setuid.sets-user",
    script: steps("p0: setuid u1; p0: setuid u2"),
    adapter: patched(during("setuid", always("isPrivileged", true))),
  },
  {
    name: "exec-restores-privilege",
    clause: "setuid.sets-user",
    script: steps("p0: setuid u1; p0: exec; p0: setuid u2"),
    adapter: patched(after("exec", (_, caller) => set(caller, { user: "root" }))),
  },
  {
    name: "anyone-signals-anyone",
    clause: "kill.permission",
    script: steps("p0: fork p1; p1: setuid u1; p1: kill p0 0"),
    adapter: patched(always("maySignal", true)),
  },
  {
    name: "sigcont-crosses-sessions",
    clause: "kill.permission",
    script: steps("p0: spawn p1 setsid; p1: setuid u1; p1: kill p0 CONT"),
    adapter: patched(replace("mayContinue", (_, _sender, _target, signal) => signal === "CONT")),
  },
  {
    name: "sigcont-needs-same-user",
    clause: "kill.sigcont-same-session",
    script: steps("p0: fork p1; p1: setuid u1; p1: kill p0 CONT"),
    adapter: patched(always("mayContinue", false)),
  },
  {
    name: "one-refusal-fails-group-signal",
    clause: "kill.any-permitted",
    script: steps("p0: fork p1; p1: setuid u1; p1: kill 0 INT"),
    adapter: patched(
      when(
        "signalPermitted",
        (kernel, sender, targets, signal) => targets.some((target) => !kernel.maySignal(sender, target, signal)),
        "EPERM",
      ),
    ),
  },
  {
    name: "one-permission-signals-whole-group",
    clause: "kill.permission",
    script: steps("p0: fork p1; p1: setuid u1; p1: kill 0 INT"),
    adapter: patched(
      replace("signalPermitted", (kernel, sender, targets, signal) =>
        targets.length === 0 || targets.some((target) => kernel.maySignal(sender, target, signal))
          ? kernel.signalTargets(targets, signal)
          : "EPERM",
      ),
    ),
  },
  {
    name: "anyone-steals",
    clause: "tiocsctty.steal",
    narrow: KNOWN_IOCTLS,
    script: steps(LOGIN, "p0: spawn p1 setsid; p1: setuid u1; p1: tiocsctty tty0 steal"),
    adapter: patched(always("maySteal", true)),
  },
];
