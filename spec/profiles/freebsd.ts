import { parseDeviation } from "../deviations/parse.js";
import { extendProfile, gives, type Profile } from "../profile.js";
import { ANSWERS_ON_MASTER, REFUSES_TIOCSCTTY, THROUGH_MASTER } from "./common.js";
import { posix } from "./posix.js";

const proceed = gives("proceed");
const enotty = gives("ENOTTY");
/** sys_getpgid, kern_getsid: pfind passes over zombies. Finding one is allowed too, for other releases. */
const lookUp = { "other-session": proceed, "negative-pid": proceed, zombie: gives("ESRCH", "proceed") };

/** ttydev_enter comes before tty_wait_background, and that before the work of any call. */
const ON_ENTRY = [
  "bad-descriptor",
  "not-a-terminal",
  "hung-up",
  "revoked",
  "background-unsignalled",
  "background-orphaned",
  "background",
  "background-empty-refused",
  "background-empty",
] as const;

/**
 * Whether a group is orphaned is kept in a flag, which orphanpg sets. enterpgrp starts every group without it, and
 * doenterpgrp does not look at the groups of the mover's children, so it can be wrong either way. The model keeps no
 * such history, so both answers are allowed.
 */
const ORPHANED_FLAG = [
  // tty_wait_background, tdsendsignal and issignal go by the flag. A session's first group seldom gets it.
  "test orphan.definition: no when target-orphaned=yes target-group=session",
  "test orphan.definition: no sometimes when target-orphaned=yes target-group!=session",
  "check background: gives EIO sometimes",
  "check background-empty in write: gives EIO sometimes",
  // doenterpgrp: a job with a child of the session leader in it never has the flag.
  ...[
    "target!=child",
    "target=child target-parent!=session",
    "target=child target-parent=session caller-leads-session=no",
  ].map(
    (unsure) =>
      `test signal.orphan-no-stop: yes sometimes when signal=TSTP,TTIN,TTOU call=kill,killpg,type,unblock ${unsure}`,
  ),
  // doenterpgrp: the last link to leave has its group signalled while it is still a member.
  "test signal.extra-documented/leaver: yes sometimes when target-orphaned=no pgid!=present within=none",
];

/**
 * A session holds its terminal's vnode apart from the terminal. It has none after TIOCSCTTY on a master (ptsdev_ioctl),
 * a last close (devfs_close), TIOCNOTTY (tty_drop_ctty) or its leader's end (killjobc). The model does not know which
 * sessions those are, so what follows for them is allowed for all.
 */
const WITHOUT_VNODE = [
  // ctty_clone
  "call open: gives ENXIO sometimes when descriptor=devtty",
  // do_fork
  "effect fork.inherits-ctty: skip sometimes when caller-position!=detached",
  // tty_generic_ioctl
  "check terminal-taken: gives proceed when has-foreground=no",
  "check terminal-taken: gives proceed sometimes when has-foreground=yes",
  // ttydisc_modem does nothing while the slave is closed.
  "signal close.master-sighup: skip sometimes",
];

const LOSING_THE_TERMINAL = [
  // killjobc leaves the terminal its session until tty_rel_sess, when the last member has gone.
  "effect exit.releases-ctty: skip always",
  "call tcgetsid: gives ENOTTY sometimes when descriptor=master has-foreground=no",
  // tty_drop_ctty detaches the leader alone, through a master too. Its exit then does nothing to the terminal.
  "effect tiocnotty.leader: skip",
  "call tiocnotty: sets ctty=none always when target=caller caller-leads-session=yes expected=success check=none",
  "check not-controlling in tiocnotty: gives proceed always when descriptor=master terminal=own",
  "effect ctty.controlling-process/exit: skip always when target-position=detached",
  // tty_is_ctty: the members that stayed attached have the leader's next terminal.
  "effect ctty.allocation-method: sets ctty=named always when target-in-session=yes target-position!=detached",
  // tty_drop_ctty: a session still points to a terminal that was taken from it.
  "check not-controlling in tiocnotty: gives 0 sometimes when caller-leads-session=yes caller-lost-terminal=yes",
];

