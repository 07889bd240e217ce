import { parseDeviation } from "../deviations/parse.js";
import { extendProfile, gives, type Profile } from "../profile.js";
import {
  BSD_CHOICES,
  BSD_DEVIATIONS,
  BSD_REACTIONS,
  CTTY_DEVICE,
  GONE_EARLY,
  OF_ACCESS,
  OF_DESCRIPTOR,
  OF_NEW_FOREGROUND,
  SHARED,
  STOPS_ARE_SHARED,
  WAKES_TO_ACCESS,
} from "./bsd.js";
import { REFUSES_TIOCSCTTY } from "./common.js";
import { posix } from "./posix.js";

const proceed = gives("proceed");
const enotty = gives("ENOTTY");
/** mm_ioctl, which serves /dev/null. */
const onDevNull = { "not-a-terminal": gives("EOPNOTSUPP") };
/** sys_getpgid, sys_getsid: proc_find passes over zombies. */
const lookUp = { "other-session": proceed, "negative-pid": proceed, zombie: gives("ESRCH") };
/** ttioctl answers on a master as it would on the slave. */
const sessionQuery = { ...onDevNull, master: enotty, "no-session": enotty, "not-controlling": enotty };
/** ttioctl holds back only a group that is not orphaned. */
const setting = { ...onDevNull, "background-orphaned": proceed };

const OWN = [
  // ttioctl leaves a request that it does not know to the module compat_43, and gives ENOSYS if that is not there.
  "call tiocnotty: gives ENOSYS sometimes when descriptor=slave,master check!=revoked",
  "call tiocnotty: gives ENOTTY always when descriptor=slave,master check!=revoked",
  // ttioctl
  "call tcgetsid: returns terminal-session always when descriptor=master terminal=own",
  // ptcread
  "call read: gives EINVAL always when descriptor=master empty=yes expected=success",
  // proc_enterpgrp
  "check session-leader in setpgid: gives 0 always when pgid=zero,own",
  // It looks first at the group's slot in the table of ids, which another group may have.
  "check no-such-process in setpgid: gives EPERM sometimes",
  // A call that was stopped in ttypause is past the vnode that a leader's exit revokes.
  "check revoked: gives proceed sometimes when target-held=yes",
  // exit1 takes the terminal from the session some time before it revokes it.
  "check revoked: gives proceed sometimes when ending=leader,other",
  // killpg1, kill1
  "check not-permitted in kill: gives ESRCH always when pid!=process",
  "check not-permitted in kill: gives 0 always when pid=process target-state=zombie",
  // execsigs
  "test exec.keeps-mask/raised: no always",
  // orphanpg
  "signal exit.orphan-hup-cont: skip always when target-state!=stopped",
  // kpsignal2
  "test signal.stop-sigchld: no always when event=continued",
  "effect signal.blocked-stays-pending: skip always when signal=CONT target-action=default",
];

