import type { Choice } from "./choice.js";

export const access = {
  masterAccess: {
    clause: "access.only-own-ctty",
    question: "Is a background process held back when it changes its terminal through the master?",
    answers: {
      checked: "A background process is held back when it changes its terminal through the master",
      unchecked: "A background process can change its terminal through the master",
    },
    reason: "POSIX does not say what the terminal functions do on a master.",
  },
  signalsWithoutCtty: {
    clause: "tty.intr",
    question: "Do a terminal's signals reach members of the foreground group that have no controlling terminal?",
    answers: {
      yes: "A terminal's signals reach foreground members that have no controlling terminal",
      no: "A terminal's signals miss foreground members that have no controlling terminal",
    },
    reason: "Under POSIX such a member exists only after TIOCNOTTY.",
    isSecondary: true,
  },
  emptyReadWithoutInput: {
    clause: "read.zero-length",
    question: "What does a non-blocking read of no bytes give when nothing has been typed?",
    answers: {
      zero: "A read of no bytes gives 0 when nothing has been typed",
      eagain: "A read of no bytes gives EAGAIN when nothing has been typed",
    },
    reason: "It may detect errors, or not look for them.",
  },
  sigwinch: {
    clause: "tcsetwinsize.sigwinch",
    question:
      "Who gets SIGWINCH when the window size changes? `session` and `leader` get it besides the foreground group.",
    answers: {
      foreground: "A change of window size sends SIGWINCH to the foreground group",
      session: "A change of window size sends SIGWINCH to the whole session",
      nobody: "A change of window size sends no SIGWINCH",
      leader: "A change of window size sends SIGWINCH to the controlling process too",
    },
    reason: "The 2017 edition has no window size. The 2024 edition requires the foreground group and allows others.",
  },
  continuedInBackground: {
    clause: "access.recheck",
    question:
      "Does a call that was held back try again when its caller is continued, or sleep until the terminal changes? `sleeps-if-it-may` is only in the background, and not in a read or write with O_NONBLOCK. With `times-out` it gives EAGAIN.",
    answers: {
      retries: "A call that was held back tries again when its caller is continued",
      "sleeps-if-it-may": "A terminal function that was held back sleeps on when its caller is continued",
      sleeps: "A call that was held back sleeps on when its caller is continued, in spite of O_NONBLOCK",
      "times-out": "A call that was held back gives EAGAIN once its caller is continued",
    },
    posix: ["retries", "sleeps-if-it-may"],
    reason: "Only the rationale has the check made again. A transfer with O_NONBLOCK may not block.",
  },
  sleeperInBackground: {
    clause: "read.asleep-in-background",
    question: "Is a read that sleeps put through access control again once its group is in the background?",
    answers: {
      no: "A read goes on sleeping in the background",
      yes: "A read that sleeps is held back once its group is in the background",
    },
    reason: "Access control is stated for an attempt to read, and not for one that is under way.",
  },
  stoppedSleeper: {
    clause: "read.asleep-in-background",
    question: "Is a read that was stopped in its sleep put through access control again when it is continued?",
    answers: {
      yes: "A read that was stopped in its sleep is held back when it is continued in the background",
      no: "A read that was stopped in its sleep sleeps on when it is continued in the background",
    },
    reason: "A stop does not interrupt a call, and only the rationale has the check made again.",
  },
  doubledKey: {
    clause: "tty.control-characters",
    question: "What does a character do that is both INTR and KILL, while ISIG is set?",
    answers: {
      signals: "A character that is both INTR and KILL sends SIGINT",
      edits: "A character that is both INTR and KILL sends no signal",
    },
    reason: "Undefined.",
  },
  pixelsSignal: {
    clause: "tcsetwinsize.sigwinch",
    question: "Is a change of the size in pixels alone a change of the window size?",
    answers: {
      yes: "A change of the size in pixels alone sends SIGWINCH",
      no: "A change of the size in pixels alone sends no SIGWINCH",
    },
    reason: "The standard's window size has only rows and columns.",
  },
  typeAhead: {
    clause: "tty.non-canonical",
    question: "Can a line that was typed in canonical mode still be read once ICANON is cleared?",
    answers: {
      kept: "Input outlasts a change to non-canonical mode",
      unsure: "A change to non-canonical mode loses input",
    },
    reason: "The standard does not say what a change of mode does to input that is waiting.",
  },
  masterAfterLastClose: {
    clause: "master.last-close",
    question: "What does a master with nothing to read give after the last close of its slave?",
    answers: {
      eio: "A master gives EIO after the slave's last close",
      eof: "A master gives end-of-file after the slave's last close",
      waits: "A master does not notice the slave's last close",
    },
    reason: "The standard says nothing of it.",
  },
  masterBeforeFirstOpen: {
    clause: "master.first-open",
    question: "What does a master give before its slave has ever been opened?",
    answers: {
      waits: "A master whose slave has never been opened has nothing to read yet",
      eio: "A master gives EIO before its slave has been opened",
      eof: "A master gives end-of-file before its slave has been opened",
    },
    reason: "The standard says nothing of it.",
  },
  pollInBackground: {
    clause: "poll.ready",
    question: "Is an idle terminal ready for a process in the background, whose read would be refused?",
    answers: {
      "by-input": "select and poll take no notice of the background",
      ready: "An idle terminal is ready for a process in the background",
    },
    reason: "A descriptor is ready if a read would not sleep, whatever it would give.",
  },
} as const satisfies Record<string, Choice>;
