import { parseDeviation } from "../deviations/parse.js";
import { extendProfile, gives, type Profile } from "../profile.js";
import {
  BSD_CHOICES,
  BSD_DEVIATIONS,
  BSD_REACTIONS,
  CTTY_DEVICE,
  GONE_EARLY,
  KEEPS_SIGCONT,
  OF_ACCESS,
  OF_DESCRIPTOR,
  OF_NEW_FOREGROUND,
  SETPGID_ORDER,
  SHARED,
  STOPS_ARE_SHARED,
  TYPIST_BLOCKS,
  WAKES_TO_ACCESS,
} from "./bsd.js";
import { REFUSES_TIOCSCTTY } from "./common.js";
import { posix } from "./posix.js";

const proceed = gives("proceed");
const einval = gives("EINVAL");
const enotty = gives("ENOTTY");
/** sys_getpgid, sys_getsid: prfind passes over zombies. */
const lookUp = { "other-session": gives("EPERM"), "negative-pid": proceed, zombie: gives("ESRCH") };
const LOOK_UP_ORDER = ["no-such-process", "zombie", "other-session"] as const;
/** ttioctl answers on a master as it would on the slave. */
const sessionQuery = { master: enotty, "no-session": enotty, "not-controlling": enotty, "not-a-terminal": enotty };

const HELD_BACK = ["tcsetpgrp", "tcsetattr", "tcdrain", "tcflush", "tcsendbreak", "tcsetwinsize"];

const OWN = [
  // ttioctl
  "call tiocnotty: gives ENOTTY always when descriptor=slave,master",
  "call tcgetsid: returns terminal-session always when descriptor=master terminal=own",
  // The fact says only that the caller has not called setuid, and the agent may have had no privilege to begin with.
  "check not-controlling in tcgetpgrp: gives proceed sometimes when caller-privileged=yes",
  // main makes a group 0, in the kernel's session.
  "check unused-id in tcsetpgrp: gives EPERM always when pgid=zero",
  // ptyioctl takes ERESTART, which is negative, for a request that ttioctl does not know.
  `test signal.sa-restart: no always when call=${HELD_BACK}`,
  // The fact does not say which signal has SA_RESTART.
  ...HELD_BACK.map((call) => `call ${call}: returns ENOTTY sometimes when check=interrupted target-restarts=yes`),
  // dowait6
  "test wait.latest-status/ended: yes sometimes",
  "test wait.echild/ending: no sometimes",
  // sys_getsid
  "call getsid: gives ESRCH always when expected=success caller-leader-lives=no",
  // killjobc
  "call getsid: gives ESRCH sometimes when expected=success ending=leader",
  // killpg1
  "check not-permitted in kill: gives ESRCH always when pid!=process",
];

