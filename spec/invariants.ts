import type { ClauseId } from "./clauses/index.js";

/** What must hold of every state, or across every step. The checks are in models/invariants.ts. */
export const INVARIANTS = {
  "session-leader-unique": {
    clause: "session.leader",
    text: "A process whose pid is a session's id is in that session and leads its own group.",
  },
  "foreground-membership": {
    clause: "fg.one-per-session",
    text: "A terminal's foreground id is that of a group in its own session, or else above 1 and no group's.",
  },
  "group-in-one-session": { clause: "session.membership", text: "All members of a group are in one session." },
  "terminal-in-one-session": { clause: "ctty.one-session-per-tty", text: "A terminal controls one session." },
  "session-has-one-terminal": { clause: "ctty.one-per-session", text: "A session has one controlling terminal." },
  "tcgetpgrp-enotty": {
    clause: "tcgetpgrp.enotty",
    text: "tcgetpgrp succeeds only on the caller's controlling terminal.",
  },
  "tcgetsid-enotty": {
    clause: "tcgetsid.enotty",
    text: "tcgetsid succeeds only on the caller's controlling terminal.",
  },
  "tcsetpgrp-enotty": {
    clause: "tcsetpgrp.enotty",
    text: "tcsetpgrp succeeds only on the caller's controlling terminal.",
  },
  "failure-changes-no-id": {
    clause: "call.no-side-effects",
    text: "A call that fails changes no group id, session id or foreground id.",
  },
} as const satisfies Record<string, { clause: ClauseId; text: string }>;

export type InvariantName = keyof typeof INVARIANTS;
export const INVARIANT_NAMES = Object.keys(INVARIANTS) as readonly InvariantName[];

/** The ways of breaking an invariant that a profile can own up to. No other way can be excused. */
export const BREACHES = ["through-master", "on-other-sessions-terminal", "foreground-leads-new-session"] as const;
export type Breach = (typeof BREACHES)[number];

/** What the standard promises in the end, whichever of its choices a system makes on the way. `explore` proves these. */
export const GUARANTEES = {
  "orphans-released": {
    clause: "exit.orphan-hup-cont",
    text: "A stopped member of a group that an exit has orphaned gets SIGHUP and is continued, at the latest when the group's last zombie link is reaped.",
  },
  "foreground-hung-up": {
    clause: "exit.sighup-foreground",
    text: "Once a controlling process has ended, each member of the foreground group has had SIGHUP, unless that end was the last close of the terminal.",
  },
  "terminal-freed": {
    clause: "exit.releases-ctty",
    text: "Once a controlling process has ended, its terminal controls its session no more.",
  },
} as const satisfies Record<string, { clause: ClauseId; text: string }>;

export type GuaranteeName = keyof typeof GUARANTEES;
export const GUARANTEE_NAMES = Object.keys(GUARANTEES) as readonly GuaranteeName[];