const TERMINAL_CALLS = [
  // ttydev_ioctl holds back any background caller of TIOCSCTTY, before tty_generic_ioctl refuses a mere member.
  "test tiocsctty.repeat: yes always when terminal=own caller-leads-session=no",
  "call tiocsctty: gives EPERM always when expected=success caller-leads-session=no",
  // tty_wait_background has pgsignal pass over members without a terminal.
  "signal read.sigttin: skip always when target-position=detached",
  "signal write.sigttou: skip always when target-position=detached",
  // tty_wait: a hang-up or a revocation during the wait takes the place of EINTR.
  "test signal.sa-restart: yes sometimes when target-held=yes",
  // Neither pts_class nor tty_generic_ioctl knows TIOCSBRK.
  "call tcsendbreak: gives ENOTTY when expected=success",
  // ttydev_open resets the modes but not the size, which no answer to lastSlaveCloseState says.
  "test tcsetwinsize.sigwinch: yes sometimes",
  // ttydev_open also resets modes that were set while the slave was closed. No fact says whether it is.
  "effect errors.success-otherwise/mode: skip sometimes when descriptor=master option=tostop,-isig",
  // ttydisc_rint: a revoked slave has no input queue (ttydev_leave), and has its old modes until ttydev_open.
  "check slave-revoked: gives 0 sometimes",
];

/** The calls that come to tty_wait_background. */
const HELD_BACK = [
  "read",
  "write",
  "tcsetpgrp",
  "tcsetattr",
  "tcdrain",
  "tcflow",
  "tcflush",
  "tcsendbreak",
  "tcsetwinsize",
  "tiocsctty",
];

/**
 * tdsendsignal: a stop signal that is not thrown away takes back the news of a continuation, even if it stops nothing,
 * and with it the parent's SIGCHLD (sigqueue_take). No fact picks out that parent, so any process may lose it.
 */
const CONTINUATION_TAKEN_BACK = [
  "test wait.wcontinued: no sometimes",
  // kern_kill, ttydisc_rint, tty_wait_background
  "call kill: sets pending=-CHLD sometimes when signal=TSTP,TTIN,TTOU",
  "call type: sets pending=-CHLD sometimes when option=susp",
  ...HELD_BACK.map((call) => `call ${call}: sets pending=-CHLD sometimes when expected=signal`),
  // childproc_jobstate raises another for the stop, except under SA_NOCLDSTOP.
  "call kill: sets pending=-CHLD sometimes when signal=STOP target-nocldstop=yes",
  // sigqueue_take: a stopped parent can lose it without blocking it.
  "signal signal.cont-sigchld: skip sometimes when target-state=stopped",
];

const SIGNALS = [
  // tdsendsignal throws a stop signal away, if it is ignored or the group is orphaned, before it looks for SIGCONT.
  "test signal.stop-clears-cont: no always when target-action=ignore",
  "test signal.stop-clears-cont: no sometimes when signal!=STOP target-action=default target-blocks=no",
  // kern_sigaction never lists SIGCONT as ignored.
  "choice blockedAndIgnored: is pending always when signal=CONT",
  // sig_drop_caught. Only SIGCONT can be pending without having been caught.
  "call exec: sets pending=-CHLD always when target=caller",
  "call exec: sets pending=-WINCH always when target=caller",
  "call exec: sets pending=-CONT when target=caller",
];

