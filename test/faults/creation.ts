import { type Fault, steps } from "./fault.js";
import { after, during, keeps, set, skip, wrap } from "./patch.js";
import { patched } from "./patched.js";
import { LOGIN, reusesPid } from "./shared.js";

export const creation: readonly Fault[] = [
  {
    name: "fork-returns-parent-pid",
    clause: "fork.returns-pid",
    script: steps("p0: fork p1"),
    adapter: patched(wrap("fork", ({ real }, caller) => real() && caller.pid)),
  },
  {
    name: "child-starts-stopped",
    clause: "fork.returns-pid",
    script: steps("p0: fork p1"),
    adapter: patched(after("fork", (_, caller) => set(caller.children.at(-1), { state: "stopped" }))),
  },
  {
    name: "child-starts-in-leaders-group",
    clause: "fork.inherits-group-session",
    script: steps("p0: spawn p1 group=0; p1: fork p2"),
    adapter: patched(
      during(
        "fork",
        wrap("createProcess", ({ kernel, real }, pid, parent, group) =>
          real(pid, parent, kernel.findGroup(group.session.id) ?? group),
        ),
      ),
    ),
  },
  {
    name: "child-has-no-terminal",
    clause: "fork.inherits-ctty",
    script: steps(LOGIN, "p0: fork p1"),
    adapter: patched(after("fork", (_, caller) => set(caller.children.at(-1), { terminal: undefined }))),
  },
  {
    name: "fork-reuses-group-id",
    clause: "fork.pid-not-a-pgid",
    script: steps("p0: fork p1; p0: exit; p1: fork p2"),
    adapter: patched(
      during(
        "fork",
        reusesPid((kernel, pid) => !kernel.processes.has(pid) && kernel.groups.has(pid)),
      ),
    ),
  },
  {
    name: "child-inherits-pending",
    clause: "fork.no-pending-signals",
    script: steps("p0: block TERM; p0: kill p0 TERM; p0: fork p1"),
    adapter: patched(after("inheritSignals", (_, parent, child) => set(child, { pending: parent.pending }))),
  },
  {
    name: "child-starts-unblocked",
    clause: "fork.inherits-signals",
    script: steps("p0: block TTOU; p0: fork p1"),
    adapter: patched(
      during(
        "fork",
        after("inheritSignals", (_, _parent, child) => set(child, { blocking: 0 })),
      ),
    ),
  },
  {
    name: "child-forgets-nocldstop",
    clause: "fork.inherits-signals",
    script: steps("p0: signal CHLD nocldstop; p0: fork p1; p1: fork p2; p0: kill p2 STOP"),
    adapter: patched(after("inheritSignals", (_, _parent, child) => set(child, { noChildStop: false }))),
  },
  {
    name: "exec-drops-terminal",
    clause: "exec.preserves",
    script: steps(LOGIN, "p0: exec"),
    adapter: patched(after("exec", (_, caller) => set(caller, { terminal: undefined }))),
  },
  {
    name: "exec-founds-group",
    clause: "exec.preserves",
    script: steps("p0: fork p1; p1: exec"),
    adapter: patched(after("exec", (kernel, caller) => kernel.enterOwnGroup(caller))),
  },
  {
    name: "exec-keeps-handlers",
    clause: "exec.dispositions",
    script: steps("p0: exec"),
    adapter: patched(keeps("exec", "catching")),
  },
  {
    name: "exec-resets-ignored",
    clause: "exec.dispositions",
    script: steps("p0: signal HUP ignore; p0: exec"),
    adapter: patched(after("exec", (_, caller) => set(caller, { ignoring: 0 }))),
  },
  {
    name: "exec-clears-mask",
    clause: "exec.keeps-mask",
    script: steps("p0: block TTOU; p0: exec"),
    adapter: patched(after("exec", (kernel, caller) => kernel.unblock(caller, caller.blocking))),
  },
  {
    name: "exec-clears-pending",
    clause: "exec.keeps-mask",
    script: steps("p0: block TERM; p0: kill p0 TERM; p0: exec"),
    adapter: patched(after("exec", (_, caller) => set(caller, { pending: 0 }))),
  },
  {
    name: "spawn-takes-group-zero-as-unset",
    clause: "spawn.setpgroup",
    script: steps("p0: spawn p1 group=0"),
    adapter: patched(wrap("spawn", ({ real }, caller, pgid, setsid) => real(caller, pgid || undefined, setsid))),
  },
  {
    name: "spawn-always-founds-group",
    clause: "spawn.inherits-group",
    script: steps("p0: spawn p1"),
    adapter: patched(wrap("spawn", ({ real }, caller, pgid, setsid) => real(caller, pgid ?? 0, setsid))),
  },
  {
    name: "spawn-ignores-setsid",
    clause: "spawn.setsid",
    script: steps("p0: spawn p1 setsid"),
    adapter: patched(during("spawn", skip("startSession"))),
  },
  {
    name: "spawn-setsid-keeps-terminal",
    clause: "spawn.setsid",
    script: steps(LOGIN, "p0: spawn p1 setsid"),
    adapter: patched(keeps("placeSpawned", "terminal")),
  },
  {
    name: "spawn-ignores-bad-group",
    clause: "spawn.errors",
    script: steps("p0: spawn p1 group=unused"),
    adapter: patched(skip("checkSpawnGroup")),
  },
  {
    name: "getppid-returns-session-leader",
    clause: "getppid.returns-parent",
    script: steps("p0: fork p1; p1: fork p2; p2: getppid"),
    adapter: patched(
      wrap("getppid", ({ real }, caller) => (caller.parent?.session === caller.session ? caller.session.id : real())),
    ),
  },
];
