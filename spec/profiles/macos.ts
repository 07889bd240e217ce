import { parseDeviation } from "../deviations/parse.js";
import { extendProfile, gives, type Profile } from "../profile.js";
import { ANSWERS_ON_MASTER, DEVTTY_OUTLASTS_REVOKE, REFUSES_TIOCSCTTY, THROUGH_MASTER } from "./common.js";
import { posix } from "./posix.js";

const proceed = gives("proceed");
const einval = gives("EINVAL");
const eio = gives("EIO");
const enotty = gives("ENOTTY");

/** mmioctl, which serves /dev/null. */
const onDevNull = { "not-a-terminal": gives("ENODEV") };
/** getpgid and getsid ask only proc_find, which finds no zombie. */
const lookUp = { "other-session": proceed, "negative-pid": proceed, zombie: gives("ESRCH") };
/** ttcompat answers TIOCGSID whoever asks, and Libc's tcgetsid is the bare ioctl. */
const sessionQuery = { ...onDevNull, master: proceed, "no-session": enotty, "not-controlling": proceed };
/** These are found on the way to the line discipline: in vn_ioctl, cttyioctl, ptsread and their like. */
const OF_DESCRIPTOR = ["bad-descriptor", "not-a-terminal", "no-terminal", "revoked", "hung-up"] as const;

const DROPPED_FOR_ORPHAN = "signal=TSTP,TTIN,TTOU target-action=default target-blocks=no target-orphaned=yes";
const RESTARTS = ["signal.stop-resumes-call", "signal.sa-restart"];

/** What the kernel does wherever the condition holds. */
const EXACT = [
  // psignal_internal wakes a stopped process for any signal that will end it.
  "test signal.held-while-stopped: no always when signal=HUP,INT,QUIT,TERM target-action=default target-blocks=no",
  // psignal_internal drops these stop signals before it looks for a pending SIGCONT.
  "test signal.stop-clears-cont: no always when target-action=ignore",
  `test signal.stop-clears-cont: no always when ${DROPPED_FOR_ORPHAN} call!=type`,
  // setsigvec never counts SIGCONT as ignored.
  "choice blockedAndIgnored: is pending always when signal=CONT",
  // killpg1 passes over zombies, and takes a group of nothing else for one that it may not signal.
  "check zombie in kill: gives EPERM always when pid=group",
  // ttread, ttwrite and ttioctl_locked send the signal and give EINTR, with no sleep that could be restarted.
  ...RESTARTS.flatMap((site) => [
    `test ${site}: no always when call!=read,wait,select,poll`,
    `test ${site}: no always when call=read option!=blocking`,
  ]),
  // They have pgsignal leave out members that lack P_CONTROLT.
  "signal read.sigttin: skip always when target-position=detached",
  "signal write.sigttou: skip always when target-position=detached",
  // spec_read returns before the driver is asked.
  "check no-terminal in read: gives 0 always when empty=yes",
  // Only cttyioctl knows TIOCNOTTY. It refuses that to a leader, and TIOCSCTTY to everyone.
  "call tiocnotty: gives ENOTTY always when descriptor=slave,master",
  "call tiocnotty: gives EINVAL always when descriptor=devtty caller-leads-session=yes caller-position!=detached",
  "call tiocsctty: gives EINVAL always when descriptor=devtty caller-position!=detached",
  // proc_exit, ptswrite and ptsread.
  ...DEVTTY_OUTLASTS_REVOKE,
  // bsd_init makes a group 0, in the kernel's session.
  "check unused-id in tcsetpgrp: gives EPERM always when pgid=zero",
  // ttyclose leaves P_CONTROLT set, and open1 acquires only where it is clear.
  "choice openAcquires: is no always when caller-lost-terminal=yes target-exec=no",
];

/** What depends on a history that the model does not keep, and so is allowed wherever it could happen. */
const POSSIBLE = [
  // A blocking read goes on if it slept for input, and not if it raised SIGTTIN.
  ...RESTARTS.map((site) => `test ${site}: no sometimes when call=read option=blocking`),
  // psignal_internal sets P_CONTINUED for a running process too.
  "test wait.wcontinued: yes sometimes when continued=yes target-state=running",
  // psignal_internal does not drop a stop signal that is blocked, and the agent blocks all signals while it types.
  `test signal.stop-clears-cont: no sometimes when ${DROPPED_FOR_ORPHAN} call=type`,
  // forkproc, which also makes the process anew at exec, copies none of P_CONTINUED, P_NOCLDWAIT and P_NOCLDSTOP.
  "test wait.wcontinued: no sometimes when target-exec=yes",
  "test exit.no-zombie: no sometimes",
  "test signal.stop-sigchld: no sometimes",
  // forkproc drops a P_CONTROLT that has outlasted the terminal. Members that still have it share the next one.
  "choice openAcquires: is no sometimes when caller-lost-terminal=yes target-exec=yes",
  "choice earlierMembers: is share sometimes when caller-lost-terminal=yes",
  "effect ctty.shared-by-session: skip sometimes",
  // ptcwrite, between a revocation and the next open of the slave.
  "call type: gives EIO sometimes when descriptor=master terminal=free used-before=yes",
  "call write: gives EIO sometimes when descriptor=master terminal=free used-before=yes",
];

