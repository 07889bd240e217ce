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
  "signal.action": shall("sigaction", "A signal is caught, ignored or given its default action, as last set."),
  "signal.mask": shall("sigprocmask", "A pending signal is delivered when it is unblocked."),
  "signal.default-terminate": shall(
    "XBD signal.h",
    "By default SIGHUP, SIGINT, SIGQUIT, SIGTERM and SIGKILL end the process.",
  ),
  "signal.default-stop": shall("XBD signal.h", "By default SIGSTOP, SIGTSTP, SIGTTIN and SIGTTOU stop the process."),
  "signal.ignore-discards": shall("XSH 2.4.3", "A pending signal is thrown away when its action is set to ignore it."),
  "signal.orphan-no-stop": shall(
    "XSH 2.4.3",
    "In an orphaned group, a SIGTSTP, SIGTTIN or SIGTTOU that would stop a process is thrown away instead.",
  ),
  "signal.stop-clears-cont": shall("XSH 2.4.1", "Any stop signal throws away a SIGCONT that is pending."),
  "signal.cont-clears-stop": shall("XSH 2.4.1", "SIGCONT throws away every stop signal that is pending."),
  "signal.cont-always-resumes": shall(
    "XSH 2.4.1",
    "SIGCONT continues a stopped process, whatever its mask and dispositions.",
  ),
  "signal.cont-sigchld": may("XSH 2.4.3 (XSI)", "The parent of a process that is continued may get SIGCHLD."),
  "signal.held-while-stopped": shall(
    "XSH 2.4.3",
    "Signals for a stopped process wait until it is continued. Only SIGKILL acts at once.",
  ),
  "signal.stop-sigchld": shall(
    "XSH 2.4.3",
    "The parent of a process that stops gets SIGCHLD, unless it has set SA_NOCLDSTOP.",
  ),
  "signal.stop-resumes-call": shall(
    "XSH 2.4.4",
    "A call in which the process was stopped goes on when the process is continued.",
  ),
  "signal.sa-restart": shall(
    "sigaction",
    "A call that a handler with SA_RESTART interrupts is restarted, if its page lists EINTR.",
  ),
  "signal.blocked-stays-pending": shall("XSH 2.4.1", "A signal that is blocked, and not ignored, remains pending."),
  "signal.blocked-and-ignored": unspecified(
    "XSH 2.4.1",
    "A signal that is both blocked and ignored may remain pending or be thrown away.",
  ),
  "signal.coalescing": implementationDefined(
    "XSH 2.4.1",
    "A signal that is raised again while pending may be delivered once or twice.",
  ),
  "signal.delivery-order": unspecified("XSH 2.4.1", "Several pending signals may be delivered in any order."),
  "signal.extra-documented": shall(
    "XSH 2.4.1",
    "A system raises no signal but those that the standard or its own documentation gives. The profile lists the latter.",
  ),
  "kill.process": shall("kill", "A positive pid sends the signal to that process alone."),
  "kill.own-group": shall("kill", "Pid 0 sends the signal to every process in the caller's group."),
  "kill.named-group": shall(
    "kill, killpg (XSI)",
    "A pid below -1, or killpg, sends the signal to every process in that group.",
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
  "kill.sigcont-same-session": shall("kill", "SIGCONT may be sent to another user's process in the same session."),
  "kill.permission": shall("kill", "A process without privileges signals only the processes of its own user."),
  "raise.own-thread": shall("raise", "raise sends the signal to the calling thread, and acts on its whole process."),
  "raise.pending-for-thread": shall(
    "XSH 2.4.1; sigpending",
    "A blocked signal that is raised is pending for the calling thread, and for no other.",
  ),
  "signal.sigchld-info": shall(
    "sigtimedwait; XBD signal.h",
    "A pending SIGCHLD can be accepted once. What it says of a child is its pid, and how it ended, stopped or went on.",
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
} satisfies Record<string, Clause>;
