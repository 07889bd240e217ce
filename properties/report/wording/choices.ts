import type { ChoiceName, ChoiceValue } from "../../../spec/choices.js";

/** Each answer to a choice, as something that a system does. */
export const ANSWERS: { readonly [Name in ChoiceName]: Readonly<Record<ChoiceValue<Name>, string>> } = {
  openAcquires: {
    yes: "A session leader acquires a free terminal by opening it",
    no: "A session leader does not acquire a free terminal by opening it",
  },
  earlierMembers: {
    share: "Earlier members of a session get the terminal that its leader acquires",
    former: "Of a session's earlier members, only those that had its last terminal get a new one",
    "left-out": "Earlier members of a session do not get the terminal that its leader acquires",
  },
  reacquire: {
    yes: "A session that has lost its terminal can acquire one again",
    no: "A session that has lost its terminal cannot acquire one again",
  },
  repeatedTiocsctty: {
    succeeds: "A repeated TIOCSCTTY succeeds",
    fails: "A repeated TIOCSCTTY fails",
    "resets-foreground": "A repeated TIOCSCTTY resets the foreground group",
    "checks-background": "A repeated TIOCSCTTY is held back in the background",
  },
  stealing: { privileged: "TIOCSCTTY can steal a terminal", nobody: "TIOCSCTTY cannot steal a terminal" },
  tiocnottyByMember: {
    detaches: "TIOCNOTTY takes the terminal from a process that leads no session",
    fails: "TIOCNOTTY fails for a process that leads no session",
    "no-effect": "TIOCNOTTY does nothing for a process that leads no session",
  },
  tiocnottyByLeader: {
    "hup-cont": "TIOCNOTTY by a session leader sends SIGHUP and SIGCONT",
    silent: "TIOCNOTTY by a session leader sends no signal",
    hup: "TIOCNOTTY by a session leader sends SIGHUP alone",
    "hup-then-error": "TIOCNOTTY by a session leader frees the terminal, and then fails",
    fails: "TIOCNOTTY fails for a session leader",
    "leader-alone": "TIOCNOTTY by a session leader takes the terminal from the leader alone",
  },
  lastSlaveClose: {
    keeps: "A session keeps its terminal when the last slave descriptor is closed",
    loses: "A session loses its terminal when the last slave descriptor is closed",
  },
  lastSlaveCloseState: {
    input: "The last close of a slave resets the settings and keeps the input",
    both: "The last close of a slave keeps its input",
    settings: "The last close of a slave throws its input away",
    neither: "The last close of a slave resets its input and settings",
  },
  firstOpen: {
    nothing: "Opening a slave that was closed resets nothing",
    modes: "Opening a slave that was closed resets its modes",
    "modes-and-size": "Opening a slave that was closed resets its modes and its window size",
  },
  sessionHoldsSlave: {
    no: "A session does not hold its slave open",
    yes: "After a last close a session has its terminal only in name",
  },
  devttyHolds: {
    "while-open": "A descriptor for /dev/tty keeps the slave open",
    never: "A descriptor for /dev/tty does not keep the slave open",
    "for-good": "Opening /dev/tty keeps the slave open until the session's leader ends",
  },
  orphanhood: {
    derived: "A group counts as orphaned when it has no link",
    "own-mark": "A pending stop signal spares only a process that was stopped when its group was orphaned",
    marked: "A group counts as orphaned only once its last link has left or ended",
  },
  moverCounts: {
    "in-new-group": "When a move orphans a stopped group, the mover counts as in its new group",
    "in-old-group": "When a move orphans a stopped group, the mover counts as still in its old group",
  },
  moveReleases: {
    all: "When a move orphans a stopped group, all its members are signalled",
    stopped: "When a move orphans a stopped group, only its stopped members are signalled",
  },
  killedWhileStopped: {
    "not-stopped": "A process that was killed while it was stopped does not count as stopped",
    "still-stopped": "A process that was killed while it was stopped still counts as a stopped member of its group",
  },
  waitWithoutZombies: {
    "selected-children": "Where children leave no zombies, waitpid wakes when the last child that it selects has ended",
    "all-children": "Where children leave no zombies, waitpid sleeps on until every child has ended",
  },
  stoppedCallOnSignal: {
    waits: "A call in which its caller was stopped waits until that is continued",
    "goes-on": "Any signal has a call go on, though its caller stays stopped",
  },
  exclusiveMode: {
    lasts: "Exclusive mode outlasts the last close of the slave",
    "until-closed": "Exclusive mode ends at the last close of the slave",
  },
  stoppedSleeper: {
    yes: "A read that was stopped in its sleep is held back when it is continued in the background",
    no: "A read that was stopped in its sleep sleeps on when it is continued in the background",
  },
  idleStopSignal: {
    late: "A stop signal that is thrown away discards a pending SIGCONT",
    early: "A stop signal that is thrown away leaves SIGCONT pending",
    "early-if-blocked": "In an orphaned group a stop signal is thrown away at once, even if it is blocked",
  },
  continuationAfterStopSignal: {
    kept: "A continuation is still reported after a stop signal that stops nothing",
    discarded: "A stop signal that stops nothing takes back the status of a continuation",
  },
  continuedInBackground: {
    retries: "A call that was held back tries again when its caller is continued",
    "times-out": "A call that was held back gives EAGAIN once its caller is continued",
    "sleeps-if-it-may": "A terminal function that was held back sleeps on when its caller is continued",
    sleeps: "A call that was held back sleeps on when its caller is continued, in spite of O_NONBLOCK",
  },
  waitidClearsSigchld: {
    same: "waitid treats a pending SIGCHLD as waitpid does",
    kept: "waitid leaves a blocked SIGCHLD pending",
  },
  sigchldQueue: {
    merged: "Only one SIGCHLD can be pending",
    "each-child": "A SIGCHLD is queued for each child",
    each: "Every SIGCHLD is queued",
  },
  sigchldOfLostStatus: {
    kept: "A pending SIGCHLD outlasts the status that it tells of",
    withdrawn: "A pending SIGCHLD is taken back when its child's status is thrown away",
  },
  setIdSignals: {
    all: "A process that has called setuid takes any signal from its own user",
    limited: "A process that has called setuid takes only some signals from its own user",
  },
  devttyBinding: {
    "at-open": "A descriptor for /dev/tty stays with the terminal that it was opened on",
    "at-use": "A descriptor for /dev/tty follows the caller's present terminal",
  },
  noForegroundId: {
    "old-id": "tcgetpgrp gives the old id of a foreground group that is gone",
    "unused-id": "tcgetpgrp gives an unused id once the foreground group is gone",
  },
  pidOnlyForeground: {
    yes: "A group that is founded again under the foreground id is in the foreground",
    no: "A group that is founded again under the foreground id is not in the foreground",
    "reported-only": "A group that is founded again under the foreground id is only reported as the foreground",
  },
  foregroundAfterSetsid: {
    no: "A former foreground leader that calls setsid leaves the terminal with no foreground id of its own",
    yes: "A former foreground leader that calls setsid takes the foreground into its new session",
    "reported-only": "tcgetpgrp reports a former foreground leader's new session as the foreground",
  },
  masterWithoutSession: {
    zero: "tcgetpgrp gives 0 on the master of a free terminal",
    "unused-id": "tcgetpgrp gives an unused id on the master of a free terminal",
  },
  masterAccess: {
    checked: "A background process is held back when it changes its terminal through the master",
    unchecked: "A background process can change its terminal through the master",
  },
  signalsWithoutCtty: {
    yes: "A terminal's signals reach foreground members that have no controlling terminal",
    no: "A terminal's signals miss foreground members that have no controlling terminal",
  },
  emptyReadWithoutInput: {
    zero: "A read of no bytes gives 0 when nothing has been typed",
    eagain: "A read of no bytes gives EAGAIN when nothing has been typed",
  },
  sigwinch: {
    foreground: "A change of window size sends SIGWINCH to the foreground group",
    session: "A change of window size sends SIGWINCH to the whole session",
    nobody: "A change of window size sends no SIGWINCH",
    leader: "A change of window size sends SIGWINCH to the controlling process too",
  },
  setpgrp: {
    group: "setpgrp makes a group and returns its id",
    session: "setpgrp makes a new session",
    "as-setpgid": "setpgrp returns 0 and can fail, as setpgid(0, 0) does",
  },
  spawnFailure: {
    "error-and-sigchld": "A failed posix_spawn raises SIGCHLD",
    error: "A failed posix_spawn raises no SIGCHLD",
    "exit-127": "posix_spawn reports a bad group through a child that exits with 127",
  },
  ignoredSigchldAtExec: {
    ignored: "An ignored SIGCHLD stays ignored after exec",
    default: "exec resets an ignored SIGCHLD",
  },
  zombieLinks: {
    no: "A zombie does not keep its group from being orphaned",
    yes: "A zombie keeps its group from being orphaned",
  },
  zombieChildAtExit: {
    yes: "An exit signals the orphaned group of a zombie child",
    no: "An exit does not signal the orphaned group of a zombie child",
  },
  orphanedByMove: {
    "all-and-emptied": "A stopped process that is moved out of a group of its own gets SIGHUP and SIGCONT",
    "last-link": "A stopped group gets SIGHUP and SIGCONT when its last link leaves, even if it is not orphaned then",
    none: "A stopped group that setpgid or setsid orphans is not signalled",
    own: "A stopped group is signalled when its last link leaves it by setpgid or setsid",
    all: "A stopped group that setpgid or setsid orphans gets SIGHUP and SIGCONT",
  },
  orphanedByReap: {
    no: "A stopped group is not signalled when its last link is reaped",
    yes: "A stopped group is signalled when its last link is reaped",
  },
  exitSignals: {
    hup: "The end of a controlling process sends SIGHUP alone",
    "hup-cont": "The end of a controlling process sends SIGCONT as well as SIGHUP",
  },
  exitOrder: {
    terminal: "A controlling process that ends gives up its terminal before it closes its descriptors",
    descriptors: "A controlling process that ends closes its descriptors before it gives up its terminal",
  },
  raceWindows: {
    no: "A call goes by one state of its caller",
    yes: "A call can go by a session, a group or signals of its caller that have changed meanwhile",
  },
  continuedWithHandler: {
    interrupted: "A handler for SIGCONT interrupts the call in which its process was stopped",
    "goes-on": "A call in which a process was stopped ends before the handler for SIGCONT runs",
  },
  wokenBySignal: {
    returns: "A sleeping call returns what it waited for, though a signal has come too",
    interrupted: "A sleeping call is interrupted by a signal, though what it waited for has come too",
  },
  discardedStopWakes: {
    yes: "A stop signal that is discarded makes a sleeping call start again",
    no: "A stop signal that is discarded leaves a sleeping call alone",
  },
  sleeperInBackground: {
    no: "A read goes on sleeping in the background",
    yes: "A read that sleeps is held back once its group is in the background",
  },
  sigchldInfo: { given: "SIGCHLD says which child did what", absent: "SIGCHLD does not say which child did what" },
  subreaperAdopts: { yes: "A subreaper adopts orphans", no: "A subreaper does not adopt orphans" },
  userOfFirstThread: {
    no: "kill goes by the user that a process has become since its first thread left",
    yes: "kill goes by the user of a first thread that has left",
  },
  tiocnottySignalsAs: {
    terminal: "TIOCNOTTY signals the foreground processes of every user",
    caller: "TIOCNOTTY signals only the processes that its caller may signal",
  },
  statusOfFirstThread: {
    no: "SIGCHLD gives the status of a process whose first thread has left",
    yes: "SIGCHLD gives the status of a first thread that has left, and not that of its process",
  },
  killEveryone: { success: "kill(-1, 0) succeeds", any: "kill(-1, 0) can fail, though there are other processes" },
  vhangupLeaves: {
    neither: "vhangup throws input away and resets the settings",
    settings: "vhangup keeps the settings",
    input: "vhangup keeps the input",
    both: "vhangup keeps the input and the settings",
  },
  writeOnlyAcquires: {
    no: "Opening a terminal for writing alone does not acquire it",
    yes: "Opening a terminal for writing alone acquires it",
  },
  pixelsSignal: {
    yes: "A change of the size in pixels alone sends SIGWINCH",
    no: "A change of the size in pixels alone sends no SIGWINCH",
  },
  survivorAccess: {
    kept: "Descriptors go on working after the controlling process has ended",
    "denied-afresh": "A session cannot use its former terminal even through a new descriptor",
    denied: "Descriptors stop working when the controlling process ends",
  },
  hangupSignals: {
    "hup-cont": "A hang-up sends the controlling process SIGCONT as well as SIGHUP",
    hup: "A hang-up sends the controlling process no SIGCONT",
    "hup-tstp": "A hang-up sends SIGTSTP to the foreground group",
  },
  hangupTerminal: {
    loses: "A session loses its terminal at a hang-up",
    keeps: "A session keeps its terminal after a hang-up",
  },
  exitAfterHangup: {
    "hup-cont": "The end of a leader whose terminal was hung up signals the former foreground group",
    hup: "The end of a leader whose terminal was hung up sends no SIGCONT",
    nothing: "The end of a leader whose terminal was hung up does not signal the former foreground group",
  },
  sigchldOnContinue: {
    yes: "A parent gets SIGCHLD when its child is continued",
    no: "A parent gets no SIGCHLD when its child is continued",
  },
  sigchldWhileIgnored: {
    no: "SIGCHLD is not raised for a parent that ignores it",
    yes: "SIGCHLD is raised for a parent that ignores it",
  },
  earlierZombies: {
    nothing: "Setting the action for SIGCHLD does nothing about earlier zombies",
    raises: "A new handler for SIGCHLD is run for an earlier zombie",
    reaps: "Ignoring SIGCHLD reaps earlier zombies",
  },
  execDiscardsHarmless: {
    no: "exec keeps a pending SIGCHLD, SIGCONT or SIGWINCH whose handler it resets",
    yes: "exec throws away a pending SIGCHLD, SIGCONT or SIGWINCH whose handler it resets",
  },
  masterTransfers: {
    any: "A read or write on a master has an unusual result",
    plain: "A read or write on a master has only the usual results",
  },
  blockedAndIgnored: {
    pending: "A signal that is blocked and ignored stays pending",
    discarded: "A signal that is blocked and ignored is thrown away",
  },
  defaultDiscardsCont: {
    yes: "Setting SIGCONT to its default action throws away a pending one",
    no: "Setting SIGCONT to its default action leaves it pending",
  },
  deliveryOrder: {
    "lowest-first": "Pending signals are delivered lowest first",
    any: "Pending signals are not delivered lowest first",
  },
  restartUnlisted: {
    yes: "SA_RESTART restarts every terminal function",
    no: "SA_RESTART does not restart a terminal function whose page lists no EINTR",
  },
  unlistedAfterHandler: {
    eintr: "A terminal function whose page lists no EINTR gives it after a handler",
    "goes-on": "A terminal function whose page lists no EINTR is restarted without SA_RESTART",
  },
  ioctlAfterStop: {
    resumes: "A terminal function goes on when its caller is continued",
    eintr: "A terminal function gives EINTR when its caller is continued",
  },
  waitClearsSigchld: {
    own: "waitpid takes back the pending SIGCHLD of the child that it reports",
    kept: "waitpid leaves a blocked SIGCHLD pending",
    cleared: "waitpid clears a blocked SIGCHLD",
  },
  sigchldWithoutZombie: {
    yes: "A parent that has set SA_NOCLDWAIT gets SIGCHLD when its child ends",
    no: "A parent that has set SA_NOCLDWAIT gets no SIGCHLD when its child ends",
  },
  waitidUser: {
    child: "waitid gives the child's user as si_uid",
    any: "waitid does not give the child's user as si_uid",
  },
  hangupAfterVhangup: {
    yes: "Closing the last master hangs up a terminal that has not been opened since TIOCVHANGUP",
    no: "Closing the last master does not hang up a terminal that has not been opened since TIOCVHANGUP",
  },
  doubledKey: {
    signals: "A character that is both INTR and KILL sends SIGINT",
    edits: "A character that is both INTR and KILL sends no signal",
  },
  stopWithStalledThread: {
    no: "A process counts as stopped only once all its threads have stopped",
    yes: "A process counts as stopped before all its threads have stopped",
  },
  unfinishedStop: {
    stop: "When SIGCONT calls off a stop that some thread has not reached, the parent hears of a stop",
    continuation: "When SIGCONT calls off a stop that some thread has not reached, the parent hears of a continuation",
    nothing: "When SIGCONT calls off a stop that some thread has not reached, the parent hears nothing",
  },
  childUsage: {
    yes: "A child that is waited for adds to RUSAGE_CHILDREN",
    no: "A child that is waited for adds nothing to RUSAGE_CHILDREN",
  },
  cloneFlags: {
    yes: "clone heeds the exit signal and CLONE_CLEAR_SIGHAND",
    no: "clone ignores the exit signal or CLONE_CLEAR_SIGHAND",
  },
  waitOrder: {
    oldest: "waitpid reports the oldest child first",
    any: "waitpid does not report the oldest child first",
  },
};
