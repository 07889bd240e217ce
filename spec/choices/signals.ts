import type { Choice } from "./choice.js";

export const signals = {
  exitAfterHangup: {
    clause: "signal.extra-documented",
    question: "What does the former foreground group get when a leader ends after losing its terminal that way?",
    answers: {
      "hup-cont": "The end of a leader whose terminal was hung up signals the former foreground group",
      nothing: "The end of a leader whose terminal was hung up does not signal the former foreground group",
      hup: "The end of a leader whose terminal was hung up sends no SIGCONT",
    },
    posix: ["hup-cont", "hup"],
    reason:
      "Nothing in POSIX takes a terminal from its session at a hang-up, so a system that does still owes the SIGHUP of _exit.",
  },
  sigchldOnContinue: {
    clause: "signal.cont-sigchld",
    question: "Does a parent get SIGCHLD when its child is continued?",
    answers: {
      yes: "A parent gets SIGCHLD when its child is continued",
      no: "A parent gets no SIGCHLD when its child is continued",
    },
    reason: "It may.",
  },
  earlierZombies: {
    clause: "signal.action",
    question: "What does setting the action for SIGCHLD do about zombies that are there already?",
    answers: {
      nothing: "Setting the action for SIGCHLD does nothing about earlier zombies",
      raises: "A new handler for SIGCHLD is run for an earlier zombie",
      reaps: "Ignoring SIGCHLD reaps earlier zombies",
    },
    reason:
      "XSH 2.4.3 leaves it open whether a new handler gets SIGCHLD for them, and what ignoring it or SA_NOCLDWAIT does to them, at once or later.",
  },
  blockedAndIgnored: {
    clause: "signal.blocked-and-ignored",
    question: "What becomes of a signal that is blocked and ignored, or blocked and ignored by default?",
    answers: {
      pending: "A signal that is blocked and ignored stays pending",
      discarded: "A signal that is blocked and ignored is thrown away",
    },
    reason: "Unspecified.",
  },
  defaultDiscardsCont: {
    clause: "signal.ignore-discards",
    question: "Does setting SIGCONT to its default action throw away a pending one?",
    answers: {
      yes: "Setting SIGCONT to its default action throws away a pending one",
      no: "Setting SIGCONT to its default action leaves it pending",
    },
    reason: "Its default action on a running process is to do nothing, which may or may not count as ignoring it.",
  },
  idleStopSignal: {
    clause: "signal.stop-clears-cont",
    question:
      "When is a stop signal thrown away that is ignored, or would stop a member of an orphaned group? `early` is before it discards SIGCONT, and `early-if-blocked` is so even if it is blocked.",
    answers: {
      late: "A stop signal that is thrown away discards a pending SIGCONT",
      early: "A stop signal that is thrown away leaves SIGCONT pending",
      "early-if-blocked": "In an orphaned group a stop signal is thrown away at once, even if it is blocked",
    },
    posix: ["late"],
    reason:
      "Any stop signal that is generated discards SIGCONT, and one that is blocked and not ignored stays pending.",
  },
  deliveryOrder: {
    clause: "signal.delivery-order",
    question: "In which order are pending signals delivered?",
    answers: {
      "lowest-first": "Pending signals are delivered lowest first",
      any: "Pending signals are not delivered lowest first",
    },
    reason: "Unspecified.",
  },
  restartUnlisted: {
    clause: "signal.sa-restart",
    question: "Does SA_RESTART restart a terminal function whose page does not list EINTR?",
    answers: {
      yes: "SA_RESTART restarts every terminal function",
      no: "SA_RESTART does not restart a terminal function whose page lists no EINTR",
    },
    reason: "SA_RESTART is promised only where EINTR is listed. The 2024 edition lists it for tcsetpgrp.",
  },
  unlistedAfterHandler: {
    clause: "signal.sa-restart",
    question: "What does such a function do after a handler without SA_RESTART, for another signal than SIGTTOU?",
    answers: {
      eintr: "A terminal function whose page lists no EINTR gives it after a handler",
      "goes-on": "A terminal function whose page lists no EINTR is restarted without SA_RESTART",
    },
    reason: "EINTR is promised only where it is listed.",
  },
  ioctlAfterStop: {
    clause: "signal.stop-resumes-call",
    question: "What does a terminal function do when its caller is continued?",
    answers: {
      resumes: "A terminal function goes on when its caller is continued",
      eintr: "A terminal function gives EINTR when its caller is continued",
    },
    posix: ["resumes"],
    reason: "A stop does not interrupt a call.",
  },
  stoppedCallOnSignal: {
    clause: "signal.held-while-stopped",
    question: "What does a call in which its caller was stopped do, when a signal comes that does not continue it?",
    answers: {
      waits: "A call in which its caller was stopped waits until that is continued",
      "goes-on": "Any signal has a call go on, though its caller stays stopped",
    },
    posix: ["waits"],
    reason: "A stopped process does nothing until it is continued.",
  },
  continuedWithHandler: {
    clause: "signal.stop-resumes-call",
    question:
      "What does a call in which its caller was stopped do, if a caught or fatal signal waits and the call need not sleep?",
    answers: {
      interrupted: "A handler for SIGCONT interrupts the call in which its process was stopped",
      "goes-on": "A call in which a process was stopped ends before the handler for SIGCONT runs",
    },
    reason:
      "The call goes on where it was stopped, and it is not said that the signal is delivered before it has ended.",
  },
  sigchldQueue: {
    clause: "signal.coalescing",
    question: "How many SIGCHLDs can be pending: one, one for each child, or one for each time that it was sent?",
    answers: {
      merged: "Only one SIGCHLD can be pending",
      "each-child": "A SIGCHLD is queued for each child",
      each: "Every SIGCHLD is queued",
    },
    reason: "Implementation-defined.",
  },
  sigchldOfLostStatus: {
    clause: "signal.blocked-stays-pending",
    question: "What becomes of a child's pending SIGCHLD when its status is thrown away unread, as under SA_NOCLDWAIT?",
    answers: {
      kept: "A pending SIGCHLD outlasts the status that it tells of",
      withdrawn: "A pending SIGCHLD is taken back when its child's status is thrown away",
    },
    posix: ["kept"],
    reason: "Only a wait may take a SIGCHLD back.",
  },
  wokenBySignal: {
    clause: "call.interrupted",
    question: "What does a sleeping call do when it has both a signal and something to return?",
    answers: {
      returns: "A sleeping call returns what it waited for, though a signal has come too",
      interrupted: "A sleeping call is interrupted by a signal, though what it waited for has come too",
    },
    reason: "It is not said which comes first.",
  },
  discardedStopWakes: {
    clause: "signal.orphan-no-stop",
    question: "Does a stop signal that an orphaned process discards make its sleeping call start again?",
    answers: {
      yes: "A stop signal that is discarded makes a sleeping call start again",
      no: "A stop signal that is discarded leaves a sleeping call alone",
    },
    reason: "It may be discarded when it is generated, or when it is delivered.",
  },
  sigchldInfo: {
    clause: "signal.sigchld-info",
    question: "Does a SIGCHLD that is accepted without SA_SIGINFO say which child did what?",
    answers: {
      given: "SIGCHLD says which child did what",
      absent: "SIGCHLD does not say which child did what",
    },
    reason: "The signal need be queued, with its value, only where SA_SIGINFO is set.",
  },
  userOfFirstThread: {
    clause: "kill.permission",
    question: "Once a process's first thread has left, do kill and waitid still go by the user that this thread had?",
    answers: {
      no: "kill goes by the user that a process has become since its first thread left",
      yes: "kill goes by the user of a first thread that has left",
    },
    posix: ["no"],
    reason: "Linux keeps a user for each thread, and the C library's setuid cannot reach one that has left.",
  },
  setIdSignals: {
    clause: "kill.permission",
    question:
      "Which signals can its own user send to a process that has called setuid, and not exec? `limited` leaves out SIGQUIT, SIGCHLD, SIGWINCH and, from another session, SIGCONT.",
    answers: {
      all: "A process that has called setuid takes any signal from its own user",
      limited: "A process that has called setuid takes only some signals from its own user",
    },
    reason: "A system with extended security controls may restrict kill further.",
  },
  statusOfFirstThread: {
    clause: "signal.sigchld-info",
    question: "Once a process's first thread has left, does the SIGCHLD for its end give the status of that thread?",
    answers: {
      no: "SIGCHLD gives the status of a process whose first thread has left",
      yes: "SIGCHLD gives the status of a first thread that has left, and not that of its process",
    },
    posix: ["no"],
    reason: "Linux takes it from the first thread, though wait takes it from the process.",
  },
  killEveryone: {
    clause: "kill.null-signal",
    question: "What does kill(-1, 0) give, where the caller may signal no other process of the script?",
    answers: {
      success: "kill(-1, 0) succeeds",
      any: "kill(-1, 0) can fail, though there are other processes",
    },
    reason: "Which processes it reaches is unspecified, and they are no part of a script.",
  },
  restartPolling: {
    clause: "signal.sa-restart",
    question: "Does SA_RESTART restart select and poll?",
    answers: { no: "select and poll give EINTR in spite of SA_RESTART", yes: "SA_RESTART restarts select and poll" },
    reason: "Implementation-defined for select, and no system is known to treat poll otherwise.",
  },
} as const satisfies Record<string, Choice>;
