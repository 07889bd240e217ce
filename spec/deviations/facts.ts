/**
 * What the condition of a deviation can ask about, the likeliest first. Each has the words for its values; one without
 * takes its values from the vocabulary. `target` is the process that the site acts on, else the one that the call
 * names, else the caller. `subject` is the process that the effect under way is about, such as one that
 * ends, else the one that the call names, else the caller. A fact that does not apply has the value `none`.
 */
type Words = Readonly<Record<string, string>>;

const either = (yes: string, no: string): Words => ({ yes, no });

export const FACTS = {
  expected: { success: "it should succeed", error: "it should fail", signal: "it should be held back" },
  call: {},
  signal: {},
  within: {},
  descriptor: {
    slave: "the descriptor is a slave",
    master: "the descriptor is a master",
    devtty: "the descriptor is /dev/tty",
    nontty: "the file is no terminal",
    closed: "the descriptor is not open",
  },
  empty: either("it moves no bytes", "it moves some bytes"),
  "target-state": {
    running: "the target is running",
    blocked: "the target is asleep in a call",
    stopped: "the target is stopped",
    zombie: "the target is a zombie",
  },
  target: {
    caller: "the target is the caller",
    child: "the target is the caller's child",
    parent: "the target is the caller's parent",
    grandchild: "the target is a further descendant of the caller",
    stranger: "the target is no near relative of the caller",
  },
  check: {},
  event: {
    exited: "the child has exited",
    killed: "the child has been killed",
    stopped: "the child has stopped",
    continued: "the child has been continued",
  },
  pid: {
    zero: "the pid is 0",
    process: "the pid names one process",
    group: "the pid names a group",
    all: "the pid is -1",
  },
  pgid: {
    zero: "the group id is 0",
    own: "the group id is the target's pid",
    present: "the group is the target's present one",
    other: "the group is another one",
    negative: "the group id is negative",
  },
  group: {
    led: "the group has its leader",
    leaderless: "the group has lost its leader",
    zombies: "the group has only zombies",
    "former-foreground": "the group has been in the foreground",
    missing: "the group does not exist",
  },
  "group-is-pid": either("a process has the group's id as its pid", "no process has the group's id as its pid"),
  "group-users": {
    own: "the group is all the caller's user's",
    other: "the group is all other users'",
    mixed: "only a part of the group is the caller's user's",
  },
  "target-leads-group": either("the target leads a group", "the target leads no group"),
  "target-leads-session": either("the target leads a session", "the target leads no session"),
  "target-in-group": either("the target is in the caller's group", "the target is outside the caller's group"),
  "target-in-session": either("the target is in the caller's session", "the target is in another session"),
  "target-named": either("the target is the one that the call names", "the target is not the one that the call names"),
  subject: {
    self: "the target is the process concerned",
    child: "the target is a child of the process concerned",
    parent: "the target is the parent of the process concerned",
    other: "the target is no near relative of the process concerned",
  },
  "subject-shares": {
    group: "the target is in the group of the process concerned",
    session: "the target is in another group of the session concerned",
    nothing: "the target is outside the session concerned",
  },
  "subject-leads": {
    session: "the process concerned leads a session",
    group: "the process concerned leads a group, but no session",
    nothing: "the process concerned leads no group",
  },
  "target-action": {
    default: "the signal has its default action",
    catch: "the signal is caught",
    ignore: "the signal is ignored",
  },
  "target-blocks": either("the signal is blocked", "the signal is not blocked"),
  "target-parent": {
    group: "the target's parent is in its group",
    session: "the target's parent is in another group of its session",
    elsewhere: "the target's parent is in another session",
    adopted: "the target's parent is outside the script",
  },
  "target-position": {
    foreground: "the target is in the foreground",
    background: "the target is in the background",
    detached: "the target has no controlling terminal",
  },
  "caller-leads-group": either("the caller leads a group", "the caller leads no group"),
  "caller-leads-session": either("the caller leads a session", "the caller leads no session"),
  "caller-position": {
    foreground: "the caller is in the foreground",
    background: "the caller is in the background",
    detached: "the caller has no controlling terminal",
  },
  terminal: {
    own: "the terminal is the caller's",
    taken: "the terminal controls a session, but not the caller",
    free: "the terminal controls no session",
  },
  "hung-up": either("the master has been closed", "the master is open"),
  "slave-closed": either("the slave has had its last close", "the slave has been open all along"),
  "has-foreground": either("the terminal has a foreground group", "the terminal has no foreground group"),
  option: {},
  untraced: either("WUNTRACED is given", "WUNTRACED is not given"),
  continued: either("WCONTINUED is given", "WCONTINUED is not given"),
  thread: either("a second thread calls", "the first thread calls"),
  "target-threaded": either("the target has a second thread", "the target has one thread"),
  "caller-privileged": either("the caller is the agent's user", "the caller has become another user"),
  "target-exec": either("the target has called exec", "the target has not called exec"),
  "target-orphaned": either("the target's group is orphaned", "the target's group is not orphaned"),
  "target-group": {
    session: "the target's group is its session's first",
    led: "the target's group is a job with its leader",
    leaderless: "the target's group has lost its leader",
  },
  "target-alone": either("the target is alone in its group", "the target's group has other members"),
  "target-held": either("the target is held back in a call", "the target is in no call"),
  "target-restarts": either("the target has set SA_RESTART", "the target has not set SA_RESTART"),
  "target-nocldstop": either("the target has set SA_NOCLDSTOP", "the target has not set SA_NOCLDSTOP"),
  "target-nocldwait": either("the target has set SA_NOCLDWAIT", "the target has not set SA_NOCLDWAIT"),
  "target-stalled": either("the target has a thread that cannot stop", "every thread of the target can stop"),
  "target-exit-signal": either("the target's exit signal is SIGCHLD", "the target has no exit signal"),
  "target-raised": either("a signal is pending for one thread", "no signal is pending for one thread"),
  "group-in-session": either("the group is in the caller's session", "the group is in another session"),
  "caller-orphaned": either("the caller's group is orphaned", "the caller's group is not orphaned"),
  "caller-leader-lives": either("the session's leader is alive", "the session's leader has ended"),
  "caller-has-children": either("the caller has children", "the caller has no children"),
  "caller-lost-terminal": either(
    "the caller's session has lost a terminal",
    "the caller's session has lost no terminal",
  ),
  "caller-in-foreground-id": either(
    "the caller's group has the terminal's foreground id",
    "the caller's group has not the terminal's foreground id",
  ),
  "used-before": either("the terminal has been acquired before", "the terminal has never been acquired"),
  "has-input": either("a line has been typed", "no line has been typed"),
  tostop: either("TOSTOP is set", "TOSTOP is clear"),
  isig: either("ISIG is set", "ISIG is clear"),
  noflsh: either("NOFLSH is set", "NOFLSH is clear"),
  "second-terminal": either("the terminal is tty1", "the terminal is tty0"),
} as const satisfies Record<string, Words>;

export type FactName = keyof typeof FACTS;
export const FACT_NAMES = Object.keys(FACTS) as readonly FactName[];
export const NOT_APPLICABLE = "none";

/** The flags that the fact `option` tells of. Of several in one step it gives the first. */
export const OPTION_FLAGS = [
  "noctty",
  "steal",
  "setsid",
  "blocking",
  "nowait",
  "rdonly",
  "wronly",
  "unread",
  "wider",
  "xpixel",
  "ypixel",
  "leave",
  "badopt",
  "badsig",
  "intmin",
  "noexited",
  "uid",
  "nocldwait",
  "blocked",
  "tid",
  "off",
  "nosignal",
  "clear",
  "all",
  "close",
] as const;
