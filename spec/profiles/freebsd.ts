import { parseDeviation } from "../deviations/parse.js";
import { extendProfile, gives, type Profile } from "../profile.js";
import {
  BSD_CHOICES,
  BSD_DEVIATIONS,
  BSD_REACTIONS,
  KEEPS_SIGCONT,
  OF_ACCESS,
  OF_DESCRIPTOR,
  OF_NEW_FOREGROUND,
  SETPGID_ORDER,
  SHARED,
  TYPIST_BLOCKS,
} from "./bsd.js";
import { ANSWERS_ON_MASTER, REFUSES_TIOCSCTTY } from "./common.js";
import { posix } from "./posix.js";

const proceed = gives("proceed");
/** sys_getpgid, kern_getsid: pfind passes over zombies. */
const lookUp = { "other-session": proceed, "negative-pid": proceed, zombie: gives("ESRCH") };

const TERMINALS = [
  // killjobc leaves the terminal its session until tty_rel_sess, when the last member has gone.
  "effect exit.releases-ctty: skip always",
  // tty_drop_ctty goes by the session's terminal, whichever end is named, and even if another session has taken it.
  "check not-controlling in tiocnotty: gives proceed always when descriptor=master terminal=own",
  "check not-controlling in tiocnotty: gives 0 sometimes when caller-leads-session=yes caller-lost-terminal=yes",
  // ttydev_ioctl holds back any background caller of TIOCSCTTY, before tty_generic_ioctl refuses a mere member.
  "test tiocsctty.repeat: yes always when terminal=own caller-leads-session=no",
  "call tiocsctty: gives EPERM always when expected=success caller-leads-session=no",
  // A call that ttydev_close wakes can start again before the vnode is dead, and then meets ttydev_enter.
  "check revoked: gives ENXIO sometimes when target-held=yes call!=read",
  // So can one that races with the exit.
  "check revoked: gives ENXIO sometimes when ending=leader,other call!=read",
];

