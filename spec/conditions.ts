/**
 * The conditions that a call checks before it does anything. The rules in models/ say which apply to each call and what
 * POSIX answers; a profile can order them and give other answers.
 */
export const CONDITIONS = {
  "negative-pid": "The pid is negative.",
  "negative-pgid": "The group id is negative.",
  "negative-pid-as-pgid": "The pid is negative and, the group id being 0, stands for it.",
  "unused-id":
    "The id is 0 or larger than any in use, so that the system may not support it. A 0 that stands for a pid is not meant.",
  "unused-pid": "The pid is larger than any in use, where the call takes a group id too.",
  "lowest-pid": "The pid is INT_MIN, which has no absolute value.",
  "thread-id": "The pid is the id of a second thread.",
  "invalid-signal": "The number is no signal's.",
  "invalid-option": "An option is unknown, or no kind of status is asked for.",
  "no-such-process": "No process has the pid.",
  zombie: "The target is a zombie.",
  grandchild: "The target is a descendant of the caller, but not its child.",
  "not-a-child": "The target is neither the caller nor a descendant.",
  "other-session": "The target is in another session.",
  "called-exec": "The target is a child that has called exec.",
  "session-leader": "The target leads a session.",
  "group-leader": "The caller leads a group.",
  "pid-is-group": "Another process is in a group whose id is the caller's pid.",
  "former-group": "The target returns to the group of its own pid, which still exists.",
  "no-such-group": "No group in the caller's session has the id.",
  "no-such-id": "The id is no process's, group's or session's.",
  "plain-pid": "The id is the pid of a process in the caller's session, but no group's.",
  "emptied-foreground": "The id is that of the foreground group, of which nothing is left.",
  "no-children": "No child is selected.",
  "only-zombies": "Every child that is selected has ended, and WEXITED is not given.",
  exclusive: "The terminal is in exclusive mode, and the caller has no privilege.",
  "bad-descriptor": "The descriptor is not open.",
  "wrong-mode": "The descriptor is not open for that kind of transfer.",
  "write-only": "The descriptor is open for writing alone, and the caller has no privilege.",
  "not-permitted": "The caller's user may not do that.",
  "only-zombies-permitted": "Of a group with live members, the caller may signal only zombies.",
  "hung-up-asleep": "The terminal's master is closed while the caller sleeps in a read.",
  "cut-off-asleep": "vhangup has cut off the descriptor of a read that sleeps.",
  "revoked-asleep": "A read may sleep on a terminal whose controlling process has ended.",
  "not-a-terminal": "The file is not a terminal.",
  "hung-up": "The terminal's master has been closed.",
  revoked: "The descriptor was open when the terminal's controlling process ended.",
  "selects-revoked": "select is given a descriptor that was open when the terminal's controlling process ended.",
  "slave-revoked": "A key is typed, and all that is open of the slave was so when its controlling process ended.",
  "slave-closed": "A master is written to while its slave is closed, or has been revoked.",
  "no-input": "A read with O_NONBLOCK has nothing to read, and access control refuses it too.",
  "no-bytes": "A read or a write has no bytes to move.",
  master: "The descriptor is a master.",
  "no-session": "The terminal controls no session.",
  "not-controlling": "The terminal is not the caller's controlling terminal.",
  "no-foreground": "The terminal has no foreground group.",
  background: "The caller is in the background. The answer `signal` sends SIGTTIN or SIGTTOU to its group.",
  "background-orphaned": "The caller is in an orphaned background group.",
  "background-unsignalled": "The caller is in the background, and blocks or ignores the signal.",
  "background-empty": "The caller is in the background, and asks to move no bytes.",
  "background-empty-refused":
    "The caller is in the background, and asks to move no bytes where to move some would give EIO.",
  "background-query": "The caller is in the background, and does something that access control does not cover.",
  unrestricted: "The caller is in the foreground, or the terminal is not its controlling terminal.",
  "not-session-leader": "The caller does not lead a session.",
  "has-terminal": "The caller has another controlling terminal.",
  "terminal-taken": "The terminal controls another session.",
  "no-terminal-either": "The descriptor is no terminal's, and the caller has no controlling terminal either.",
  "no-terminal": "The caller has no controlling terminal.",
} as const;

export type Condition = keyof typeof CONDITIONS;

/**
 * What a call does when a condition holds: give an errno, give any errno (`error`), return 0 at once, send the
 * job-control signal, or go on to the next check (`proceed`).
 */
export type Reaction = `E${string}` | "error" | "0" | "signal" | "proceed";
