import { extendProfile, type Override, type Profile } from "../profile.js";
import { posix } from "./posix.js";

const page = (title: string): Profile["evidence"] => ({
  kind: "manual",
  text: `POSIX, except where ${title} says otherwise`,
});

const eacces: Override = { gives: ["EACCES"], clause: "tcgetsid.eacces-not-controlling" };

export const sunos: Profile = extendProfile(posix, {
  name: "sunos-5.10",
  evidence: page("tcgetsid(3C) of SunOS 5.10"),
  reactions: {
    tcgetsid: {
      "not-a-terminal": { gives: ["ENOTTY"], clause: "tcgetsid.enotty-not-a-terminal" },
      "no-session": eacces,
      // The page does not say whose controlling terminal it must be, nor whether a master is a terminal.
      "not-controlling": { ...eacces, gives: ["EACCES", "proceed"] },
      master: { ...eacces, gives: ["EACCES", "ENOTTY"] },
    },
  },
  departures: [
    {
      id: "S1",
      clauses: ["tcgetsid.enotty"],
      text: "tcgetsid gives EACCES, not ENOTTY, on a terminal that controls no session, and may answer on another session's.",
      excuses: { "tcgetsid-enotty": "on-other-sessions-terminal" },
    },
  ],
});

export const hpux: Profile = extendProfile(posix, {
  name: "hp-ux",
  evidence: page("tcgetsid(3C) of HP-UX 11i"),
  reactions: { tcgetsid: { "no-foreground": { gives: ["EACCES"], clause: "tcgetsid.eacces-no-foreground" } } },
  departures: [
    {
      id: "U1",
      clauses: ["tcgetsid.returns-sid"],
      text: "tcgetsid gives EACCES while the terminal has no foreground group.",
    },
  ],
});

/** The page agrees with POSIX throughout. */
export const unixware: Profile = extendProfile(posix, {
  name: "unixware",
  evidence: page("setsid(2) of UnixWare 2.01"),
});
