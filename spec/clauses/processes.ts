import {
  type Clause,
  definition,
  dialect,
  implementationDefined,
  informative,
  may,
  shall,
  shall2024,
  unspecified,
} from "./clause.js";

export const processes = {
  "fork.returns-pid": shall("fork", "fork makes a running child and gives its pid to the parent."),
  "fork.inherits-group-session": definition(
    "XBD 3.296, 3.343",
    "A new process begins in the group and the session of its parent.",
  ),
  "fork.inherits-ctty": definition("XBD 11.1.3", "A new process has the controlling terminal of its parent.", {
    effects: { itself: ["A new process does not inherit the controlling terminal"] },
  }),
  "fork.pid-not-a-pgid": shall("fork", "No existing group has the new pid as its id."),
  "fork.no-pending-signals": shall("fork", "Signals pending for the parent are not pending for the child.", {
    effects: { itself: ["A new process inherits pending signals"] },
  }),
  "fork.inherits-signals": shall("fork", "The child has its parent's dispositions and signal mask.", {
    effects: {
      itself: ["A new process does not inherit signal actions"],
      flags: ["A new process does not inherit SA_RESTART and SA_NOCLDSTOP"],
      nocldwait: ["A new process does not inherit SA_NOCLDWAIT"],
      mask: ["A new process does not inherit the signal mask"],
    },
  }),
  "clone.exit-signal": dialect(
    "Linux, clone(2), execve(2)",
    "A child that has no exit signal ends without a SIGCHLD, and only a wait with __WALL sees it. Its exec or adoption makes it an ordinary child, and after its parent's exec its end sends SIGCHLD.",
    {
      effects: {
        exec: ["exec does not make SIGCHLD the caller's exit signal"],
        parent: ["A child with no exit signal sends no SIGCHLD, though its parent has called exec"],
        adoption: ["An orphan that is adopted does not get SIGCHLD as its exit signal"],
      },
      tests: {
        itself: [
          "waitpid with __WALL overlooks a child that has no exit signal",
          "waitpid without __WALL selects a child that has no exit signal",
        ],
      },
    },
  ),
  "clone.clear-sighand": dialect(
    "Linux, clone(2)",
    "With CLONE_CLEAR_SIGHAND the child's signal actions are reset as by exec.",
    { effects: { itself: ["clone ignores CLONE_CLEAR_SIGHAND"] } },
  ),
  "exec.preserves": shall("exec", "exec leaves group, session and controlling terminal as they were."),
  "exec.dispositions": shall(
    "exec",
    "exec resets caught signals to their default action, and ignored signals stay ignored (SIGCHLD may not).",
    {
      effects: {
        itself: ["exec does not reset signal handlers"],
        flags: ["exec does not clear SA_RESTART and SA_NOCLDSTOP"],
        nocldwait: ["exec does not clear SA_NOCLDWAIT"],
      },
    },
  ),
  "exec.keeps-mask": shall("exec", "exec keeps the signal mask and the pending signals.", {
    tests: { raised: ["", "exec throws away a pending signal that the thread has raised"] },
  }),
  "spawn.setpgroup": shall(
    "posix_spawn (SPN)",
    "With POSIX_SPAWN_SETPGROUP the child joins the group given, or founds its own when given 0.",
    { effects: { itself: ["posix_spawn ignores POSIX_SPAWN_SETPGROUP", "in posix_spawn with a group"] } },
  ),
  "spawn.inherits-group": shall(
    "posix_spawn (SPN)",
    "Unless asked otherwise, a spawned child begins in its parent's group.",
  ),
  "spawn.setsid": shall2024(
    "posix_spawn (SPN)",
    "With POSIX_SPAWN_SETSID the child leads a new session and group, and has no controlling terminal.",
    { effects: { itself: ["posix_spawn ignores POSIX_SPAWN_SETSID", "in posix_spawn with POSIX_SPAWN_SETSID"] } },
  ),
  "spawn.errors": shall(
    "posix_spawn (SPN)",
    "If the child cannot be put in that group, posix_spawn gives setpgid's error or the child exits with 127.",
    { sender: "A failed posix_spawn" },
  ),
  "getppid.returns-parent": shall("getppid", "getppid gives the pid of the caller's parent."),
  "exit.zombie": shall("_exit", "A process that ends is left as a zombie, and SIGCHLD goes to its parent.", {
    sender: "The end of a child",
  }),
  "exit.no-zombie": shall(
    "_exit (XSI)",
    "The child of a parent that ignores SIGCHLD, or has set SA_NOCLDWAIT, leaves no zombie.",
    {
      tests: {
        itself: ["A child that ends leaves no zombie", "A child leaves a zombie though its parent has asked for none"],
      },
    },
  ),
  "exit.nocldwait-sigchld": implementationDefined(
    "_exit (XSI)",
    "A parent that has set SA_NOCLDWAIT may get SIGCHLD when its child ends.",
  ),
  "exit.reparent": shall("_exit", "A system process adopts the children, live or zombie, of a process that ends.", {
    effects: {
      itself: ["The children of a process that ends are not adopted"],
      zombie: ["An adopted zombie is not reaped"],
    },
  }),
  "exit.subreaper": dialect(
    "Linux, prctl(2)",
    "The nearest ancestor that is a subreaper adopts an orphan, and is told of its end as its parent would be.",
    {
      effects: { itself: ["A process that asks to be a subreaper is none"] },
      tests: { itself: ["An ancestor that is no subreaper adopts orphans", "A subreaper does not adopt orphans"] },
      sender: "The adoption of a zombie",
    },
  ),
  "setuid.sets-user": shall(
    "setuid",
    "A privileged process becomes the user for good. Any other can name only its own user, or gets EPERM.",
    { effects: { itself: ["setuid succeeds without changing the user"] } },
  ),
  "thread.shares-process": shall(
    "XBD 3.404; XSH 2.4.3; pthread_exit",
    "Threads share their process's ids, terminal, children and fate, also once the first thread has left.",
  ),
  "thread.group-stop": dialect(
    "Linux, kernel/signal.c",
    "A stop counts, for the parent and for an orphaned group, once every thread has stopped. A SIGCONT that comes sooner calls it off, and the parent then hears of a stop and finds a continuation.",
  ),
  "thread.id": dialect(
    "Linux, kernel/sys.c",
    "getpgid and getsid take a second thread's id for its process. setpgid refuses it with EINVAL.",
  ),
  "exit.sighup-foreground": shall(
    "_exit",
    "When a controlling process ends, each member of the terminal's foreground group gets SIGHUP.",
    { sender: "The end of a controlling process" },
  ),
  "exit.releases-ctty": shall(
    "_exit",
    "When a controlling process ends, its session loses the terminal, and another session can acquire it.",
    {
      effects: {
        itself: [
          "A session keeps its terminal when the controlling process ends",
          "at the end of a controlling process",
        ],
      },
    },
  ),
  "exit.access-may-be-denied": may(
    "XBD 11.1.3",
    "Once the controlling process has ended, the rest of its session may find the terminal acting as if disconnected.",
    { effects: { itself: ["Descriptors go on working after the controlling process has ended"] } },
  ),
  "exit.orphan-hup-cont": shall(
    "_exit",
    "When an exit orphans a group in which some process is stopped, all of its members get SIGHUP and then SIGCONT.",
    {
      effects: {
        itself: [
          "A stopped group that an exit orphans gets neither SIGHUP nor SIGCONT",
          "when an exit orphans a group",
        ],
      },
      tests: {
        stopped: [
          "A newly orphaned group gets SIGHUP and SIGCONT though no member is stopped",
          "A newly orphaned group with a stopped member is taken to have none",
        ],
      },
      sender: "An exit that orphans a stopped group",
    },
  ),
  "exit.orphan-two-ways": informative(
    "_exit, rationale",
    "An exit can orphan the group of a child, or the group of the exiting process itself.",
    {
      tests: {
        itself: [
          "An exit sends SIGHUP and SIGCONT to its own group, which was orphaned already",
          "An exit that orphans its own group sends it neither SIGHUP nor SIGCONT",
        ],
        child: [
          "An exit sends SIGHUP and SIGCONT to a child's group, which was orphaned already",
          "An exit that orphans a child's group sends it neither SIGHUP nor SIGCONT",
        ],
      },
    },
  ),
  "orphan.by-setpgid-setsid": informative(
    "_exit, rationale",
    "A group that setpgid or setsid orphans need not be signalled.",
    { sender: "A move that orphans a stopped group" },
  ),
  "wait.child": shall(
    "waitpid",
    "A positive pid selects that child and -1 any child. The result is the child's pid, with how it ended.",
    {
      tests: {
        itself: [
          "waitpid selects a child that it was not asked for",
          "waitpid overlooks a child that it was asked for",
        ],
        ended: ["waitpid reports a child that has not ended", "waitpid does not report a child that has ended"],
      },
    },
  ),
  "wait.own-group": shall("waitpid", "Pid 0 selects the children that are in the caller's own group."),
  "wait.named-group": shall("waitpid", "A pid below -1 selects the children in the group of that id, negated."),
  "wait.echild": shall("waitpid", "waitpid gives ECHILD when it selects no child of the caller.", {
    tests: { ending: ["", "waitpid passes over a child that is to leave no zombie, before that has ended"] },
  }),
  "wait.wnohang": shall(
    "waitpid",
    "With WNOHANG the result is 0 if children are selected and none has a status of the kind asked for.",
  ),
  "wait.blocks": shall(
    "wait",
    "Without WNOHANG the caller sleeps until a selected child has a status of the kind asked for, or none is left.",
    {
      effects: {
        end: ["A parent asleep in waitpid is not woken when its child ends"],
        stop: ["A parent asleep in waitpid is not woken when its child stops"],
        continue: ["A parent asleep in waitpid is not woken when its child is continued"],
      },
      tests: { itself: ["waitpid sleeps though it is given WNOHANG", "waitpid does not sleep"] },
    },
  ),
  "wait.wnowait": shall("waitid", "With WNOWAIT a status is reported, and is still there to be collected.", {
    tests: { itself: ["A status that is reported is not collected", "waitid ignores WNOWAIT"] },
  }),
  "wait.wexited": shall("waitid", "Without WEXITED a child that has ended is not reported, and stays a zombie.", {
    tests: {
      itself: [
        "A child that has ended is passed over as if WEXITED were not given",
        "waitid reports an end without WEXITED",
      ],
    },
  }),
  "wait.einval": shall(
    "waitpid; waitid",
    "An unknown option gives EINVAL. So may a waitid that asks for no kind of status, which no program should do.",
  ),
  "wait.si-uid": dialect("Linux, wait(2)", "The si_uid that waitid gives is the child's real user."),
  "wait.wuntraced": shall(
    "waitpid",
    "With WUNTRACED a stopped child is reported, with the signal, once for each stop.",
    {
      effects: { itself: ["A stop leaves no status for waitpid"], once: ["waitpid reports one stop again and again"] },
      tests: { itself: ["waitpid reports a stop that it should not", "waitpid does not report a stopped child"] },
    },
  ),
  "wait.wcontinued": shall("waitpid (XSI)", "With WCONTINUED a continued child is reported, once each time.", {
    effects: {
      itself: ["A process that is continued leaves no status for waitpid"],
      once: ["waitpid reports one continuation again and again"],
    },
    tests: {
      itself: ["waitpid reports a continuation that it should not", "waitpid does not report a continued child"],
    },
  }),
  "wait.latest-status": shall("XSH 2.13", "Only a child's latest change of state is there to be collected.", {
    effects: { itself: ["A stop that nobody has waited for is still reported once the process is continued"] },
    tests: { ended: ["waitid without WEXITED reports the stop or continuation of a child that has ended", ""] },
  }),
  "wait.clears-sigchld": shall(
    "wait",
    "Collecting a status clears a blocked SIGCHLD, unless another child has a status. A system that queues the signal discards that child's instead.",
    { effects: { itself: ["waitpid leaves a blocked SIGCHLD pending"] } },
  ),
  "getrusage.children": shall(
    "getrusage (XSI); fork",
    "RUSAGE_CHILDREN counts the children that have ended and been waited for, and no others. A new process begins with none.",
    {
      effects: {
        itself: ["A child that is waited for adds nothing to RUSAGE_CHILDREN"],
        fork: ["A new process inherits what its parent's children have used"],
      },
    },
  ),
  "wait.order": unspecified("wait", "When several children have a status, any of them may be reported first."),
  "vfork.holds-parent": dialect(
    "Linux, vfork(2)",
    "The child of vfork is as that of fork, and its parent is held until it calls exec or ends.",
    {
      effects: {
        exec: ["The parent of a vfork is still held after its child's exec"],
        end: ["The parent of a vfork is still held after its child's end"],
      },
    },
  ),
  "vfork.holds-signals": dialect(
    "Linux, vfork(2)",
    "A signal for a process that vfork holds is delivered once it is let go. One that ends it may do so at once.",
    { tests: { itself: ["", "A signal for a process that vfork holds is lost"] } },
  ),
  "procstat.agrees": dialect(
    "Linux, proc_pid_stat(5)",
    "The fields pgrp, session, tty_nr and tpgid of /proc/PID/stat are the process's group, session, controlling terminal and that terminal's foreground group.",
  ),
} satisfies Record<string, Clause>;
