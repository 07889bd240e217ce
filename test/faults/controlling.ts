import { gives } from "../../spec/profile.js";
import { type Fault, KNOWN_IOCTLS, steps } from "./fault.js";
import { after, always, before, during, keeps, replace, set, skip, swap, when, wrap } from "./patch.js";
import { patched } from "./patched.js";
import { LOGIN, losesTerminalAtLastClose, repeatedTiocscttyFails, terminalAt } from "./shared.js";

export const controlling: readonly Fault[] = [
  {
    name: "leader-acquires-second-terminal",
    narrow: KNOWN_IOCTLS,
    clause: "ctty.one-per-session",
    script: steps(LOGIN, "p0: tiocsctty tty1"),
    adapter: patched(replace("mayAcquire", (kernel, process) => kernel.leadsSession(process))),
  },
  {
    name: "open-acquires-taken-terminal",
    clause: "ctty.one-session-per-tty",
    script: steps(LOGIN, "p0: spawn p1 setsid; p1: open tty0"),
    adapter: patched(during("open", always("isFree", true))),
  },
  {
    name: "earlier-members-left-out",
    clause: "ctty.shared-by-session",
    script: steps("p0: fork p1", LOGIN),
    adapter: patched(
      during("acquire", skip("shareTerminal")),
      after("acquire", (_, leader, terminal) => set(leader, { terminal })),
    ),
  },
  {
    name: "setpgid-drops-terminal",
    clause: "ctty.shared-by-session",
    script: steps(LOGIN, "p0: fork p1; p1: setpgid 0 0"),
    adapter: patched(
      during(
        "setpgid",
        after("moveTo", (_, process) => set(process, { terminal: undefined })),
      ),
    ),
  },
  {
    name: "any-exit-releases-terminal",
    clause: "ctty.controlling-process",
    known: "gVisor: any member's exit detaches the terminal",
    script: steps(LOGIN, "p0: fork p1; p1: exit"),
    adapter: patched(after("terminate", (kernel, { session }) => session.terminal && kernel.release(session.terminal))),
  },
  {
    name: "member-acquires-by-tiocsctty",
    narrow: KNOWN_IOCTLS,
    clause: "ctty.allocation-method",
    script: steps("p0: fork p1; p1: tiocsctty tty0"),
    adapter: patched(
      during(
        "tiocsctty",
        replace("mayAcquire", (_, process) => !process.session.terminal),
      ),
    ),
  },
  {
    name: "member-acquires-by-open",
    clause: "ctty.non-leader-open",
    script: steps("p0: fork p1; p1: open tty0"),
    adapter: patched(during("open", always("leadsSession", true))),
  },
  {
    name: "noctty-is-ignored",
    clause: "ctty.noctty",
    script: steps("p0: open tty0 noctty"),
    adapter: patched(wrap("open", ({ real }, caller, path) => real(caller, path, false))),
  },
  {
    name: "taken-terminal-cannot-be-opened",
    clause: "open.succeeds",
    known: "Haiku: another session's terminal cannot be opened",
    script: steps(LOGIN, "p0: spawn p1 setsid; p1: open tty0"),
    adapter: patched(
      when(
        "open",
        (kernel, caller, path, noctty) => {
          const owner = kernel.terminals.find(({ name }) => name === path)?.session;
          return !noctty && owner && owner !== caller.session;
        },
        "EPERM",
      ),
    ),
  },
  {
    name: "noctty-refused-for-non-terminal",
    clause: "open.noctty-non-terminal",
    script: steps("p0: open nontty noctty"),
    adapter: patched(when("open", (_, _caller, path, noctty) => path === "nontty" && noctty, "EINVAL")),
  },
  {
    name: "acquired-without-foreground",
    clause: "ctty.initial-foreground",
    known: "Managarm: attaching a terminal sets no fg group",
    script: steps(LOGIN),
    adapter: patched(after("acquire", (_, _leader, terminal) => set(terminal, { foreground: undefined }))),
  },
  {
    name: "foreground-outlasts-release",
    clause: "ctty.initial-foreground",
    script: steps(LOGIN, "p0: spawn p1 setsid; p1: tiocsctty tty0 steal"),
    adapter: patched(
      keeps("release", "foreground"),
      wrap("acquire", ({ real }, _leader, terminal) => {
        const { foreground } = terminal;
        real();
        terminal.foreground = foreground ?? terminal.foreground;
      }),
    ),
  },
  {
    name: "close-drops-own-terminal",
    clause: "ctty.close-keeps",
    script: steps(LOGIN, "p0: fork p1; p1: close tty0; p1: open devtty"),
    adapter: patched(
      after("close", (_, caller, fd) => {
        if (fd === caller.terminal?.name && caller.terminal.openSlaves > 0) caller.terminal = undefined;
      }),
    ),
  },
  {
    name: "last-close-drops-terminal",
    clause: "ctty.last-close",
    known: "DragonOS: closing the last slave descriptor drops the ctty",
    narrow: { choices: { lastSlaveClose: ["keeps"] } },
    script: steps(LOGIN, "p0: close tty0; p0: open devtty"),
    adapter: patched(losesTerminalAtLastClose),
  },
  {
    name: "devtty-is-always-tty0",
    clause: "ctty.dev-tty",
    script: steps("p0: open devtty"),
    adapter: patched(
      wrap("openPath", ({ kernel, real }, _caller, path) =>
        path === "devtty" ? kernel.openSlave(kernel.terminals[0]) : real(),
      ),
    ),
  },
  {
    name: "devtty-enoent",
    clause: "ctty.dev-tty",
    narrow: { reactions: { open: { "no-terminal": gives("ENXIO") } } },
    script: steps("p0: open devtty"),
    adapter: patched(swap("open", "ENXIO", "ENOENT")),
  },
  {
    name: "repeated-tiocsctty-fails",
    clause: "tiocsctty.repeat",
    known: "gVisor: repeating TIOCSCTTY fails",
    narrow: { choices: { repeatedTiocsctty: ["succeeds"] } },
    script: steps(LOGIN, LOGIN),
    adapter: patched(repeatedTiocscttyFails),
  },
  {
    name: "steal-needs-no-argument",
    narrow: KNOWN_IOCTLS,
    clause: "tiocsctty.steal",
    script: steps(LOGIN, "p0: spawn p1 setsid; p1: tiocsctty tty0"),
    adapter: patched(wrap("tiocsctty", ({ real }, caller, fd) => real(caller, fd, true))),
  },
  {
    name: "tiocsctty-on-master-does-nothing",
    narrow: { ...KNOWN_IOCTLS, reactions: { tiocsctty: { master: { gives: ["proceed"] } } } },
    clause: "tiocsctty.master",
    script: steps("p0: tiocsctty master0"),
    adapter: patched(
      when("tiocsctty", (kernel, caller, fd) => caller.files[fd]?.isMaster && kernel.mayAcquire(caller), 0),
    ),
  },
  {
    name: "member-tiocnotty-strips-session",
    narrow: KNOWN_IOCTLS,
    clause: "tiocnotty.member",
    script: steps(LOGIN, "p0: fork p1; p1: tiocnotty tty0"),
    adapter: patched(during("tiocnotty", always("isControllingProcess", true))),
  },
  {
    name: "leader-tiocnotty-detaches-only-itself",
    narrow: KNOWN_IOCTLS,
    clause: "tiocnotty.leader",
    script: steps(LOGIN, "p0: fork p1; p0: tiocnotty tty0"),
    adapter: patched(during("tiocnotty", skip("shareTerminal"))),
  },
  {
    name: "tiocnotty-takes-any-terminal",
    narrow: { ...KNOWN_IOCTLS, reactions: { tiocnotty: { "not-controlling": gives("ENOTTY") } } },
    clause: "tiocnotty.enotty",
    script: steps(LOGIN, "p0: tiocnotty tty1"),
    adapter: patched(
      during(
        "tiocnotty",
        wrap("ownTerminal", ({ real }, caller, fd) => (terminalAt(caller, fd) && caller.terminal) ?? real()),
      ),
    ),
  },
  {
    name: "master-close-sends-no-sighup",
    clause: "close.master-sighup",
    known: "gVisor: closing the master sends no SIGHUP",
    script: steps(LOGIN, "p0: close master0"),
    adapter: patched(skip("signalHangUp")),
  },
  {
    name: "master-close-signals-foreground",
    clause: "close.master-sighup",
    script: steps(LOGIN, "p0: fork p1; p0: close master0; p1: close master0"),
    adapter: patched(
      replace("signalHangUp", (kernel, session) => {
        kernel.signalGroup(session.terminal?.foreground, "HUP");
        kernel.signalGroup(session.terminal?.foreground, "CONT");
      }),
    ),
  },
  {
    name: "any-master-close-hangs-up",
    clause: "close.master-sighup",
    script: steps(LOGIN, "p0: fork p1; p1: close master0"),
    adapter: patched(
      before("close", (kernel, caller, fd) => {
        const file = caller.files[fd];
        if (file?.isMaster && file.terminal?.session) kernel.hangUp(file.terminal);
      }),
    ),
  },
  {
    name: "exit-leaks-descriptors",
    clause: "close.master-sighup",
    script: steps(LOGIN, "p0: fork p1; p1: exit; p0: close master0"),
    adapter: patched(skip("closeAll")),
  },
  {
    name: "read-after-hang-up-finds-nothing",
    clause: "hangup.read-eof",
    narrow: { reactions: { read: { "hung-up": gives("0") } } },
    script: steps("p0: close master0; p0: read tty0"),
    adapter: patched(during("read", always("isDisconnected", false))),
  },
  {
    name: "write-after-hang-up-succeeds",
    clause: "hangup.write-eio",
    narrow: { reactions: { write: { "hung-up": gives("EIO") } } },
    script: steps("p0: close master0; p0: write tty0"),
    adapter: patched(during("write", always("isDisconnected", false))),
  },
  {
    name: "hang-up-keeps-terminal",
    clause: "hangup.releases-ctty",
    narrow: { choices: { hangupTerminal: ["loses"] } },
    script: steps(LOGIN, "p0: close master0"),
    adapter: patched(during("hangUp", skip("release"))),
  },
  {
    name: "input-survives-last-close",
    clause: "close.last-drains",
    narrow: { choices: { lastSlaveCloseState: ["settings"] } },
    script: steps("p0: type master0 line; p0: close tty0; p0: open tty0; p0: read tty0"),
    adapter: patched(skip("closeLastSlave")),
  },
  {
    name: "closing-bad-descriptor-succeeds",
    clause: "descriptor.ebadf",
    script: steps("p0: close badfd"),
    adapter: patched(swap("close", "EBADF", 0)),
  },
  {
    name: "non-terminal-gives-einval",
    clause: "descriptor.enotty",
    script: steps("p0: tcgetattr nontty"),
    adapter: patched(swap("anyTerminal", "ENOTTY", "EINVAL")),
  },
  {
    name: "non-terminal-cannot-be-written",
    clause: "descriptor.plain-io",
    script: steps("p0: write nontty"),
    adapter: patched(when("write", (_, caller, fd) => caller.files[fd] && !terminalAt(caller, fd), "ENOTTY")),
  },
];