export const macos: Profile = extendProfile(posix, {
  name: "macos",
  evidence: { kind: "source", text: "read from xnu-11417.101.15 and Libc-1698.100.8" },
  gaps: ["undrained-output", "acquired-through-master", "stopped-in-vfork", "stop-for-lender"],
  readings: [],
  choices: {
    // proc_exec_switch_task
    execDiscardsHarmless: ["no"],
    // open1 tries TIOCSCTTY, for which ttioctl_locked sets P_CONTROLT in the caller alone.
    openAcquires: ["yes"],
    earlierMembers: ["left-out"],
    reacquire: ["yes"],
    repeatedTiocsctty: ["succeeds"],
    stealing: ["nobody"],
    // cttyioctl and cttyvp.
    tiocnottyByMember: ["detaches"],
    tiocnottyByLeader: ["fails"],
    devttyBinding: ["at-use"],
    // ttyclose, ptsopen and ttyopen. But once a session has opened /dev/tty, cttyopen keeps the slave open until the leader ends.
    lastSlaveClose: ["loses"],
    lastSlaveCloseState: ["settings"],
    firstOpen: ["modes-and-size"],
    devttyHolds: ["for-good"],
    // The terminal holds on to an emptied group. pgrp_find no longer finds it, so enterpgrp makes another.
    noForegroundId: ["old-id"],
    pidOnlyForeground: ["reported-only"],
    foregroundAfterSetsid: ["reported-only"],
    // ptyioctl.
    masterWithoutSession: ["zero"],
    masterAccess: ["checked"],
    // tty_pgsignal_locked, as ttyinput and ttioctl_locked call it.
    signalsWithoutCtty: ["no"],
    sigwinch: ["foreground"],
    // spec_read.
    emptyReadWithoutInput: ["zero"],
    // Libc's setpgrp.
    setpgrp: ["group"],
    // posix_spawn has a child that failed reap itself.
    spawnFailure: ["error"],
    // execsigs.
    ignoredSigchldAtExec: ["ignored"],
    // fixjobc, which proc_exit calls, and enterpgrp before the move, and reap_child_locked does not.
    zombieLinks: ["no"],
    zombieChildAtExit: ["no"],
    orphanedByMove: ["all-and-emptied"],
    moverCounts: ["in-old-group"],
    moveReleases: ["all"],
    orphanedByReap: ["no"],
    // proc_exit.
    exitOrder: ["descriptors"],
    exitSignals: ["hup"],
    survivorAccess: ["denied"],
    exitAfterHangup: ["nothing"],
    // ptcclose and ttymodem.
    hangupSignals: ["hup"],
    hangupTerminal: ["keeps"],
    // psignal_internal and setsigvec.
    sigchldOnContinue: ["no"],
    // wait4_nocancel clears it only as it reaps the last child.
    waitClearsSigchld: ["cleared", "kept"],
    sigchldWhileIgnored: ["no"],
    blockedAndIgnored: ["discarded"],
    defaultDiscardsCont: ["yes"],
    // ttioctl_locked.
    restartUnlisted: ["no"],
    ioctlAfterStop: ["eintr"],
  },
  order: {
    "*": OF_DESCRIPTOR,
    // setpgid.
    setpgid: [
      "no-such-process",
      "zombie",
      "not-a-child",
      "other-session",
      "called-exec",
      "session-leader",
      "negative-pgid",
      "no-such-group",
    ],
    // ttioctl_locked.
    tcsetpgrp: [
      ...OF_DESCRIPTOR,
      "background-orphaned",
      "background",
      "not-controlling",
      "negative-pgid",
      "unused-id",
      "no-such-id",
      "emptied-foreground",
      "plain-pid",
      "no-such-group",
      "other-session",
    ],
  },
  reactions: {
    "*": {
      // The descriptor is looked at first.
      "no-terminal-either": proceed,
      ...onDevNull,
      // No call has a limit on ids.
      "unused-id": proceed,
      // cttyread, cttywrite and cttyioctl.
      "no-terminal": eio,
      // vn_ioctl, on a dead vnode.
      revoked: enotty,
      // ptyioctl does not mind a hang-up.
      "hung-up": proceed,
    },
    // cttyopen. An exit that hung the terminal up may have gone on to close the last slave.
    open: { "no-terminal": gives("ENXIO"), "hung-up": gives("proceed", "ENXIO") },
    // ptsread, dead_read and spec_read.
    read: { "hung-up": gives("0"), revoked: eio, "background-empty-refused": proceed },
    // ptswrite, dead_write and ttwrite.
    write: { "hung-up": eio, revoked: eio, "background-empty": gives("signal"), "background-empty-refused": eio },
    // wait4_nocancel looks only at the options that it knows.
    wait: { "invalid-option": proceed },
    getpgid: lookUp,
    getsid: lookUp,
    // inferior and proc_find.
    setpgid: { grandchild: proceed, zombie: gives("ESRCH") },
    tcgetsid: sessionQuery,
    tiocgsid: sessionQuery,
    // ttioctl_locked, to which ptyioctl passes these from either end.
    tiocsctty: { ...REFUSES_TIOCSCTTY, ...onDevNull, master: proceed },
    tcgetattr: { master: proceed },
    tcsetattr: { master: proceed },
    tcsetwinsize: { ...onDevNull, background: gives("signal"), "background-orphaned": eio },
    tiocnotty: onDevNull,
    // Libc asks isatty first in these two. ptyioctl answers TIOCGPGRP, and ttioctl_locked TIOCSPGRP.
    tcgetpgrp: { ...ANSWERS_ON_MASTER.tcgetpgrp, "not-a-terminal": enotty },
    tcsetpgrp: {
      "not-a-terminal": enotty,
      master: proceed,
      "negative-pgid": einval,
      "unused-id": einval,
      "no-such-id": einval,
      "emptied-foreground": einval,
      "plain-pid": einval,
      "no-such-group": einval,
    },
    // TIOCSBRK and TIOCCBRK are not among the requests that ttioctl_locked holds back.
    tcsendbreak: { background: proceed, "background-orphaned": proceed },
  },
  deviations: [...EXACT, ...POSSIBLE].map(parseDeviation),
  hasOddStates: true,
  departures: [
    { id: "M1", ...THROUGH_MASTER },
    {
      id: "M2",
      clauses: ["ctty.shared-by-session", "read.sigttin", "write.sigttou"],
      text: "Processes forked before their leader acquired a terminal get neither it nor its signals.",
    },
    {
      id: "M3",
      clauses: ["setpgid.esrch-not-child"],
      text: "setpgid takes any descendant as its target, not only a child.",
    },
    { id: "M4", clauses: ["process.includes-zombies"], text: "setpgid, getpgid and getsid give ESRCH for a zombie." },
    {
      id: "M5",
      clauses: ["tcgetsid.enotty"],
      text: "tcgetsid answers on another session's terminal.",
      excuses: { "tcgetsid-enotty": "on-other-sessions-terminal" },
    },
    {
      id: "M6",
      clauses: ["tcsetpgrp.eperm-not-in-session"],
      text: "tcsetpgrp gives EINVAL, not EPERM, for an id that is no group's.",
    },
    {
      id: "M7",
      clauses: ["signal.stop-resumes-call", "signal.sa-restart"],
      text: "A read, write or terminal function that raised SIGTTIN or SIGTTOU gives EINTR, after a stop or with SA_RESTART too.",
    },
    {
      id: "M8",
      clauses: ["tcgetpgrp.no-foreground", "fg.one-per-session"],
      text: "tcgetpgrp goes on giving the id of an emptied foreground group after a new group has taken that id.",
      excuses: { "foreground-membership": "foreground-leads-new-session" },
    },
    {
      id: "M9",
      clauses: ["descriptor.enotty", "tcgetsid.enotty"],
      text: "On /dev/null, terminal functions other than tcgetpgrp and tcsetpgrp give ENODEV, not ENOTTY.",
    },
    {
      id: "M10",
      clauses: ["signal.held-while-stopped"],
      text: "Any signal whose action is to end a process ends a stopped one at once.",
    },
    {
      id: "M11",
      clauses: ["wait.wcontinued"],
      text: "waitpid reports SIGCONT to a running child as a continuation, and forgets a continuation at the child's exec.",
    },
    {
      id: "M12",
      clauses: ["signal.stop-clears-cont"],
      text: "A stop signal that is ignored, or thrown away in an orphaned group, leaves SIGCONT pending.",
    },
    { id: "M13", clauses: ["kill.zombie"], text: "kill and killpg give EPERM for a group of nothing but zombies." },
    { id: "M14", clauses: ["tcctl.background"], text: "tcsendbreak goes ahead from the background." },
    {
      id: "M15",
      clauses: ["exit.no-zombie", "signal.stop-sigchld", "fork.inherits-signals"],
      text: "An ignored SIGCHLD that came through fork or exec leaves zombies, and fork does not pass on SA_NOCLDSTOP.",
    },
    {
      id: "M16",
      clauses: ["orphan.by-setpgid-setsid", "signal.extra-documented"],
      text: "When setpgid or setsid orphans a stopped group, the process that moves counts as still in its old group.",
    },
    {
      id: "M17",
      clauses: ["tty.input", "descriptor.plain-io"],
      text: "Once a controlling process has ended, a write to the master gives EIO until the slave is opened again.",
    },
    {
      id: "M18",
      clauses: ["tcsetwinsize.sigwinch", "errors.success-otherwise"],
      text: "Opening a slave that was closed resets the modes and the window size, even those since set through the master.",
    },
    {
      id: "M19",
      clauses: ["wait.clears-sigchld"],
      text: "waitpid may leave a blocked SIGCHLD pending, though no child has a status left.",
    },
    { id: "M20", clauses: ["wait.einval"], text: "waitpid ignores an option that it does not know." },
  ],
});
