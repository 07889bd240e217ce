import { type Departure, gives, type Profile } from "../profile.js";

/** What several dialects have in common. */
export const ANSWERS_ON_MASTER: Profile["reactions"] = {
  tcgetpgrp: { master: gives("proceed") },
  tcgetsid: { master: gives("proceed") },
  tiocgsid: { master: gives("proceed"), "no-session": gives("ENOTTY"), "not-controlling": gives("ENOTTY") },
};

export const REFUSES_TIOCSCTTY: Profile["reactions"]["tiocsctty"] = {
  "not-session-leader": gives("EPERM"),
  "has-terminal": gives("EPERM"),
  "terminal-taken": gives("EPERM"),
};

export const THROUGH_MASTER: Omit<Departure, "id"> = {
  clauses: ["tcgetpgrp.enotty", "tcgetsid.enotty", "tcsetpgrp.enotty"],
  text: "tcgetpgrp, tcgetsid and tcsetpgrp work on a master.",
  excuses: {
    "tcgetpgrp-enotty": "through-master",
    "tcgetsid-enotty": "through-master",
    "tcsetpgrp-enotty": "through-master",
  },
};

/** A leader's exit revokes the terminal's vnode, and /dev/tty has another. A hang-up still shows through it. */
export const DEVTTY_OUTLASTS_REVOKE = [
  "check revoked in write: gives EIO always when descriptor=devtty hung-up=yes",
  "check revoked in read: gives 0 always when descriptor=devtty hung-up=yes",
  "check revoked: gives proceed always when descriptor=devtty",
];
