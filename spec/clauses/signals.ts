import {
  type Clause,
  definition,
  implementationDefined,
  may,
  shall,
  undefinedBehaviour,
  unspecified,
} from "./clause.js";

export const signals = {
  "signal.action": shall("sigaction", "A signal is caught, ignored or given its default action, as last set.", {
    effects: {
      itself: ["sigaction does not change the action"],
      flags: ["sigaction ignores SA_RESTART or SA_NOCLDSTOP"],
      nocldwait: ["sigaction neither sets nor clears SA_NOCLDWAIT"],
    },
    tests: {
      itself: ["A signal that is not ignored is thrown away", "An ignored signal is acted on"],
      asleep: ["A signal that is ignored interrupts a call that sleeps", ""],
    },
  }),
  "signal.mask": shall("sigprocmask", "A pending signal is delivered when it is unblocked.", {
    effects: { itself: ["sigprocmask does not change the mask"] },
  }),
  "signal.default-terminate": shall(
    "XBD signal.h",
    "By default SIGHUP, SIGINT, SIGQUIT, SIGTERM and SIGKILL end the process.",
    { effects: { itself: ["A signal that should end a process does nothing", "when a signal ends a process"] } },
  ),
  "signal.default-stop": shall("XBD signal.h", "By default SIGSTOP, SIGTSTP, SIGTTIN and SIGTTOU stop the process.", {
    effects: {
      itself: ["A stop signal does not stop the process", "when a process stops"],
      state: ["A stopped process goes on running"],
    },
    tests: { itself: ["A signal that should end a process stops it", "A stop signal ends the process"] },
  }),
  "signal.ignore-discards": shall("XSH 2.4.3", "A pending signal is thrown away when its action is set to ignore it.", {
    effects: { itself: ["Setting a signal to be ignored leaves it pending"] },
    tests: {
      itself: [
        "sigaction throws away a pending signal that it does not ignore",
        "Setting a signal to be ignored leaves it pending",
      ],
    },
  }),
  "signal.orphan-no-stop": shall(
    "XSH 2.4.3",
    "In an orphaned group, a SIGTSTP, SIGTTIN or SIGTTOU that would stop a process is thrown away instead.",
    {
      tests: { itself: ["A stop signal is thrown away as if for an orphan", "A stop signal stops an orphaned group"] },
    },
  ),
  "signal.stop-clears-cont": shall("XSH 2.4.1", "Any stop signal throws away a SIGCONT that is pending.", {
    effects: { itself: ["A stop signal leaves SIGCONT pending"] },
    tests: { itself: ["A signal that is no stop signal throws away SIGCONT", "A stop signal is not taken for one"] },
  }),
  "signal.cont-clears-stop": shall("XSH 2.4.1", "SIGCONT throws away every stop signal that is pending.", {
    effects: { itself: ["SIGCONT leaves stop signals pending"] },
  }),
  "signal.cont-always-resumes": shall(
    "XSH 2.4.1",
    "SIGCONT continues a stopped process, whatever its mask and dispositions.",
    {
      effects: { itself: ["SIGCONT does not continue a stopped process", "when a process is continued"] },
      tests: { itself: ["Another signal acts as SIGCONT does", "SIGCONT does not act on stops"] },
    },
  ),
  "signal.cont-sigchld": may("XSH 2.4.3 (XSI)", "The parent of a process that is continued may get SIGCHLD.", {
    sender: "The continuation of a child",
  }),
  "signal.held-while-stopped": shall(
    "XSH 2.4.3",
    "Signals for a stopped process wait until it is continued. Only SIGKILL acts at once.",
    {
      tests: {
        kept: ["", "A stopped process loses a signal that it should take once it is continued"],
        kill: ["", "A process that SIGKILL wakes is ended by another signal that it was holding"],
        itself: ["SIGKILL waits for a stopped process to be continued", "A signal wakes a stopped process"],
      },
    },
  ),
  "signal.stop-sigchld": shall(
    "XSH 2.4.3",
    "The parent of a process that stops gets SIGCHLD, unless it has set SA_NOCLDSTOP.",
    {
      effects: { itself: ["A parent gets no SIGCHLD when its child stops or is continued"] },
      tests: { itself: ["A parent is treated as if it had set SA_NOCLDSTOP", "SA_NOCLDSTOP has no effect"] },
      sender: "The stop of a child",
    },
  ),
  "signal.stop-resumes-call": shall(
    "XSH 2.4.4",
    "A call in which the process was stopped goes on when the process is continued.",
    { tests: { itself: ["A call goes on after a stop", "A call gives EINTR once its caller is continued"] } },
  ),
  "signal.sa-restart": shall(
    "sigaction",
    "A call that a handler with SA_RESTART interrupts is restarted, if its page lists EINTR.",
    {
      tests: { itself: ["An interrupted call is restarted without SA_RESTART", "SA_RESTART does not restart a call"] },
    },
  ),
  "signal.blocked-stays-pending": shall("XSH 2.4.1", "A signal that is blocked, and not ignored, remains pending.", {
    effects: { itself: ["A blocked signal is lost"] },
    tests: {
      alongside: ["A blocked signal is delivered along with one that is not", ""],
      itself: ["A signal that is not blocked is held back", "A blocked signal does not stay pending"],
    },
  }),
  "signal.blocked-and-ignored": unspecified(
    "XSH 2.4.1",
    "A signal that is both blocked and ignored may remain pending or be thrown away.",
    { effects: { itself: ["A signal that is blocked and ignored is thrown away"] } },
  ),
  "signal.coalescing": implementationDefined(
    "XSH 2.4.1",
    "A signal that is raised again while pending may be delivered once or twice.",
  ),
  "signal.delivery-order": unspecified("XSH 2.4.1", "Several pending signals may be delivered in any order."),
  "signal.extra-documented": shall(
    "XSH 2.4.1",
    "A system raises no signal but those that the standard or its own documentation gives. The profile lists the latter.",
    {
      effects: { hangup: ["A hang-up does not record the foreground group for the leader's exit"] },
      tests: {
        orphans: [
          "An orphaned group with a stopped member gets SIGHUP and SIGCONT whenever a process leaves it",
          "A stopped group that is orphaned by a member's leaving gets neither SIGHUP nor SIGCONT",
        ],
        leaver: [
          "A group with a stopped member gets SIGHUP and SIGCONT just before a member, or a member's parent, is moved",
          "",
        ],
      },
      sender: "The end of a leader whose terminal was hung up",
    },
  ),
  "kill.process": shall("kill", "A positive pid sends the signal to that process alone.", {
    tests: { alone: ["", "kill takes a positive pid for the id of a group, where there is one"] },
    sender: "kill",
  }),
  "kill.own-group": shall("kill", "Pid 0 sends the signal to every process in the caller's group.", {
    sender: "kill with pid 0",
  }),
  "kill.named-group": shall(
    "kill, killpg (XSI)",
    "A pid below -1, or killpg, sends the signal to every process in that group.",
    { sender: "kill of a group" },
  ),
  "killpg.small-id": undefinedBehaviour("killpg (XSI)", "killpg is not defined for an id below 2.", {
    untestable: "It could signal every process on the machine, so no script can say it.",
  }),
  "kill.null-signal": definition("kill", "With signal 0, kill only checks its target."),
  "kill.esrch": shall("kill", "kill gives ESRCH when it names no process and no group."),
  "kill.einval": shall("kill", "kill gives EINVAL for a number that is no signal's."),
  "kill.zombie": shall(
    "XBD 3.295; kill, rationale",
    "kill succeeds on a zombie, and on a group of nothing but zombies.",
  ),
  "kill.sigcont-same-session": shall("kill", "SIGCONT may be sent to another user's process in the same session.", {
    tests: {
      itself: [
        "Another user's process gets a signal that is not SIGCONT from its own session",
        "SIGCONT cannot be sent to another user's process in the same session",
      ],
    },
  }),
  "kill.permission": shall("kill", "A process without privileges signals only the processes of its own user.", {
    tests: { itself: ["A process can signal another user's", "A process cannot signal one that it should"] },
  }),
  "raise.own-thread": shall("raise", "raise sends the signal to the calling thread, and acts on its whole process.", {
    sender: "raise",
  }),
  "raise.pending-for-thread": shall(
    "XSH 2.4.1; sigpending",
    "A blocked signal that is raised is pending for the calling thread, and for no other.",
    {
      effects: { itself: ["A blocked signal that one thread has raised is pending for another"] },
      tests: { alone: ["", "A blocked signal that a thread raises is pending for its whole process"] },
    },
  ),
  "signal.sigchld-info": shall(
    "sigtimedwait; XBD signal.h",
    "A pending SIGCHLD can be accepted once. What it says of a child is its pid, and how it ended, stopped or went on.",
    { effects: { itself: ["sigtimedwait leaves the signal pending"] } },
  ),
  "call.interrupted": shall(
    "XSH 2.4.4; read, wait",
    "A signal that is caught makes a sleeping call give EINTR. One that stops or ends the process does so at once.",
  ),
  "kill.any-permitted": shall("kill", "kill succeeds if it may signal any of its targets, and gives EPERM otherwise."),
  "kill.self-before-return": shall(
    "kill",
    "An unblocked signal that a process sends to itself is delivered before kill returns.",
  ),
  "signal.one-thread": shall(
    "XSH 2.4.1",
    "A signal for a process is delivered to exactly one of the threads that can take it, so its handler runs once.",
    { tests: { itself: ["", "One signal runs its handler more than once in a process with two threads"] } },
  ),
} satisfies Record<string, Clause>;
