import type { Adapter, Answer, Machine, Snapshot } from "../../spec/adapter.js";
import { messageOf, NoVerdict, printable } from "../../spec/errors.js";
import { Namer } from "../../spec/naming.js";
import { printStep } from "../../spec/script/print.js";
import type { Interruption, Observation, Trace, TraceStep } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { Cast } from "./cast.js";
import { checkAnswer, checkMachine, checkSilence, checkSnapshot, checkStart, isThrownErrno, Slip } from "./contract.js";
import { framesOf, withFrames } from "./stack.js";
import { Hang, inTime, isPromise, watched } from "./watchdog.js";

/** It yields what it has to wait for. Waiting only for real promises keeps a synchronous adapter at full speed. */
type Work = Generator<Promise<unknown>, void, unknown>;

/** The watchdog times all that runs between two waits, so a long script has to pause now and then. */
const PAUSE_MS = 20;
const MOST_STEPS_SHOWN = 80;

/** One script on one machine of an adapter. */
export class Run {
  private readonly steps: TraceStep[] = [];
  private machine: Machine | undefined;
  private start: Observation | undefined;

  constructor(
    private readonly adapter: Adapter,
    private readonly script: Script,
    private readonly seconds: number,
    private readonly isTrusted: boolean,
  ) {}

  async trace(): Promise<Trace> {
    const { name, distrust, steps } = this.script;
    const stopped = await this.drive(this.play());
    const disposal = this.machine?.dispose ? await this.drive(this.dispose()) : undefined;
    const interruption = stopped ? { ...stopped, step: steps[this.steps.length] } : disposal;
    return { name, distrust, privileged: this.adapter.privileged, start: this.start, steps: this.steps, interruption };
  }

  private async drive(work: Work): Promise<Interruption | undefined> {
    try {
      for (let value: unknown; ; ) {
        const next = this.isTrusted ? work.next(value) : watched(() => work.next(value), this.seconds);
        if (next.done) return undefined;
        value = await inTime(next.value, this.seconds);
      }
    } catch (error) {
      if (error instanceof NoVerdict) throw error;
      const reason = printable(messageOf(error)).slice(0, 300);
      if (error instanceof Slip) throw this.slip(error.message);
      if (!this.start)
        throw new NoVerdict(withFrames(`the adapter could not boot: ${reason}`, error), { cause: error });
      if (isThrownErrno(error))
        throw this.slip(withFrames(`it threw "${reason}"; to make a call fail, return the errno's name`, error), error);
      return error instanceof Hang ? { kind: "hang", reason } : { kind: "crash", reason, stack: framesOf(error) };
    }
  }

  private slip(what: string, cause?: unknown): NoVerdict {
    const steps = this.start ? this.script.steps.slice(0, this.steps.length + 1) : [];
    const shown = steps.slice(-MOST_STEPS_SHOWN).map((step) => `    ${printStep(step)}`);
    const which = shown.length < steps.length ? `a script of ${steps.length} steps that ends so` : "this script";
    const lines = [`a slip in the adapter: ${what}`, ...(shown.length > 0 ? [`  in the last step of ${which}:`] : [])];
    return new NoVerdict([...lines, ...shown].join("\n"), { cause });
  }

  private checked(snapshot: unknown): Snapshot {
    if (!this.isTrusted) checkSnapshot(snapshot as Snapshot);
    return snapshot as Snapshot;
  }

  private *play(): Work {
    const booting = this.adapter.boot();
    const machine = (isPromise(booting) ? yield booting : booting) as Machine;
    checkMachine(machine);
    this.machine = machine;
    const opening = machine.observe();
    const first = this.checked(isPromise(opening) ? yield opening : opening);
    if (!this.isTrusted) checkStart(first, machine.firstPid, this.adapter.capabilities);
    const namer = new Namer(machine.firstPid);
    const cast = new Cast(machine.firstPid);
    let seen = namer.observation(first);
    this.start = seen;

    let paused = this.isTrusted ? 0 : performance.now();
    for (const step of this.script.steps) {
      let answer: Answer | "skipped" | undefined = "skipped";
      if (!cast.skips(step, seen)) {
        const plain = cast.withPlainPids(step);
        const answering = machine.call(plain.actor, plain, step.thread === true);
        answer = (isPromise(answering) ? yield answering : answering) as Answer | undefined;
        if (!this.isTrusted) checkAnswer(answer, step.call);
        cast.note(step, answer);
      }
      const observing = machine.observe();
      const snapshot = this.checked(isPromise(observing) ? yield observing : observing);
      if (answer === undefined && !this.isTrusted) checkSilence(cast.withPlainPids(step), snapshot);
      if (answer === undefined) cast.noteBorrower(step, snapshot);
      const traced = namer.step(step, answer, snapshot);
      this.steps.push(traced);
      seen = traced.seen as Observation;
      if (this.isTrusted || performance.now() - paused < PAUSE_MS) continue;
      yield Promise.resolve();
      paused = performance.now();
    }
  }

  private *dispose(): Work {
    const disposing = this.machine?.dispose?.();
    if (isPromise(disposing)) yield disposing;
  }
}
