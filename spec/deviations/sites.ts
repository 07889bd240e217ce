import { CLAUSE_IDS, type ClauseId } from "../clauses/index.js";

/**
 * The places at which a rule acts through a clause, each with the words for a system that does otherwise. A name is a
 * clause, followed by a part where the clause does several things. Names are stable: baselines and profiles hold them.
 */
type SiteName = ClauseId | `${ClauseId}/${string}`;

/** What it means that the effect is absent, and for one that has others inside it, when it takes place. */
type Effect = readonly [absent: string, during?: string];

export const EFFECTS = {
  "fork.inherits-ctty": ["A new process does not inherit the controlling terminal"],
  "fork.inherits-signals": ["A new process does not inherit signal actions"],
  "fork.inherits-signals/flags": ["A new process does not inherit SA_RESTART and SA_NOCLDSTOP"],
  "fork.inherits-signals/nocldwait": ["A new process does not inherit SA_NOCLDWAIT"],
  "fork.inherits-signals/mask": ["A new process does not inherit the signal mask"],
  "fork.no-pending-signals": ["A new process inherits pending signals"],
  "clone.clear-sighand": ["clone ignores CLONE_CLEAR_SIGHAND"],
  "clone.exit-signal/exec": ["exec does not make SIGCHLD the caller's exit signal"],
  "clone.exit-signal/parent": ["A child with no exit signal sends no SIGCHLD, though its parent has called exec"],
  "clone.exit-signal/adoption": ["An orphan that is adopted does not get SIGCHLD as its exit signal"],
  "getrusage.children": ["A child that is waited for adds nothing to RUSAGE_CHILDREN"],
  "getrusage.children/fork": ["A new process inherits what its parent's children have used"],
  "setpgid.eacces-after-exec": ["exec does not keep a process from being moved by its parent"],
  "setpgid.eacces-after-exec/fork": ["A new process counts as having called exec if its parent has"],
  "exec.dispositions": ["exec does not reset signal handlers"],
  "exec.dispositions/flags": ["exec does not clear SA_RESTART and SA_NOCLDSTOP"],
  "exec.dispositions/nocldwait": ["exec does not clear SA_NOCLDWAIT"],
  "spawn.setpgroup": ["posix_spawn ignores POSIX_SPAWN_SETPGROUP", "in posix_spawn with a group"],
  "spawn.setsid": ["posix_spawn ignores POSIX_SPAWN_SETSID", "in posix_spawn with POSIX_SPAWN_SETSID"],

  "close.master-sighup/exit": ["A process that ends does not close its descriptors", "as an exit closes descriptors"],
  "exit.reparent": ["The children of a process that ends are not adopted"],
  "exit.reparent/zombie": ["An adopted zombie is not reaped"],
  "ctty.controlling-process/exit": [
    "The end of a controlling process neither hangs up nor frees its terminal",
    "at the end of a controlling process",
  ],
  "exit.releases-ctty": [
    "A session keeps its terminal when the controlling process ends",
    "at the end of a controlling process",
  ],
  "exit.orphan-hup-cont": [
    "A stopped group that an exit orphans gets neither SIGHUP nor SIGCONT",
    "when an exit orphans a group",
  ],
  "process.lifetime": ["A zombie is not removed when it is reaped", "when a process is reaped"],
  "wait.wuntraced": ["A stop leaves no status for waitpid"],
  "wait.wuntraced/once": ["waitpid reports one stop again and again"],
  "wait.wcontinued": ["A process that is continued leaves no status for waitpid"],
  "wait.latest-status": ["A stop that nobody has waited for is still reported once the process is continued"],
  "wait.wcontinued/once": ["waitpid reports one continuation again and again"],
  "wait.blocks/end": ["A parent asleep in waitpid is not woken when its child ends"],
  "wait.blocks/stop": ["A parent asleep in waitpid is not woken when its child stops"],
  "wait.blocks/continue": ["A parent asleep in waitpid is not woken when its child is continued"],
  "read.blocks/input": ["A process asleep in read is not woken by a typed line"],
  "read.blocks/hangup": ["A process asleep in read is not woken by a hang-up"],
  "vhangup.hangs-up": ["TIOCVHANGUP does not hang the terminal up"],
  "vhangup.hangs-up/descriptors": ["TIOCVHANGUP leaves open descriptors working"],
  "exit.subreaper": ["A process that asks to be a subreaper is none"],
  "setuid.sets-user": ["setuid succeeds without changing the user"],
  "signal.sigchld-info": ["sigtimedwait leaves the signal pending"],
  "master.reads-output": ["Output may not be there for the master to read"],
  "wait.clears-sigchld": ["waitpid leaves a blocked SIGCHLD pending"],

  "setsid.new-session": ["setsid makes no new session"],
  "setsid.new-group": ["setsid makes no new process group"],
  "setsid.no-ctty": ["setsid does not give up the controlling terminal"],
  "setpgid.sets-pgid": ["setpgid succeeds without moving the process"],
  "setpgrp.sets-pgid": ["setpgrp makes no new group", "in setpgrp"],
  "setpgrp.maybe-session": ["setpgrp makes no new session", "in setpgrp"],

  "ctty.allocation-method": ["TIOCSCTTY succeeds without acquiring the terminal", "in TIOCSCTTY"],
  "ctty.open-may-acquire": ["A session leader does not acquire a free terminal by opening it", "in open"],
  "ctty.controlling-process": ["A terminal that is acquired does not record its session"],
  "ctty.controlling-process/leader": ["A leader that acquires a terminal does not get it as its own"],
  "ctty.controlling-process/forget": ["A session with a new terminal remembers the foreground group of its old one"],
  "ctty.initial-foreground": ["Acquiring a terminal does not put the leader's group in the foreground"],
  "ctty.shared-by-session": ["Earlier members of a session do not get the terminal that it acquires"],
  "ctty.shared-by-session/release": ["Processes keep a terminal that their session has lost"],
  "ctty.one-session-per-tty/release": ["A terminal stays taken after its session has lost it"],
  "fg.one-per-session/release": ["A terminal keeps its foreground group after its session has lost it"],
  "ctty.last-close": ["A session keeps its terminal after the last close", "at the last close of the slave"],
  "tiocsctty.steal": ["A terminal that is stolen is not taken from its old session", "when a terminal is stolen"],
  "tiocsctty.repeat": ["A repeated TIOCSCTTY does not reset the foreground group"],
  "tiocnotty.leader": ["TIOCNOTTY by a session leader neither hangs up nor frees the terminal", "in TIOCNOTTY"],
  "tiocnotty.member": ["TIOCNOTTY leaves the caller its controlling terminal"],
  "tcsetpgrp.sets-foreground": ["tcsetpgrp succeeds without changing the foreground group"],
  "fg.none-when-gone": ["A foreground group outlasts its last member", "when the foreground group empties"],
  "fg.pid-only-match": ["A group that is founded again under the foreground id is in the foreground"],
  "fg.one-per-session": ["A former foreground leader takes the foreground into its new session"],
  "close.master-sighup": ["Closing the last master does not hang the terminal up", "at a hang-up"],
  "hangup.read-eof": ["Descriptors on a terminal go on working after it is hung up"],
  "hangup.releases-ctty": ["A session keeps its terminal after a hang-up", "at a hang-up"],
  "signal.extra-documented/hangup": ["A hang-up does not record the foreground group for the leader's exit"],
  "close.last-drains": ["The last close of a slave keeps its input"],
  "exit.access-may-be-denied": ["Descriptors go on working after the controlling process has ended"],

  "errors.success-otherwise/mode": ["tcsetattr succeeds without changing the mode"],
  "tcsetwinsize.sigwinch/size": ["A new window size is not stored"],
  "tty.input": ["A typed line cannot be read"],
  "tty.input/read": ["A line that has been read can be read again"],
  "tty.input/flush": ["tcflush does not throw input away"],
  "tty.input/signal": ["A typed signal does not throw input away"],

  "signal.action": ["sigaction does not change the action"],
  "signal.action/flags": ["sigaction ignores SA_RESTART or SA_NOCLDSTOP"],
  "signal.action/nocldwait": ["sigaction neither sets nor clears SA_NOCLDWAIT"],
  "raise.pending-for-thread": ["A blocked signal that one thread has raised is pending for another"],
  "signal.mask": ["sigprocmask does not change the mask"],
  "signal.blocked-stays-pending": ["A blocked signal is lost"],
  "signal.blocked-and-ignored": ["A signal that is blocked and ignored is thrown away"],
  "signal.ignore-discards": ["Setting a signal to be ignored leaves it pending"],
  "signal.stop-clears-cont": ["A stop signal leaves SIGCONT pending"],
  "signal.cont-clears-stop": ["SIGCONT leaves stop signals pending"],
  "signal.cont-always-resumes": ["SIGCONT does not continue a stopped process", "when a process is continued"],
  "signal.default-terminate": ["A signal that should end a process does nothing", "when a signal ends a process"],
  "signal.default-stop": ["A stop signal does not stop the process", "when a process stops"],
  "signal.default-stop/state": ["A stopped process goes on running"],
  "signal.stop-sigchld": ["A parent gets no SIGCHLD when its child stops or is continued"],
} as const satisfies Partial<Record<SiteName, Effect>>;

