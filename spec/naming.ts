import type { Answer, ProcessSnapshot, Snapshot } from "./adapter.js";
import { idName, MAX_PROCESSES, OTHER, P0 } from "./ids.js";
import { type Signal, type SignalSet, signalSet } from "./signals.js";
import {
  BOTH_TERMINALS,
  NO_TERMINAL,
  type Observation,
  type Result,
  type SeenProcess,
  type TraceStep,
} from "./trace.js";
import { isBirth, type Step, VOCABULARY } from "./vocabulary.js";

const terminalOf = (name: NonNullable<ProcessSnapshot["ctty"]>): number =>
  name === "none" ? NO_TERMINAL : name === "tty0" ? 0 : name === "tty1" ? 1 : BOTH_TERMINALS;

const setOf = (signals: readonly Signal[] | undefined): SignalSet | undefined =>
  signals === undefined ? undefined : signals.length === 0 ? 0 : signalSet(signals);

/** Turns the plain pids and return values of one run of a script into the script's own terms. */
export class Namer {
  /** By name, while the name is its newest. */
  private readonly pids: (number | undefined)[];
  /** By actor: the call that it was stopped or asleep in, and its result if that came before the stop. */
  private readonly unfinished = new Map<number, { step: Step; result?: Result }>();

  constructor(firstPid: number) {
    this.pids = Array.from({ length: MAX_PROCESSES }, (_, index) => (index === 0 ? firstPid : undefined));
  }

  id(pid: number): number {
    const { pids } = this;
    for (let index = 0; index < pids.length; index++) if (pids[index] === pid) return P0 + index;
    return pid > 1 ? OTHER : Math.max(pid, -1);
  }

  step(step: Step, answer: Answer | "skipped" | undefined, snapshot: Snapshot): TraceStep {
    if (answer === "skipped") return { step, result: answer, seen: this.observation(snapshot) };
    const result = this.named(step, answer);
    // The child of a vfork is there before the call has returned its pid.
    if (step.call === "vfork" && answer === undefined)
      this.named(step, snapshot.processes.find(({ pid }) => this.id(pid) === OTHER)?.pid);
    const seen = this.observation(snapshot);
    const { actor } = step;
    const state = seen.processes.find(({ pid }) => pid === actor)?.state;
    if (state === "running") return { step, result: result ?? "ok", seen };
    if (state !== "stopped" && state !== "blocked") return { step, result: step.call === "exit" ? "ok" : "died", seen };
    this.unfinished.set(actor, { step, result });
    return { step, result: state, seen };
  }

  /** The result of a call that has returned, by which a new process gets its name. */
  named(step: Step, answer: Answer | undefined): Result | undefined {
    const result = answer === undefined ? undefined : this.result(step, answer);
    if (typeof answer !== "number" || answer <= 1 || !isBirth(step)) return result;
    if (this.pids.includes(answer)) this.pids[this.pids.indexOf(answer)] = undefined;
    this.pids[step.child - P0] = answer;
    // A pid that was seen before keeps its old name in the result, so that the judge can tell if it was free.
    return result === "other" ? idName(step.child) : result;
  }

  observation(snapshot: Snapshot): Observation {
    const [first, second] = snapshot.foreground ?? [];
    return {
      processes: snapshot.processes.map((process) => this.process(process)),
      foreground: [this.seenId(first), this.seenId(second)],
      complete: true,
    };
  }

  private seenId(pid: number | undefined): number | undefined {
    return pid === undefined ? undefined : this.id(pid);
  }

  private process(process: ProcessSnapshot): SeenProcess {
    const pid = this.id(process.pid);
    const unfinished = process.state === "running" && this.unfinished.size > 0 ? this.unfinished.get(pid) : undefined;
    if (unfinished) this.unfinished.delete(pid);
    return {
      pid,
      state: process.state,
      pgid: this.seenId(process.pgid),
      sid: this.seenId(process.sid),
      ctty: process.ctty && terminalOf(process.ctty),
      caught: setOf(process.caught),
      pending: setOf(process.pending),
      catching: setOf(process.catching),
      ignoring: setOf(process.ignoring),
      blocking: setOf(process.blocking),
      returned:
        unfinished &&
        (process.returned === undefined ? unfinished.result : this.result(unfinished.step, process.returned)),
    };
  }

  private result(step: Step, answer: Answer): Result {
    if (typeof answer === "string") return answer;
    if (typeof answer === "object") return `${idName(this.id(answer.pid))} ${answer.status}`;
    const { returns } = VOCABULARY[step.call];
    if (returns === "zero" && answer === 0) return "ok";
    if (returns === "count") return answer > 0 || (step.call === "write" && step.empty) ? "ok" : "0";
    // Whoever adopts an orphan may well be pid 1.
    const id = this.id(answer);
    return idName(step.call === "getppid" && id === 1 ? OTHER : id);
  }
}
