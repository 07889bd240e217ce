import { extendProfile, gives, type Profile } from "../profile.js";
import { ANSWERS_ON_MASTER, REFUSES_TIOCSCTTY, THROUGH_MASTER } from "./common.js";
import { posix } from "./posix.js";

const proceed = gives("proceed");
const einval = gives("EINVAL");
const lookUp = { "other-session": proceed, "negative-pid": proceed, zombie: gives("ESRCH") };
const sessionQuery = { master: proceed, "no-session": gives("ENOTTY"), "not-controlling": proceed };

export const macos: Profile = extendProfile(posix, {
  name: "macos",
  evidence: { kind: "source", text: "read from xnu-11417 and Apple's Libc, and as wide as POSIX elsewhere" },
  choices: {
    openAcquires: ["yes"],
    earlierMembers: ["left-out"],
    // In the next two the answer depends on whether the descriptor is /dev/tty.
    repeatedTiocsctty: ["succeeds", "fails"],
    tiocnottyByMember: ["detaches", "fails"],
    tiocnottyByLeader: ["fails"],
    stealing: ["nobody"],
    lastSlaveClose: ["loses"],
    devttyBinding: ["at-use"],
    noForegroundId: ["old-id"],
    pidOnlyForeground: ["reported-only"],
    foregroundAfterSetsid: ["reported-only"],
    masterWithoutSession: ["zero"],
    masterAccess: ["checked"],
    signalsWithoutCtty: ["no"],
    setpgrp: ["group"],
    zombieLinks: ["no"],
    orphanedByMove: ["all"],
    exitSignals: ["hup"],
    survivorAccess: ["denied"],
    hangupSignals: ["hup"],
    hangupTerminal: ["keeps"],
    ioctlAfterStop: ["eintr"],
  },
  order: {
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
    tcsetpgrp: [
      "bad-descriptor",
      "not-a-terminal",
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
    ...ANSWERS_ON_MASTER,
    "*": { "unused-id": proceed },
    open: { "no-terminal": gives("ENXIO") },
    read: { "hung-up": gives("0") },
    write: { "hung-up": gives("EIO") },
    getpgid: lookUp,
    getsid: lookUp,
    setpgid: { grandchild: proceed, zombie: gives("ESRCH") },
    tcgetsid: sessionQuery,
    tiocgsid: sessionQuery,
    // Through /dev/tty it is EINVAL whoever asks.
    tiocsctty: {
      ...REFUSES_TIOCSCTTY,
      "not-session-leader": gives("EPERM", "EINVAL"),
    },
    tcsetpgrp: {
      master: proceed,
      "negative-pgid": einval,
      // Whether a group 0 can be found was not read.
      "unused-id": gives("EINVAL", "EPERM"),
      "no-such-id": einval,
      "emptied-foreground": einval,
      "plain-pid": einval,
      "no-such-group": einval,
    },
    tcsetwinsize: { background: gives("signal"), "background-orphaned": gives("EIO") },
  },
  departures: [
    { id: "M1", ...THROUGH_MASTER },
    {
      id: "M2",
      clauses: ["ctty.shared-by-session"],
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
      clauses: ["signal.stop-resumes-call"],
      text: "A terminal function that stopped its caller gives EINTR once the caller is continued.",
    },
    {
      id: "M8",
      clauses: ["tcgetpgrp.no-foreground", "fg.one-per-session"],
      text: "tcgetpgrp goes on giving the id of an emptied foreground group after a new group has taken that id.",
      excuses: { "foreground-membership": "foreground-leads-new-session" },
    },
  ],
});