/** What sends the signal. */
export const SIGNALLINGS = {
  "kill.process": "kill",
  "kill.own-group": "kill with pid 0",
  "kill.named-group": "kill of a group",
  "raise.own-thread": "raise",
  "exit.subreaper": "The adoption of a zombie",
  "pgrp.membership": "Signalling a group",
  "exit.zombie": "The end of a child",
  "signal.stop-sigchld": "The stop of a child",
  "signal.cont-sigchld": "The continuation of a child",
  "spawn.errors": "A failed posix_spawn",
  "exit.sighup-foreground": "The end of a controlling process",
  "signal.extra-documented": "The end of a leader whose terminal was hung up",
  "exit.orphan-hup-cont": "An exit that orphans a stopped group",
  "orphan.by-setpgid-setsid": "A move that orphans a stopped group",
  "close.master-sighup": "Closing the last master",
  "tiocnotty.leader": "TIOCNOTTY by a session leader",
  "read.sigttin": "A read from the background",
  "write.sigttou": "A write or a change of the terminal from the background",
  "tty.intr": "Typing",
  "tcsetwinsize.sigwinch": "A change of window size",
} as const satisfies Partial<Record<SiteName, string>>;

/** What it means that a system wrongly answers yes, and wrongly no. */
type Test = readonly [yes: string, no: string];