export const freebsd: Profile = extendProfile(posix, {
  name: "freebsd",
  system: "FreeBSD",
  evidence: { kind: "run", text: "run on FreeBSD 15.0 (amd64), built from a third party's copy of its source" },
  gaps: [
    "undrained-output",
    "acquired-again",
    "hung-up-after-tiocnotty",
    "stop-for-lender", // ast_vfork
    "raw-under-reader", // ttydisc_read_canonical
  ],
  choices: {
    ...BSD_CHOICES,
    earlierMembers: ["left-out"], // tty_generic_ioctl marks the caller alone
    reacquire: ["no"], // tty_generic_ioctl, after another session has taken the terminal
    repeatedTiocsctty: ["checks-background"], // ttydev_ioctl
    tiocnottyByMember: ["fails"], // tty_drop_ctty
    tiocnottyByLeader: ["leader-alone"], // tty_drop_ctty
    sessionHoldsSlave: ["yes"], // devfs_ioctl, devfs_close
    lastSlaveClose: ["keeps"], // ttydev_close
    exclusiveMode: ["until-closed"], // ttydev_close
    firstOpen: ["modes"], // ttydev_open
    devttyBinding: ["at-open"], // ctty_clone
    noForegroundId: ["unused-id", "old-id"], // tty_rel_pgrp
    masterWithoutSession: ["unused-id"], // ptsdev_ioctl
    masterBeforeFirstOpen: ["waits"], // ptsdev_read
    masterAccess: ["unchecked"], // ptsdev_ioctl
    emptyReadWithoutInput: ["zero"], // ttydisc_read
    orphanhood: ["marked"], // PGRP_ORPHANED
    zombieChildAtExit: ["yes"], // fixjobc_kill
    orphanedByMove: ["last-link"], // doenterpgrp
    moveReleases: ["all"], // orphanpg
    sigchldOnContinue: ["yes"], // childproc_continued
    sigchldQueue: ["each-child"], // sigparent
    waitWithoutZombies: ["selected-children"], // exit1
    waitClearsSigchld: ["own"], // report_alive_proc, proc_reap
    waitidClearsSigchld: ["same"], // kern_wait6
    sigchldOfLostStatus: ["withdrawn"], // sigqueue_take
    sigchldInfo: ["given"], // sigparent
    idleStopSignal: ["early"], // tdsendsignal
    continuationAfterStopSignal: ["discarded"], // tdsendsignal
    continuedInBackground: ["sleeps"], // tty_wait_background
    stopsInVfork: ["interrupts"], // issignal, tdsigwakeup
    accessInVfork: ["as-if-orphaned"], // tty_wait_background
    setIdSignals: ["limited"], // cr_cansignal
  },
  order: {
    // ttydev_enter comes before tty_wait_background, and that before the work of any call.
    "*": [...OF_DESCRIPTOR, ...OF_ACCESS, "invalid-option", "no-such-process", "no-children"],
    setpgid: SETPGID_ORDER,
    // tty_generic_ioctl looks for the group before it asks whose terminal this is.
    tcsetpgrp: [...OF_DESCRIPTOR, ...OF_ACCESS, ...OF_NEW_FOREGROUND, "not-controlling"],
  },
  reactions: {
    // ptsdev_ioctl
    ...ANSWERS_ON_MASTER,
    // ttydev_enter, vn_ioctl
    "*": { ...BSD_REACTIONS, "hung-up": gives("ENXIO"), revoked: gives("ENOTTY") },
    // cttyopen, ttydev_open
    open: { "no-terminal": gives("ENXIO") },
    // ttydev_read, dead_read, ttydisc_read
    read: {
      "hung-up": gives("0"),
      "hung-up-asleep": gives("0"),
      revoked: gives("0"),
      "background-empty-refused": proceed,
    },
    // dead_write, ttydev_write
    write: {
      revoked: gives("ENXIO"),
      "slave-closed": gives("proceed", "EIO"),
      "background-empty": gives("signal"),
      "background-empty-refused": gives("EIO"),
    },
    // ttydisc_rint: a revoked slave has no input queue, and has its old modes until ttydev_open.
    type: { "slave-revoked": gives("proceed", "0") },
    getpgid: lookUp,
    getsid: lookUp,
    // sys_setpgid, inferior
    setpgid: { grandchild: proceed, zombie: gives("ESRCH") },
    // tty_generic_ioctl
    tiocsctty: { ...REFUSES_TIOCSCTTY, "not-a-terminal": gives("ENOTTY") },
    tiocgsid: { ...ANSWERS_ON_MASTER.tiocgsid, "not-a-terminal": gives("ENOTTY") },
    tcsetpgrp: { "negative-pgid": gives("EPERM"), "unused-id": gives("EPERM") },
    // tty_drop_ctty gives EPERM to a member that was left out.
    tiocnotty: { "not-controlling": gives("ENOTTY", "EPERM"), "not-a-terminal": gives("ENOTTY") },
    // ttydev_ioctl
    tiocexcl: { background: gives("signal"), "background-orphaned": gives("EIO") },
    tcsetwinsize: {
      background: gives("signal"),
      "background-orphaned": gives("EIO"),
      "not-a-terminal": gives("ENOTTY"),
    },
  },
  deviations: [...BSD_DEVIATIONS, KEEPS_SIGCONT, TYPIST_BLOCKS, ...TERMINALS].map(parseDeviation),
  hasOddStates: true,
  departures: [
    { id: "F1", ...SHARED.throughMaster, functions: "ptsdev_ioctl" },
    { id: "F2", ...SHARED.earlierMembers, functions: "tty_generic_ioctl" },
    { id: "F3", ...SHARED.descendants, functions: "sys_setpgid" },
    { id: "F4", ...SHARED.zombies, functions: "pfind" },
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
      functions: "enterpgrp and doenterpgrp",
    },
    {
      id: "F6",
      clauses: ["orphan.by-setpgid-setsid", "signal.extra-documented"],
      text: "When the last link leaves a group with a stopped member, the group and the mover get SIGHUP and SIGCONT, even if no group is orphaned afterwards.",
      functions: "doenterpgrp",
    },
    {
      id: "F7",
      clauses: ["exit.releases-ctty"],
      text: "A session keeps its terminal after the controlling process has ended, until another session takes it.",
      functions: "killjobc",
    },
    {
      id: "F8",
      clauses: ["ctty.dev-tty", "fork.inherits-ctty", "ctty.one-session-per-tty", "ctty.last-close", "ctty.noctty"],
      text: "After a last close, or TIOCSCTTY on a master, a session has its terminal but /dev/tty does not open, children do not inherit it, and another session can take it.",
      functions: "devfs_close and ptsdev_ioctl",
    },
    {
      id: "F9",
      clauses: ["close.master-sighup"],
      text: "Closing the master sends no SIGHUP while the slave is closed.",
      functions: "ttydisc_modem",
    },
    { id: "F10", ...SHARED.sendBreak, functions: "tty_generic_ioctl" },
    { id: "F11", ...SHARED.idleStop, functions: "tdsendsignal" },
    {
      id: "F12",
      clauses: ["wait.wcontinued", "signal.blocked-stays-pending"],
      text: "A stop signal that is caught or blocked takes back the status of a continuation, and its pending SIGCHLD.",
      functions: "tdsendsignal",
    },
    { id: "F15", ...SHARED.killedByAnother, functions: "issignal" },
    {
      id: "F16",
      clauses: ["signal.blocked-stays-pending"],
      text: "Under SA_NOCLDWAIT, a child's end takes back the pending SIGCHLD for its earlier stop or continuation.",
      functions: "sigparent and proc_reap",
    },
    {
      id: "F17",
      clauses: ["access.recheck", "signal.stop-resumes-call"],
      text: "A call that was held back sleeps on once its caller is continued, in spite of O_NONBLOCK, until some process calls tcsetpgrp.",
      functions: "tty_wait_background",
    },
    {
      id: "F18",
      clauses: ["ctty.one-per-session"],
      text: "A leader that acquires a terminal after TIOCNOTTY has the earlier one again too.",
      functions: "tty_drop_ctty",
    },
  ],
});
