import { extendProfile, gives, type Profile } from "../profile.js";
import { posix } from "./posix.js";

const proceed = gives("proceed");
const einval = gives("EINVAL");
const enotty = gives("ENOTTY");
/** The id that scripts call `unused` is above maxpid. */
const lookUp = { "other-session": proceed, "negative-pid": einval, "unused-id": einval };

export const illumos: Profile = extendProfile(posix, {
  name: "illumos",
  evidence: { kind: "source", text: "read from illumos-gate's kernel and libc, and as wide as POSIX elsewhere" },
  choices: {
    openAcquires: ["yes"],
    repeatedTiocsctty: ["fails"],
    stealing: ["nobody"],
    // Through /dev/tty it fails.
    tiocnottyByMember: ["no-effect", "fails"],
    tiocnottyByLeader: ["hup-then-error", "fails"],
    noForegroundId: ["old-id"],
    pidOnlyForeground: ["yes"],
    foregroundAfterSetsid: ["yes"],
    zombieLinks: ["yes"],
    orphanedByMove: ["none"],
    orphanedByReap: ["no"],
    exitSignals: ["hup"],
    survivorAccess: ["kept"],
    hangupSignals: ["hup-tstp"],
    hangupTerminal: ["keeps"],
  },
  order: {
    getpgid: ["negative-pid", "unused-id", "no-such-process"],
    getsid: ["negative-pid", "unused-id", "no-such-process"],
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
    tcsetpgrp: [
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
  },
  reactions: {
    open: { "no-terminal": gives("ENXIO") },
    getpgid: lookUp,
    getsid: lookUp,
    setpgid: { "negative-pid": einval, "negative-pid-as-pgid": einval, "unused-pid": einval, "unused-id": einval },
    tiocsctty: { "not-session-leader": enotty, "has-terminal": enotty, "terminal-taken": enotty },
    tcsetpgrp: { "negative-pgid": einval, "unused-id": einval, "emptied-foreground": proceed },
    tcsetwinsize: { background: gives("signal"), "background-orphaned": gives("EIO") },
  },
  departures: [
    {
      id: "I1",
      clauses: ["setpgid.esrch-not-child", "getsid.esrch"],
      text: "setpgid and getsid give EINVAL, not ESRCH, for a pid that is negative or above the largest.",
    },
    {
      id: "I2",
      clauses: ["tcsetpgrp.eperm-not-in-session"],
      text: "tcsetpgrp takes the id of the foreground group even when nothing is left of that group.",
    },
    {
      id: "I3",
      clauses: ["fg.one-per-session", "fg.only-by-tcsetpgrp"],
      text: "A former leader of the foreground group that calls setsid takes the foreground into its new session.",
      excuses: { "foreground-membership": "foreground-leads-new-session" },
    },
  ],
});
