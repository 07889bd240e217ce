import { parseDeviation } from "../deviations/parse.js";
import { extendProfile, gives, type Profile } from "../profile.js";
import { posix } from "./posix.js";

/*
 * Every entry rests on illumos-gate at commit 367731f049bfcb9d9d460279bdeece464fbd5ef9, of 3 February 2025.
 *   Kernel, in usr/src/uts/common: os/{exec,exit,fork,pgrp,pid,session,sig,streamio,strsubr}.c,
 *     syscall/{ioctl,pgrpsys,rw,sigaction,sigqueue}.c, io/{gentty,ldterm,mem,ptem,ptm,pts}.c and
 *     fs/specfs/{specsubr,specvnops}.c.
 *   libc, in usr/src/lib/libc/port: gen/{killpg,pt,tc*,waitpid}.c, sys/pgrpsys.c and threads/spawn.c.
 */

const proceed = gives("proceed");
const einval = gives("EINVAL");
const enotty = gives("ENOTTY");
const enxio = gives("ENXIO");

/** setpgrp in pgrpsys.c. The id that scripts call `unused` is above maxpid. */
const lookUp = { "other-session": proceed, "negative-pid": einval, "unused-id": einval };
const LOOK_UP_ORDER = ["negative-pid", "unused-id", "no-such-process"] as const;

/** mmioctl answers for /dev/null. strioctl deals with sessions and groups itself, whether hung up or not. */
const atStreamHead = { "not-a-terminal": enxio, "hung-up": proceed };
/** TIOCGSID in strioctl, with which libc begins all three calls. For EINVAL, see BROKEN_MASTER. */
const viaTiocgsid = { ...atStreamHead, master: gives("ENOTTY", "EINVAL") };

/** strread and strwrite_common call straccess before they look for a hang-up. */
const TRANSFER_ORDER = ["background-unsignalled", "background-orphaned", "background", "hung-up"] as const;

/**
 * Whether a group is orphaned is a stored mark, which a move of a member's parent does not bring up to date. Conditions
 * cannot ask about the past, so both answers are allowed in the shapes that such a move can leave.
 */
const STALE_ORPHAN_MARK = [
  // sess_create, pgjoin: the parent has left the session, or has joined the group.
  "test orphan.definition/link: yes sometimes when target-parent=elsewhere,group target-leads-session=no call!=exit",
  "test orphan.definition/link: yes sometimes when target-parent=elsewhere,group target-leads-session=no call=exit target!=child",
  // pgexit never clears the mark: the parent has left an orphaned group.
  "test orphan.definition/link: no sometimes when target-leads-group=no",
  // The same for the group's leader. That takes a parent with no link of its own, as when the session's leader is gone.
  "test orphan.definition/link: no sometimes when target-leads-group=yes caller-leader-lives=no",
  // pgdetach goes by the mark.
  "test exit.orphan-two-ways/child: yes sometimes when target-leads-session=no",
  "test exit.orphan-two-ways/child: yes sometimes when target-leads-session=yes target-alone=no",
  "test exit.orphan-two-ways/child: no sometimes when target-leads-group=no",
  "test exit.orphan-two-ways/child: no sometimes when target-leads-group=yes caller-leader-lives=no",
];

/** pgdetach comes to the group of a process that ends only through a child in it. */
const OWN_GROUP_AT_EXIT = [
  "test exit.orphan-two-ways: no always when target=caller caller-has-children=no",
  "test exit.orphan-two-ways: no sometimes",
];

/** setpgrp in pgrpsys.c makes a session unless others are in the group of the caller's pid, and returns the session. */
const LONE_LEADER = "target=caller target-leads-group=yes target-alone=yes";
const SETPGRP = [
  `effect setpgrp.sets-pgid: sets sid=caller always when ${LONE_LEADER}`,
  `effect setpgrp.sets-pgid: sets ctty=none always when ${LONE_LEADER}`,
  "effect setpgrp.sets-pgid: skip always when target-leads-group=no",
  "call setpgid: returns caller-session always when call=setpgrp target-leads-group=yes target-alone=no",
  "call setpgid: returns caller-session always when call=setpgrp target-leads-group=no group=leaderless,zombies",
];

