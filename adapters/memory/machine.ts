import type { Answer, Machine, ProcessSnapshot, Snapshot } from "../../spec/adapter.js";
import { type Signal, type SignalSet, signalsIn } from "../../spec/signals.js";
import type { Call } from "../../spec/vocabulary.js";
import type { Kernel } from "./kernel.js";
import type { Process } from "./objects.js";

const NONE: readonly Signal[] = [];
const LISTS = new Map<SignalSet, readonly Signal[]>();

/** Snapshots are only read, so they can share one list for each set. */
function listOf(set: SignalSet): readonly Signal[] {
  if (set === 0) return NONE;
  let list = LISTS.get(set);
  if (!list) {
    list = signalsIn(set);
    LISTS.set(set, list);
  }
  return list;
}

/** A kernel as the suite sees it. */
export class MemoryMachine implements Machine {
  readonly firstPid: number;
  /** The process that the latest call made or gave a new program. Only its dispositions are worth reading back. */
  private renewed: Answer | undefined = undefined;

  constructor(readonly kernel: Kernel) {
    this.firstPid = kernel.boot().pid;
  }

  /**
   * Threads share all that these calls touch, so it does not matter which one calls. That goes for a call that is held
   * back too: a second thread has the first one's mask, any handler runs on it, and a stop takes both.
   */
  call(pid: number, call: Call): Answer | undefined {
    const caller = this.kernel.processes.get(pid);
    if (caller?.state !== "running" || caller.thread.sleepingOn)
      throw new Error(`${call.call} was asked of pid ${pid}, which is not running`);
    this.kernel.run(caller, call);
    const answer = takeAnswer(caller);
    if (call.call === "fork" || call.call === "spawn") this.renewed = answer;
    else this.renewed = call.call === "exec" ? pid : undefined;
    return answer;
  }

  observe(): Snapshot {
    const { kernel } = this;
    const processes: ProcessSnapshot[] = [];
    const foreground: (number | undefined)[] = [undefined, undefined];
    for (const process of kernel.processes.values()) {
      const { pid, terminal } = process;
      const state = process.thread.sleepingOn ? "blocked" : process.state;
      if (state !== "running") {
        processes.push({ pid, state, pgid: process.group.id, sid: process.session.id });
        continue;
      }
      processes.push(describeRunning(process, pid === this.renewed));
      if (terminal) foreground[terminal === kernel.terminals[0] ? 0 : 1] ??= kernel.foregroundId(terminal);
    }
    return { processes, foreground };
  }
}

function takeAnswer(process: Process): Answer | undefined {
  const { answer } = process;
  process.answer = undefined;
  return process.state === "zombie" ? undefined : answer;
}

function describeRunning(process: Process, renewed: boolean): ProcessSnapshot {
  const { caught } = process;
  process.caught = 0;
  return {
    pid: process.pid,
    state: "running",
    pgid: process.group.id,
    sid: process.session.id,
    ctty: process.terminal?.name ?? "none",
    caught: listOf(caught),
    pending: listOf(process.pending),
    catching: renewed ? listOf(process.catching) : undefined,
    ignoring: renewed ? listOf(process.ignoring) : undefined,
    blocking: renewed ? listOf(process.blocking) : undefined,
    returned: takeAnswer(process),
  };
}
