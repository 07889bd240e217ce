import { extendProfile, gives, POSIX_CHOICES, type Profile } from "../profile.js";

/** The ioctls are outside POSIX, so that their errors are anyone's guess. */
const ioctl = { "not-a-terminal": gives("error") };
/** These two need not say why a descriptor is no terminal's. */
const saysNo = { "bad-descriptor": gives("EBADF", "ENOTTY"), "not-a-terminal": gives("error") };
const mayBeHeldBack = { background: gives("proceed", "signal"), "background-orphaned": gives("proceed", "EIO") };

const OUTSIDE_BOTH_EDITIONS = [
  "tiocsctty",
  "tiocnotty",
  "tiocgsid",
  "subreaper",
  "stall",
  "vhangup",
  "tiocexcl",
  "vfork",
  "procstat",
] as const;

export const posix: Profile = {
  name: "posix",
  evidence: {
    kind: "standard",
    text: "POSIX.1-2017 with the XSI option, as read in the 2016 edition of the same Issue",
  },
  edition: 2017,
  choices: POSIX_CHOICES,
  order: {},
  reactions: {
    tiocsctty: ioctl,
    tiocnotty: ioctl,
    tiocgsid: {
      ...ioctl,
      master: gives("error", "proceed"),
      "no-session": gives("error"),
      "not-controlling": gives("error", "proceed"),
    },
    isatty: saysNo,
    ttyname: saysNo,
    tiocexcl: mayBeHeldBack,
    // This edition has no window size.
    tcsetwinsize: { ...ioctl, ...mayBeHeldBack },
  },
  outside: [...OUTSIDE_BOTH_EDITIONS, "tcsetwinsize"],
  gaps: [
    "undrained-output",
    "acquired-through-master",
    "stopped-in-vfork",
    "stop-for-lender",
    "reused-terminal",
    "raw-under-reader",
  ],
  readings: ["zombieLinks", "waitClearsSigchld"],
  departures: [],
};

export const posix2024: Profile = extendProfile(posix, {
  name: "posix-2024",
  evidence: { kind: "standard", text: "POSIX.1-2024 with the XSI option" },
  edition: 2024,
  outside: [...OUTSIDE_BOTH_EDITIONS, "setpgrp"],
  choices: { sigwinch: ["foreground", "session", "leader"], setpgrp: ["group", "session", "as-setpgid"] },
  departures: [
    {
      id: "P1",
      clauses: ["setpgrp.returns-pgid", "setpgrp.leader-no-effect"],
      text: "This edition has no setpgrp, so one that does as setpgid(0, 0) passes.",
    },
  ],
  reactions: {
    tcsetwinsize: {
      "not-a-terminal": gives("ENOTTY"),
      background: gives("signal"),
      "background-orphaned": gives("EIO"),
    },
  },
});
