import type { Choices } from "../choices.js";
import { type Departure, gives, type Profile } from "../profile.js";
import { DEVTTY_OUTLASTS_REVOKE, THROUGH_MASTER } from "./common.js";

/* What FreeBSD, OpenBSD and NetBSD have in common, from 4.4BSD. Each names its own functions. */

const proceed = gives("proceed");

export const BSD_CHOICES: Partial<Choices> = {
  openAcquires: ["no"],
  stealing: ["nobody"],
  lastSlaveCloseState: ["settings"],
  noForegroundId: ["unused-id"],
  pidOnlyForeground: ["no"],
  signalsWithoutCtty: ["no"],
  sigwinch: ["foreground"],
  pixelsSignal: ["yes"],
  doubledKey: ["signals"],
  ignoredSigchldAtExec: ["default"],
  execDiscardsHarmless: ["yes"],
  zombieLinks: ["no"],
  moverCounts: ["in-old-group"],
  orphanedByReap: ["no"],
  exitSignals: ["hup"],
  exitOrder: ["descriptors"],
  survivorAccess: ["denied"],
  hangupSignals: ["hup"],
  hangupTerminal: ["keeps"],
  sigchldWhileIgnored: ["no"],
  sigchldWithoutZombie: ["no"],
  earlierZombies: ["nothing"],
  blockedAndIgnored: ["discarded"],
  defaultDiscardsCont: ["yes"],
  deliveryOrder: ["lowest-first"],
  restartUnlisted: ["yes"],
  unlistedAfterHandler: ["eintr"],
  discardedStopWakes: ["no"],
  waitidUser: ["child"],
  typeAhead: ["kept"],
  masterTransfers: ["plain"],
  masterAfterLastClose: ["eof"],
  pollInBackground: ["by-input"],
  restartPolling: ["no"],
  killInVfork: ["waits"],
};

/** These are found on the way to the line discipline. */
export const OF_DESCRIPTOR = [
  "bad-descriptor",
  "wrong-mode",
  "not-a-terminal",
  "no-terminal",
  "revoked",
  "hung-up",
] as const;
export const OF_ACCESS = [
  "background-unsignalled",
  "background-orphaned",
  "background",
  "background-empty-refused",
  "background-empty",
] as const;
export const OF_NEW_FOREGROUND = [
  "negative-pgid",
  "unused-id",
  "no-such-id",
  "emptied-foreground",
  "plain-pid",
  "no-such-group",
  "other-session",
] as const;

export const SETPGID_ORDER = [
  "negative-pgid",
  "no-such-process",
  "zombie",
  "not-a-child",
  "other-session",
  "called-exec",
  "session-leader",
  "no-such-group",
] as const;

export const BSD_REACTIONS: NonNullable<Profile["reactions"]["*"]> = {
  // The descriptor is looked at first, and access control before the input.
  "no-terminal-either": proceed,
  "no-input": proceed,
  // No call has a limit on ids.
  "unused-id": proceed,
  master: proceed,
  "write-only": proceed,
  "not-a-terminal": gives("ENOTTY"),
  "invalid-option": gives("EINVAL"),
  "only-zombies-permitted": proceed,
  exclusive: gives("EBUSY"),
  "selects-revoked": proceed,
};

export const BSD_DEVIATIONS = [
  // Access control has pgsignal pass over members without a terminal.
  "signal read.sigttin: skip always when target-position=detached",
  "signal write.sigttou: skip always when target-position=detached",
  // The lowest signal is taken first, be SIGKILL pending or not.
  "test signal.held-while-stopped/kill: no always",
  // A pseudo-terminal does not know TIOCSBRK.
  "call tcsendbreak: gives ENOTTY always when expected=success",
];

/** sigaction never lists SIGCONT as ignored. */
export const KEEPS_SIGCONT = "choice blockedAndIgnored: is pending always when signal=CONT";
/** Only a stop signal that is not blocked is dropped early, and the agent may block all signals while it types. */
export const TYPIST_BLOCKS =
  "choice idleStopSignal: is late sometimes when call=type target=caller target-action=default";
export const STOPS_ARE_SHARED = "test raise.pending-for-thread/alone: no always when signal=CONT,TSTP,TTIN,TTOU";

/** In OpenBSD and NetBSD /dev/tty is a device of its own, which finds the caller's terminal at each use. */
export const CTTY_DEVICE = [
  // Only cttyioctl knows TIOCNOTTY. It refuses that to a leader, and TIOCSCTTY to everyone.
  "call tiocsctty: gives EINVAL always when descriptor=devtty caller-position!=detached",
  "call tiocnotty: gives EINVAL always when descriptor=devtty caller-leads-session=yes caller-position!=detached",
  ...DEVTTY_OUTLASTS_REVOKE,
  // ptyioctl
  "call tcgetpgrp: returns 0 always when descriptor=master has-foreground=no",
];

/** In OpenBSD and NetBSD a reader that wakes in ttread meets access control before it can notice a hang-up. */
export const WAKES_TO_ACCESS =
  "check hung-up in read: gives proceed sometimes when option=blocking target-held=yes caller-position=background";

/** In OpenBSD and NetBSD a process can no longer be found by its pid some time before its end has all its effects. */
export const GONE_EARLY = ["getpgid", "getsid", "setpgid"].map(
  (call) => `call ${call}: gives ESRCH sometimes when ending=target`,
);

type Shared = Omit<Departure, "id" | "functions">;

export const SHARED = {
  throughMaster: THROUGH_MASTER,
  earlierMembers: {
    clauses: ["ctty.shared-by-session", "read.sigttin", "write.sigttou"],
    text: "Processes forked before their leader acquired a terminal get neither it nor its signals.",
  },
  descendants: {
    clauses: ["setpgid.esrch-not-child"],
    text: "setpgid takes any descendant as its target, not only a child.",
  },
  zombies: { clauses: ["process.includes-zombies"], text: "setpgid, getpgid and getsid give ESRCH for a zombie." },
  sendBreak: { clauses: ["tcctl.background"], text: "tcsendbreak gives ENOTTY on a pseudo-terminal." },
  idleStop: {
    clauses: ["signal.stop-clears-cont"],
    text: "A stop signal that is thrown away leaves SIGCONT pending.",
  },
  killedByAnother: {
    clauses: ["signal.held-while-stopped", "wait.child"],
    text: "A stopped process that gets SIGKILL dies of a pending SIGHUP, SIGINT or SIGQUIT instead.",
  },
  emptiedGroup: {
    clauses: ["orphan.by-setpgid-setsid", "signal.extra-documented"],
    text: "A stopped process that is moved out of a group of its own gets SIGHUP and SIGCONT.",
  },
  keptSigchld: {
    clauses: ["wait.clears-sigchld"],
    text: "waitpid leaves a blocked SIGCHLD pending, though no child has a status left.",
  },
  sharedStops: {
    clauses: ["raise.pending-for-thread"],
    text: "A stop signal or SIGCONT that a thread raises is pending for its whole process.",
  },
  killGroup: {
    clauses: ["kill.permission", "kill.any-permitted"],
    text: "kill gives ESRCH, not EPERM, for a group of which the caller may signal nobody.",
  },
} as const satisfies Record<string, Shared>;