export const TESTS = {
  "pgrp.lifetime": ["A group that has no members still counts", "A group that has members is not found"],
  "orphan.definition": ["A group counts as orphaned though it is not", "An orphaned group does not count as one"],
  "orphan.definition/link": [
    "A group is not taken for orphaned, though no parent ties it to its session",
    "A member whose parent is elsewhere in the session does not keep its group from being orphaned",
  ],
  "orphan.definition/same-group": ["", "A parent in the group itself keeps a group from being orphaned"],
  "orphan.definition/other-session": ["", "A parent in another session keeps a group from being orphaned"],
  "exit.orphan-two-ways": [
    "An exit sends SIGHUP and SIGCONT to its own group, which was orphaned already",
    "An exit that orphans its own group sends it neither SIGHUP nor SIGCONT",
  ],
  "exit.orphan-two-ways/child": [
    "An exit sends SIGHUP and SIGCONT to a child's group, which was orphaned already",
    "An exit that orphans a child's group sends it neither SIGHUP nor SIGCONT",
  ],
  "exit.orphan-hup-cont/stopped": [
    "A newly orphaned group gets SIGHUP and SIGCONT though no member is stopped",
    "A newly orphaned group with a stopped member is taken to have none",
  ],
  "signal.extra-documented/orphans": [
    "An orphaned group with a stopped member gets SIGHUP and SIGCONT whenever a process leaves it",
    "A stopped group that is orphaned by a member's leaving gets neither SIGHUP nor SIGCONT",
  ],
  "signal.extra-documented/leaver": [
    "A group with a stopped member gets SIGHUP and SIGCONT just before a member, or a member's parent, is moved",
    "",
  ],
  "exit.no-zombie": [
    "A child that ends leaves no zombie",
    "A child leaves a zombie though its parent has asked for none",
  ],
  "ctty.controlling-process": [
    "A process that is not the controlling process gives up the terminal for its whole session",
    "The controlling process is not treated as one",
  ],
  "close.master-sighup/last": ["Any close of a master hangs the terminal up", "The last close of a master is missed"],
  "ctty.noctty": ["open acts as if it were given O_NOCTTY", "open ignores O_NOCTTY"],
  "ctty.non-leader-open": [
    "open takes a session leader for an ordinary member",
    "A process that leads no session acquires a terminal by opening it",
  ],
  "ctty.one-per-session": [
    "open takes a leader to have a terminal already",
    "A leader that has a terminal acquires another by opening it",
  ],
  "ctty.one-session-per-tty": ["open takes a free terminal for taken", "open acquires another session's terminal"],
  "tiocsctty.repeat": [
    "TIOCSCTTY takes the caller for the terminal's controlling process, and does nothing",
    "TIOCSCTTY does not recognise the terminal's own controlling process",
  ],
  "tiocsctty.steal": ["TIOCSCTTY steals a terminal unasked", "TIOCSCTTY cannot steal a terminal"],
  "access.only-own-ctty": [
    "{calls} applies job control to a terminal that is not the caller's",
    "{calls} does not apply job control to the caller's own terminal",
  ],
  "fg.background-definition": [
    "{calls} treats the foreground group as background",
    "{calls} goes ahead from the background, and sends no {access}",
  ],
  "write.blocked-or-ignored": [
    "{calls} takes {access} for blocked or ignored in the background",
    "{calls} overlooks that a background caller blocks or ignores {access}",
  ],
  "write.no-tostop": ["write acts as if TOSTOP were clear", "write acts as if TOSTOP were set"],
  "access.recheck": ["", "A call that was held back is not checked again when it goes on"],
  "tty.no-isig": ["Typing {keys} has no special effect", "Typing {keys} sends a signal though ISIG is clear"],
  "tcsetwinsize.sigwinch": ["Setting the same window size sends SIGWINCH", "A new window size is ignored"],
  "wait.child": [
    "waitpid selects a child that it was not asked for",
    "waitpid overlooks a child that it was asked for",
  ],
  "clone.exit-signal": [
    "waitpid with __WALL overlooks a child that has no exit signal",
    "waitpid without __WALL selects a child that has no exit signal",
  ],
  "wait.blocks": ["waitpid sleeps though it is given WNOHANG", "waitpid does not sleep"],
  "wait.wnowait": ["A status that is reported is not collected", "waitid ignores WNOWAIT"],
  "read.blocks": ["read sleeps in spite of O_NONBLOCK", "read does not sleep"],
  "raise.pending-for-thread/alone": ["", "A blocked signal that a thread raises is pending for its whole process"],
  "exec.keeps-mask/raised": ["", "exec throws away a pending signal that the thread has raised"],
  "wait.latest-status/ended": ["waitid without WEXITED reports the stop or continuation of a child that has ended", ""],
  "kill.process/alone": ["", "kill takes a positive pid for the id of a group, where there is one"],
  "kill.permission": ["A process can signal another user's", "A process cannot signal one that it should"],
  "kill.sigcont-same-session": [
    "Another user's process gets a signal that is not SIGCONT from its own session",
    "SIGCONT cannot be sent to another user's process in the same session",
  ],
  "tty.noflsh": ["A typed signal does not throw input away", "A typed signal throws input away in spite of NOFLSH"],
  "tty.control-characters": [
    "Typing {keys} has no special effect",
    "Typing {keys} sends a signal though the key is disabled",
  ],
  "wait.child/ended": ["waitpid reports a child that has not ended", "waitpid does not report a child that has ended"],
  "wait.wexited": [
    "A child that has ended is passed over as if WEXITED were not given",
    "waitid reports an end without WEXITED",
  ],
  "wait.wuntraced": ["waitpid reports a stop that it should not", "waitpid does not report a stopped child"],
  "wait.wcontinued": ["waitpid reports a continuation that it should not", "waitpid does not report a continued child"],
  "signal.action": ["A signal that is not ignored is thrown away", "An ignored signal is acted on"],
  "signal.blocked-stays-pending/alongside": ["A blocked signal is delivered along with one that is not", ""],
  "signal.action/asleep": ["A signal that is ignored interrupts a call that sleeps", ""],
  "exit.subreaper": ["An ancestor that is no subreaper adopts orphans", "A subreaper does not adopt orphans"],
  "signal.blocked-stays-pending": [
    "A signal that is not blocked is held back",
    "A blocked signal does not stay pending",
  ],
  "signal.ignore-discards": [
    "sigaction throws away a pending signal that it does not ignore",
    "Setting a signal to be ignored leaves it pending",
  ],
  "signal.stop-clears-cont": [
    "A signal that is no stop signal throws away SIGCONT",
    "A stop signal is not taken for one",
  ],
  "signal.cont-always-resumes": ["Another signal acts as SIGCONT does", "SIGCONT does not act on stops"],
  "signal.held-while-stopped/kept": ["", "A stopped process loses a signal that it should take once it is continued"],
  "signal.held-while-stopped/kill": ["", "A process that SIGKILL wakes is ended by another signal that it was holding"],
  "signal.held-while-stopped": [
    "SIGKILL waits for a stopped process to be continued",
    "A signal wakes a stopped process",
  ],
  "signal.default-stop": ["A signal that should end a process stops it", "A stop signal ends the process"],
  "signal.orphan-no-stop": [
    "A stop signal is thrown away as if for an orphan",
    "A stop signal stops an orphaned group",
  ],
  "signal.stop-sigchld": ["A parent is treated as if it had set SA_NOCLDSTOP", "SA_NOCLDSTOP has no effect"],
  "signal.sa-restart": ["An interrupted call is restarted without SA_RESTART", "SA_RESTART does not restart a call"],
  "signal.stop-resumes-call": ["A call goes on after a stop", "A call gives EINTR once its caller is continued"],
} as const satisfies Partial<Record<SiteName, Test>>;

