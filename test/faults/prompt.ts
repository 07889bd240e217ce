import { SIG } from "../../spec/signals.js";
import { isPolling } from "../../spec/vocabulary.js";
import { type Fault, steps } from "./fault.js";
import { after, always, before, replace, set, skip, when, wrap } from "./patch.js";
import { patched } from "./patched.js";
import { LOGIN } from "./shared.js";

const AS_LINUX: Fault["narrow"] = {
  outside: [],
  choices: { masterTransfers: ["plain"], masterAfterLastClose: ["eio"], masterBeforeFirstOpen: ["waits"] },
  reactions: { isatty: { master: { gives: ["proceed"] } } },
};
const BACKGROUND = "p0: fork p1; p1: setpgid 0 0";

/** What a shell meets at its prompt: raw mode, select and poll, SA_RESTART and vfork. */
export const prompt: readonly Fault[] = [
  {
    name: "keys-act-only-in-canonical-mode",
    clause: "tty.intr",
    known: "Asterinas: ^C works only in canonical mode",
    script: steps(LOGIN, "p0: tcsetattr tty0 -icanon; p0: type master0 intr"),
    adapter: patched(when("signalFor", (_, terminal) => !terminal.icanon, undefined)),
  },
  {
    name: "icanon-cannot-be-cleared",
    clause: "tty.non-canonical",
    script: steps("p0: tcsetattr tty0 -icanon; p0: type master0 char; p0: read tty0"),
    adapter: patched(skip("setCanonical")),
  },
  {
    name: "tcsaflush-keeps-input",
    clause: "tcsetattr.actions",
    script: steps("p0: type master0 line; p0: tcsetattr tty0 flush; p0: read tty0"),
    adapter: patched(replace("tcsetattrFlushing", (kernel, caller, fd, mode) => kernel.tcsetattr(caller, fd, mode))),
  },
  {
    name: "tcsadrain-skips-access-control",
    clause: "tcsetattr.background",
    script: steps(LOGIN, BACKGROUND, "p1: tcsetattr tty0 drain"),
    adapter: patched(
      replace("tcsetattrDraining", (kernel, caller, fd, mode) => {
        const terminal = kernel.anyTerminal(caller, fd);
        if (typeof terminal === "string") return terminal;
        if (mode) kernel.setMode(terminal, mode);
        return 0;
      }),
    ),
  },
  {
    name: "hung-up-terminal-is-not-ready",
    clause: "poll.ready",
    script: steps("p0: close master0; p0: poll tty0"),
    adapter: patched(when("poll", (_, caller, fd) => caller.files[fd]?.terminal?.hungUp, 0)),
  },
  {
    name: "signal-does-not-end-poll",
    clause: "poll.blocks",
    known: "iSH: ^C does not end a poll on the terminal",
    script: steps("p0: fork p1; p1: poll tty0 blocking; p0: kill p1 INT"),
    adapter: patched(when("restartsCall", (_, process) => isPolling(process.heldCall), true)),
  },
  {
    name: "master-sleeps-through-last-close",
    clause: "poll.blocks",
    known: "gVisor: select on a master sleeps through the slave's last close",
    narrow: AS_LINUX,
    script: steps("p0: fork p1; p1: close tty0; p1: select master0 blocking; p0: close tty0"),
    adapter: patched(skip("tellMasterOfClose")),
  },
  {
    name: "master-gives-eagain-after-last-close",
    clause: "master.last-close",
    known: "gVisor: a read of a master gives EAGAIN after the slave's last close",
    narrow: AS_LINUX,
    script: steps("p0: close tty0; p0: read master0"),
    adapter: patched(when("takeOutput", (_, terminal) => terminal.outputBytes === 0, "EAGAIN")),
  },
  {
    name: "fresh-master-gives-eio",
    clause: "master.first-open",
    known: "gVisor: a master gives EIO before its slave was ever opened",
    narrow: AS_LINUX,
    script: steps("p0: read master0 fresh"),
    adapter: patched(always("readFreshMaster", "EIO")),
  },
  {
    name: "sleeping-call-is-never-restarted",
    clause: "signal.sa-restart",
    known: "StarryOS: SA_RESTART does nothing for a sleeping read or wait",
    script: steps("p0: fork p1; p1: signal INT restart; p1: read tty0 blocking; p0: kill p1 INT"),
    adapter: patched(when("restartsCall", (_, _process, signal) => !signal.startsWith("TT"), false)),
  },
  {
    name: "sigchld-during-vfork-is-lost",
    clause: "vfork.holds-signals",
    known: "gVisor: a SIGCHLD that comes during vfork is lost",
    narrow: AS_LINUX,
    script: steps("p0: fork p1; p0: vfork p2; p1: exit; p2: exec"),
    adapter: patched(
      before("releaseLender", (_, { lender }) => lender && set(lender, { pending: lender.pending & ~SIG.CHLD })),
    ),
  },
  {
    name: "proc-has-no-foreground",
    clause: "procstat.agrees",
    known: "gVisor: /proc/PID/stat has 0 for the terminal and its foreground",
    narrow: AS_LINUX,
    script: steps(LOGIN, "p0: procstat p0 tpgid"),
    adapter: patched(when("procstat", (_, _pid, field) => field !== "pgrp" && field !== "session", 0)),
  },
  {
    name: "handler-runs-in-each-thread",
    clause: "signal.one-thread",
    known: "mpv's report: one ^Z runs the handler once for each thread",
    script: steps("p0: pthread_create sharing; p0: kill p0 TSTP; p0: reran TSTP"),
    adapter: patched(
      after("runHandler", (_, { sharesSignals, handlerRuns }, signal) => sharesSignals && handlerRuns.set(signal, 2)),
    ),
  },
  {
    name: "master-is-no-terminal",
    clause: "isatty.terminal",
    known: "Hurd: isatty is false of a master",
    narrow: AS_LINUX,
    script: steps("p0: isatty master0"),
    adapter: patched(when("isatty", (_, caller, fd) => caller.files[fd]?.isMaster, "ENOTTY")),
  },
  {
    name: "dev-null-is-a-terminal",
    clause: "isatty.terminal",
    script: steps("p0: isatty nontty"),
    adapter: patched(when("isatty", (_, caller, fd) => fd === "nontty" && caller.files[fd], 0)),
  },
  {
    name: "second-terminal-has-the-name-of-the-first",
    clause: "ttyname.names",
    script: steps("p0: ttyname tty1"),
    adapter: patched(wrap("ttyname", ({ real }, _caller, fd) => (fd === "tty1" && real() === 1 ? 0 : real()))),
  },
];