export const openbsd: Profile = extendProfile(posix, {
  name: "openbsd",
  system: "OpenBSD",
  evidence: { kind: "run", text: "run on OpenBSD 7.8 (amd64), built from a third party's copy of its source" },
  gaps: ["undrained-output", "acquired-through-master", "reused-terminal", "raw-under-reader"],
  choices: {
    ...BSD_CHOICES,
    earlierMembers: ["former"], // ttioctl sets PS_CONTROLT in the caller alone, and ttyclose clears it in nobody
    reacquire: ["yes"], // ttioctl
    repeatedTiocsctty: ["resets-foreground"], // ttioctl
    tiocnottyByMember: ["detaches"], // cttyioctl
    tiocnottyByLeader: ["fails"], // cttyioctl
    sessionHoldsSlave: ["yes"], // vn_ioctl, spec_close
    lastSlaveClose: ["loses"], // ttyclose
    exclusiveMode: ["until-closed"], // ttyclose
    firstOpen: ["modes-and-size"], // ptsopen, ttyopen
    devttyBinding: ["at-use"], // cttyvp
    devttyHolds: ["never"], // cttyopen takes no reference
    masterWithoutSession: ["unused-id"], // ttioctl, for a privileged caller on the slave
    masterBeforeFirstOpen: ["eof"], // posix_openpt opens the slave too, and closes it
    masterAccess: ["checked"], // ttioctl
    emptyReadWithoutInput: ["zero"], // spec_read
    zombieChildAtExit: ["no"], // fixjobc
    orphanedByMove: ["all-and-emptied"], // enterthispgrp
    moveReleases: ["all"], // orphanpg
    sigchldOnContinue: ["no"], // ptsignal_locked
    sigchldQueue: ["merged"], // ptsignal_locked
    waitWithoutZombies: ["selected-children"], // exit1
    waitClearsSigchld: ["kept"], // dowait6
    killedWhileStopped: ["still-stopped"], // ptsignal_locked leaves PS_STOPPED set
    idleStopSignal: ["early"], // ptsignal_locked
    continuationAfterStopSignal: ["discarded"], // ptsignal_locked
    continuedInBackground: ["times-out"], // ttysleep_nsec
    stopsInVfork: ["after-exec"], // cursig
    accessInVfork: ["as-if-blocked"], // ttioctl, ttread, ttwrite
    // cansignal lets any signal through between processes that share one record of credentials.
    setIdSignals: ["all", "limited"],
  },
  order: {
    "*": [...OF_DESCRIPTOR, ...OF_ACCESS, "invalid-option", "no-such-process", "no-children"],
    getpgid: LOOK_UP_ORDER,
    getsid: LOOK_UP_ORDER,
    setpgid: SETPGID_ORDER,
    // ttioctl
    tcsetpgrp: [...OF_DESCRIPTOR, ...OF_ACCESS, "not-controlling", ...OF_NEW_FOREGROUND],
  },
  reactions: {
    // cttyioctl, vn_ioctl. ptyioctl does not mind a hang-up.
    "*": { ...BSD_REACTIONS, "no-terminal": gives("EIO"), revoked: enotty, "hung-up": proceed },
    // cttyopen
    open: { "no-terminal": gives("ENXIO") },
    // ptsread, dead_read, spec_read
    read: {
      "hung-up": gives("0"),
      "hung-up-asleep": gives("0"),
      revoked: gives("0"),
      "background-empty-refused": proceed,
    },
    // ptswrite, dead_write, ttwrite
    write: {
      "hung-up": gives("EIO"),
      revoked: gives("EIO"),
      "slave-closed": gives("EIO"),
      "background-empty": gives("signal"),
      "background-empty-refused": gives("EIO"),
    },
    // ptcwrite
    type: { "slave-revoked": gives("EIO") },
    // F_ISATTY in sys_fcntl goes by a flag of the vnode. ttyname_r then calls fstat.
    isatty: { revoked: proceed, "no-terminal": proceed },
    ttyname: { revoked: gives("EBADF"), "no-terminal": proceed },
    getpgid: lookUp,
    getsid: lookUp,
    // sys_setpgid, inferior
    setpgid: { grandchild: proceed, zombie: gives("ESRCH") },
    // ttioctl
    tcgetsid: sessionQuery,
    tiocgsid: sessionQuery,
    tiocsctty: { ...REFUSES_TIOCSCTTY, "not-a-terminal": enotty },
    tiocnotty: { "not-a-terminal": enotty },
    tcsetpgrp: {
      "negative-pgid": einval,
      "unused-id": einval,
      "no-such-id": einval,
      "emptied-foreground": einval,
      "plain-pid": einval,
      "no-such-group": einval,
    },
    tcsetwinsize: { background: gives("signal"), "background-orphaned": gives("EIO"), "not-a-terminal": enotty },
    tiocexcl: { background: proceed, "background-orphaned": proceed },
    tcflow: { background: proceed, "background-orphaned": proceed },
  },
  deviations: [
    ...BSD_DEVIATIONS,
    KEEPS_SIGCONT,
    TYPIST_BLOCKS,
    STOPS_ARE_SHARED,
    WAKES_TO_ACCESS,
    ...CTTY_DEVICE,
    ...GONE_EARLY,
    ...OWN,
  ].map(parseDeviation),
  hasOddStates: true,
  departures: [
    { id: "O1", ...SHARED.throughMaster, functions: "ptyioctl" },
    { id: "O2", ...SHARED.earlierMembers, functions: "ttioctl" },
    { id: "O3", ...SHARED.descendants, functions: "sys_setpgid" },
    { id: "O4", ...SHARED.zombies, functions: "prfind" },
    {
      id: "O5",
      clauses: ["tcgetpgrp.enotty"],
      text: "tcgetpgrp answers a privileged caller on any terminal.",
      functions: "ttioctl",
      excuses: { "tcgetpgrp-enotty": "on-other-sessions-terminal" },
    },
    {
      id: "O6",
      clauses: ["tcsetpgrp.eperm-not-in-session"],
      text: "tcsetpgrp gives EINVAL, not EPERM, for an id that is no group's.",
      functions: "ttioctl",
    },
    {
      id: "O7",
      clauses: ["getsid.returns-sid", "session.lifetime"],
      text: "getsid gives ESRCH once the session's leader has ended.",
      functions: "sys_getsid",
    },
    { id: "O8", clauses: ["tcctl.background"], text: "tcflow goes ahead from the background.", functions: "ttioctl" },
    { id: "O9", ...SHARED.sendBreak, functions: "ptyioctl" },
    { id: "O10", ...SHARED.idleStop, functions: "ptsignal_locked" },
    {
      id: "O11",
      clauses: ["wait.wcontinued"],
      text: "A stop signal that is caught or blocked takes back the status of a continuation.",
      functions: "ptsignal_locked",
    },
    { id: "O12", ...SHARED.killedByAnother, functions: "cursig" },
    { id: "O13", ...SHARED.emptiedGroup, functions: "enterthispgrp" },
    { id: "O14", ...SHARED.keptSigchld, functions: "dowait6" },
    { id: "O15", ...SHARED.killGroup, functions: "killpg1" },
    {
      id: "O16",
      clauses: ["ctty.close-keeps", "ctty.last-close", "read.foreground"],
      text: "A session loses its terminal at the last close of the slave, though /dev/tty is still open.",
      functions: "cttyopen and spec_close",
    },
    {
      id: "O17",
      clauses: ["signal.stop-resumes-call", "access.recheck"],
      text: "A call that was held back gives EAGAIN once its caller is continued, a second after it began, in the foreground too.",
      functions: "ttioctl, ttread and ttwrite",
    },
    {
      id: "O18",
      clauses: ["signal.sa-restart", "tcsetpgrp.eintr"],
      text: "A terminal function that SA_RESTART should restart gives ENOTTY.",
      functions: "ptyioctl",
    },
    { id: "O19", ...SHARED.sharedStops, functions: "ptsignal_locked" },
    {
      id: "O20",
      clauses: ["exit.orphan-hup-cont", "signal.extra-documented"],
      text: "A process that is killed while it is stopped still counts as stopped, so its group gets SIGHUP and SIGCONT when that orphans it.",
      functions: "ptsignal_locked and orphanpg",
    },
    {
      id: "O21",
      clauses: ["wait.latest-status", "wait.wnohang"],
      text: "waitid without WEXITED reports an uncollected stop or continuation of a child that has since ended.",
      functions: "dowait6",
    },
    {
      id: "O22",
      clauses: ["wait.echild"],
      text: "waitpid gives ECHILD for a child that is to leave no zombie, while getpgid still finds that child.",
      functions: "exit1 and dowait6",
    },
  ],
});
