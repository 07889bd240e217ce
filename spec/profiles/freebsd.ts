import { extendProfile, gives, type Profile } from "../profile.js";
import { ANSWERS_ON_MASTER, REFUSES_TIOCSCTTY, THROUGH_MASTER } from "./common.js";
import { posix } from "./posix.js";

const proceed = gives("proceed");
/** Older trees do not find zombies by pid. */
const lookUp = { "other-session": proceed, "negative-pid": proceed, zombie: gives("proceed", "ESRCH") };

export const freebsd: Profile = extendProfile(posix, {
  name: "freebsd",
  evidence: { kind: "source", text: "read from FreeBSD's sys/kern, and as wide as POSIX elsewhere" },
  choices: {
    earlierMembers: ["left-out"],
    repeatedTiocsctty: ["checks-background"],
    stealing: ["nobody"],
    tiocnottyByMember: ["fails"],
    tiocnottyByLeader: ["silent"],
    noForegroundId: ["unused-id"],
    pidOnlyForeground: ["no"],
    masterWithoutSession: ["unused-id"],
    masterAccess: ["unchecked"],
    zombieLinks: ["no"],
    orphanedByMove: ["own"],
    exitSignals: ["hup"],
    survivorAccess: ["denied"],
    hangupSignals: ["hup"],
  },
  order: {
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
    tcsetpgrp: [
      "bad-descriptor",
      "not-a-terminal",
      "hung-up",
      "background-orphaned",
      "background",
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
    ...ANSWERS_ON_MASTER,
    "*": { "hung-up": gives("ENXIO"), "unused-id": proceed },
    open: { "no-terminal": gives("ENXIO"), "hung-up": gives("error", "proceed") },
    read: { "hung-up": gives("0") },
    getpgid: lookUp,
    getsid: lookUp,
    setpgid: { grandchild: proceed, zombie: gives("ESRCH") },
    tiocsctty: REFUSES_TIOCSCTTY,
    tcsetpgrp: { master: proceed, "negative-pgid": gives("EPERM"), "unused-id": gives("EPERM") },
    tcsetwinsize: { background: gives("signal"), "background-orphaned": gives("EIO") },
  },
  departures: [
    { id: "F1", ...THROUGH_MASTER },
    {
      id: "F2",
      clauses: ["ctty.shared-by-session"],
      text: "Processes forked before their leader acquired a terminal do not get it.",
    },
    {
      id: "F3",
      clauses: ["setpgid.esrch-not-child"],
      text: "setpgid takes any descendant as its target, not only a child.",
    },
    {
      id: "F4",
      clauses: ["process.includes-zombies"],
      text: "setpgid gives ESRCH for a zombie, and in some releases so do getpgid and getsid.",
    },
  ],
});
