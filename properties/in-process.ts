import type { Adapter, Answer, Machine, Snapshot } from "../spec/adapter.js";
import { messageOf, NoVerdict, printable } from "../spec/errors.js";
import { P0 } from "../spec/ids.js";
import { Namer } from "../spec/naming.js";
import type { Target } from "../spec/target.js";
import type { Interruption, Observation, Trace, TraceStep } from "../spec/trace.js";
import {
  FD,
  INITIAL_DESCRIPTORS,
  mapIds,
  masterOf,
  type Script,
  type Step,
  slaveOf,
  terminalNamed,
} from "../spec/vocabulary.js";

/** What an adapter is handed for `unused`. */
export const UNUSED_PID = 2_000_000_000;

class Hang extends Error {}

const isPromise = <T>(value: T | Promise<T>): value is Promise<T> =>
  typeof (value as Promise<T> | undefined)?.then === "function";

function inTime<T>(promise: Promise<T>, seconds: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Hang(`the adapter timed out after ${seconds} s`)), seconds * 1000);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function checked(answer: Answer | undefined, { call }: Step): Answer | undefined {
  const isValid =
    answer === undefined ||
    Number.isInteger(answer) ||
    (typeof answer === "string"
      ? /^E[A-Z0-9]+$/.test(answer)
      : typeof answer === "object" && /^(continued|\w+:\w+)$/.test(answer?.status));
  if (isValid) return answer;
  throw new NoVerdict(
    `the adapter answered ${call} with ${printable(String(JSON.stringify(answer)))}; expected a number, an errno name or { pid, status }`,
  );
}

/** Keeps the little that is needed to tell which steps are skipped (docs/scripts.md). */
class Cast {
  readonly pids: Map<number, number>;
  private readonly descriptors = new Map([[P0, INITIAL_DESCRIPTORS]]);

  constructor(firstPid: number) {
    this.pids = new Map([[P0, firstPid]]);
  }

  skips(step: Step, { processes }: Observation): boolean {
    if (!processes.some(({ pid, state }) => pid === step.actor && state === "running")) return true;
    if ("child" in step) return this.pids.has(step.child);
    const holds = (pid: number, fd: keyof typeof FD): boolean => ((this.descriptors.get(pid) ?? 0) & FD[fd]) !== 0;
    const isHeld = (fd: keyof typeof FD): boolean =>
      processes.some(({ pid, state }) => state !== "zombie" && holds(pid, fd));
    if (step.call === "type") return holds(step.actor, step.fd) && !isHeld(slaveOf(terminalNamed(step.fd) as number));
    const terminal = step.call === "open" ? terminalNamed(step.path) : undefined;
    return terminal !== undefined && !isHeld(masterOf(terminal));
  }

  note(step: Step, answer: Answer | undefined): void {
    if (typeof answer === "string") return;
    const held = this.descriptors.get(step.actor) ?? 0;
    if (step.call === "open") this.descriptors.set(step.actor, held | FD[step.path]);
    if (step.call === "close") this.descriptors.set(step.actor, held & ~FD[step.fd]);
    if ("child" in step && typeof answer === "number") {
      this.pids.set(step.child, answer);
      this.descriptors.set(step.child, held);
    }
  }

  withPlainPids(step: Step): Step {
    const plain = mapIds(step, (id) => this.pids.get(id) ?? UNUSED_PID);
    return "child" in step ? ({ ...plain, child: step.child } as Step) : plain;
  }
}

async function boot(adapter: Adapter, seconds: number): Promise<[Machine, Snapshot]> {
  try {
    const booting = adapter.boot();
    const machine = isPromise(booting) ? await inTime(booting, seconds) : booting;
    const observing = machine.observe();
    const snapshot = isPromise(observing) ? await inTime(observing, seconds) : observing;
    if (!snapshot.processes.some(({ pid }) => pid === machine.firstPid))
      throw new Error("observe() does not list firstPid");
    return [machine, snapshot];
  } catch (error) {
    throw new NoVerdict(`the adapter could not boot: ${printable(messageOf(error))}`);
  }
}

async function runScript(adapter: Adapter, script: Script, seconds: number): Promise<Trace> {
  const [machine, first] = await boot(adapter, seconds);
  const namer = new Namer(machine.firstPid);
  const cast = new Cast(machine.firstPid);
  const start = namer.observation(first);
  const steps: TraceStep[] = [];
  let interruption: Interruption | undefined;
  try {
    for (const step of script.steps) {
      let answer: Answer | "skipped" | undefined = "skipped";
      if (!cast.skips(step, steps.at(-1)?.seen ?? start)) {
        const plain = cast.withPlainPids(step);
        // Waiting only for real promises keeps a synchronous adapter at full speed.
        const answering = machine.call(plain.actor, plain, step.thread === true);
        answer = checked(isPromise(answering) ? await inTime(answering, seconds) : answering, step);
        cast.note(step, answer);
      }
      const observing = machine.observe();
      steps.push(namer.step(step, answer, isPromise(observing) ? await inTime(observing, seconds) : observing));
    }
  } catch (error) {
    if (error instanceof NoVerdict) throw error;
    interruption = {
      kind: error instanceof Hang ? "hang" : "crash",
      reason: printable(messageOf(error)).slice(0, 300),
      step: script.steps[steps.length],
    };
  }
  try {
    const disposing = machine.dispose?.();
    if (isPromise(disposing)) await inTime(disposing, seconds);
  } catch (error) {
    interruption ??= {
      kind: error instanceof Hang ? "hang" : "crash",
      reason: printable(messageOf(error)).slice(0, 300),
    };
  }
  return { name: script.name, distrust: script.distrust, privileged: adapter.privileged, start, steps, interruption };
}

/** Runs scripts on an adapter. An exception is a crash, and a promise that does not settle is a hang. */
export function inProcess(adapter: Adapter, stepTimeout = 5): Target {
  const { system, capabilities, privileged } = adapter;
  return {
    info: { system: printable(system), capabilities, privileged },
    async run(scripts, hasty) {
      const traces: Trace[] = [];
      for (const script of scripts)
        traces.push(await runScript(adapter, script, hasty ? Math.min(stepTimeout, 0.25) : stepTimeout));
      return traces;
    },
    close: async () => {},
  };
}