export const freebsd: Profile = extendProfile(posix, {
  name: "freebsd",
  evidence: {
    kind: "source",
    text: "read from FreeBSD 13.0-RELEASE-p4 (commit 0f7ff3427c99 of sobomax/freebsd14_vendor), and as wide as POSIX elsewhere",
  },
  choices: {
    openAcquires: ["no"], // ttydev_open
    earlierMembers: ["left-out"], // tty_generic_ioctl marks the caller alone
    repeatedTiocsctty: ["checks-background"], // ttydev_ioctl
    stealing: ["nobody"], // tty_generic_ioctl
    tiocnottyByMember: ["fails"], // tty_drop_ctty
    tiocnottyByLeader: ["silent"], // tty_drop_ctty
    lastSlaveClose: ["keeps"], // devfs_close
    devttyBinding: ["at-open"], // ctty_clone
    noForegroundId: ["unused-id", "old-id"], // tty_rel_pgrp, which pgdelete does not call after TIOCNOTTY
    pidOnlyForeground: ["no"], // tty_rel_pgrp
    masterWithoutSession: ["unused-id"], // ptsdev_ioctl
    masterAccess: ["unchecked"], // ptsdev_ioctl
    signalsWithoutCtty: ["no"], // tty_signal_pgrp
    emptyReadWithoutInput: ["zero"], // ttydisc_read
    sigwinch: ["foreground", "nobody"], // tty_set_winsize; the model may have lost the size at a last close
    ignoredSigchldAtExec: ["default"], // execsigs
    zombieLinks: ["no"], // pgrp_calc_jobc
    zombieChildAtExit: ["yes"], // fixjobc_kill
    orphanedByMove: ["own"], // doenterpgrp
    orphanedByReap: ["no"], // leavepgrp
    exitSignals: ["hup"], // killjobc
    exitOrder: ["descriptors"], // exit1
    survivorAccess: ["denied", "kept"], // killjobc revokes the session's vnode, if it has one
    hangupSignals: ["hup"], // ttydisc_modem
    hangupTerminal: ["keeps"], // tty_rel_gone
    sigchldOnContinue: ["yes"], // childproc_continued
    sigchldWhileIgnored: ["no"], // tdsendsignal
    blockedAndIgnored: ["discarded"], // tdsendsignal
    defaultDiscardsCont: ["yes"], // kern_sigaction
    restartUnlisted: ["yes"], // sig_ast_needsigchk
  },
  order: {
    "*": ON_ENTRY,
    // sys_setpgid
    setpgid: [
      "negative-pgid",
      "no-such-process",
      "zombie",
      "not-a-child",
      "other-session",
      "called-exec",
      "session-leader",
      "no-such-group",
    ],
    // tty_generic_ioctl looks for the group before it asks whose terminal this is.
    tcsetpgrp: [
      ...ON_ENTRY,
      "negative-pgid",
      "unused-id",
      "no-such-id",
      "emptied-foreground",
      "plain-pid",
      "no-such-group",
      "other-session",
      "not-controlling",
    ],
  },
  reactions: {
    // ptsdev_ioctl
    ...ANSWERS_ON_MASTER,
    tcgetattr: { master: proceed },
    tcsetattr: { master: proceed },
    "*": {
      // The descriptor is looked at first.
      "no-terminal-either": proceed,
      // ttydev_enter, unless the descriptor was revoked as well.
      "hung-up": gives("ENXIO", "ENOTTY"),
      // vn_ioctl, unless there was no vnode to revoke.
      revoked: gives("ENOTTY", "proceed"),
      // pfind and pgfind take any id.
      "unused-id": proceed,
    },
    // cttyopen, ttydev_open
    open: { "no-terminal": gives("ENXIO"), "hung-up": gives("ENXIO") },
    // ttydev_read, dead_read, ttydisc_read
    read: { "hung-up": gives("0"), revoked: gives("0", "proceed"), "background-empty-refused": proceed },
    // ttydev_write, dead_write
    write: { "hung-up": gives("ENXIO", "EIO"), revoked: gives("EIO", "proceed") },
    getpgid: lookUp,
    getsid: lookUp,
    // sys_setpgid, inferior
    setpgid: { grandchild: proceed, zombie: gives("ESRCH") },
    // tty_generic_ioctl, and devfs_ioctl for a file that is no terminal
    tiocsctty: { ...REFUSES_TIOCSCTTY, master: proceed, "not-a-terminal": enotty },
    tiocgsid: { ...ANSWERS_ON_MASTER.tiocgsid, "not-a-terminal": enotty },
    tcsetpgrp: { master: proceed, "negative-pgid": gives("EPERM"), "unused-id": gives("EPERM") },
    // tty_drop_ctty gives EPERM to a member that was left out.
    tiocnotty: { "not-controlling": gives("ENOTTY", "EPERM"), "not-a-terminal": enotty },
    // ttydev_ioctl
    tcsetwinsize: { background: gives("signal"), "background-orphaned": gives("EIO"), "not-a-terminal": enotty },
  },
  deviations: [
    ...ORPHANED_FLAG,
    ...WITHOUT_VNODE,
    ...LOSING_THE_TERMINAL,
    ...TERMINAL_CALLS,
    ...CONTINUATION_TAKEN_BACK,
    ...SIGNALS,
  ].map(parseDeviation),
  hasOddStates: true,
  departures: [
    { id: "F1", ...THROUGH_MASTER },
    {
      id: "F2",
      clauses: ["ctty.shared-by-session", "read.sigttin", "write.sigttou"],
      text: "Processes forked before their leader acquired a terminal get neither it nor its signals.",
    },
    {
      id: "F3",
      clauses: ["setpgid.esrch-not-child"],
      text: "setpgid takes any descendant as its target, not only a child.",
    },
    {
      id: "F4",
      clauses: ["process.includes-zombies"],
      text: "setpgid, getpgid and getsid give ESRCH for a zombie.",
    },
    {
      id: "F5",
      clauses: [
        "orphan.definition",
        "signal.orphan-no-stop",
        "signal.default-stop",
        "read.eio-orphaned",
        "read.sigttin",
        "write.eio-orphaned",
        "write.sigttou",
        "tcsetpgrp.eio-orphaned",
        "tcsetpgrp.sigttou-background",
        "tcsetattr.background",
        "tcctl.background",
      ],
      text: "A group counts as orphaned only once it has lost a link, so a new session's does not. A parent's move changes nothing for its children's groups.",
    },
    {
      id: "F6",
      clauses: ["orphan.by-setpgid-setsid"],
      text: "When the last link leaves a group with a stopped member, the mover gets SIGHUP and SIGCONT too, even if the group is not orphaned afterwards.",
    },
    {
      id: "F7",
      clauses: ["exit.releases-ctty"],
      text: "A session keeps its terminal after the controlling process has ended, until another session takes it.",
    },
    {
      id: "F8",
      clauses: ["ctty.dev-tty", "fork.inherits-ctty", "ctty.one-session-per-tty"],
      text: "After a last close, or TIOCSCTTY on a master, a session has its terminal but /dev/tty does not open, children do not inherit it, and another session can take it.",
    },
    {
      id: "F9",
      clauses: ["close.master-sighup"],
      text: "Closing the master sends no SIGHUP while the slave is closed.",
    },
    {
      id: "F10",
      clauses: ["tcctl.background"],
      text: "tcsendbreak gives ENOTTY on a pseudo-terminal.",
    },
    {
      id: "F11",
      clauses: ["signal.stop-clears-cont"],
      text: "A stop signal that is thrown away leaves SIGCONT pending.",
    },
    {
      id: "F12",
      clauses: ["wait.wcontinued", "signal.blocked-stays-pending"],
      text: "A stop signal that is caught or blocked takes back the status of a continuation, and its pending SIGCHLD.",
    },
    {
      id: "F13",
      clauses: ["exec.keeps-mask"],
      text: "exec throws away a pending SIGCHLD, SIGCONT or SIGWINCH that was being caught.",
    },
    {
      id: "F14",
      clauses: ["io.eintr", "tcsetpgrp.eintr"],
      text: "A call that is held back while its terminal is hung up or revoked reports that, even if a handler has run.",
    },
  ],
});
