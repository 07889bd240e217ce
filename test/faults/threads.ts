import type { Process, Thread } from "../../adapters/memory/index.js";
import { SIG } from "../../spec/signals.js";
import { type Fault, steps } from "./fault.js";
import { after, type Patch, replace, set, skip, when, wrap } from "./patch.js";
import { patched } from "./patched.js";

/** A wait finds only the children that its own thread made. */
function childrenOfThreads(): Patch {
  const makers = new WeakMap<Process, Thread>();
  return [
    ...after("inheritSignals", (_, parent, child) => makers.set(child, parent.thread)),
    ...after("adopt", (_, reaper, child) => makers.set(child, reaper.thread)),
    ...wrap("waitCandidates", ({ real }, caller) => real().filter((child) => makers.get(child) === caller.thread)),
  ];
}

/** Threads that last. Those that make a single call are in general.ts. */
export const threads: readonly Fault[] = [
  // The parent is told of a stop, while the thread that does the work runs on.
  {
    name: "susp-stops-only-main-thread",
    clause: "thread.shares-process",
    known: "msys2-runtime: ^Z stops only the main thread",
    script: steps("p0: spawn p1 group=0; p1: pthread_create; p1: raise TSTP"),
    adapter: patched(
      after(
        "stop",
        (_, process, signal) => signal === "TSTP" && !process.thread.isMain && set(process, { state: "running" }),
      ),
    ),
  },
  {
    name: "process-ends-with-main-thread",
    clause: "thread.shares-process",
    script: steps("p0: pthread_create leave"),
    adapter: patched(after("exitThread", (kernel, process, thread) => thread.isMain && kernel.exit(process))),
  },
  {
    name: "new-thread-blocks-nothing",
    clause: "thread.shares-process",
    script: steps("p0: block INT; p0: pthread_create; p0: kill p0 INT"),
    adapter: patched(after("pthreadCreate", (_, caller) => set(caller, { blocking: 0 }))),
  },
  {
    name: "children-belong-to-their-thread",
    clause: "thread.shares-process",
    script: steps("p0: fork p1; p0: pthread_create; p0: wait p1"),
    adapter: patched(childrenOfThreads()),
  },
  {
    name: "raise-goes-to-main-thread",
    clause: "raise.own-thread",
    script: steps("p0: pthread_create; p0: raise INT"),
    adapter: patched(
      when(
        "raise",
        (_, { parkedThreads }, signal) =>
          parkedThreads.some(({ isMain, blocking }) => isMain && blocking & SIG[signal]),
        0,
      ),
    ),
  },
  {
    name: "raised-signal-is-pending-for-process",
    clause: "raise.pending-for-thread",
    script: steps("p0: block INT; p0: raise INT blocked; p0: pthread_create"),
    adapter: patched(skip("leaveSignalsWith")),
  },
  {
    name: "sigcont-overlooks-signals-of-threads",
    clause: "signal.cont-clears-stop",
    script: steps("p0: block TSTP; p0: raise TSTP blocked; p0: kill p0 CONT"),
    adapter: patched(
      wrap("post", ({ real }, target, signal) => {
        const kept = signal === "CONT" ? target.pending & target.thread.ownSignals : 0;
        real();
        target.pending |= kept;
      }),
    ),
  },
  {
    name: "raise-reaches-group",
    clause: "raise.own-thread",
    script: steps("p0: fork p1; p0: raise INT"),
    adapter: patched(replace("raise", (kernel, caller, signal) => kernel.kill(caller, 0, signal))),
  },
];
