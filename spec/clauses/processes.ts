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
  "fork.inherits-ctty": definition("XBD 11.1.3", "A new process has the controlling terminal of its parent."),
  "fork.pid-not-a-pgid": shall("fork", "No existing group has the new pid as its id."),
  "fork.no-pending-signals": shall("fork", "Signals pending for the parent are not pending for the child."),
  "fork.inherits-signals": shall("fork", "The child has its parent's dispositions and signal mask."),
  "clone.exit-signal": dialect(
    "Linux, clone(2), execve(2)",
    "A child that has no exit signal ends without a SIGCHLD, and only a wait with __WALL sees it. Its exec or adoption makes it an ordinary child, and after its parent's exec its end sends SIGCHLD.",
  ),
  "clone.clear-sighand": dialect(
    "Linux, clone(2)",
    "With CLONE_CLEAR_SIGHAND the child's signal actions are reset as by exec.",
  ),
  "exec.preserves": shall("exec", "exec leaves group, session and controlling terminal as they were."),
  "exec.dispositions": shall(
    "exec",
    "exec resets caught signals to their default action, and ignored signals stay ignored (SIGCHLD may not).",
  ),
  "exec.keeps-mask": shall("exec", "exec keeps the signal mask and the pending signals."),
  "spawn.setpgroup": shall(
    "posix_spawn (SPN)",
    "With POSIX_SPAWN_SETPGROUP the child joins the group given, or founds its own when given 0.",
  ),
  "spawn.inherits-group": shall(
    "posix_spawn (SPN)",
    "Unless asked otherwise, a spawned child begins in its parent's group.",
  ),
  "spawn.setsid": shall2024(
    "posix_spawn (SPN)",
    "With POSIX_SPAWN_SETSID the child leads a new session and group, and has no controlling terminal.",
  ),
  "spawn.errors": shall(
    "posix_spawn (SPN)",
    "If the child cannot be put in that group, posix_spawn gives setpgid's error or the child exits with 127.",
  ),
  "getppid.returns-parent": shall("getppid", "getppid gives the pid of the caller's parent."),
  "exit.zombie": shall("_exit", "A process that ends is left as a zombie, and SIGCHLD goes to its parent."),
  "exit.no-zombie": shall(
    "_exit (XSI)",
    "The child of a parent that ignores SIGCHLD, or has set SA_NOCLDWAIT, leaves no zombie.",
  ),
  "exit.nocldwait-sigchld": implementationDefined(
    "_exit (XSI)",
    "A parent that has set SA_NOCLDWAIT may get SIGCHLD when its child ends.",
  ),
  "exit.reparent": shall("_exit", "A system process adopts the children, live or zombie, of a process that ends."),
  "exit.subreaper": dialect(
    "Linux, prctl(2)",
    "The nearest ancestor that is a subreaper adopts an orphan, and is told of its end as its parent would be.",
  ),
  "setuid.sets-user": shall(
    "setuid",
    "A privileged process becomes the user for good. Any other can name only its own user, or gets EPERM.",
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
  ),
  "exit.releases-ctty": shall(
    "_exit",
    "When a controlling process ends, its session loses the terminal, and another session can acquire it.",
  ),
  "exit.access-may-be-denied": may(
    "XBD 11.1.3",
    "Once the controlling process has ended, the rest of its session may find the terminal acting as if disconnected.",
  ),
  "exit.orphan-hup-cont": shall(
    "_exit",
    "When an exit orphans a group in which some process is stopped, all of its members get SIGHUP and then SIGCONT.",
  ),
  "exit.orphan-two-ways": informative(
    "_exit, rationale",
    "An exit can orphan the group of a child, or the group of the exiting process itself.",
  ),
  "orphan.by-setpgid-setsid": informative(
    "_exit, rationale",
    "A group that setpgid or setsid orphans need not be signalled.",
  ),
  "wait.child": shall(
    "waitpid",
    "A positive pid selects that child and -1 any child. The result is the child's pid, with how it ended.",
  ),
  "wait.own-group": shall("waitpid", "Pid 0 selects the children that are in the caller's own group."),
  "wait.named-group": shall("waitpid", "A pid below -1 selects the children in the group of that id, negated."),
  "wait.echild": shall("waitpid", "waitpid gives ECHILD when it selects no child of the caller."),
  "wait.wnohang": shall(
    "waitpid",
    "With WNOHANG the result is 0 if children are selected and none has a status of the kind asked for.",
  ),
  "wait.blocks": shall(
    "wait",
    "Without WNOHANG the caller sleeps until a selected child has a status of the kind asked for, or none is left.",
  ),
  "wait.wnowait": shall("waitid", "With WNOWAIT a status is reported, and is still there to be collected."),
  "wait.wexited": shall("waitid", "Without WEXITED a child that has ended is not reported, and stays a zombie."),
  "wait.einval": dialect(
    "Linux, wait(2)",
    "An unknown option gives EINVAL, and so does a waitid that asks for no kind of status.",
  ),
  "wait.si-uid": dialect("Linux, wait(2)", "The si_uid that waitid gives is the child's real user."),
  "wait.wuntraced": shall(
    "waitpid",
    "With WUNTRACED a stopped child is reported, with the signal, once for each stop.",
  ),
  "wait.wcontinued": shall("waitpid (XSI)", "With WCONTINUED a continued child is reported, once each time."),
  "wait.latest-status": shall("XSH 2.13", "Only a child's latest change of state is there to be collected."),
  "wait.clears-sigchld": shall(
    "wait",
    "Collecting a status clears a blocked SIGCHLD, unless another child has a status. A system that queues the signal discards that child's instead.",
  ),
  "getrusage.children": shall(
    "getrusage (XSI); fork",
    "RUSAGE_CHILDREN counts the children that have ended and been waited for, and no others. A new process begins with none.",
  ),
  "wait.order": unspecified("wait", "When several children have a status, any of them may be reported first."),
} satisfies Record<string, Clause>;
