export interface Gap {
  /** The words for the report. */
  readonly text: string;
  /** The step that comes to it is judged, and only what follows is not. */
  readonly isAfter?: true;
  /** The step may take for ever. */
  readonly mayHang?: true;
}

const ENTRIES = {
  "undrained-output": { text: "a call may wait for output that no running process can read", mayHang: true },
  "acquired-through-master": { text: "TIOCSCTTY on a master has left a state that is not modelled", isAfter: true },
  "acquired-again": { text: "a leader that has lost a terminal calls TIOCSCTTY, which is not modelled" },
  "closed-from-outside": {
    text: "another session has made the last close of a controlling terminal, which is not modelled",
    isAfter: true,
  },
  "hung-up-after-tiocnotty": {
    text: "a master is closed after TIOCNOTTY and the slave's last close, which is not modelled",
  },
  "reused-terminal": { text: "a new pseudo-terminal may take the place of one whose master has been closed" },
  "raw-under-reader": { text: "ICANON is cleared while a read sleeps, which may not notice" },
  "failed-spawn": { text: "a posix_spawn that failed has left a child that no script can name", isAfter: true },
  "stopped-on-devtty": { text: "a leader may wait for a process that is stopped in a call on /dev/tty", mayHang: true },
  "stopped-in-vfork": {
    text: "a child of vfork meets a stop signal or access control, which systems spare it in ways of their own",
    mayHang: true,
  },
  "stop-for-lender": {
    text: "a process that vfork holds is sent a stop signal, which it may take before it is let go",
  },
  "leaders-parent-moved": {
    text: "a move of a group leader's parent may have left a stale orphan mark",
    isAfter: true,
  },
  "end-above-stopped-groups": { text: "an exit may tell stopped groups apart by a stale orphan mark" },
} as const satisfies Record<string, Gap>;

export type GapName = keyof typeof ENTRIES;

/** Situations of which a profile can say that it does not know what follows. */
export const GAPS: Readonly<Record<GapName, Gap>> = ENTRIES;
