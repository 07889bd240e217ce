import { type Choice, DOCUMENTED, OUTSIDE } from "./choice.js";

export const terminals = {
  openAcquires: {
    clause: "ctty.open-may-acquire",
    question: "Does a session leader acquire a free terminal by opening it?",
    answers: {
      yes: "A session leader acquires a free terminal by opening it",
      no: "A session leader does not acquire a free terminal by opening it",
    },
    reason: "Implementation-defined.",
  },
  earlierMembers: {
    clause: "ctty.shared-by-session",
    question:
      "Do the members of a session share a terminal that its leader acquires after they were forked? With `former`, only those do that had its last terminal.",
    answers: {
      share: "Earlier members of a session get the terminal that its leader acquires",
      "left-out": "Earlier members of a session do not get the terminal that its leader acquires",
      former: "Of a session's earlier members, only those that had its last terminal get a new one",
    },
    posix: ["share"],
    reason: "Every process of the session has the session's terminal.",
  },
  reacquire: {
    clause: "ctty.reacquire",
    question: "Can a leader whose session lost its terminal acquire one again?",
    answers: {
      yes: "A session that has lost its terminal can acquire one again",
      no: "A session that has lost its terminal cannot acquire one again",
    },
    reason: "Unspecified after a last close, and not mentioned otherwise.",
  },
  repeatedTiocsctty: {
    clause: "tiocsctty.repeat",
    question: "What does TIOCSCTTY do for the controlling process on its own terminal?",
    answers: {
      succeeds: "A repeated TIOCSCTTY succeeds",
      fails: "A repeated TIOCSCTTY fails",
      "resets-foreground": "A repeated TIOCSCTTY resets the foreground group",
      "checks-background": "A repeated TIOCSCTTY is held back in the background",
    },
    reason: OUTSIDE,
  },
  stealing: {
    clause: "tiocsctty.steal",
    question: "Who can take a terminal from another session with TIOCSCTTY?",
    answers: {
      privileged: "TIOCSCTTY can steal a terminal",
      nobody: "TIOCSCTTY cannot steal a terminal",
    },
    reason: OUTSIDE,
  },
  tiocnottyByMember: {
    clause: "tiocnotty.member",
    question: "What does TIOCNOTTY do for a process that is not the session leader?",
    answers: {
      detaches: "TIOCNOTTY takes the terminal from a process that leads no session",
      fails: "TIOCNOTTY fails for a process that leads no session",
      "no-effect": "TIOCNOTTY does nothing for a process that leads no session",
    },
    reason: OUTSIDE,
  },
  tiocnottyByLeader: {
    clause: "tiocnotty.leader",
    question:
      "What does TIOCNOTTY do for the session leader: fail, or release the terminal with which signals? With `leader-alone` the rest of the session keeps it.",
    answers: {
      "hup-cont": "TIOCNOTTY by a session leader sends SIGHUP and SIGCONT",
      silent: "TIOCNOTTY by a session leader sends no signal",
      hup: "TIOCNOTTY by a session leader sends SIGHUP alone",
      "hup-then-error": "TIOCNOTTY by a session leader frees the terminal, and then fails",
      fails: "TIOCNOTTY fails for a session leader",
      "leader-alone": "TIOCNOTTY by a session leader takes the terminal from the leader alone",
    },
    reason: OUTSIDE,
  },
  lastSlaveClose: {
    clause: "ctty.last-close",
    question: "Does a session keep its terminal when the last slave descriptor is closed?",
    answers: {
      keeps: "A session keeps its terminal when the last slave descriptor is closed",
      loses: "A session loses its terminal when the last slave descriptor is closed",
    },
    reason: "Unspecified.",
  },
  lastSlaveCloseState: {
    clause: "close.last-drains",
    question: "What is left of a terminal's input and settings after its last slave descriptor is closed?",
    answers: {
      both: "The last close of a slave keeps its input",
      settings: "The last close of a slave throws its input away",
      input: "The last close of a slave resets the settings and keeps the input",
      neither: "The last close of a slave resets its input and settings",
    },
    reason: "The master is still open, so it is arguable whether this is the last close of the device.",
  },
  firstOpen: {
    clause: "close.last-drains",
    question: "What is reset when a slave that was closed is opened again?",
    answers: {
      nothing: "Opening a slave that was closed resets nothing",
      modes: "Opening a slave that was closed resets its modes",
      "modes-and-size": "Opening a slave that was closed resets its modes and its window size",
    },
    reason: "Settings may be initialized between a last close and the next open.",
  },
  exclusiveMode: {
    clause: "tiocexcl.refuses-open",
    question: "Does exclusive mode outlast the last close of the slave, or its revocation?",
    answers: {
      lasts: "Exclusive mode outlasts the last close of the slave",
      "until-closed": "Exclusive mode ends at the last close of the slave",
    },
    reason: OUTSIDE,
  },
  sessionHoldsSlave: {
    clause: "ctty.last-close",
    question:
      "Does a session hold its slave open until a member closes the last descriptor? If it keeps the terminal after that, /dev/tty does not open, children do not inherit it, and another session can take it.",
    answers: {
      no: "A session does not hold its slave open",
      yes: "After a last close a session has its terminal only in name",
    },
    posix: ["no"],
    reason: "A session has its terminal or has not. Whatever else `yes` does is among the answers to lastSlaveClose.",
    isSecondary: true,
  },
  devttyHolds: {
    clause: "ctty.close-keeps",
    question: "For how long does opening /dev/tty keep the slave from its last close?",
    answers: {
      "while-open": "A descriptor for /dev/tty keeps the slave open",
      never: "A descriptor for /dev/tty does not keep the slave open",
      "for-good": "Opening /dev/tty keeps the slave open until the session's leader ends",
    },
    posix: ["while-open"],
    reason:
      "It gives a descriptor for the terminal. `for-good`, which is until the leader ends, looks like a last close that changes nothing.",
    isSecondary: true,
  },
  devttyBinding: {
    clause: "ctty.dev-tty",
    question: "Is a descriptor for /dev/tty bound to a terminal when it is opened, or at each use?",
    answers: {
      "at-open": "A descriptor for /dev/tty stays with the terminal that it was opened on",
      "at-use": "A descriptor for /dev/tty follows the caller's present terminal",
    },
    reason: "/dev/tty is only said to be a synonym for the controlling terminal.",
  },
  noForegroundId: {
    clause: "tcgetpgrp.no-foreground",
    question: "What does tcgetpgrp give when there is no foreground group?",
    answers: {
      "old-id": "tcgetpgrp gives the old id of a foreground group that is gone",
      "unused-id": "tcgetpgrp gives an unused id once the foreground group is gone",
    },
    reason: "Any value above 1 that is no group's id will do.",
  },
  pidOnlyForeground: {
    clause: "fg.pid-only-match",
    question: "If the foreground group empties and its leader founds it again with setpgid, is it in the foreground?",
    answers: {
      yes: "A group that is founded again under the foreground id is in the foreground",
      no: "A group that is founded again under the foreground id is not in the foreground",
      "reported-only": "A group that is founded again under the foreground id is only reported as the foreground",
    },
    posix: ["yes", "no"],
    reason: "It is unspecified whether the terminal had a foreground group in between.",
  },
  foregroundAfterSetsid: {
    clause: "fg.one-per-session",
    question: "If that leader calls setsid instead, is its new group in the old terminal's foreground?",
    answers: {
      no: "A former foreground leader that calls setsid leaves the terminal with no foreground id of its own",
      yes: "A former foreground leader that calls setsid takes the foreground into its new session",
      "reported-only": "tcgetpgrp reports a former foreground leader's new session as the foreground",
    },
    posix: ["no"],
    reason: "The foreground group is in the terminal's session.",
  },
  masterWithoutSession: {
    clause: "tcgetpgrp.no-foreground",
    question: "Where tcgetpgrp works on a master, what does it give while the slave controls no session?",
    answers: {
      zero: "tcgetpgrp gives 0 on the master of a free terminal",
      "unused-id": "tcgetpgrp gives an unused id on the master of a free terminal",
    },
    reason: "POSIX gives ENOTTY on a master, so this arises only in dialects.",
  },
  hangupSignals: {
    clause: "close.master-sighup",
    question:
      "What does the last close of a master send? `hup-tstp` adds SIGTSTP to a foreground group that is not the leader's.",
    answers: {
      "hup-cont": "A hang-up sends the controlling process SIGCONT as well as SIGHUP",
      hup: "A hang-up sends the controlling process no SIGCONT",
      "hup-tstp": "A hang-up sends SIGTSTP to the foreground group",
    },
    reason: DOCUMENTED,
  },
  hangupTerminal: {
    clause: "hangup.releases-ctty",
    question: "Does a session keep its terminal after the last close of the master?",
    answers: {
      loses: "A session loses its terminal at a hang-up",
      keeps: "A session keeps its terminal after a hang-up",
    },
    reason: "close promises only SIGHUP.",
  },
  masterTransfers: {
    clause: "descriptor.plain-io",
    question: "What can a read of a master give, or a write to one whose slave is closed?",
    answers: {
      any: "A read or write on a master has an unusual result",
      plain: "A read or write on a master has only the usual results",
    },
    reason:
      "Output and echo are not modelled. `plain` is what is waiting, else EAGAIN, or EIO with no slave open; and a write succeeds.",
  },
  tiocnottySignalsAs: {
    clause: "tiocnotty.leader",
    question: "Do the signals of a leader's TIOCNOTTY reach processes that the leader may not signal?",
    answers: {
      terminal: "TIOCNOTTY signals the foreground processes of every user",
      caller: "TIOCNOTTY signals only the processes that its caller may signal",
    },
    reason: "The ioctl is outside POSIX.",
  },
  vhangupLeaves: {
    clause: "vhangup.hangs-up",
    question: "What is left of a terminal's input and settings after vhangup?",
    answers: {
      neither: "vhangup throws input away and resets the settings",
      settings: "vhangup keeps the settings",
      input: "vhangup keeps the input",
      both: "vhangup keeps the input and the settings",
    },
    reason: "The call is outside POSIX.",
  },
  hangupAfterVhangup: {
    clause: "vhangup.hangs-up",
    question: "Is the last close of a master a hang-up, if the slave has not been opened since vhangup?",
    answers: {
      yes: "Closing the last master hangs up a terminal that has not been opened since TIOCVHANGUP",
      no: "Closing the last master does not hang up a terminal that has not been opened since TIOCVHANGUP",
    },
    reason: "The call is outside POSIX.",
  },
  writeOnlyAcquires: {
    clause: "ctty.open-may-acquire",
    question: "Can a terminal be acquired by opening it for writing alone?",
    answers: {
      no: "Opening a terminal for writing alone does not acquire it",
      yes: "Opening a terminal for writing alone acquires it",
    },
    reason: "Implementation-defined.",
  },
} as const satisfies Record<string, Choice>;
