import type { Process } from "../../adapters/memory/index.js";
import { type Fault, steps } from "./fault.js";
import { after, always, during, type Patch, replace, set, skip, when, wrap } from "./patch.js";
import { patched } from "./patched.js";
import { dropsSignal } from "./shared.js";

const ADOPTS: Fault["narrow"] = { choices: { subreaperAdopts: ["yes"] } };
const SAYS_WHO: Fault["narrow"] = { choices: { sigchldInfo: ["given"] } };

/** An exit counts each child as a lost link, which is right only if init adopts it. */
function countsAsIfInitAdopts(): Patch {
  const adopted = new WeakSet<Process>();
  return [
    ...after("adopt", (_, _reaper, child) => adopted.add(child)),
    ...when("linksGroup", (_, member) => adopted.has(member), false),
  ];
}

/** waitid, subreapers, and what a SIGCHLD says. */
export const reaping: readonly Fault[] = [
  {
    name: "wnowait-reaps",
    clause: "wait.wnowait",
    script: steps("p0: fork p1; p1: exit; p0: waitid p1 nowait"),
    adapter: patched(wrap("waitid", ({ real }, caller, pid, options) => real(caller, pid, options, false))),
  },
  {
    name: "wnowait-consumes-stop",
    clause: "wait.wnowait",
    script: steps("p0: fork p1; p1: raise STOP; p0: waitid p1 untraced nowait; p0: waitid p1 untraced"),
    adapter: patched(
      wrap("waitid", ({ kernel, real }, caller, pid, options, nowait) => {
        const child = kernel.childToReport(caller, pid, options);
        return real(caller, pid, options, nowait && typeof child === "object" && child.state === "zombie");
      }),
    ),
  },
  {
    name: "orphans-miscounted-under-reaper",
    clause: "orphan.definition",
    known: "FreeBSD: orphans are miscounted when a process of the session is the reaper",
    narrow: ADOPTS,
    script: steps("p0: subreaper; p0: fork p1; p1: spawn p2 group=0; p1: exit; p2: raise TSTP"),
    adapter: patched(countsAsIfInitAdopts()),
  },
  {
    name: "subreaper-does-nothing",
    clause: "exit.subreaper",
    narrow: ADOPTS,
    script: steps("p0: subreaper; p0: fork p1; p1: fork p2; p1: exit; p2: getppid"),
    adapter: patched(always("reaperFor", undefined)),
  },
  {
    name: "subreaper-adopts-only-grandchildren",
    clause: "exit.subreaper",
    narrow: ADOPTS,
    script: steps("p0: subreaper; p0: fork p1; p1: fork p2; p2: fork p3; p2: exit; p3: getppid"),
    adapter: patched(replace("reaperFor", (_, { parent }) => (parent?.isSubreaper ? parent : undefined))),
  },
  {
    name: "adopted-zombie-raises-no-sigchld",
    clause: "exit.subreaper",
    narrow: ADOPTS,
    script: steps("p0: subreaper; p0: fork p1; p1: fork p2; p2: fork p3; p3: exit; p2: exit"),
    adapter: patched(during("adopt", dropsSignal("CHLD"))),
  },
  {
    name: "accepted-sigchld-stays-pending",
    clause: "signal.sigchld-info",
    script: steps("p0: block CHLD; p0: kill p0 CHLD; p0: sigtimedwait"),
    adapter: patched(during("sigtimedwait", skip("discardPending"))),
  },
  {
    name: "wait-leaves-sigchld-pending",
    clause: "wait.clears-sigchld",
    script: steps("p0: block CHLD; p0: fork p1; p1: exit; p0: wait p1"),
    adapter: patched(skip("clearChildSignal")),
  },
  {
    name: "sigchld-calls-everything-an-exit",
    clause: "signal.sigchld-info",
    script: steps("p0: block CHLD; p0: fork p1; p1: raise STOP; p0: sigtimedwait"),
    adapter: patched(after("postChildSignal", (_, { childInfo }) => set(childInfo, { status: "exited:0" }))),
  },
  {
    name: "sigchld-names-no-child",
    clause: "signal.sigchld-info",
    narrow: SAYS_WHO,
    script: steps("p0: block CHLD; p0: fork p1; p1: exit; p0: sigtimedwait"),
    adapter: patched(after("postChildSignal", (_, parent) => set(parent, { childInfo: undefined }))),
  },
];