export const netbsd: Profile = extendProfile(posix, {
  name: "netbsd",
  system: "NetBSD",
  evidence: { kind: "run", text: "run on NetBSD 11.0_RC6 (amd64), built from a third party's copy of its source" },
  gaps: [
    "undrained-output",
    "acquired-through-master",
    "closed-from-outside",
    "failed-spawn",
    "reused-terminal",
    "raw-under-reader",
  ],
  choices: {
    ...BSD_CHOICES,
    earlierMembers: ["former"], // ttioctl sets PL_CONTROLT in the caller alone, and spec_close clears it in nobody
    reacquire: ["yes", "no"], // ttioctl, by who made the last close
    repeatedTiocsctty: ["resets-foreground"], // ttioctl
    tiocnottyByMember: ["detaches"], // cttyioctl
    tiocnottyByLeader: ["fails"], // cttyioctl
    lastSlaveClose: ["loses"], // spec_close, ttyclose
    exclusiveMode: ["until-closed"], // ttyclose
    firstOpen: ["modes-and-size"], // ptsopen, ttylopen
    devttyBinding: ["at-use"], // cttyvp
    devttyHolds: ["for-good"], // cttyopen opens the slave, and nothing closes it
    masterWithoutSession: ["zero"], // ptyioctl
    masterBeforeFirstOpen: ["waits"], // ptcopen
    masterAccess: ["checked"], // ttioctl
    emptyReadWithoutInput: ["zero"], // spec_read
    orphanhood: ["own-mark"], // PL_ORPHANPG
    zombieChildAtExit: ["no"], // fixjobc
    orphanedByMove: ["all-and-emptied"], // proc_enterpgrp
    moveReleases: ["stopped"], // orphanpg
    sigchldOnContinue: ["yes"], // kpsignal2
    sigchldQueue: ["merged"], // sigput
    sigchldInfo: ["given"], // child_psignal, exit_psignal
    waitWithoutZombies: ["all-children"], // exit1
    waitClearsSigchld: ["kept"], // find_stopped_child
    idleStopSignal: ["early-if-blocked"], // kpsignal2
    continuedInBackground: ["retries"], // ttypause, within a second
    stoppedCallOnSignal: ["waits", "goes-on"], // sigpost and issignal, for the first signal after the stop
    stopsInVfork: ["sigstop-at-once"], // issignal
    accessInVfork: ["as-if-blocked"], // ttioctl, ttread, ttwrite
    setIdSignals: ["all"], // signal_listener_cb
  },
  order: {
    "*": [...OF_DESCRIPTOR, ...OF_ACCESS, "invalid-option", "no-such-process", "no-children"],
    // proc_enterpgrp
    setpgid: [
      "negative-pgid",
      "no-such-process",
      "zombie",
      "not-a-child",
      "other-session",
      "called-exec",
      "session-leader",
    ],
    // ttioctl
    tcsetpgrp: [...OF_DESCRIPTOR, "negative-pgid", "not-controlling", ...OF_NEW_FOREGROUND.slice(1)],
  },
  reactions: {
    // cttyioctl, dead_ioctl. ptyioctl does not mind a hang-up.
    "*": { ...BSD_REACTIONS, "no-terminal": gives("EIO"), revoked: gives("EBADF"), "hung-up": proceed },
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
    // ttyname_r gives the slave's name.
    ttyname: { master: gives("0") },
    getpgid: lookUp,
    getsid: lookUp,
    // proc_enterpgrp, p_inferior
    setpgid: { grandchild: proceed, zombie: gives("ESRCH") },
    // handle_posix_spawn_attrs
    spawn: { "negative-pgid": gives("EPERM") },
    // ttioctl
    tcgetsid: sessionQuery,
    tiocgsid: sessionQuery,
    tiocsctty: { ...REFUSES_TIOCSCTTY, ...onDevNull },
    tiocnotty: onDevNull,
    tcsetpgrp: {
      background: proceed,
      "background-orphaned": proceed,
      "negative-pgid": gives("EINVAL"),
      "unused-id": gives("EPERM"),
    },
    tcsetattr: setting,
    tiocexcl: { ...setting, background: proceed },
    tcdrain: setting,
    tcflow: setting,
    tcflush: setting,
    tcsendbreak: setting,
    tcsetwinsize: { ...setting, background: gives("signal") },
  },
  deviations: [...BSD_DEVIATIONS, STOPS_ARE_SHARED, WAKES_TO_ACCESS, ...CTTY_DEVICE, ...GONE_EARLY, ...OWN].map(
    parseDeviation,
  ),
  hasOddStates: true,
  departures: [
    { id: "N1", ...SHARED.throughMaster, functions: "ptyioctl" },
    { id: "N2", ...SHARED.earlierMembers, functions: "ttioctl" },
    { id: "N3", ...SHARED.descendants, functions: "proc_enterpgrp" },
    { id: "N4", ...SHARED.zombies, functions: "proc_find" },
    {
      id: "N5",
      clauses: ["tcsetpgrp.sigttou-background", "tcsetpgrp.eio-orphaned"],
      text: "tcsetpgrp goes ahead from the background.",
      functions: "ttioctl",
    },
    {
      id: "N6",
      clauses: ["tcsetattr.background", "tcctl.background", "tcsetwinsize.background"],
      text: "The other terminal functions go ahead from an orphaned background group, in place of EIO.",
      functions: "ttioctl",
    },
    {
      id: "N7",
      clauses: ["exit.orphan-hup-cont"],
      text: "When an exit orphans a group, only its stopped members get SIGHUP and SIGCONT.",
      functions: "orphanpg",
    },
    {
      id: "N8",
      clauses: ["setpgid.eperm-session-leader"],
      text: "setpgid succeeds for a session leader that names its own group.",
      functions: "proc_enterpgrp",
    },
    { id: "N9", ...SHARED.sendBreak, functions: "ptyioctl" },
    {
      id: "N10",
      clauses: ["signal.stop-clears-cont", "signal.blocked-stays-pending"],
      text: `${SHARED.idleStop.text} In an orphaned group, one that is blocked is thrown away too.`,
      functions: "kpsignal2",
    },
    {
      id: "N11",
      clauses: ["signal.stop-sigchld", "signal.cont-sigchld"],
      text: "A parent gets SIGCHLD for a continuation in spite of SA_NOCLDSTOP.",
      functions: "kpsignal2",
    },
    { id: "N12", ...SHARED.killedByAnother, functions: "issignal" },
    { id: "N13", ...SHARED.emptiedGroup, functions: "proc_enterpgrp" },
    { id: "N14", ...SHARED.keptSigchld, functions: "find_stopped_child" },
    { id: "N15", ...SHARED.killGroup, functions: "killpg1" },
    { id: "N16", clauses: ["kill.permission"], text: "kill succeeds on another user's zombie.", functions: "kill1" },
    {
      id: "N17",
      clauses: ["descriptor.enotty", "tcgetsid.enotty"],
      text: "On /dev/null, tcgetsid, tcsetattr and the line control functions give EOPNOTSUPP, not ENOTTY.",
      functions: "mm_ioctl",
    },
    { id: "N18", ...SHARED.sharedStops, functions: "kpsignal2" },
    {
      id: "N19",
      clauses: ["signal.orphan-no-stop", "signal.default-stop"],
      text: "A stop signal that was pending already stops a member of an orphaned group. A process that was stopped when its group was orphaned may be spared later, in a group that is not.",
      functions: "issignal",
    },
    {
      id: "N20",
      clauses: ["signal.blocked-stays-pending"],
      text: "A blocked SIGCONT with no handler is not left pending for the process that it continues.",
      functions: "kpsignal2",
    },
    {
      id: "N21",
      clauses: ["exec.keeps-mask"],
      text: "exec throws away a pending signal that the thread has raised.",
      functions: "execsigs",
    },
    {
      id: "N22",
      clauses: ["spawn.errors", "setpgid.einval-pgid"],
      text: "posix_spawn gives EPERM, not EINVAL, for a negative group id.",
      functions: "handle_posix_spawn_attrs",
    },
    {
      id: "N23",
      clauses: ["spawn.errors", "wait.echild"],
      text: "A posix_spawn that gives an error also leaves a child, which exits with status 127.",
      functions: "spawn_return",
    },
    {
      id: "N24",
      clauses: ["setpgid.esrch-not-child"],
      text: "With a group id of 0, setpgid now and then gives EPERM, not ESRCH, for a pid that no process has.",
      functions: "proc_enterpgrp",
    },
    {
      id: "N25",
      clauses: ["signal.held-while-stopped", "signal.extra-documented"],
      text: "A signal to a process that is stopped in a call has the call go on, and so raise SIGTTIN or SIGTTOU again, while it stays stopped or before it dies.",
      functions: "sigpost and issignal",
    },
  ],
});
