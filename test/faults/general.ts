import { INIT_PID, type Terminal } from "../../adapters/memory/index.js";
import { SIG } from "../../spec/signals.js";
import { type Fault, KNOWN_IOCTLS, steps } from "./fault.js";
import { after, always, before, crash, during, keeps, replace, set, skip, stateOf, swap, when, wrap } from "./patch.js";
import { patched, patchedOnThreads } from "./patched.js";
import { FOREGROUND_JOB, findsOnlyLive, isLive, LOGIN, reusesPid, terminalAt } from "./shared.js";

const abandoned = stateOf((): { terminal?: Terminal } => ({}));
const history = stateOf(() => ({ led: false }));
const references = stateOf(() => ({ leaked: false }));

export const general: readonly Fault[] = [
  {
    name: "killpg-drops-errors",
    clause: "errors.shall-detect",
    script: steps("p0: killpg unused 0"),
    adapter: patched(swap("killpg", "ESRCH", 0)),
  },
  {
    name: "sigprocmask-refuses-sigcont",
    clause: "errors.success-otherwise",
    script: steps("p0: block CONT"),
    adapter: patched(when("block", (_, _caller, signals) => signals & SIG.CONT, "EINVAL")),
  },
  {
    name: "tcsetpgrp-esrch",
    clause: "errors.no-substitute",
    script: steps(LOGIN, "p0: tcsetpgrp tty0 unused"),
    adapter: patched(swap("tcsetpgrp", "EPERM", "ESRCH")),
  },
  {
    name: "getsid-missing",
    clause: "call.implemented",
    script: steps("p0: getsid 0"),
    adapter: patched(always("getsid", "ENOSYS")),
  },
  {
    name: "tcgetsid-missing",
    clause: "call.implemented",
    known: "gVisor: tcgetsid is missing",
    script: steps("p0: tcgetsid tty0"),
    adapter: patched(always("tiocgsid", "ENOSYS")),
  },
  {
    name: "setpgid-crashes-on-unused-pid",
    clause: "call.returns",
    known: "iSH: unused ids crash setpgid",
    script: steps("p0: setpgid unused 0"),
    adapter: patched(crash("setpgid", (kernel, caller, pid) => pid > 0 && !kernel.targetOf(caller, pid))),
  },
  {
    name: "devtty-crashes-without-terminal",
    clause: "call.returns",
    known: "iSH: opening /dev/tty without a ctty crashes",
    script: steps("p0: open devtty"),
    adapter: patched(crash("open", (_, caller, path) => path === "devtty" && !caller.terminal)),
  },
  {
    name: "tcsetpgrp-crashes-after-leader",
    clause: "call.returns",
    known: "gVisor: tcsetpgrp panics after the leader is gone",
    script: steps(LOGIN, "p0: fork p1; p0: exit; p1: tcsetpgrp tty0 p0"),
    adapter: patched(
      before("loseLeader", (_, session) => set(abandoned(session), { terminal: session.terminal })),
      crash("tcsetpgrp", (_, caller, fd) => {
        const { terminal } = abandoned(caller.session);
        return terminal && terminal === terminalAt(caller, fd) && !terminal.session;
      }),
    ),
  },
  {
    name: "refused-setsid-drops-terminal",
    clause: "call.no-side-effects",
    script: steps(LOGIN, "p0: setsid"),
    adapter: patched(before("setsid", (_, caller) => set(caller, { terminal: undefined }))),
  },
  {
    name: "setpgid-takes-children-along",
    clause: "call.no-side-effects",
    script: steps("p0: fork p1; p1: fork p2; p1: setpgid 0 0"),
    adapter: patched(
      during(
        "setpgid",
        before("moveTo", (kernel, process, group) => {
          for (const child of process.children) if (child.group === process.group) kernel.moveTo(child, group);
        }),
      ),
    ),
  },
  {
    name: "tcsetpgrp-renames-old-group",
    clause: "call.no-side-effects",
    known: "gVisor: tcsetpgrp renames the old fg group",
    script: steps(FOREGROUND_JOB),
    adapter: patched(
      wrap("setForeground", ({ real }, _caller, terminal, pgid) => {
        const old = terminal.foreground;
        const result = real();
        if (result === 0 && old) set(terminal, { foreground: Object.assign(old, { id: pgid }) });
        return result;
      }),
    ),
  },
  {
    name: "getpgid-misses-zombies",
    clause: "process.includes-zombies",
    script: steps("p0: fork p1; p1: exit; p0: getpgid p1"),
    adapter: patched(during("getpgid", findsOnlyLive)),
  },
  {
    name: "setpgid-misses-zombies",
    clause: "process.includes-zombies",
    script: steps("p0: fork p1; p1: exit; p0: setpgid p1 0"),
    adapter: patched(during("setpgid", findsOnlyLive)),
  },
  {
    name: "wait-leaves-zombie",
    clause: "process.lifetime",
    script: steps("p0: fork p1; p1: exit; p0: wait p1"),
    adapter: patched(during("waitpid", skip("reap"))),
  },
  {
    name: "default-sigchld-reaps",
    clause: "process.lifetime",
    script: steps("p0: signal CHLD default; p0: fork p1; p1: exit"),
    adapter: patched(
      during(
        "reportExit",
        replace("ignoresChildren", (kernel, parent) => kernel.hasNoEffect(parent, "CHLD")),
      ),
    ),
  },
  {
    name: "mover-stays-on-old-list",
    clause: "pgrp.membership",
    script: steps("p0: fork p1; p1: setpgid 0 0; p0: kill 0 TERM"),
    adapter: patched(
      during(
        "setpgid",
        when("leaveGroup", (_, process) => process.group.members.length > 1, undefined),
      ),
    ),
  },
  {
    name: "group-id-zero-is-stored",
    clause: "pgrp.id-positive-unique",
    script: steps("p0: fork p1; p1: setpgid 0 0"),
    adapter: patched(
      after(
        "setpgid",
        (kernel, caller, pid, pgid) => pgid === 0 && set(kernel.targetOf(caller, pid)?.group, { id: 0 }),
      ),
    ),
  },
  {
    name: "returning-leader-founds-twin-group",
    clause: "pgrp.id-positive-unique",
    script: steps("p0: spawn p1 group=0; p1: fork p2; p1: setpgid 0 p0; p1: setpgid 0 0; p1: kill 0 TERM"),
    adapter: patched(
      replace("enterOwnGroup", (kernel, process) => {
        if (!kernel.leadsGroup(process)) kernel.moveTo(process, kernel.createGroup(process.pid, process.session));
      }),
    ),
  },
  {
    name: "former-leader-still-leads",
    clause: "pgrp.leader",
    script: steps("p0: spawn p1 group=0; p1: setpgid 0 p0; p1: setsid"),
    adapter: patched(
      after("enterOwnGroup", (_, process) => set(history(process), { led: true })),
      during(
        "setsid",
        when("leadsGroup", (_, process) => history(process).led, true),
      ),
    ),
  },
  {
    name: "signalled-group-lives-for-ever",
    clause: "pgrp.lifetime",
    known: "Haiku: signalling a group keeps it alive for ever",
    script: steps("p0: spawn p1 group=0; p1: kill -p0 KILL; p1: setpgid 0 p0"),
    adapter: patched(
      after("kill", (kernel, _caller, pid, signal) => {
        const group = kernel.findGroup(-pid);
        if (group && signal !== "0") references(group).leaked = true;
      }),
      when("dissolveGroup", (_, group) => references(group).leaked, undefined),
    ),
  },
  {
    name: "group-goes-with-its-leader",
    clause: "pgrp.lifetime",
    script: steps("p0: fork p1; p0: exit; p1: kill -p0 0"),
    adapter: patched(after("reap", (kernel, process) => kernel.groups.delete(process.pid))),
  },
  {
    name: "zombie-group-cannot-be-joined",
    clause: "pgrp.lifetime",
    script: steps("p0: spawn p1 group=0; p1: exit; p0: spawn p2 group=p1"),
    adapter: patched(
      when("findGroupIn", (kernel, _session, pgid) => !kernel.findGroup(pgid)?.members.some(isLive), undefined),
    ),
  },
  {
    name: "spawn-straddles-sessions",
    clause: "session.membership",
    script: steps("p0: spawn p1 setsid; p0: spawn p2 group=p1"),
    adapter: patched(
      during(
        "spawn",
        replace("findGroupIn", (kernel, _session, pgid) => kernel.findGroup(pgid)),
      ),
      during("enterGroup", keeps("moveTo", "session")),
    ),
  },
  {
    name: "survivors-act-as-leader",
    clause: "session.leader",
    script: steps("p0: fork p1; p0: exit; p1: setpgid 0 0"),
    adapter: patched(
      during(
        "setpgid",
        when("leadsSession", (kernel, process) => !kernel.findProcess(process.session.id), true),
      ),
    ),
  },
  {
    name: "session-goes-with-its-leader",
    clause: "session.lifetime",
    script: steps("p0: fork p1; p0: exit"),
    adapter: patched(
      after("reap", (kernel, process) => kernel.leadsSession(process) && set(process.session, { id: 0 })),
    ),
  },
  {
    name: "parent-in-other-session-links",
    clause: "orphan.definition",
    script: steps("p0: spawn p1 setsid; p0: kill p1 TSTP"),
    adapter: patched(
      replace(
        "linksGroup",
        (_, member) => isLive(member) && member.parent !== undefined && member.parent.group !== member.group,
      ),
    ),
  },
  {
    name: "parent-in-same-group-links",
    clause: "orphan.definition",
    script: steps("p0: spawn p1; p0: kill p1 TSTP"),
    adapter: patched(replace("linksGroup", (_, member) => isLive(member) && member.parent?.session === member.session)),
  },
  {
    name: "only-the-leader-links",
    clause: "orphan.definition",
    script: steps("p0: spawn p1 group=0; p0: spawn p2 group=p1; p1: exit; p0: kill p2 TSTP"),
    adapter: patched(when("linksGroup", (kernel, member) => !kernel.leadsGroup(member), false)),
  },
  {
    name: "group-id-given-out-again",
    clause: "reuse.pgid",
    script: steps("p0: fork p1; p0: exit; p1: spawn p2"),
    adapter: patched(
      during(
        "spawn",
        reusesPid((kernel, pid) => !kernel.processes.has(pid) && kernel.groups.has(pid)),
      ),
    ),
  },
  {
    name: "zombie-pid-given-out-again",
    clause: "reuse.pid",
    script: steps("p0: fork p1; p1: exit; p0: fork p2"),
    adapter: patched(reusesPid((kernel, pid) => kernel.processes.get(pid)?.state === "zombie")),
  },
  {
    name: "child-gets-pid-one",
    clause: "reuse.pid-one",
    script: steps("p0: fork p1"),
    adapter: patched(
      when("allocatePid", (kernel) => kernel.processes.size > 0 && !kernel.processes.has(INIT_PID), INIT_PID),
    ),
  },
  {
    name: "thread-acquires-for-itself",
    narrow: KNOWN_IOCTLS,
    clause: "thread.shares-ids",
    script: steps("p0: thread tiocsctty tty0"),
    adapter: patchedOnThreads(during("tiocsctty", skip("acquire"))),
  },
  {
    name: "thread-has-a-group-of-its-own",
    clause: "thread.shares-ids",
    script: steps("p0: fork p1; p1: thread getpgrp"),
    adapter: patchedOnThreads(replace("getpgrp", (_, caller) => caller.pid)),
  },
];
