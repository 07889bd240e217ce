import { NO_FOREGROUND, RESTART } from "../../adapters/memory/index.js";
import { gives } from "../../spec/profile.js";
import { linux } from "../../spec/profiles/linux.js";
import { type Fault, KNOWN_IOCTLS, steps } from "./fault.js";
import { after, during, type Patch, replace, set, skip, swap, when, wrap } from "./patch.js";
import { patched } from "./patched.js";
import {
  answersOnMaster,
  BACKGROUND_JOB,
  FOREGROUND_JOB,
  foregroundByNumber,
  heldBack,
  interruptedGives,
  LOGIN,
  refusesUnsignalled,
} from "./shared.js";

const answersOutsiders = (call: "tcgetpgrp" | "tcgetsid"): Patch =>
  during(
    call,
    replace("isControllingTerminal", (_, _caller, file) => !file.isMaster && file.terminal?.session !== undefined),
  );

export const foreground: readonly Fault[] = [
  {
    name: "foreground-follows-leader-to-new-session",
    clause: "fg.one-per-session",
    script: steps(FOREGROUND_JOB, "p1: setpgid 0 p0; p1: setsid"),
    adapter: patched(foregroundByNumber("setsid")),
  },
  {
    name: "no-foreground-means-no-background",
    clause: "fg.background-definition",
    script: steps(FOREGROUND_JOB, "p1: setpgid 0 p0; p0: type master0 line; p0: read tty0"),
    adapter: patched(when("isInBackground", (_, _caller, file) => !file.terminal?.foreground, false)),
  },
  {
    name: "foreground-falls-back-to-leader",
    clause: "fg.none-when-gone",
    script: steps(FOREGROUND_JOB, "p1: exit; p0: wait p1"),
    adapter: patched(
      after("reap", (kernel, { session, group }) => {
        const { terminal } = session;
        if (terminal && group.members.length === 0) terminal.foreground ??= kernel.findGroup(session.id);
      }),
    ),
  },
  {
    name: "new-group-takes-foreground",
    clause: "fg.only-by-tcsetpgrp",
    script: steps(LOGIN, "p0: fork p1; p1: setpgid 0 0"),
    adapter: patched(
      during(
        "setpgid",
        after("createGroup", (kernel, id, session) => set(session.terminal, { foreground: kernel.findGroup(id) })),
      ),
    ),
  },
  {
    name: "tcgetpgrp-returns-callers-group",
    clause: "tcgetpgrp.returns-foreground",
    script: steps(BACKGROUND_JOB, "p1: tcgetpgrp tty0"),
    adapter: patched(
      wrap("tcgetpgrp", ({ real }, caller) => {
        const result = real();
        return typeof result === "number" ? caller.group.id : result;
      }),
    ),
  },
  {
    name: "no-foreground-reads-as-zero",
    clause: "tcgetpgrp.no-foreground",
    script: steps(FOREGROUND_JOB, "p1: setpgid 0 p0"),
    adapter: patched(swap("foregroundId", NO_FOREGROUND, 0)),
  },
  {
    name: "tcgetpgrp-is-held-back",
    clause: "tcgetpgrp.background-allowed",
    script: steps(BACKGROUND_JOB, "p1: tcgetpgrp tty0"),
    adapter: patched(heldBack("tcgetpgrp")),
  },
  {
    name: "tcgetpgrp-bad-descriptor-enotty",
    clause: "tcgetpgrp.ebadf",
    script: steps(LOGIN, "p0: tcgetpgrp badfd"),
    adapter: patched(when("tcgetpgrp", (_, caller, fd) => caller.terminal && !caller.files[fd], "ENOTTY")),
  },
  {
    name: "tcgetpgrp-answers-outsiders",
    clause: "tcgetpgrp.enotty",
    script: steps(LOGIN, "p0: spawn p1 setsid; p1: tcgetpgrp tty0"),
    adapter: patched(answersOutsiders("tcgetpgrp")),
  },
  {
    name: "tcgetpgrp-answers-on-master",
    clause: "tcgetpgrp.enotty",
    script: steps("p0: tcgetpgrp master0"),
    adapter: patched(answersOnMaster),
  },
  {
    name: "tcgetpgrp-fails-on-master",
    clause: "tcgetpgrp.returns-foreground",
    known: "iSH: tcgetpgrp fails on the master",
    narrow: {
      reactions: { tcgetpgrp: { master: gives("proceed") } },
      departures: linux.departures.filter(({ id }) => id === "L6"),
    },
    base: patched(answersOnMaster),
    script: steps("p0: tcgetpgrp master0"),
    adapter: patched(),
  },
  {
    name: "tcgetsid-returns-foreground",
    clause: "tcgetsid.returns-sid",
    script: steps(FOREGROUND_JOB, "p0: tcgetsid tty0"),
    adapter: patched(
      wrap("tcgetsid", ({ kernel, real }, caller, fd) =>
        typeof real() === "number" ? kernel.tcgetpgrp(caller, fd) : real(),
      ),
    ),
  },
  // A C library without the ioctl asks for the session of the process that has the foreground id.
  {
    name: "tcgetsid-goes-through-group-leader",
    clause: "tcgetsid.returns-sid",
    script: steps(FOREGROUND_JOB, "p1: setpgid 0 p0; p0: tcgetsid tty0"),
    adapter: patched(
      replace("tcgetsid", (kernel, caller, fd) => {
        const foreground = kernel.tcgetpgrp(caller, fd);
        return typeof foreground === "string" ? foreground : (kernel.findProcess(foreground)?.session.id ?? "ENOTTY");
      }),
    ),
  },
  {
    name: "tcgetsid-bad-descriptor-einval",
    clause: "tcgetsid.ebadf",
    script: steps("p0: tcgetsid badfd"),
    adapter: patched(swap("tcgetsid", "EBADF", "EINVAL")),
  },
  {
    name: "tcgetsid-answers-outsiders",
    clause: "tcgetsid.enotty",
    script: steps(LOGIN, "p0: spawn p1 setsid; p1: tcgetsid tty0"),
    adapter: patched(answersOutsiders("tcgetsid")),
  },
  {
    name: "tcgetsid-is-held-back",
    clause: "tcgetsid.background-allowed",
    script: steps(BACKGROUND_JOB, "p1: tcgetsid tty0"),
    adapter: patched(heldBack("tcgetsid")),
  },
  {
    name: "tiocgsid-returns-zero",
    narrow: KNOWN_IOCTLS,
    clause: "tcgetsid.same-as-ioctl",
    script: steps(LOGIN, "p0: tiocgsid tty0"),
    adapter: patched(
      wrap("systemCall", ({ real }, _caller, { call }) => {
        const result = real();
        return call === "tiocgsid" && typeof result === "number" ? 0 : result;
      }),
    ),
  },
  {
    name: "tcsetpgrp-ignores-argument",
    clause: "tcsetpgrp.sets-foreground",
    known: "StarryOS: tcsetpgrp ignores its argument",
    script: steps(FOREGROUND_JOB),
    adapter: patched(after("setForeground", (_, caller, terminal) => set(terminal, { foreground: caller.group }))),
  },
  {
    name: "tcsetpgrp-not-held-back",
    clause: "tcsetpgrp.sigttou-background",
    known: "gVisor: a bg tcsetpgrp is not held back",
    script: steps(BACKGROUND_JOB, "p1: tcsetpgrp tty0 p1"),
    adapter: patched(during("tcsetpgrp", skip("holdBack"))),
  },
  {
    name: "tcsetpgrp-signals-and-goes-on",
    clause: "tcsetpgrp.sigttou-background",
    known: "gVisor: a bg tcsetpgrp is not held back",
    script: steps(BACKGROUND_JOB, "p1: tcsetpgrp tty0 p1"),
    adapter: patched(during("tcsetpgrp", swap("holdBack", RESTART, undefined))),
  },
  {
    name: "tcsetpgrp-refuses-unsignalled",
    clause: "tcsetpgrp.blocked-or-ignored",
    script: steps(BACKGROUND_JOB, "p1: block TTOU; p1: tcsetpgrp tty0 p1"),
    adapter: patched(refusesUnsignalled("tcsetpgrp")),
  },
  {
    name: "tcsetpgrp-orphaned-enotty",
    clause: "tcsetpgrp.eio-orphaned",
    script: steps(FOREGROUND_JOB, "p0: tcsetpgrp tty0 p0"),
    adapter: patched(swap("tcsetpgrp", "EIO", "ENOTTY")),
  },
  {
    name: "interrupted-tcsetpgrp-returns-zero",
    clause: "tcsetpgrp.eintr",
    script: steps(BACKGROUND_JOB, "p1: signal TTOU catch; p1: tcsetpgrp tty0 p1"),
    adapter: patched(interruptedGives("tcsetpgrp", 0)),
  },
  {
    name: "tcsetpgrp-bad-descriptor-einval",
    clause: "tcsetpgrp.ebadf",
    script: steps("p0: tcsetpgrp badfd p0"),
    adapter: patched(swap("tcsetpgrp", "EBADF", "EINVAL")),
  },
  {
    name: "tcsetpgrp-stores-negative-id",
    clause: "tcsetpgrp.einval-unsupported",
    known: "Cygwin: tcsetpgrp accepts a negative id",
    script: steps(LOGIN, "p0: tcsetpgrp tty0 -1"),
    adapter: patched(
      wrap("setForeground", ({ real }, caller, terminal, pgid) => {
        if (pgid >= 0) return real();
        terminal.foreground = { id: pgid, session: caller.session, members: [] };
        return 0;
      }),
    ),
  },
  {
    name: "tcsetpgrp-takes-any-terminal",
    clause: "tcsetpgrp.enotty",
    script: steps("p0: tcsetpgrp tty0 p0"),
    adapter: patched(
      during(
        "tcsetpgrp",
        replace("ownTerminal", (kernel, caller, fd) => kernel.anyTerminal(caller, fd)),
      ),
    ),
  },
  {
    name: "tcsetpgrp-takes-other-sessions-group",
    clause: "tcsetpgrp.eperm-not-in-session",
    script: steps(LOGIN, "p0: spawn p1 setsid; p0: tcsetpgrp tty0 p1"),
    adapter: patched(
      during(
        "tcsetpgrp",
        replace("findGroupIn", (kernel, _session, pgid) => kernel.findGroup(pgid)),
      ),
    ),
  },
  {
    name: "tcsetpgrp-takes-plain-pid",
    clause: "tcsetpgrp.eperm-not-in-session",
    script: steps(LOGIN, "p0: fork p1; p0: tcsetpgrp tty0 p1"),
    adapter: patched(
      wrap("setForeground", ({ kernel, real }, caller, terminal, pgid) => {
        const process = kernel.findGroup(pgid) ? undefined : kernel.findProcess(pgid);
        return real(caller, terminal, process?.group.id ?? pgid);
      }),
    ),
  },
];
