import {
  type Clause,
  definition,
  dialect,
  implementationDefined,
  informative,
  shall,
  shall2024,
  unspecified,
} from "./clause.js";

export const access = {
  "access.only-own-ctty": definition(
    "XBD 11.1.4",
    "Job control restricts only a process's use of its own controlling terminal.",
    {
      tests: {
        itself: [
          "{calls} applies job control to a terminal that is not the caller's",
          "{calls} does not apply job control to the caller's own terminal",
        ],
      },
    },
  ),
  "access.recheck": informative(
    "XBD 11.1.4, as spelt out in XRAT A.11.1.4",
    "A call that was held back by a signal is checked afresh when it goes on.",
    { tests: { itself: ["", "A call that was held back is not checked again when it goes on"] } },
  ),
  "read.foreground": shall("XBD 11.1.4", "A process in the foreground may read its terminal."),
  "read.sigttin": definition("XBD 11.1.4", "A read from the background sends SIGTTIN to all of the reader's group.", {
    sender: "A read from the background",
  }),
  "read.eio-blocked-or-ignored": shall(
    "XBD 11.1.4",
    "A read from the background gives EIO, without a signal, if the reader blocks or ignores SIGTTIN.",
  ),
  "read.eio-orphaned": shall("XBD 11.1.4", "A read from an orphaned background group gives EIO, without a signal."),
  "read.zero-length": shall(
    "read",
    "A read of no bytes may report an error, and otherwise returns 0 and has no other result.",
  ),
  "write.foreground": shall("XBD 11.1.4", "A process in the foreground may write to its terminal."),
  "write.no-tostop": shall(
    "XBD 11.1.4",
    "While TOSTOP is clear, a process in the background may write, even from an orphaned group.",
    { tests: { itself: ["write acts as if TOSTOP were clear", "write acts as if TOSTOP were set"] } },
  ),
  "write.sigttou": shall(
    "XBD 11.1.4",
    "While TOSTOP is set, a write from the background sends SIGTTOU to all of the writer's group.",
    { sender: "A write or a change of the terminal from the background" },
  ),
  "write.blocked-or-ignored": shall(
    "XBD 11.1.4",
    "A background writer that blocks or ignores SIGTTOU may write despite TOSTOP, and no signal is raised.",
    {
      tests: {
        itself: [
          "{calls} takes {access} for blocked or ignored in the background",
          "{calls} overlooks that a background caller blocks or ignores {access}",
        ],
      },
    },
  ),
  "write.eio-orphaned": shall(
    "XBD 11.1.4",
    "While TOSTOP is set, a write from an orphaned background group gives EIO, without a signal, unless the writer blocks or ignores SIGTTOU.",
  ),
  "write.zero-length": unspecified("write", "What a write of no bytes does to a terminal is left open."),
  "io.eintr": shall(
    "read, write",
    "A read or write that a handler interrupts before it has moved any data gives EINTR.",
  ),
  "io.eio-extra": implementationDefined(
    "read, write",
    "A system may have reasons of its own for EIO, such as a master that was closed.",
  ),
  "tcsetattr.background": shall("XBD 11.1.4", "tcsetattr is controlled like a write with TOSTOP set."),
  "tcctl.background": shall(
    "XBD 11.1.4",
    "tcdrain, tcflow, tcflush and tcsendbreak are controlled like a write with TOSTOP set.",
  ),
  "tcsetwinsize.background": shall2024(
    "tcsetwinsize",
    "A change of window size is controlled like a write with TOSTOP set.",
  ),
  "tcsetwinsize.sigwinch": shall2024(
    "tcsetwinsize",
    "The foreground group gets SIGWINCH when the window size changes, and not when it is set to what it was. Others may get it too.",
    {
      effects: { size: ["A new window size is not stored"] },
      tests: { itself: ["Setting the same window size sends SIGWINCH", "A new window size is ignored"] },
      sender: "A change of window size",
    },
  ),
  "tcgetattr.any-process": definition(
    "tcgetattr",
    "Any process may read a terminal's settings, from the background too.",
  ),
  "tty.intr": definition("XBD 11.1.9", "Typing INTR sends SIGINT to the foreground group if ISIG is set.", {
    sender: "Typing",
  }),
  "tty.quit": definition("XBD 11.1.9", "Typing QUIT sends SIGQUIT to the foreground group if ISIG is set."),
  "tty.susp": shall("XBD 11.1.9", "Typing SUSP sends SIGTSTP to the foreground group if ISIG is set."),
  "tty.no-isig": shall(
    "XBD 11.2.5",
    "INTR, QUIT and SUSP raise their signals while ISIG is set, and are ordinary input while it is clear.",
    { tests: { itself: ["Typing {keys} has no special effect", "Typing {keys} sends a signal though ISIG is clear"] } },
  ),
  "tty.noflsh": shall("XBD 11.2.5", "While NOFLSH is set, a typed signal throws no input away.", {
    tests: {
      itself: ["A typed signal does not throw input away", "A typed signal throws input away in spite of NOFLSH"],
    },
  }),
  "tty.control-characters": shall(
    "XBD 11.2.6",
    "INTR, QUIT and SUSP are the characters that the settings name. One that is disabled is ordinary input. What a character does that has two functions is undefined.",
    {
      tests: {
        itself: ["Typing {keys} has no special effect", "Typing {keys} sends a signal though the key is disabled"],
      },
    },
  ),
  "read.blocks": shall(
    "XBD 11.1.5, 11.1.6",
    "Without O_NONBLOCK a read sleeps until a line is typed or the terminal hangs up.",
    {
      effects: {
        input: ["A process asleep in read is not woken by a typed line"],
        hangup: ["A process asleep in read is not woken by a hang-up"],
      },
      tests: { itself: ["read sleeps in spite of O_NONBLOCK", "read does not sleep"] },
    },
  ),
  "read.asleep-in-background": unspecified(
    "XBD 11.1.4",
    "A read that sleeps while its group goes into the background may or may not be held back.",
  ),
  "master.reads-output": dialect(
    "Linux, pty(7)",
    "What is written to a slave can be read from its master, also after the slave's last close.",
    { effects: { itself: ["Output may not be there for the master to read"] } },
  ),
  "tty.input": shall(
    "XBD 11.1.6, 11.2.5; tcflush",
    "A typed line can be read once, unless tcflush or a typed signal has thrown it away.",
    {
      effects: {
        itself: ["A typed line cannot be read"],
        read: ["A line that has been read can be read again"],
        flush: ["tcflush does not throw input away"],
        signal: ["A typed signal does not throw input away"],
      },
    },
  ),
  "tty.non-canonical": shall(
    "XBD 11.1.7",
    "While ICANON is clear and MIN is 1, each character can be read as soon as it is typed. ISIG goes on acting.",
    {
      effects: {
        itself: ["A character that is typed in non-canonical mode cannot be read"],
        mode: ["tcsetattr succeeds without changing ICANON"],
      },
      tests: { signals: ["", "A signal key is ordinary input in non-canonical mode"] },
    },
  ),
  "tcsetattr.actions": shall(
    "tcsetattr",
    "TCSAFLUSH throws away the input that has not been read. TCSANOW and TCSADRAIN keep it.",
    { tests: { itself: ["tcsetattr throws input away without TCSAFLUSH", "TCSAFLUSH does not throw input away"] } },
  ),
  "poll.ready": shall(
    "poll, pselect",
    "A terminal is ready for reading exactly when a read would not sleep: it has input, or has been hung up.",
    {
      tests: {
        input: ["{calls} takes an idle terminal for ready", "{calls} overlooks input"],
        hangup: ["", "{calls} overlooks a hang-up"],
        output: ["{calls} takes an idle master for ready", "{calls} overlooks output at a master"],
        close: ["", "{calls} overlooks the slave's last close"],
      },
    },
  ),
  "poll.blocks": shall(
    "poll, pselect",
    "With no time limit, select and poll sleep until a descriptor is ready, or give EINTR when a handler runs.",
    {
      effects: {
        input: ["A process asleep in select or poll is not woken by input"],
        hangup: ["A process asleep in select or poll is not woken by a hang-up"],
        output: ["A process asleep in select or poll on a master is not woken by output"],
        close: ["A process asleep in select or poll on a master is not woken by the slave's last close"],
      },
      tests: {
        itself: ["{calls} sleeps though it is given no time", "{calls} does not sleep"],
      },
    },
  ),
  "master.last-close": dialect(
    "Linux, pty(7)",
    "A master that has been read empty gives EAGAIN while its slave is open. After the last close it gives EIO or end-of-file, and is ready.",
  ),
  "master.first-open": dialect(
    "Linux, pty(7)",
    "A master whose slave has never been opened has nothing to read yet, and is not ready.",
  ),
  "isatty.terminal": shall("isatty", "isatty is true of a terminal, from the background too, and of nothing else."),
  "ttyname.names": shall("ttyname", "ttyname gives a path of the terminal that a descriptor is open on."),
} satisfies Record<string, Clause>;
