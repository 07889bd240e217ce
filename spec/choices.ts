import type { ClauseId } from "./clauses/index.js";

interface ChoiceEntry {
  readonly clause: ClauseId;
  readonly question: string;
  /** Every answer that the model can play. */
  readonly values: readonly string[];
  /** The answers that POSIX allows, where that is not all of them. */
  readonly posix?: readonly string[];
  /** Why POSIX is read as allowing these. */
  readonly reason: string;
  /** It arises only once a system has left POSIX, so that it is never the best explanation of a failure. */
  readonly isSecondary?: true;
}

const OUTSIDE = "The ioctl is outside POSIX.";
const DOCUMENTED =
  "A system may raise further signals if it documents them. These are the ones that known systems raise.";

/** The points at which systems differ in effect. Differences in errors are in conditions.ts. */
export const CHOICES = {
  openAcquires: {
    clause: "ctty.open-may-acquire",
    question: "Does a session leader acquire a free terminal by opening it?",
    values: ["yes", "no"],
    reason: "Implementation-defined.",
  },
  earlierMembers: {
    clause: "ctty.shared-by-session",
    question:
      "Do the members of a session share a terminal that its leader acquires after they were forked? With `former`, only those do that had its last terminal.",
    values: ["share", "left-out", "former"],
    posix: ["share"],
    reason: "Every process of the session has the session's terminal.",
  },
  reacquire: {
    clause: "ctty.reacquire",
    question: "Can a leader whose session lost its terminal acquire one again?",
    values: ["yes", "no"],
    reason: "Unspecified after a last close, and not mentioned otherwise.",
  },
  repeatedTiocsctty: {
    clause: "tiocsctty.repeat",
    question: "What does TIOCSCTTY do for the controlling process on its own terminal?",
    values: ["succeeds", "fails", "resets-foreground", "checks-background"],
    reason: OUTSIDE,
  },
  stealing: {
    clause: "tiocsctty.steal",
    question: "Who can take a terminal from another session with TIOCSCTTY?",
    values: ["privileged", "nobody"],
    reason: OUTSIDE,
  },
  tiocnottyByMember: {
    clause: "tiocnotty.member",
    question: "What does TIOCNOTTY do for a process that is not the session leader?",
    values: ["detaches", "fails", "no-effect"],
    reason: OUTSIDE,
  },
  tiocnottyByLeader: {
    clause: "tiocnotty.leader",
    question:
      "What does TIOCNOTTY do for the session leader: fail, or release the terminal with which signals? With `leader-alone` the rest of the session keeps it.",
    values: ["hup-cont", "silent", "hup", "hup-then-error", "fails", "leader-alone"],
    reason: OUTSIDE,
  },
  lastSlaveClose: {
    clause: "ctty.last-close",
    question: "Does a session keep its terminal when the last slave descriptor is closed?",
    values: ["keeps", "loses"],
    reason: "Unspecified.",
  },
  lastSlaveCloseState: {
    clause: "close.last-drains",
    question: "What is left of a terminal's input and settings after its last slave descriptor is closed?",
    values: ["both", "settings", "input", "neither"],
    reason: "The master is still open, so it is arguable whether this is the last close of the device.",
  },
  firstOpen: {
    clause: "close.last-drains",
    question: "What is reset when a slave that was closed is opened again?",
    values: ["nothing", "modes", "modes-and-size"],
    reason: "Settings may be initialized between a last close and the next open.",
  },
  exclusiveMode: {
    clause: "tiocexcl.refuses-open",
    question: "Does exclusive mode outlast the last close of the slave, or its revocation?",
    values: ["lasts", "until-closed"],
    reason: OUTSIDE,
  },
  sessionHoldsSlave: {
    clause: "ctty.last-close",
    question:
      "Does a session hold its slave open until a member closes the last descriptor? If it keeps the terminal after that, /dev/tty does not open, children do not inherit it, and another session can take it.",
    values: ["no", "yes"],
    posix: ["no"],
    reason: "A session has its terminal or has not. Whatever else `yes` does is among the answers to lastSlaveClose.",
    isSecondary: true,
  },
  devttyHolds: {
    clause: "ctty.close-keeps",
    question: "For how long does opening /dev/tty keep the slave from its last close?",
    values: ["while-open", "never", "for-good"],
    posix: ["while-open"],
    reason:
      "It gives a descriptor for the terminal. `for-good`, which is until the leader ends, looks like a last close that changes nothing.",
    isSecondary: true,
  },
  devttyBinding: {
    clause: "ctty.dev-tty",
    question: "Is a descriptor for /dev/tty bound to a terminal when it is opened, or at each use?",
    values: ["at-open", "at-use"],
    reason: "/dev/tty is only said to be a synonym for the controlling terminal.",
  },
  noForegroundId: {
    clause: "tcgetpgrp.no-foreground",
    question: "What does tcgetpgrp give when there is no foreground group?",
    values: ["old-id", "unused-id"],
    reason: "Any value above 1 that is no group's id will do.",
  },
  pidOnlyForeground: {
    clause: "fg.pid-only-match",
    question: "If the foreground group empties and its leader founds it again with setpgid, is it in the foreground?",
    values: ["yes", "no", "reported-only"],
    posix: ["yes", "no"],
    reason: "It is unspecified whether the terminal had a foreground group in between.",
  },
  foregroundAfterSetsid: {
    clause: "fg.one-per-session",
    question: "If that leader calls setsid instead, is its new group in the old terminal's foreground?",
    values: ["no", "yes", "reported-only"],
    posix: ["no"],
    reason: "The foreground group is in the terminal's session.",
  },
  masterWithoutSession: {
    clause: "tcgetpgrp.no-foreground",
    question: "Where tcgetpgrp works on a master, what does it give while the slave controls no session?",
    values: ["zero", "unused-id"],
    reason: "POSIX gives ENOTTY on a master, so this arises only in dialects.",
  },
  masterAccess: {
    clause: "access.only-own-ctty",
    question: "Is a background process held back when it changes its terminal through the master?",
    values: ["checked", "unchecked"],
    reason: "POSIX does not say what the terminal functions do on a master.",
  },
  signalsWithoutCtty: {
    clause: "tty.intr",
    question: "Do a terminal's signals reach members of the foreground group that have no controlling terminal?",
    values: ["yes", "no"],
    reason: "Under POSIX such a member exists only after TIOCNOTTY.",
    isSecondary: true,
  },
  emptyReadWithoutInput: {
    clause: "read.zero-length",
    question: "What does a non-blocking read of no bytes give when nothing has been typed?",
    values: ["zero", "eagain"],
    reason: "It may detect errors, or not look for them.",
  },
  sigwinch: {
    clause: "tcsetwinsize.sigwinch",
    question:
      "Who gets SIGWINCH when the window size changes? `session` and `leader` get it besides the foreground group.",
    values: ["foreground", "session", "nobody", "leader"],
    reason: "The 2017 edition has no window size. The 2024 edition requires the foreground group and allows others.",
  },
  setpgrp: {
    clause: "setpgrp.maybe-session",
    question: "What does setpgrp make? With `as-setpgid` it is setpgid(0, 0), result and errors included.",
    values: ["group", "session", "as-setpgid"],
    posix: ["group", "session"],
    reason: "Unspecified. The 2024 edition drops setpgrp.",
  },
  spawnFailure: {
    clause: "spawn.errors",
    question: "How does posix_spawn report a group that the child cannot join?",
    values: ["error-and-sigchld", "error", "exit-127"],
    reason: "Either an error or status 127. A library that forks raises SIGCHLD for the child that it reaps.",
  },
  ignoredSigchldAtExec: {
    clause: "exec.dispositions",
    question: "Is an ignored SIGCHLD still ignored after exec?",
    values: ["ignored", "default"],
    reason: "Unspecified.",
  },
  orphanhood: {
    clause: "orphan.definition",
    question:
      "Does a group count as orphaned by its links, or by a mark that is set when its last link leaves or ends, and cleared when a link joins? With `own-mark`, a stop signal that is being delivered goes by a mark on the process, set if it was stopped when its group was orphaned.",
    values: ["derived", "marked", "own-mark"],
    posix: ["derived"],
    reason: "The definition goes by the links that there are.",
    isSecondary: true,
  },
  zombieLinks: {
    clause: "orphan.definition",
    question: "Can a zombie keep its group from being orphaned?",
    values: ["no", "yes"],
    reason:
      "By the definitions a zombie is a member. The rationale of _exit has the group orphaned when that member terminates.",
  },
  zombieChildAtExit: {
    clause: "exit.orphan-hup-cont",
    question: "Does an exit signal the orphaned group of a zombie child, even where zombies do not count as links?",
    values: ["yes", "no"],
    reason: "It follows from the two readings of zombieLinks.",
  },
  orphanedByMove: {
    clause: "orphan.by-setpgid-setsid",
    question:
      "Which groups with a stopped member get SIGHUP and SIGCONT when setpgid or setsid orphans them? `all-and-emptied` takes in a group that the mover was alone in. `last-link` is the mover's own, whenever the mover was its only link.",
    values: ["none", "own", "all", "all-and-emptied", "last-link"],
    posix: ["none", "own", "all"],
    reason: "The rationale of _exit allows it as an extension, for a group that is orphaned.",
  },
  moverCounts: {
    clause: "orphan.by-setpgid-setsid",
    question: "For those signals, in which group does the process that moves count?",
    values: ["in-new-group", "in-old-group"],
    reason: "The extension is not spelt out.",
    isSecondary: true,
  },
  moveReleases: {
    clause: "orphan.by-setpgid-setsid",
    question: "Which members get those signals?",
    values: ["all", "stopped"],
    reason: "The extension is not spelt out.",
    isSecondary: true,
  },
  orphanedByReap: {
    clause: "exit.orphan-hup-cont",
    question: "Where zombies count as links, does reaping the last one signal a group with a stopped member?",
    values: ["no", "yes"],
    reason:
      "On that reading the group is orphaned only when the zombie goes. No sentence says so: it reconciles the definitions with _exit. Where `yes` is allowed, signals that an exit put off must come then.",
  },
  exitSignals: {
    clause: "exit.sighup-foreground",
    question: "What does the foreground group get when the controlling process ends?",
    values: ["hup", "hup-cont"],
    reason: DOCUMENTED,
  },
  exitOrder: {
    clause: "exit.sighup-foreground",
    question: "Does a controlling process that ends give up the terminal or its descriptors first?",
    values: ["terminal", "descriptors"],
    reason: "_exit lists both consequences, and fixes no order.",
  },
  raceWindows: {
    clause: "race.some-order",
    question: "In a race, can a call go by a session, a group or signals that the caller had only when it began?",
    values: ["no", "yes"],
    posix: ["no"],
    reason:
      "tcgetpgrp can then give 0, tcsetpgrp refuse a caller that was never both orphaned and in the background, and a child escape a signal to its group.",
  },
  survivorAccess: {
    clause: "exit.access-may-be-denied",
    question:
      "Do descriptors on a terminal go on working after its controlling process has ended? With `denied-afresh`, neither do those that its session opens later.",
    values: ["kept", "denied", "denied-afresh"],
    reason:
      "Access may be denied. Systems that deny it revoke the device, which takes in other sessions' descriptors too.",
  },
  hangupSignals: {
    clause: "close.master-sighup",
    question:
      "What does the last close of a master send? `hup-tstp` adds SIGTSTP to a foreground group that is not the leader's.",
    values: ["hup-cont", "hup", "hup-tstp"],
    reason: DOCUMENTED,
  },
  hangupTerminal: {
    clause: "hangup.releases-ctty",
    question: "Does a session keep its terminal after the last close of the master?",
    values: ["loses", "keeps"],
    reason: "close promises only SIGHUP.",
  },
  exitAfterHangup: {
    clause: "signal.extra-documented",
    question: "What does the former foreground group get when a leader ends after losing its terminal that way?",
    values: ["hup-cont", "nothing", "hup"],
    posix: ["hup-cont", "hup"],
    reason:
      "Nothing in POSIX takes a terminal from its session at a hang-up, so a system that does still owes the SIGHUP of _exit.",
  },
  sigchldOnContinue: {
    clause: "signal.cont-sigchld",
    question: "Does a parent get SIGCHLD when its child is continued?",
    values: ["yes", "no"],
    reason: "It may.",
  },
  sigchldWhileIgnored: {
    clause: "exit.no-zombie",
    question: "Is SIGCHLD raised for a parent that ignores it?",
    values: ["no", "yes"],
    reason: "Ignoring SIGCHLD is unspecified, except that it leaves no zombie.",
  },
  sigchldWithoutZombie: {
    clause: "exit.nocldwait-sigchld",
    question: "Does a parent that has set SA_NOCLDWAIT get SIGCHLD when its child ends?",
    values: ["yes", "no"],
    reason: "Implementation-defined.",
  },
  waitWithoutZombies: {
    clause: "wait.blocks",
    question:
      "Where children leave no zombies, does a sleeping waitpid end with the last child that it selects, or with the last of all?",
    values: ["selected-children", "all-children"],
    reason: "Its page has it sleep until all children have ended, and also gives ECHILD once none is selected.",
  },
  earlierZombies: {
    clause: "signal.action",
    question: "What does setting the action for SIGCHLD do about zombies that are there already?",
    values: ["nothing", "raises", "reaps"],
    reason:
      "XSH 2.4.3 leaves it open whether a new handler gets SIGCHLD for them, and what ignoring it or SA_NOCLDWAIT does to them, at once or later.",
  },
  execDiscardsHarmless: {
    clause: "exec.keeps-mask",
    question: "Does exec throw away a pending SIGCHLD, SIGCONT or SIGWINCH whose handler it resets?",
    values: ["no", "yes"],
    reason: "exec keeps pending signals, but a signal that is set to a default of doing nothing is thrown away.",
  },
  masterTransfers: {
    clause: "descriptor.plain-io",
    question: "What can a read of a master give, or a write to one whose slave is closed?",
    values: ["any", "plain"],
    reason:
      "Output and echo are not modelled. `plain` is what is waiting, else EAGAIN, or EIO with no slave open; and a write succeeds.",
  },
  blockedAndIgnored: {
    clause: "signal.blocked-and-ignored",
    question: "What becomes of a signal that is blocked and ignored, or blocked and ignored by default?",
    values: ["pending", "discarded"],
    reason: "Unspecified.",
  },
  defaultDiscardsCont: {
    clause: "signal.ignore-discards",
    question: "Does setting SIGCONT to its default action throw away a pending one?",
    values: ["yes", "no"],
    reason: "Its default action on a running process is to do nothing, which may or may not count as ignoring it.",
  },
  idleStopSignal: {
    clause: "signal.stop-clears-cont",
    question:
      "When is a stop signal thrown away that is ignored, or would stop a member of an orphaned group? `early` is before it discards SIGCONT, and `early-if-blocked` is so even if it is blocked.",
    values: ["late", "early", "early-if-blocked"],
    posix: ["late"],
    reason:
      "Any stop signal that is generated discards SIGCONT, and one that is blocked and not ignored stays pending.",
  },
  continuationAfterStopSignal: {
    clause: "wait.wcontinued",
    question: "What becomes of an uncollected continuation when a stop signal is sent that is caught or blocked?",
    values: ["kept", "discarded"],
    posix: ["kept"],
    reason: "Only a new status replaces an old one.",
  },
  killedWhileStopped: {
    clause: "exit.orphan-hup-cont",
    question:
      "Does a process that was killed while it was stopped count as a stopped member of its group, until it is reaped?",
    values: ["not-stopped", "still-stopped"],
    posix: ["not-stopped"],
    reason: "A process that has ended is not stopped.",
  },
  deliveryOrder: {
    clause: "signal.delivery-order",
    question: "In which order are pending signals delivered?",
    values: ["lowest-first", "any"],
    reason: "Unspecified.",
  },
  restartUnlisted: {
    clause: "signal.sa-restart",
    question: "Does SA_RESTART restart a terminal function whose page does not list EINTR?",
    values: ["yes", "no"],
    reason: "SA_RESTART is promised only where EINTR is listed. The 2024 edition lists it for tcsetpgrp.",
  },
  unlistedAfterHandler: {
    clause: "signal.sa-restart",
    question: "What does such a function do after a handler without SA_RESTART, for another signal than SIGTTOU?",
    values: ["eintr", "goes-on"],
    reason: "EINTR is promised only where it is listed.",
  },
  ioctlAfterStop: {
    clause: "signal.stop-resumes-call",
    question: "What does a terminal function do when its caller is continued?",
    values: ["resumes", "eintr"],
    posix: ["resumes"],
    reason: "A stop does not interrupt a call.",
  },
  continuedInBackground: {
    clause: "access.recheck",
    question:
      "Does a call that was held back try again when its caller is continued, or sleep until the terminal changes? `sleeps-if-it-may` is only in the background, and not in a read or write with O_NONBLOCK. With `times-out` it gives EAGAIN.",
    values: ["retries", "sleeps-if-it-may", "sleeps", "times-out"],
    posix: ["retries", "sleeps-if-it-may"],
    reason: "Only the rationale has the check made again. A transfer with O_NONBLOCK may not block.",
  },
  stoppedCallOnSignal: {
    clause: "signal.held-while-stopped",
    question: "What does a call in which its caller was stopped do, when a signal comes that does not continue it?",
    values: ["waits", "goes-on"],
    posix: ["waits"],
    reason: "A stopped process does nothing until it is continued.",
  },
  continuedWithHandler: {
    clause: "signal.stop-resumes-call",
    question:
      "What does a call in which its caller was stopped do, if a handler waits to run and the call need not sleep?",
    values: ["interrupted", "goes-on"],
    reason: "The call goes on where it was stopped, and it is not said that the handler runs before it has ended.",
  },
  waitClearsSigchld: {
    clause: "wait.clears-sigchld",
    question:
      "What becomes of a blocked, pending SIGCHLD when waitpid reports a child? It is `cleared` unless another child has a status. With `own`, what that child caused is taken back.",
    values: ["cleared", "own", "kept"],
    posix: ["cleared", "own"],
    reason: "`own` is the rule for a system that queues SIGCHLD, and `cleared` for any other.",
  },
  waitidClearsSigchld: {
    clause: "wait.clears-sigchld",
    question: "Does waitid do the same to a pending SIGCHLD as waitpid?",
    values: ["same", "kept"],
    reason: "Its page does not say.",
    isSecondary: true,
  },
  sigchldQueue: {
    clause: "signal.coalescing",
    question: "How many SIGCHLDs can be pending: one, one for each child, or one for each time that it was sent?",
    values: ["merged", "each-child", "each"],
    reason: "Implementation-defined.",
  },
  sigchldOfLostStatus: {
    clause: "signal.blocked-stays-pending",
    question: "What becomes of a child's pending SIGCHLD when its status is thrown away unread, as under SA_NOCLDWAIT?",
    values: ["kept", "withdrawn"],
    posix: ["kept"],
    reason: "Only a wait may take a SIGCHLD back.",
  },
  wokenBySignal: {
    clause: "call.interrupted",
    question: "What does a sleeping call do when it has both a signal and something to return?",
    values: ["returns", "interrupted"],
    reason: "It is not said which comes first.",
  },
  discardedStopWakes: {
    clause: "signal.orphan-no-stop",
    question: "Does a stop signal that an orphaned process discards make its sleeping call start again?",
    values: ["yes", "no"],
    reason: "It may be discarded when it is generated, or when it is delivered.",
  },
  sleeperInBackground: {
    clause: "read.asleep-in-background",
    question: "Is a read that sleeps put through access control again once its group is in the background?",
    values: ["no", "yes"],
    reason: "Access control is stated for an attempt to read, and not for one that is under way.",
  },
  stoppedSleeper: {
    clause: "read.asleep-in-background",
    question: "Is a read that was stopped in its sleep put through access control again when it is continued?",
    values: ["yes", "no"],
    reason: "A stop does not interrupt a call, and only the rationale has the check made again.",
  },
  sigchldInfo: {
    clause: "signal.sigchld-info",
    question: "Does a SIGCHLD that is accepted without SA_SIGINFO say which child did what?",
    values: ["given", "absent"],
    reason: "The signal need be queued, with its value, only where SA_SIGINFO is set.",
  },
  waitidUser: {
    clause: "wait.si-uid",
    question: "Whose user does waitid give as si_uid?",
    values: ["child", "any"],
    reason: "It is to be that of the process that sent the signal, and waitid accepts no signal.",
  },
  subreaperAdopts: {
    clause: "exit.subreaper",
    question: "Does a process that has asked to be a subreaper adopt the orphans among its descendants?",
    values: ["yes", "no"],
    reason: "The request is outside POSIX.",
  },
  userOfFirstThread: {
    clause: "kill.permission",
    question: "Once a process's first thread has left, do kill and waitid still go by the user that this thread had?",
    values: ["no", "yes"],
    posix: ["no"],
    reason: "Linux keeps a user for each thread, and the C library's setuid cannot reach one that has left.",
  },
  setIdSignals: {
    clause: "kill.permission",
    question:
      "Which signals can its own user send to a process that has called setuid, and not exec? `limited` leaves out SIGQUIT, SIGCHLD, SIGWINCH and, from another session, SIGCONT.",
    values: ["all", "limited"],
    reason: "A system with extended security controls may restrict kill further.",
  },
  tiocnottySignalsAs: {
    clause: "tiocnotty.leader",
    question: "Do the signals of a leader's TIOCNOTTY reach processes that the leader may not signal?",
    values: ["terminal", "caller"],
    reason: "The ioctl is outside POSIX.",
  },
  statusOfFirstThread: {
    clause: "signal.sigchld-info",
    question: "Once a process's first thread has left, does the SIGCHLD for its end give the status of that thread?",
    values: ["no", "yes"],
    posix: ["no"],
    reason: "Linux takes it from the first thread, though wait takes it from the process.",
  },
  killEveryone: {
    clause: "kill.null-signal",
    question: "What does kill(-1, 0) give, where the caller may signal no other process of the script?",
    values: ["success", "any"],
    reason: "Which processes it reaches is unspecified, and they are no part of a script.",
  },
  vhangupLeaves: {
    clause: "vhangup.hangs-up",
    question: "What is left of a terminal's input and settings after vhangup?",
    values: ["neither", "settings", "input", "both"],
    reason: "The call is outside POSIX.",
  },
  hangupAfterVhangup: {
    clause: "vhangup.hangs-up",
    question: "Is the last close of a master a hang-up, if the slave has not been opened since vhangup?",
    values: ["yes", "no"],
    reason: "The call is outside POSIX.",
  },
  doubledKey: {
    clause: "tty.control-characters",
    question: "What does a character do that is both INTR and KILL, while ISIG is set?",
    values: ["signals", "edits"],
    reason: "Undefined.",
  },
  stopWithStalledThread: {
    clause: "thread.group-stop",
    question: "Does a process count as stopped while one of its threads cannot stop yet?",
    values: ["no", "yes"],
    reason: "POSIX has no call in which a thread cannot be stopped.",
  },
  unfinishedStop: {
    clause: "thread.group-stop",
    question: "What does the parent hear of when SIGCONT calls such a stop off?",
    values: ["stop", "continuation", "nothing"],
    reason: "POSIX has no call in which a thread cannot be stopped.",
  },
  childUsage: {
    clause: "getrusage.children",
    question: "Does a child that has done next to nothing add anything to RUSAGE_CHILDREN?",
    values: ["yes", "no"],
    reason: "Only times need be counted, and they may round to nothing.",
  },
  cloneFlags: {
    clause: "clone.exit-signal",
    question: "Is a child's exit signal, or a request to reset its handlers, heeded?",
    values: ["yes", "no"],
    reason: "clone is outside POSIX.",
  },
  writeOnlyAcquires: {
    clause: "ctty.open-may-acquire",
    question: "Can a terminal be acquired by opening it for writing alone?",
    values: ["no", "yes"],
    reason: "Implementation-defined.",
  },
  pixelsSignal: {
    clause: "tcsetwinsize.sigwinch",
    question: "Is a change of the size in pixels alone a change of the window size?",
    values: ["yes", "no"],
    reason: "The standard's window size has only rows and columns.",
  },
  waitOrder: {
    clause: "wait.order",
    question: "Which of several children with a status does waitpid report?",
    values: ["oldest", "any"],
    reason: "Unspecified.",
  },
} as const satisfies Record<string, ChoiceEntry>;

export type ChoiceName = keyof typeof CHOICES;
export type ChoiceValue<Name extends ChoiceName> = (typeof CHOICES)[Name]["values"][number];
export type Choices = { readonly [Name in ChoiceName]: readonly ChoiceValue<Name>[] };

export const CHOICE_NAMES = Object.keys(CHOICES) as readonly ChoiceName[];
export const choiceEntry = (name: ChoiceName): ChoiceEntry => CHOICES[name];
