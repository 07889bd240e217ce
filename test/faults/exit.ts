import { type Fault, steps } from "./fault.js";
import { after, always, before, during, keeps, set, skip, swap, when, wrap } from "./patch.js";
import { patched } from "./patched.js";
import { dropsSignal, FOREGROUND_JOB, isLive, LOGIN, reachesOnly } from "./shared.js";

export const exit: readonly Fault[] = [
  {
    name: "exit-raises-no-sigchld",
    clause: "exit.zombie",
    script: steps("p0: fork p1; p1: exit"),
    adapter: patched(during("reportExit", dropsSignal("CHLD"))),
  },
  {
    name: "nocldstop-silences-exits",
    clause: "exit.zombie",
    script: steps("p0: signal CHLD nocldstop; p0: fork p1; p1: exit"),
    adapter: patched(when("reportExit", (_, process) => process.parent?.noChildStop, undefined)),
  },
  {
    name: "ignored-sigchld-leaves-zombie",
    clause: "exit.no-zombie",
    script: steps("p0: signal CHLD ignore; p0: fork p1; p1: exit"),
    adapter: patched(during("reportExit", always("ignoresChildren", false))),
  },
  {
    name: "grandparent-adopts",
    clause: "exit.reparent",
    script: steps("p0: spawn p1 group=0; p1: fork p2; p0: kill -p1 KILL"),
    adapter: patched(
      before("disownChildren", (_, { parent, children }) => {
        if (parent) for (const child of children.splice(0)) parent.children.push(Object.assign(child, { parent }));
      }),
    ),
  },
  {
    name: "adopted-zombie-is-never-reaped",
    clause: "exit.reparent",
    script: steps("p0: fork p1; p1: exit; p0: exit"),
    adapter: patched(during("disownChildren", skip("reap"))),
  },
  {
    name: "leader-exit-sends-no-sighup",
    clause: "exit.sighup-foreground",
    script: steps(LOGIN, "p0: fork p1; p0: exit"),
    adapter: patched(during("loseLeader", skip("signalGroup"))),
  },
  {
    name: "leader-exit-hangs-up-own-group",
    clause: "exit.sighup-foreground",
    script: steps(FOREGROUND_JOB, "p0: exit"),
    adapter: patched(
      before("loseLeader", (kernel, session) => set(session.terminal, { foreground: kernel.findGroup(session.id) })),
    ),
  },
  {
    name: "terminal-stays-owned",
    clause: "exit.releases-ctty",
    known: "gVisor: a terminal stays owned after its leader exits",
    script: steps(LOGIN, "p0: spawn p1 setsid; p0: exit; p1: tiocsctty tty0"),
    adapter: patched(during("loseLeader", keeps("release", "session"))),
  },
  {
    name: "survivors-keep-terminal",
    clause: "exit.releases-ctty",
    script: steps(LOGIN, "p0: fork p1; p0: exit"),
    adapter: patched(during("loseLeader", skip("shareTerminal"))),
  },
  {
    name: "orphans-not-signalled",
    clause: "exit.orphan-hup-cont",
    script: steps("p0: spawn p1 group=0; p0: kill p1 STOP; p0: exit"),
    adapter: patched(skip("hangUpOrphans")),
  },
  {
    name: "orphans-not-continued",
    clause: "exit.orphan-hup-cont",
    script: steps("p0: spawn p1 group=0; p0: kill p1 STOP; p0: exit"),
    adapter: patched(during("hangUpOrphans", dropsSignal("CONT"))),
  },
  {
    name: "running-orphans-signalled",
    clause: "exit.orphan-hup-cont",
    script: steps("p0: spawn p1 group=0; p0: exit"),
    adapter: patched(always("hasStoppedMember", true)),
  },
  {
    name: "only-stopped-orphans-signalled",
    clause: "exit.orphan-hup-cont",
    known: "Mimiker: orphaning signals only the stopped members",
    script: steps("p0: spawn p1 group=0; p1: fork p2; p0: kill p1 STOP; p0: exit"),
    adapter: patched(
      during(
        "hangUpOrphans",
        reachesOnly((member) => member.state === "stopped"),
      ),
    ),
  },
  {
    name: "own-group-not-checked-at-exit",
    clause: "exit.orphan-hup-cont",
    narrow: { choices: { zombieLinks: ["no"] } },
    script: steps("p0: spawn p1 group=0; p1: fork p2; p0: kill p2 STOP; p1: exit"),
    adapter: patched(wrap("groupsAtRisk", ({ real }) => real().slice(1))),
  },
  {
    name: "wait-reports-kill-as-exit",
    clause: "wait.child",
    script: steps("p0: fork p1; p0: kill p1 KILL; p0: wait p1"),
    adapter: patched(wrap("terminate", ({ real }, process) => real(process, "exited:0"))),
  },
  {
    name: "wait-ignores-pid",
    clause: "wait.child",
    script: steps("p0: fork p1; p0: fork p2; p1: exit; p0: wait p2"),
    adapter: patched(when("selects", (kernel, caller, pid) => kernel.findProcess(pid)?.parent === caller, true)),
  },
  {
    name: "wait-zero-takes-any-child",
    clause: "wait.own-group",
    script: steps("p0: spawn p1 group=0; p0: wait 0"),
    adapter: patched(when("selects", (_, _caller, pid) => pid === 0, true)),
  },
  {
    name: "wait-group-takes-only-leader",
    clause: "wait.named-group",
    script: steps("p0: fork p1; p0: wait -p0"),
    adapter: patched(wrap("selects", ({ real }, caller, pid, child) => real(caller, pid < -1 ? -pid : pid, child))),
  },
  {
    name: "wait-without-children-gives-zero",
    clause: "wait.echild",
    script: steps("p0: wait -1"),
    adapter: patched(swap("waitpid", "ECHILD", 0)),
  },
  {
    name: "wnohang-gives-echild",
    clause: "wait.wnohang",
    script: steps("p0: fork p1; p0: wait p1 nohang"),
    adapter: patched(swap("waitpid", 0, "ECHILD")),
  },
  {
    name: "stop-reported-unasked",
    clause: "wait.wuntraced",
    script: steps("p0: fork p1; p0: kill p1 STOP; p0: wait p1"),
    adapter: patched(wrap("hasReport", ({ real }, child, options) => real(child, { ...options, untraced: true }))),
  },
  {
    name: "stop-reported-twice",
    clause: "wait.wuntraced",
    script: steps("p0: fork p1; p0: kill p1 STOP; p0: wait p1 untraced; p0: wait p1 untraced"),
    adapter: patched(when("consumeStatus", (_, child) => child.state === "stopped", undefined)),
  },
  {
    name: "every-stop-reported-as-sigstop",
    clause: "wait.wuntraced",
    script: steps("p0: spawn p1 group=0; p0: kill p1 TSTP; p0: wait p1 untraced"),
    adapter: patched(wrap("stop", ({ real }, process) => real(process, "STOP"))),
  },
  {
    name: "continue-never-reported",
    clause: "wait.wcontinued",
    script: steps("p0: fork p1; p0: kill p1 STOP; p0: kill p1 CONT; p0: wait p1 continued"),
    adapter: patched(after("resume", (_, process) => set(process, { status: undefined }))),
  },
  {
    name: "running-child-reported-continued",
    clause: "wait.wcontinued",
    script: steps("p0: fork p1; p0: kill p1 CONT; p0: wait p1 continued"),
    adapter: patched(
      after("post", (_, target, signal) => signal === "CONT" && isLive(target) && set(target, { status: "continued" })),
    ),
  },
  {
    name: "stop-outlasts-continue",
    clause: "wait.latest-status",
    script: steps("p0: fork p1; p0: kill p1 STOP; p0: kill p1 CONT; p0: wait p1 untraced"),
    adapter: patched(
      wrap("resume", ({ real }, process) => {
        const { status } = process;
        real();
        process.status = status ?? process.status;
      }),
    ),
  },
];
