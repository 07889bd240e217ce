import { type Fault, steps } from "./fault.js";
import { after, before, during, set, skip, swap } from "./patch.js";
import { patched, patchedOnThreads } from "./patched.js";
import { BACKGROUND_JOB, doubledKeyGives, FOREGROUND_JOB, LOGIN } from "./shared.js";

const COUNTS_USAGE: Fault["narrow"] = { choices: { childUsage: ["yes"] } };

/** Children's usage, a second thread in the background, and a character with two functions. */
export const corners: readonly Fault[] = [
  {
    name: "usage-counts-child-before-wait",
    clause: "getrusage.children",
    script: steps("p0: fork p1; p1: exit; p0: getrusage"),
    adapter: patched(before("reportExit", (kernel, child) => child.parent && kernel.collectUsage(child.parent, child))),
  },
  {
    name: "usage-is-inherited",
    clause: "getrusage.children",
    script: steps("p0: fork p1; p1: exit; p0: wait p1; p0: fork p2; p2: getrusage"),
    adapter: patched(after("inheritSignals", (_, { childUsage }, child) => set(child, { childUsage }))),
  },
  {
    name: "usage-counts-child-that-left-no-zombie",
    clause: "getrusage.children",
    script: steps("p0: signal CHLD ignore; p0: fork p1; p1: exit; p0: getrusage"),
    adapter: patched(
      during(
        "reportExit",
        before("reap", (kernel, child) => child.parent && kernel.collectUsage(child.parent, child)),
      ),
    ),
  },
  {
    name: "usage-counts-stopped-child",
    clause: "getrusage.children",
    script: steps("p0: fork p1; p1: raise STOP; p0: wait p1 untraced; p0: getrusage"),
    adapter: patched(
      before("consumeStatus", (kernel, child) => child.parent && kernel.collectUsage(child.parent, child)),
    ),
  },
  {
    name: "usage-is-never-collected",
    clause: "getrusage.children",
    narrow: COUNTS_USAGE,
    script: steps("p0: fork p1; p1: exit; p0: wait p1; p0: getrusage"),
    adapter: patched(skip("collectUsage")),
  },
  {
    name: "second-thread-reads-in-background",
    clause: "read.sigttin",
    script: steps(BACKGROUND_JOB, "p1: thread read tty0"),
    adapter: patchedOnThreads(during("read", skip("holdBack"))),
  },
  {
    name: "second-thread-takes-foreground-unchecked",
    clause: "tcsetpgrp.sigttou-background",
    script: steps(BACKGROUND_JOB, "p1: thread tcsetpgrp tty0 p1"),
    adapter: patchedOnThreads(during("tcsetpgrp", skip("holdBack"))),
  },
  {
    name: "second-thread-of-orphan-gets-eintr",
    clause: "read.eio-orphaned",
    script: steps(FOREGROUND_JOB, "p0: type master0 line; p0: thread read tty0"),
    adapter: patchedOnThreads(during("read", swap("checkAccess", "EIO", "EINTR"))),
  },
  {
    name: "doubled-key-signals-without-isig",
    clause: "tty.no-isig",
    script: steps(LOGIN, "p0: tcsetattr tty0 keys-doubled; p0: tcsetattr tty0 -isig; p0: type master0 intr"),
    adapter: patched(doubledKeyGives("INT")),
  },
];