const CONTROLLING_TERMINAL = [
  // strctty.
  "call tiocsctty: gives ENOTTY always when terminal=own descriptor=slave,master,devtty",
  // syioctl.
  "call tiocnotty: gives EINVAL always when descriptor=devtty",
  // strioctl hands TIOCNOTTY to freectty, which takes no notice of the stream.
  "check not-controlling in tiocnotty: gives proceed always when descriptor=master terminal=own",
  "check not-controlling in tiocnotty: gives proceed always when caller-leads-session=yes caller-position!=detached",
];

/** TIOCSPGRP in strioctl succeeds at once for the id that the terminal holds, whatever has become of it. */
const SAME_FOREGROUND = [
  "check plain-pid in tcsetpgrp: gives 0 sometimes when group=former-foreground has-foreground=no",
  "check no-such-group in tcsetpgrp: gives 0 sometimes when group=former-foreground has-foreground=no",
  "check other-session in tcsetpgrp: gives 0 sometimes when caller-position=background has-foreground=yes",
];

/** ptmwput refuses ioctls while the slave is closed, and a write at such a time leaves the master in error for good. */
const BROKEN_MASTER = ["write", "type", "tcsetwinsize", "tiocsctty", "tiocnotty"].map(
  (call) => `call ${call}: gives EINVAL sometimes when descriptor=master`,
);

const INPUT = [
  // ptioc sends SIGWINCH as M_SIG, which strrput_nondata queues behind input and strread acts on.
  "signal tcsetwinsize.sigwinch: skip always when has-input=yes descriptor!=devtty",
  "signal tcsetwinsize.sigwinch: skip always when has-input=yes descriptor=devtty terminal=own",
  "call read: sends WINCH sometimes when expected=success empty=no has-input=yes descriptor=slave,devtty target-position=foreground",
  // The same through syioctl and syread. Conditions see the terminal that /dev/tty was when it was opened.
  "signal tcsetwinsize.sigwinch: skip sometimes when descriptor=devtty terminal!=own",
  "call read: sends WINCH sometimes when expected=success empty=no descriptor=devtty terminal!=own target-position=foreground",
  // ptemopen: a slave that is opened afresh has no size.
  "test tcsetwinsize.sigwinch: yes sometimes",
  // spec_read does not pass a read of no bytes on to syread.
  "call read: gives 0 sometimes when descriptor=devtty empty=yes",
  // ldtermrmsg flushes input at a hang-up, which shows once stropen has forgotten the hang-up.
  "call read: gives EAGAIN sometimes when expected=success empty=no has-input=yes hung-up=yes descriptor=slave,devtty",
];

const SIGNALS = [
  // sigdefault.
  ...["CHLD", "CONT", "WINCH"].map((signal) => `call exec: sets pending=-${signal} always when target=caller`),
  // exec_common clears the flag by which sigcld reports stops, and only setsigact sets it.
  "test signal.stop-sigchld: yes sometimes when target-action=default",
  // setsigact.
  "call signal: sets state=reaped always when signal=CHLD option=ignore target=child",
  // sigaction and waitid call sigcld_repost, which raises a SIGCHLD that was waiting behind one since thrown away.
  "test signal.ignore-discards: no sometimes when signal=CHLD caller-has-children=yes",
  "call signal: sends CHLD sometimes when target=caller target-exec=yes caller-has-children=yes",
  "call wait: sends CHLD sometimes when target=caller target-exec=yes expected=success",
  // issig_forreal reposts once for a SIGCHLD that it throws away, so that a third child's can be left waiting too.
  "call signal: sends CHLD sometimes when target=caller target-exec=no target-action!=catch caller-has-children=yes",
  "call wait: sends CHLD sometimes when target=caller target-exec=no target-action!=catch target-blocks=yes expected=success",
  // isjobstop stops nobody who is marked as continued, and sigtoproc clears that mark only for a signal that would stop
  // the process as things are when it is sent.
  "test signal.orphan-no-stop: yes sometimes when call=unblock target=caller signal=TSTP,TTIN,TTOU",
];

/** waitid refuses an id above maxpid. Conditions cannot tell that from the id of one that is gone. */
const WAIT = [
  "check no-children: gives EINVAL sometimes when pid=process target=none",
  "check no-children: gives EINVAL sometimes when pid=group group=missing",
];

