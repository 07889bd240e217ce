import { type Fault, steps } from "./fault.js";
import { always, keeps, wrap } from "./patch.js";
import { patched } from "./patched.js";

/** Arguments and flags that are not heeded. */
export const unheeded: readonly Fault[] = [
  {
    name: "any-number-is-a-signal",
    clause: "kill.einval",
    script: steps("p0: kill p0 0 badsig"),
    adapter: patched(always("refuseSignal", 0)),
  },
  {
    name: "any-bit-is-an-option",
    clause: "wait.einval",
    script: steps("p0: fork p1; p0: wait p1 badopt"),
    adapter: patched(always("refuseOption", 0)),
  },
  {
    name: "waitid-always-reports-ends",
    clause: "wait.wexited",
    script: steps("p0: fork p1; p1: exit; p0: waitid p1 untraced noexited"),
    adapter: patched(wrap("hasReport", ({ real }, child) => child.state === "zombie" || real())),
  },
  {
    name: "nocldwait-leaves-zombies",
    clause: "exit.no-zombie",
    script: steps("p0: signal CHLD catch nocldwait; p0: fork p1; p1: exit"),
    adapter: patched(always("wantsNoZombies", false)),
  },
  {
    name: "nocldwait-outlasts-exec",
    clause: "exec.dispositions",
    script: steps("p0: signal CHLD catch nocldwait; p0: exec; p0: fork p1; p1: exit"),
    adapter: patched(keeps("loadProgram", "noChildWait")),
  },
];
