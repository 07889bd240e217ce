import { type Choice, DOCUMENTED } from "./choice.js";

export const processes = {
  setpgrp: {
    clause: "setpgrp.maybe-session",
    question: "What does setpgrp make? With `as-setpgid` it is setpgid(0, 0), result and errors included.",
    answers: {
      group: "setpgrp makes a group and returns its id",
      session: "setpgrp makes a new session",
      "as-setpgid": "setpgrp returns 0 and can fail, as setpgid(0, 0) does",
    },
    posix: ["group", "session"],
    reason: "Unspecified. The 2024 edition drops setpgrp.",
  },
  spawnFailure: {
    clause: "spawn.errors",
    question: "How does posix_spawn report a group that the child cannot join?",
    answers: {
      "error-and-sigchld": "A failed posix_spawn raises SIGCHLD",
      error: "A failed posix_spawn raises no SIGCHLD",
      "exit-127": "posix_spawn reports a bad group through a child that exits with 127",
    },
    reason: "Either an error or status 127. A library that forks raises SIGCHLD for the child that it reaps.",
  },
  ignoredSigchldAtExec: {
    clause: "exec.dispositions",
    question: "Is an ignored SIGCHLD still ignored after exec?",
    answers: {
      ignored: "An ignored SIGCHLD stays ignored after exec",
      default: "exec resets an ignored SIGCHLD",
    },
    reason: "Unspecified.",
  },
  orphanhood: {
    clause: "orphan.definition",
    question:
      "Does a group count as orphaned by its links, or by a mark that is set when its last link leaves or ends, and cleared when a link joins? With `own-mark`, a stop signal that is being delivered goes by a mark on the process, set if it was stopped when its group was orphaned.",
    answers: {
      derived: "A group counts as orphaned when it has no link",
      marked: "A group counts as orphaned only once its last link has left or ended",
      "own-mark": "A pending stop signal spares only a process that was stopped when its group was orphaned",
    },
    posix: ["derived"],
    reason: "The definition goes by the links that there are.",
    isSecondary: true,
  },
  zombieLinks: {
    clause: "orphan.definition",
    question: "Can a zombie keep its group from being orphaned?",
    answers: {
      no: "A zombie does not keep its group from being orphaned",
      yes: "A zombie keeps its group from being orphaned",
    },
    reason:
      "By the definitions a zombie is a member. The rationale of _exit has the group orphaned when that member terminates.",
  },
  zombieChildAtExit: {
    clause: "exit.orphan-hup-cont",
    question: "Does an exit signal the orphaned group of a zombie child, even where zombies do not count as links?",
    answers: {
      yes: "An exit signals the orphaned group of a zombie child",
      no: "An exit does not signal the orphaned group of a zombie child",
    },
    reason: "It follows from the two readings of zombieLinks.",
  },
  orphanedByMove: {
    clause: "orphan.by-setpgid-setsid",
    question:
      "Which groups with a stopped member get SIGHUP and SIGCONT when setpgid or setsid orphans them? `all-and-emptied` takes in a group that the mover was alone in. `last-link` is the mover's own, whenever the mover was its only link.",
    answers: {
      none: "A stopped group that setpgid or setsid orphans is not signalled",
      own: "A stopped group is signalled when its last link leaves it by setpgid or setsid",
      all: "A stopped group that setpgid or setsid orphans gets SIGHUP and SIGCONT",
      "all-and-emptied": "A stopped process that is moved out of a group of its own gets SIGHUP and SIGCONT",
      "last-link": "A stopped group gets SIGHUP and SIGCONT when its last link leaves, even if it is not orphaned then",
    },
    posix: ["none", "own", "all"],
    reason: "The rationale of _exit allows it as an extension, for a group that is orphaned.",
  },
  moverCounts: {
    clause: "orphan.by-setpgid-setsid",
    question: "For those signals, in which group does the process that moves count?",
    answers: {
      "in-new-group": "When a move orphans a stopped group, the mover counts as in its new group",
      "in-old-group": "When a move orphans a stopped group, the mover counts as still in its old group",
    },
    reason: "The extension is not spelt out.",
    isSecondary: true,
  },
  moveReleases: {
    clause: "orphan.by-setpgid-setsid",
    question: "Which members get those signals?",
    answers: {
      all: "When a move orphans a stopped group, all its members are signalled",
      stopped: "When a move orphans a stopped group, only its stopped members are signalled",
    },
    reason: "The extension is not spelt out.",
    isSecondary: true,
  },
  orphanedByReap: {
    clause: "exit.orphan-hup-cont",
    question: "Where zombies count as links, does reaping the last one signal a group with a stopped member?",
    answers: {
      no: "A stopped group is not signalled when its last link is reaped",
      yes: "A stopped group is signalled when its last link is reaped",
    },
    reason:
      "On that reading the group is orphaned only when the zombie goes. No sentence says so: it reconciles the definitions with _exit. Where `yes` is allowed, signals that an exit put off must come then.",
  },
  exitSignals: {
    clause: "exit.sighup-foreground",
    question: "What does the foreground group get when the controlling process ends?",
    answers: {
      hup: "The end of a controlling process sends SIGHUP alone",
      "hup-cont": "The end of a controlling process sends SIGCONT as well as SIGHUP",
    },
    reason: DOCUMENTED,
  },
  exitOrder: {
    clause: "exit.sighup-foreground",
    question: "Does a controlling process that ends give up the terminal or its descriptors first?",
    answers: {
      terminal: "A controlling process that ends gives up its terminal before it closes its descriptors",
      descriptors: "A controlling process that ends closes its descriptors before it gives up its terminal",
    },
    reason: "_exit lists both consequences, and fixes no order.",
  },
  raceWindows: {
    clause: "race.some-order",
    question: "In a race, can a call go by a session, a group or signals that the caller had only when it began?",
    answers: {
      no: "A call goes by one state of its caller",
      yes: "A call can go by a session, a group or signals of its caller that have changed meanwhile",
    },
    posix: ["no"],
    reason:
      "tcgetpgrp can then give 0, tcsetpgrp refuse a caller that was never both orphaned and in the background, and a child escape a signal to its group.",
  },
  survivorAccess: {
    clause: "exit.access-may-be-denied",
    question:
      "Do descriptors on a terminal go on working after its controlling process has ended? With `denied-afresh`, neither do those that its session opens later.",
    answers: {
      kept: "Descriptors go on working after the controlling process has ended",
      denied: "Descriptors stop working when the controlling process ends",
      "denied-afresh": "A session cannot use its former terminal even through a new descriptor",
    },
    reason:
      "Access may be denied. Systems that deny it revoke the device, which takes in other sessions' descriptors too.",
  },
  sigchldWhileIgnored: {
    clause: "exit.no-zombie",
    question: "Is SIGCHLD raised for a parent that ignores it?",
    answers: {
      no: "SIGCHLD is not raised for a parent that ignores it",
      yes: "SIGCHLD is raised for a parent that ignores it",
    },
    reason: "Ignoring SIGCHLD is unspecified, except that it leaves no zombie.",
  },
  sigchldWithoutZombie: {
    clause: "exit.nocldwait-sigchld",
    question: "Does a parent that has set SA_NOCLDWAIT get SIGCHLD when its child ends?",
    answers: {
      yes: "A parent that has set SA_NOCLDWAIT gets SIGCHLD when its child ends",
      no: "A parent that has set SA_NOCLDWAIT gets no SIGCHLD when its child ends",
    },
    reason: "Implementation-defined.",
  },
  waitWithoutZombies: {
    clause: "wait.blocks",
    question:
      "Where children leave no zombies, does a sleeping waitpid end with the last child that it selects, or with the last of all?",
    answers: {
      "selected-children":
        "Where children leave no zombies, waitpid wakes when the last child that it selects has ended",
      "all-children": "Where children leave no zombies, waitpid sleeps on until every child has ended",
    },
    reason: "Its page has it sleep until all children have ended, and also gives ECHILD once none is selected.",
  },
  execDiscardsHarmless: {
    clause: "exec.keeps-mask",
    question: "Does exec throw away a pending SIGCHLD, SIGCONT or SIGWINCH whose handler it resets?",
    answers: {
      no: "exec keeps a pending SIGCHLD, SIGCONT or SIGWINCH whose handler it resets",
      yes: "exec throws away a pending SIGCHLD, SIGCONT or SIGWINCH whose handler it resets",
    },
    reason: "exec keeps pending signals, but a signal that is set to a default of doing nothing is thrown away.",
  },
  continuationAfterStopSignal: {
    clause: "wait.wcontinued",
    question: "What becomes of an uncollected continuation when a stop signal is sent that is caught or blocked?",
    answers: {
      kept: "A continuation is still reported after a stop signal that stops nothing",
      discarded: "A stop signal that stops nothing takes back the status of a continuation",
    },
    posix: ["kept"],
    reason: "Only a new status replaces an old one.",
  },
  killedWhileStopped: {
    clause: "exit.orphan-hup-cont",
    question:
      "Does a process that was killed while it was stopped count as a stopped member of its group, until it is reaped?",
    answers: {
      "not-stopped": "A process that was killed while it was stopped does not count as stopped",
      "still-stopped": "A process that was killed while it was stopped still counts as a stopped member of its group",
    },
    posix: ["not-stopped"],
    reason: "A process that has ended is not stopped.",
  },
  waitClearsSigchld: {
    clause: "wait.clears-sigchld",
    question:
      "What becomes of a blocked, pending SIGCHLD when waitpid reports a child? It is `cleared` unless another child has a status. With `own`, what that child caused is taken back.",
    answers: {
      cleared: "waitpid clears a blocked SIGCHLD",
      own: "waitpid takes back the pending SIGCHLD of the child that it reports",
      kept: "waitpid leaves a blocked SIGCHLD pending",
    },
    posix: ["cleared", "own"],
    reason: "`own` is the rule for a system that queues SIGCHLD, and `cleared` for any other.",
  },
  waitidClearsSigchld: {
    clause: "wait.clears-sigchld",
    question: "Does waitid do the same to a pending SIGCHLD as waitpid?",
    answers: {
      same: "waitid treats a pending SIGCHLD as waitpid does",
      kept: "waitid leaves a blocked SIGCHLD pending",
    },
    reason: "Its page does not say.",
    isSecondary: true,
  },
  waitidUser: {
    clause: "wait.si-uid",
    question: "Whose user does waitid give as si_uid?",
    answers: {
      child: "waitid gives the child's user as si_uid",
      any: "waitid does not give the child's user as si_uid",
    },
    reason: "It is to be that of the process that sent the signal, and waitid accepts no signal.",
  },
  subreaperAdopts: {
    clause: "exit.subreaper",
    question: "Does a process that has asked to be a subreaper adopt the orphans among its descendants?",
    answers: {
      yes: "A subreaper adopts orphans",
      no: "A subreaper does not adopt orphans",
    },
    reason: "The request is outside POSIX.",
  },
  stopWithStalledThread: {
    clause: "thread.group-stop",
    question: "Does a process count as stopped while one of its threads cannot stop yet?",
    answers: {
      no: "A process counts as stopped only once all its threads have stopped",
      yes: "A process counts as stopped before all its threads have stopped",
    },
    reason: "POSIX has no call in which a thread cannot be stopped.",
  },
  unfinishedStop: {
    clause: "thread.group-stop",
    question: "What does the parent hear of when SIGCONT calls such a stop off?",
    answers: {
      stop: "When SIGCONT calls off a stop that some thread has not reached, the parent hears of a stop",
      continuation:
        "When SIGCONT calls off a stop that some thread has not reached, the parent hears of a continuation",
      nothing: "When SIGCONT calls off a stop that some thread has not reached, the parent hears nothing",
    },
    reason: "POSIX has no call in which a thread cannot be stopped.",
  },
  childUsage: {
    clause: "getrusage.children",
    question: "Does a child that has done next to nothing add anything to RUSAGE_CHILDREN?",
    answers: {
      yes: "A child that is waited for adds to RUSAGE_CHILDREN",
      no: "A child that is waited for adds nothing to RUSAGE_CHILDREN",
    },
    reason: "Only times need be counted, and they may round to nothing.",
  },
  cloneFlags: {
    clause: "clone.exit-signal",
    question: "Is a child's exit signal, or a request to reset its handlers, heeded?",
    answers: {
      yes: "clone heeds the exit signal and CLONE_CLEAR_SIGHAND",
      no: "clone ignores the exit signal or CLONE_CLEAR_SIGHAND",
    },
    reason: "clone is outside POSIX.",
  },
  waitOrder: {
    clause: "wait.order",
    question: "Which of several children with a status does waitpid report?",
    answers: {
      oldest: "waitpid reports the oldest child first",
      any: "waitpid does not report the oldest child first",
    },
    reason: "Unspecified.",
  },
  killInVfork: {
    clause: "vfork.holds-signals",
    question: "Does SIGKILL end a process that vfork holds?",
    answers: {
      ends: "SIGKILL ends a process that vfork holds",
      waits: "SIGKILL waits until vfork has let its caller go",
    },
    reason: "vfork has left POSIX.",
  },
  stopsInVfork: {
    clause: "vfork.holds-parent",
    question: "When does a child of vfork take a stop signal, be it caught?",
    answers: {
      "at-once": "a child of vfork takes a stop signal at once",
      "after-exec": "a child of vfork takes no stop signal until it calls exec",
      interrupts:
        "a child of vfork takes no stop signal until it calls exec, but one that it catches interrupts a call",
      "sigstop-at-once": "a child of vfork takes no stop signal but SIGSTOP until it calls exec",
    },
    reason: "vfork has left POSIX.",
  },
  accessInVfork: {
    clause: "vfork.holds-parent",
    question: "What does access control do to a child of vfork in the background?",
    answers: {
      signals: "access control signals a child of vfork",
      "as-if-blocked": "access control treats a child of vfork as if it blocked SIGTTIN and SIGTTOU",
      "as-if-orphaned": "access control treats a child of vfork as if its group were orphaned",
    },
    reason: "vfork has left POSIX.",
  },
} as const satisfies Record<string, Choice>;