const partsOf = (parent: string, sites: readonly string[]): [string, string][] => sites.map((site) => [site, parent]);

/** The events that take several effects. One that is carried out in part is one fault, however many of those are absent. */
export const PARENTS: Readonly<Record<string, string>> = Object.fromEntries([
  ...partsOf("the hang-up", [
    "effect close.master-sighup",
    "signal close.master-sighup",
    "effect hangup.read-eof",
    "effect hangup.releases-ctty",
    "effect read.blocks/hangup",
    "check hung-up",
  ]),
  ...partsOf("a leader's exit", [
    "effect ctty.controlling-process/exit",
    "signal exit.sighup-foreground",
    "effect exit.releases-ctty",
    "effect exit.access-may-be-denied",
  ]),
]);

export type EffectName = keyof typeof EFFECTS;
export type SignallingName = keyof typeof SIGNALLINGS;
export type TestName = keyof typeof TESTS;

const CLAUSE_OF = new Map(
  // A piece of a string is slow to compare and to look up, so these are the catalogue's own.
  [EFFECTS, SIGNALLINGS, TESTS]
    .flatMap(Object.keys)
    .map((name) => [name, CLAUSE_IDS.find((id) => id === name.split("/")[0])]),
);

export const clauseOf = (name: SiteName): ClauseId => CLAUSE_OF.get(name) ?? (name as ClauseId);
