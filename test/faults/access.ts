import { RESTART } from "../../adapters/memory/index.js";
import { type Fault, steps } from "./fault.js";
import {
  after,
  always,
  before,
  during,
  keeps,
  type Method,
  type Patch,
  replace,
  set,
  skip,
  when,
  wrap,
} from "./patch.js";
import { patched } from "./patched.js";
import {
  BACKGROUND_JOB,
  dropsSignal,
  FOREGROUND_JOB,
  heldBack,
  interruptedGives,
  LOGIN,
  reachesOnly,
  refusesUnsignalled,
  sendsInstead,
  terminalAt,
  withoutAccessCheck,
} from "./shared.js";

const foregroundByPid = (call: Method): Patch =>
  during(
    call,
    replace("isInBackground", (_, caller, file) => file.terminal?.foreground?.id !== caller.pid),
  );

const letsOrphansThrough = (call: Method): Patch =>
  during(
    call,
    when(
      "checkAccess",
      (kernel, caller, _file, signal) => kernel.isOrphaned(caller.group) && !kernel.blocksOrIgnores(caller, signal),
      undefined,
    ),
  );

export const access: readonly Fault[] = [
  {
    name: "outsider-is-held-back",
    clause: "access.only-own-ctty",
    known: "iSH: SIGTTIN from a terminal that is not the reader's ctty",
    script: steps(LOGIN, "p0: spawn p1 setsid; p1: read tty0"),
    adapter: patched(
      during(
        "read",
        replace("isControllingTerminal", (_, _caller, file) => file.terminal?.session !== undefined),
      ),
    ),
  },
  {
    name: "held-call-is-not-checked-again",
    clause: "access.recheck",
    script: steps(BACKGROUND_JOB, "p1: read tty0; p0: kill p1 CONT"),
    adapter: patched(withoutAccessCheck("restartCall")),
  },
  {
    name: "only-leader-reads-in-foreground",
    clause: "read.foreground",
    script: steps(LOGIN, "p0: fork p1; p1: read tty0"),
    adapter: patched(foregroundByPid("read")),
  },
  {
    name: "background-read-goes-ahead",
    clause: "read.sigttin",
    script: steps(BACKGROUND_JOB, "p1: read tty0"),
    adapter: patched(during("read", skip("holdBack"))),
  },
  {
    name: "sigttin-only-for-reader",
    clause: "read.sigttin",
    script: steps(BACKGROUND_JOB, "p1: fork p2; p1: read tty0"),
    adapter: patched(
      during(
        "read",
        replace("holdBack", (kernel, caller, signal) => {
          kernel.post(caller, signal);
          return RESTART;
        }),
      ),
    ),
  },
  {
    name: "unsignalled-read-goes-ahead",
    clause: "read.eio-blocked-or-ignored",
    script: steps(BACKGROUND_JOB, "p1: block TTIN; p0: type master0 line; p1: read tty0"),
    adapter: patched(
      during(
        "read",
        when("checkAccess", (kernel, caller) => kernel.blocksOrIgnores(caller, "TTIN"), undefined),
      ),
    ),
  },
  {
    name: "orphaned-read-goes-ahead",
    clause: "read.eio-orphaned",
    script: steps(FOREGROUND_JOB, "p0: type master0 line; p0: read tty0"),
    adapter: patched(letsOrphansThrough("read")),
  },
  {
    name: "empty-read-takes-line",
    clause: "read.zero-length",
    script: steps("p0: type master0 line; p0: read tty0 empty; p0: read tty0"),
    adapter: patched(
      after("read", (kernel, caller, fd, empty) => {
        const file = caller.files[fd];
        if (empty && file?.terminal && !file.isMaster) kernel.takeLine(file.terminal);
      }),
    ),
  },
  {
    name: "empty-read-raises-sigttin",
    clause: "read.zero-length",
    script: steps(BACKGROUND_JOB, "p1: read tty0 empty"),
    adapter: patched(
      wrap("read", ({ kernel, real }, caller, fd) => {
        const file = caller.files[fd];
        return (file && kernel.checkAccess(caller, file, "TTIN")) ?? real();
      }),
    ),
  },
  {
    name: "only-leader-writes-in-foreground",
    clause: "write.foreground",
    script: steps(LOGIN, "p0: tcsetattr tty0 tostop; p0: fork p1; p1: write tty0"),
    adapter: patched(foregroundByPid("write")),
  },
  {
    name: "tostop-is-always-on",
    clause: "write.no-tostop",
    script: steps(BACKGROUND_JOB, "p1: write tty0"),
    adapter: patched(always("controlsWrites", true)),
  },
  {
    name: "tostop-cannot-be-cleared",
    clause: "write.no-tostop",
    script: steps(BACKGROUND_JOB, "p0: tcsetattr tty0 tostop; p0: tcsetattr tty0 -tostop; p1: write tty0"),
    adapter: patched(
      wrap("tcsetattr", ({ real }, caller, fd, mode) => real(caller, fd, mode === "-tostop" ? undefined : mode)),
    ),
  },
  {
    name: "tostop-does-nothing",
    clause: "write.sigttou",
    script: steps(BACKGROUND_JOB, "p0: tcsetattr tty0 tostop; p1: write tty0"),
    adapter: patched(during("write", skip("holdBack"))),
  },
  {
    name: "write-refuses-unsignalled",
    clause: "write.blocked-or-ignored",
    script: steps(BACKGROUND_JOB, "p0: tcsetattr tty0 tostop; p1: block TTOU; p1: write tty0"),
    adapter: patched(refusesUnsignalled("write")),
  },
  {
    name: "orphaned-write-goes-ahead",
    clause: "write.eio-orphaned",
    script: steps(BACKGROUND_JOB, "p0: tcsetattr tty0 tostop; p0: tcsetpgrp tty0 p1; p0: write tty0"),
    adapter: patched(letsOrphansThrough("write")),
  },
  {
    name: "interrupted-read-gives-eio",
    clause: "io.eintr",
    script: steps(BACKGROUND_JOB, "p1: signal TTIN catch; p1: read tty0"),
    adapter: patched(interruptedGives("read", "EIO")),
  },
  {
    name: "tcsetattr-not-checked",
    clause: "tcsetattr.background",
    script: steps(BACKGROUND_JOB, "p1: tcsetattr tty0"),
    adapter: patched(withoutAccessCheck("tcsetattr")),
  },
  {
    name: "held-tcsetattr-takes-effect",
    clause: "tcsetattr.background",
    script: steps(BACKGROUND_JOB, "p1: tcsetattr tty0 -isig; p0: type master0 intr"),
    adapter: patched(
      before("tcsetattr", (_, caller, fd, mode) => mode === "-isig" && set(terminalAt(caller, fd), { isig: false })),
    ),
  },
  {
    name: "tcdrain-not-checked",
    clause: "tcctl.background",
    script: steps(BACKGROUND_JOB, "p1: tcdrain tty0"),
    adapter: patched(withoutAccessCheck("tcdrain")),
  },
  {
    name: "tcflow-not-checked",
    clause: "tcctl.background",
    script: steps(BACKGROUND_JOB, "p1: tcflow tty0"),
    adapter: patched(withoutAccessCheck("tcflow")),
  },
  {
    name: "tcflush-raises-sigttin",
    clause: "tcctl.background",
    script: steps(BACKGROUND_JOB, "p1: signal TTOU catch; p1: tcflush tty0"),
    adapter: patched(
      during(
        "tcflush",
        wrap("checkAccess", ({ real }, caller, file) => real(caller, file, "TTIN")),
      ),
    ),
  },
  {
    name: "orphaned-tcsendbreak-goes-ahead",
    clause: "tcctl.background",
    script: steps(FOREGROUND_JOB, "p0: tcsendbreak tty0"),
    adapter: patched(letsOrphansThrough("tcsendbreak")),
  },
  {
    name: "tcsetwinsize-not-checked",
    clause: "tcsetwinsize.background",
    script: steps(BACKGROUND_JOB, "p1: tcsetwinsize tty0 24"),
    adapter: patched(withoutAccessCheck("tcsetwinsize")),
  },
  {
    name: "resize-sends-no-sigwinch",
    clause: "tcsetwinsize.sigwinch",
    script: steps(LOGIN, "p0: tcsetwinsize tty0 25"),
    adapter: patched(during("resize", dropsSignal("WINCH"))),
  },
  {
    name: "same-size-sends-sigwinch",
    clause: "tcsetwinsize.sigwinch",
    script: steps(LOGIN, "p0: tcsetwinsize tty0 24"),
    adapter: patched(before("resize", (_, terminal) => set(terminal, { rows: -1 }))),
  },
  {
    name: "tcgetattr-is-held-back",
    clause: "tcgetattr.any-process",
    script: steps(BACKGROUND_JOB, "p1: tcgetattr tty0"),
    adapter: patched(heldBack("tcgetattr")),
  },
  {
    name: "intr-reaches-only-group-leader",
    clause: "tty.intr",
    script: steps(LOGIN, "p0: fork p1; p0: type master0 intr"),
    adapter: patched(
      during(
        "interrupt",
        reachesOnly((member, signal) => signal !== "INT" || member.pid === member.group.id),
      ),
    ),
  },
  {
    name: "intr-reaches-whole-session",
    clause: "tty.intr",
    script: steps(BACKGROUND_JOB, "p0: type master0 intr"),
    adapter: patched(
      after("interrupt", (kernel, terminal, signal) => {
        if (signal === "INT") for (const group of terminal.session?.groups ?? []) kernel.signalGroup(group, signal);
      }),
    ),
  },
  {
    name: "quit-sends-sigint",
    clause: "tty.quit",
    script: steps(LOGIN, "p0: type master0 quit"),
    adapter: patched(during("interrupt", sendsInstead("QUIT", "INT"))),
  },
  {
    name: "susp-sends-sigstop",
    clause: "tty.susp",
    script: steps(LOGIN, "p0: type master0 susp"),
    adapter: patched(during("interrupt", sendsInstead("TSTP", "STOP"))),
  },
  {
    name: "isig-is-always-on",
    clause: "tty.no-isig",
    script: steps(LOGIN, "p0: tcsetattr tty0 -isig; p0: type master0 intr"),
    adapter: patched(before("signalFor", (_, terminal) => set(terminal, { isig: true }))),
  },
  {
    name: "line-is-read-twice",
    clause: "tty.input",
    script: steps("p0: type master0 line; p0: read tty0; p0: read tty0"),
    adapter: patched(keeps("takeLine", "inputLines")),
  },
  {
    name: "typed-signal-keeps-input",
    clause: "tty.input",
    script: steps("p0: type master0 line; p0: type master0 intr; p0: read tty0"),
    adapter: patched(during("interrupt", skip("flushInput"))),
  },
  {
    name: "tcflush-keeps-input",
    clause: "tty.input",
    script: steps("p0: type master0 line; p0: tcflush tty0; p0: read tty0"),
    adapter: patched(during("tcflush", skip("flushInput"))),
  },
];