export const illumos: Profile = extendProfile(posix, {
  name: "illumos",
  evidence: {
    kind: "source",
    text: "read from illumos-gate at commit 367731f049bf (February 2025), and as wide as POSIX where not read",
  },
  gaps: [
    "undrained-output",
    "acquired-through-master", // sess_ctty_set binds the master, and leaves the slave free
    "stopped-in-vfork",
    "stop-for-lender",
    "raw-under-reader",
    "stopped-on-devtty", // tty_hold, freectty
    "leaders-parent-moved", // pgexit
    "end-above-stopped-groups", // pgdetach
  ],
  // Whether a zombie is a link depends on who asks.
  readings: [],
  choices: {
    openAcquires: ["yes"], // spec_open
    reacquire: ["yes"], // strctty
    repeatedTiocsctty: ["fails"], // strctty
    stealing: ["nobody"], // strctty
    tiocnottyByMember: ["no-effect"], // strioctl takes the EIO of freectty for success
    tiocnottyByLeader: ["hup"], // freectty_signal
    lastSlaveClose: ["keeps"], // sess_ctty_set holds the device open
    lastSlaveCloseState: ["neither", "both"], // ldtermclose, unless a session holds it
    devttyHolds: ["while-open", "never"], // syopen keeps nothing of a slave that has lost its session
    devttyBinding: ["at-use"], // syread, sywrite, syioctl
    noForegroundId: ["old-id"], // TIOCGPGRP in strioctl
    pidOnlyForeground: ["yes"], // straccess
    foregroundAfterSetsid: ["yes"], // sess_create
    masterAccess: ["unchecked"], // straccess
    emptyReadWithoutInput: ["zero"], // strread
    sigwinch: ["foreground"], // ptioc
    setpgrp: ["session"], // setpgrp in pgrpsys.c
    spawnFailure: ["error"], // posix_spawn, proc_exit
    ignoredSigchldAtExec: ["default"], // exec_common
    zombieLinks: ["no", "yes"], // pglinked counts them, but pgdetach leaves out the process that ends
    zombieChildAtExit: ["yes"], // pgdetach
    orphanedByMove: ["none"], // pgexit
    orphanedByReap: ["no"], // pgexit
    exitSignals: ["hup"], // freectty_signal
    survivorAccess: ["kept"], // freectty
    hangupSignals: ["hup-tstp"], // M_HANGUP in strrput_nondata
    hangupTerminal: ["keeps"], // the same
    sigchldOnContinue: ["yes"], // isjobstop
    blockedAndIgnored: ["pending"], // sig_discardable
    defaultDiscardsCont: ["yes"], // setsigact
  },
  order: {
    // setpgrp in pgrpsys.c.
    getpgid: LOOK_UP_ORDER,
    getsid: LOOK_UP_ORDER,
    setpgid: [
      "negative-pid",
      "negative-pid-as-pgid",
      "unused-pid",
      "no-such-process",
      "grandchild",
      "not-a-child",
      "called-exec",
      "other-session",
      "session-leader",
      "negative-pgid",
      "unused-id",
      "no-such-group",
    ],
    spawn: ["negative-pgid", "unused-id", "no-such-group"],
    // strctty. A master is a stream of its own, whoever has the slave.
    tiocsctty: ["not-session-leader", "has-terminal", "master", "terminal-taken"],
    // tcsetpgrp in libc, then straccess, then TIOCSPGRP in strioctl.
    tcsetpgrp: [
      "bad-descriptor",
      "not-a-terminal",
      "no-terminal",
      "master",
      "not-controlling",
      "background-orphaned",
      "background",
      "negative-pgid",
      "unused-id",
      "no-such-id",
      "plain-pid",
      "no-such-group",
      "other-session",
    ],
    read: TRANSFER_ORDER,
    write: TRANSFER_ORDER,
  },
  reactions: {
    // mmioctl, whose answer libc passes on; syopen, syread, sywrite and syioctl.
    "*": {
      // The descriptor is looked at first.
      "no-terminal-either": proceed,
      "not-a-terminal": enxio,
      "no-terminal": enxio,
    },
    // ptsopen lets an open stream be opened again, and stropen then forgets the hang-up.
    open: { "hung-up": proceed },
    // strread and strwriteable, until that happens. straccess is not told the length.
    read: { "hung-up": gives("0", "proceed"), "background-empty": gives("signal", "proceed") },
    write: { "hung-up": gives("EIO", "proceed") },
    getpgid: lookUp,
    getsid: lookUp,
    // setpgrp in pgrpsys.c.
    setpgid: { "negative-pid": einval, "negative-pid-as-pgid": einval, "unused-pid": einval, "unused-id": einval },
    spawn: { "unused-id": einval },
    // strctty. On a master it binds the master, and leaves the slave free.
    tiocsctty: {
      "not-a-terminal": enxio,
      "hung-up": gives("ENOTTY", "proceed"),
      "not-session-leader": enotty,
      "has-terminal": enotty,
      "terminal-taken": enotty,
      master: gives("0", "ENOTTY"),
    },
    // TIOCNOTTY, TIOCGSID and TIOCSPGRP in strioctl.
    tiocnotty: { ...atStreamHead, "not-controlling": gives("0") },
    tiocgsid: { ...viaTiocgsid, "no-session": enotty, "not-controlling": proceed },
    tcgetsid: viaTiocgsid,
    tcgetpgrp: viaTiocgsid,
    tcsetpgrp: { ...viaTiocgsid, "negative-pgid": einval, "unused-id": einval, "emptied-foreground": proceed },
    // job_control_type.
    tcsetwinsize: { "not-a-terminal": enxio, background: gives("signal"), "background-orphaned": gives("EIO") },
  },
  deviations: [
    STALE_ORPHAN_MARK,
    OWN_GROUP_AT_EXIT,
    SETPGRP,
    BROKEN_MASTER,
    CONTROLLING_TERMINAL,
    SAME_FOREGROUND,
    INPUT,
    SIGNALS,
    WAIT,
  ]
    .flat()
    .map(parseDeviation),
  hasOddStates: true,
  departures: [
    {
      id: "I1",
      clauses: ["setpgid.esrch-not-child", "getsid.esrch", "wait.echild"],
      text: "setpgid and getsid give EINVAL for a pid that is negative or above the largest, and waitpid for the latter.",
    },
    {
      id: "I2",
      clauses: ["tcsetpgrp.eperm-not-in-session"],
      text: "tcsetpgrp takes the id of the foreground group even when the session no longer has that group.",
    },
    {
      id: "I3",
      clauses: ["fg.one-per-session", "fg.only-by-tcsetpgrp"],
      text: "A process whose pid is the foreground id takes the foreground into the session that it makes.",
      excuses: { "foreground-membership": "foreground-leads-new-session" },
    },
    {
      id: "I4",
      clauses: ["descriptor.enotty", "tcgetpgrp.enotty", "tcgetsid.enotty", "tcsetpgrp.enotty"],
      text: "The terminal functions give ENXIO, not ENOTTY, on /dev/null.",
    },
    {
      id: "I5",
      clauses: ["orphan.definition", "exit.orphan-hup-cont"],
      text: "A group goes on counting as orphaned, or as not, when a member's parent changes its group or session.",
    },
    {
      id: "I6",
      clauses: ["exit.orphan-two-ways"],
      text: "An exit that orphans its own group signals it only if a child is in that group.",
    },
    {
      id: "I7",
      clauses: ["setpgrp.sets-pgid", "setpgrp.returns-pgid", "setpgrp.maybe-session"],
      text: "setpgrp gives a lone group leader a session. If others are in the group of its pid, it only returns the session id.",
    },
    {
      id: "I8",
      clauses: ["exec.keeps-mask"],
      text: "exec throws away a pending SIGCHLD, SIGCONT or SIGWINCH.",
    },
    {
      id: "I9",
      clauses: ["process.lifetime"],
      text: "Setting SIGCHLD to be ignored removes the zombies that the caller already has.",
    },
    {
      id: "I10",
      clauses: ["signal.ignore-discards", "signal.extra-documented"],
      text: "When a pending SIGCHLD has been thrown away, sigaction or waitpid can raise another for a second child.",
    },
    {
      id: "I11",
      clauses: ["read.zero-length"],
      text: "A read of no bytes from the background raises SIGTTIN. On /dev/tty it gives 0, even without a terminal.",
    },
    {
      id: "I12",
      clauses: ["tcsetwinsize.sigwinch"],
      text: "SIGWINCH waits until earlier input has been read, and is lost if that is flushed. A reopened slave has no size.",
    },
    {
      id: "I13",
      clauses: ["descriptor.plain-io", "tcgetpgrp.enotty", "tcgetsid.enotty", "tcsetpgrp.enotty"],
      text: "A master gives EINVAL for a window size while its slave is closed, and for all but read after a write at such a time.",
    },
    {
      id: "I14",
      clauses: ["signal.default-stop"],
      text: "After a SIGCONT, a blocked stop signal is lost if it could not have stopped the process when it was sent.",
    },
  ],
});
