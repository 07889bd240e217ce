import { errorAt, NoVerdict, tooNew } from "../../spec/errors.js";
import { MAX_STEPS } from "../../spec/script/limits.js";
import { parseStep } from "../../spec/script/parse-step.js";
import { printStep } from "../../spec/script/print.js";
import type { Trace } from "../../spec/trace.js";
import { READ_BACKS, type ReadBack, type Step } from "../../spec/vocabulary.js";
import { Decoder } from "./decoder.js";
import { PACK_VERSION } from "./pack.js";
import { type Greeting, unframe } from "./protocol.js";

export interface LogListener {
  /** `lines` has the line on which each step was announced. */
  traced(trace: Trace, greeting: Greeting, lines: readonly number[]): void;
  /** Some of what was to be run is not in the log. */
  lacks(note: string): void;
}

/** Reads the console log of an offline run, a line at a time. */
export class LogReader {
  private readonly decoder: Decoder;
  private lines: number[] = [];
  private line = 0;
  private expected: number | undefined;
  private ended = 0;
  private hasLeft = false;
  private last: Step | undefined;
  private next: { tag?: number; name?: string; distrust?: ReadBack[] } = {};

  constructor(
    private readonly file: string,
    private readonly listener: LogListener,
  ) {
    this.decoder = new Decoder({
      stepOf: (_tag, index, text) => {
        if (index >= MAX_STEPS) throw new NoVerdict(`the script is longer than the limit of ${MAX_STEPS} steps`);
        this.lines[index] = this.line;
        this.last = parseStep(text);
        return this.last;
      },
      ended: (tag, trace) => this.take(tag, trace),
      echoed: (text) => this.echoed(text),
    });
  }

  push(text: string, line: number): void {
    const payload = unframe(text);
    if (payload === undefined) return;
    this.line = line;
    this.hasLeft = payload === "bye -" || (this.hasLeft && typeof payload !== "string");
    try {
      // A damaged line counts as missing, which the numbers on the next one show.
      if (typeof payload === "string") this.decoder.push(payload);
    } catch (error) {
      throw error instanceof NoVerdict ? errorAt(this.file, line, error.message) : error;
    }
  }

  finish(): void {
    const place = `${this.file}:${this.line}`;
    if (!this.decoder.greeting) throw new NoVerdict(`${place}: the log lacks the agent's greeting`);
    const { running } = this.decoder;
    if (this.hasLeft || !running) this.decoder.interrupt({ kind: "damaged", reason: "a line is missing" });
    else
      this.decoder.interrupt({
        kind: "crash",
        reason: "the log ends here, so the system died or hung, or the log was cut",
      });
    const step = this.last ? ` ${running ? "in" : "after"} the step "${printStep(this.last)}"` : "";
    if (!this.hasLeft) this.listener.lacks(`The log is cut off at ${place},${step || " before any step"}.`);
    this.countScripts();
  }

  private countScripts(): void {
    if (this.expected === undefined || this.ended >= this.expected) return;
    this.listener.lacks(`${this.file} shows ${this.ended} of the pack's ${this.expected} scripts.`);
  }

  private take(tag: number, trace: Trace): void {
    const { greeting } = this.decoder;
    if (!greeting) throw new NoVerdict("a script comes before the agent's greeting, which is missing or damaged");
    const { name, distrust } = this.next.tag === tag ? this.next : { name: undefined, distrust: undefined };
    this.ended++;
    this.listener.traced({ ...trace, name, distrust }, greeting, this.lines.length > 0 ? this.lines : [this.line]);
    this.lines = [];
  }

  private echoed(text: string): void {
    const [word, first, ...rest] = text.split(" ");
    const number = Number(first);
    if (word === "pack") {
      if (number > PACK_VERSION) throw new NoVerdict(tooNew("pack", first, PACK_VERSION));
      this.countScripts();
      [this.expected, this.ended] = [Number(rest[0]), 0];
      return;
    }
    if (this.next.tag !== number) this.next = { tag: number };
    if (word === "name") this.next.name = rest.join(" ");
    if (word === "distrust") this.next.distrust = READ_BACKS.filter((field) => rest.includes(field));
  }
}
