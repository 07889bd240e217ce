import {
  type Clause,
  definition,
  dialect,
  implementationDefined,
  PAGE,
  shall,
  shall2024,
  unspecified,
} from "./clause.js";

export const terminals = {
  "ctty.one-per-session": definition("XBD 3.115", "No session has two controlling terminals.", {
    tests: {
      itself: [
        "open takes a leader to have a terminal already",
        "A leader that has a terminal acquires another by opening it",
      ],
    },
  }),
  "ctty.one-session-per-tty": definition("XBD 11.1.3", "No terminal is the controlling terminal of two sessions.", {
    effects: { release: ["A terminal stays taken after its session has lost it"] },
    tests: { itself: ["open takes a free terminal for taken", "open acquires another session's terminal"] },
  }),
  "ctty.shared-by-session": definition(
    "XBD 11.1.3",
    "When a session has a controlling terminal, every process in it has that terminal.",
    {
      effects: {
        itself: ["Earlier members of a session do not get the terminal that it acquires"],
        release: ["Processes keep a terminal that their session has lost"],
      },
    },
  ),
  "ctty.controlling-process": definition(
    "XBD 3.114",
    "Only the session leader that acquired a terminal is its controlling process, and only while the session has it.",
    {
      effects: {
        exit: [
          "The end of a controlling process neither hangs up nor frees its terminal",
          "at the end of a controlling process",
        ],
        itself: ["A terminal that is acquired does not record its session"],
        leader: ["A leader that acquires a terminal does not get it as its own"],
        forget: ["A session with a new terminal remembers the foreground group of its old one"],
      },
      tests: {
        itself: [
          "A process that is not the controlling process gives up the terminal for its whole session",
          "The controlling process is not treated as one",
        ],
      },
    },
  ),
  "ctty.allocation-method": implementationDefined(
    "XBD 11.1.3",
    "The session leader acquires the terminal, in a way that the system defines. Where that is TIOCSCTTY, it is taken to grant a free one.",
    { effects: { itself: ["TIOCSCTTY succeeds without acquiring the terminal", "in TIOCSCTTY"] } },
  ),
  "ctty.open-may-acquire": implementationDefined(
    "XBD 11.1.3",
    "Opening a free terminal without O_NOCTTY may give it to a session leader that has none.",
    { effects: { itself: ["A session leader does not acquire a free terminal by opening it", "in open"] } },
  ),
  "ctty.non-leader-open": shall(
    "XBD 11.1.3",
    "A process that is not a session leader acquires no terminal by opening it.",
    {
      tests: {
        itself: [
          "open takes a session leader for an ordinary member",
          "A process that leads no session acquires a terminal by opening it",
        ],
      },
    },
  ),
  "ctty.noctty": shall("XBD 11.1.3", "Nobody acquires a terminal by opening it with O_NOCTTY.", {
    tests: { itself: ["open acts as if it were given O_NOCTTY", "open ignores O_NOCTTY"] },
  }),
  "open.succeeds": shall("open", "A terminal can be opened whether or not it controls a session."),
  "open.noctty-non-terminal": shall("open", "O_NOCTTY is ignored for a file that is not a terminal."),
  "ctty.initial-foreground": shall(
    "XBD 11.1.3",
    "A terminal that has just been acquired has the session leader's group in the foreground.",
    { effects: { itself: ["Acquiring a terminal does not put the leader's group in the foreground"] } },
  ),
  "ctty.close-keeps": definition(
    "XBD 11.1.3",
    "A process keeps its controlling terminal when it closes its descriptors, if another process has it open.",
  ),
  "ctty.last-close": unspecified(
    "XBD 11.1.3",
    "When the last descriptor of a terminal is closed, its session may lose it.",
    { effects: { itself: ["A session keeps its terminal after the last close", "at the last close of the slave"] } },
  ),
  "ctty.reacquire": unspecified(
    "XBD 11.1.3",
    "A leader whose session lost its terminal may or may not be able to acquire one again.",
  ),
  "ctty.dev-tty": definition(
    "XBD 10.1; open",
    "Opening /dev/tty gives the caller's controlling terminal, and fails if it has none.",
  ),
  "tiocsctty.repeat": dialect(
    "Linux, drivers/tty/tty_jobctrl.c",
    "TIOCSCTTY by the controlling process on its own terminal succeeds and changes nothing.",
    {
      effects: { itself: ["A repeated TIOCSCTTY does not reset the foreground group"] },
      tests: {
        itself: [
          "TIOCSCTTY takes the caller for the terminal's controlling process, and does nothing",
          "TIOCSCTTY does not recognise the terminal's own controlling process",
        ],
      },
    },
  ),
  "tiocsctty.steal": dialect(
    "Linux, drivers/tty/tty_jobctrl.c",
    "TIOCSCTTY with argument 1 takes a terminal from another session, without a signal, if the caller is privileged.",
    {
      effects: { itself: ["A terminal that is stolen is not taken from its old session", "when a terminal is stolen"] },
      tests: { itself: ["TIOCSCTTY steals a terminal unasked", "TIOCSCTTY cannot steal a terminal"] },
    },
  ),
  "tiocsctty.master": dialect("Linux, drivers/tty/tty_jobctrl.c", "TIOCSCTTY on a master acts on its slave."),
  "tiocnotty.member": dialect(
    "Linux, drivers/tty/tty_jobctrl.c",
    "TIOCNOTTY by a process other than the session leader takes the terminal from that process alone.",
    { effects: { itself: ["TIOCNOTTY leaves the caller its controlling terminal"] } },
  ),
  "tiocnotty.leader": dialect(
    "Linux, drivers/tty/tty_jobctrl.c",
    "TIOCNOTTY by the session leader sends SIGHUP and SIGCONT to the foreground group, and the whole session loses the terminal.",
    {
      effects: { itself: ["TIOCNOTTY by a session leader neither hangs up nor frees the terminal", "in TIOCNOTTY"] },
      sender: "TIOCNOTTY by a session leader",
    },
  ),
  "tiocnotty.enotty": dialect(
    "Linux, drivers/tty/tty_jobctrl.c",
    "TIOCNOTTY does nothing, and gives ENOTTY, on anything but the caller's controlling terminal.",
  ),
  "vhangup.hangs-up": dialect(
    "Linux, vhangup(2)",
    "A privileged process can hang a terminal up: its session loses it, and what was open on the slave is cut off for good.",
    {
      effects: {
        itself: ["TIOCVHANGUP does not hang the terminal up"],
        descriptors: ["TIOCVHANGUP leaves open descriptors working"],
      },
    },
  ),
  "tiocexcl.refuses-open": dialect(
    "Linux, ioctl_tty(2)",
    "From TIOCEXCL until TIOCNXCL, only a privileged process can open the terminal, be it as /dev/tty. Others get EBUSY.",
  ),
  "descriptor.ebadf": shall("each function's page", "A call on a descriptor that is not open gives EBADF."),
  "descriptor.access-mode": shall(
    "read, write",
    "read and write give EBADF on a descriptor that is not open for that.",
  ),
  "descriptor.enotty": shall(
    "each function's page",
    "A terminal function gives ENOTTY on a file that is not a terminal.",
  ),
  "descriptor.plain-io": shall("read, write, close", "An open descriptor can be read, written and closed."),
  "fg.one-per-session": definition(
    "XBD 3.184",
    "A terminal has at most one foreground group, and that group is in the session that the terminal controls.",
    {
      effects: {
        release: ["A terminal keeps its foreground group after its session has lost it"],
        itself: ["A former foreground leader takes the foreground into its new session"],
      },
    },
  ),
  "fg.background-definition": definition(
    "XBD 3.35",
    "In a session with a terminal, each group that is not in the foreground is in the background, also when none is in the foreground.",
    {
      tests: {
        itself: [
          "{calls} treats the foreground group as background",
          "{calls} goes ahead from the background, and sends no {access}",
        ],
      },
    },
  ),
  "fg.none-when-gone": shall(
    "XBD 11.1.2",
    "A terminal has no foreground group once no process has that id as its pid or its group id.",
    { effects: { itself: ["A foreground group outlasts its last member", "when the foreground group empties"] } },
  ),
  "fg.pid-only-match": unspecified(
    "XBD 11.1.2",
    "While the foreground id is only the pid of a process in some other group, there may or may not be a foreground group.",
    { effects: { itself: ["A group that is founded again under the foreground id is in the foreground"] } },
  ),
  "fg.only-by-tcsetpgrp": shall(
    "XBD 11.1.2",
    "A group comes to the foreground only when the terminal is acquired or when tcsetpgrp succeeds.",
  ),
  "tcgetpgrp.returns-foreground": shall("tcgetpgrp", "tcgetpgrp returns the id of the terminal's foreground group."),
  "tcgetpgrp.no-foreground": shall(
    "tcgetpgrp",
    "Where there is no foreground group, tcgetpgrp returns a value greater than 1 that no group has as its id.",
  ),
  "tcgetpgrp.background-allowed": definition("tcgetpgrp", "tcgetpgrp works from the background, and raises no signal."),
  "tcgetpgrp.ebadf": shall("tcgetpgrp", "tcgetpgrp gives EBADF on a descriptor that is not open."),
  "tcgetpgrp.enotty": shall("tcgetpgrp", "tcgetpgrp gives ENOTTY on anything but the caller's controlling terminal."),
  "tcgetsid.returns-sid": shall(
    "tcgetsid",
    "tcgetsid returns the id of the session whose controlling terminal this is.",
    { pages: [PAGE.linux, PAGE.sunos, PAGE.hpux] },
  ),
  "tcgetsid.ebadf": shall("tcgetsid", "tcgetsid gives EBADF on a descriptor that is not open.", {
    pages: [PAGE.linux, PAGE.sunos, PAGE.hpux],
  }),
  "tcgetsid.enotty": shall("tcgetsid", "tcgetsid gives ENOTTY on anything but the caller's controlling terminal.", {
    pages: [PAGE.linux, PAGE.hpux],
  }),
  "tcgetsid.background-allowed": dialect(
    "HP-UX 11i, tcgetsid(3C)",
    "tcgetsid works from the background, and raises no signal.",
  ),
  "tcgetsid.same-as-ioctl": dialect("Linux man-pages 6.9, tcgetsid(3)", "The TIOCGSID ioctl answers as tcgetsid does."),
  "tcgetsid.eacces-not-controlling": dialect(
    "SunOS 5.10, tcgetsid(3C)",
    "tcgetsid gives EACCES on a terminal that is not a controlling terminal.",
    { profiles: ["sunos-5.10"] },
  ),
  "tcgetsid.enotty-not-a-terminal": dialect(
    "SunOS 5.10, tcgetsid(3C)",
    "tcgetsid keeps ENOTTY for files that are not terminals.",
    { profiles: ["sunos-5.10"] },
  ),
  "tcgetsid.eacces-no-foreground": dialect(
    "HP-UX 11i, tcgetsid(3C)",
    "tcgetsid gives EACCES on the caller's controlling terminal while it has no foreground group.",
    { profiles: ["hp-ux"] },
  ),
  "tcsetpgrp.sets-foreground": shall("tcsetpgrp", "tcsetpgrp brings the group given to the foreground and returns 0.", {
    effects: { itself: ["tcsetpgrp succeeds without changing the foreground group"] },
  }),
  "tcsetpgrp.sigttou-background": shall(
    "tcsetpgrp",
    "tcsetpgrp from the background sends SIGTTOU to all of the caller's group instead of taking effect, with or without TOSTOP.",
  ),
  "tcsetpgrp.blocked-or-ignored": shall(
    "tcsetpgrp",
    "A background caller that blocks or ignores SIGTTOU can call tcsetpgrp, and no signal is raised.",
  ),
  "tcsetpgrp.eio-orphaned": shall(
    "tcsetpgrp",
    "tcsetpgrp gives EIO, without a signal, in an orphaned background group, unless the caller blocks or ignores SIGTTOU.",
  ),
  "tcsetpgrp.eintr": shall2024("tcsetpgrp", "tcsetpgrp gives EINTR when a handler interrupts it."),
  "tcsetpgrp.ebadf": shall("tcsetpgrp", "tcsetpgrp gives EBADF on a descriptor that is not open."),
  "tcsetpgrp.einval-unsupported": shall(
    "tcsetpgrp",
    "tcsetpgrp gives EINVAL for a value that the system does not support as a group id.",
  ),
  "tcsetpgrp.enotty": shall(
    "tcsetpgrp",
    "tcsetpgrp gives ENOTTY on anything but the controlling terminal of the caller and its session.",
  ),
  "tcsetpgrp.eperm-not-in-session": shall(
    "tcsetpgrp",
    "tcsetpgrp gives EPERM for a supported value that is not the id of a group in the caller's session.",
  ),
  "hangup.sighup": shall(
    "XBD 11.1.10",
    "The controlling process gets SIGHUP when the modem disconnects, unless CLOCAL is set.",
    { untestable: "A pseudo-terminal has no modem. Closing its master is close.master-sighup." },
  ),
  "hangup.read-eof": shall(
    "XBD 11.1.10",
    "After a disconnect, read returns 0. The profile says whether closing the master counts as one.",
    { effects: { itself: ["Descriptors on a terminal go on working after it is hung up"] } },
  ),
  "hangup.read-eof-or-eio": unspecified(
    "XBD 11.1.10",
    "After a disconnect, a read that would also earn EIO may give either that or 0.",
  ),
  "hangup.write-eio": shall(
    "XBD 11.1.10",
    "After a disconnect, write gives EIO. The profile says whether closing the master counts as one.",
  ),
  "hangup.releases-ctty": dialect(
    "Linux, drivers/tty/tty_io.c",
    "A session loses its terminal when the master is closed for the last time.",
    { effects: { itself: ["A session keeps its terminal after a hang-up", "at a hang-up"] } },
  ),
  "close.master-sighup": shall(
    "close (XSI)",
    "Closing a master for the last time sends SIGHUP to the controlling process of its slave. An earlier close does not.",
    {
      effects: {
        exit: ["A process that ends does not close its descriptors", "as an exit closes descriptors"],
        itself: ["Closing the last master does not hang the terminal up", "at a hang-up"],
      },
      tests: { last: ["Any close of a master hangs the terminal up", "The last close of a master is missed"] },
      sender: "Closing the last master",
    },
  ),
  "close.master-flush": unspecified(
    "close (XSI)",
    "Closing a master for the last time may throw away input that was queued.",
  ),
  "close.last-drains": shall(
    "XBD 11.1.11",
    "The last close of a terminal throws away its input. The profile says whether a slave's counts while its master is open.",
    { effects: { itself: ["The last close of a slave keeps its input"] } },
  ),
  "close.hupcl": shall("XBD 11.1.11", "With HUPCL set, the last close of a port that can disconnect does so.", {
    untestable: "A pseudo-terminal has no line to drop.",
  }),
} satisfies Record<string, Clause>;
