import { errorAt, NoVerdict, tooNew } from "../../spec/errors.js";
import { PROBES } from "../../spec/probes.js";
import { MAX_STEPS } from "../../spec/script/limits.js";
import { parseStep } from "../../spec/script/parse-step.js";
import { printStep } from "../../spec/script/print.js";
import type { Trace } from "../../spec/trace.js";
import { READ_BACKS, type ReadBack, type Step } from "../../spec/vocabulary.js";
import { Decoder } from "./decoder.js";
import { LastWords } from "./last-words.js";
import { type Account, Ledger } from "./ledger.js";
import { Lines } from "./lines.js";
import { PACK_VERSION } from "./pack.js";
import { DAMAGED, type Greeting, type Payload } from "./protocol.js";

export interface LogListener {
  /** `lines` has the line on which each step was announced. */
  traced(trace: Trace, greeting: Greeting, lines: readonly number[]): void;
  /** Some of what was to be run is not in the log. */
  lacks(note: string, greeting: Greeting | undefined): void;
}

/** Reads the console log of an offline run, a line at a time. */
export class LogReader {
  /** The profile that the pack was made for, if it says. */
  profile: string | undefined;
  private account: Account | undefined;
  private readonly lastWords = new LastWords();
  private readonly decoder: Decoder;
  private lines: number[] = [];
  private readonly rows = new Lines();
  private line = 0;
  private begunAt = 0;
  private lastRow = "";
  /** A record of both directions shows what was asked for, with no pack. */
  private runsAsked = 0;
  private nextTag = 0;
  private expected: number | undefined;
  private ended = 0;
  private hasLeft = false;
  private last: Step | undefined;
  private next: { tag?: number; name?: string; distrust?: ReadBack[] } = {};

  constructor(
    private readonly file: string,
    private readonly listener: LogListener,
    private readonly ledger = new Ledger(),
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

  push(row: string, line: number): void {
    if (!this.rows.isInLine) this.begunAt = line;
    if (row.trim() !== "") this.lastRow = row;
    if (!/jc[<>] /i.test(row) || /panic/i.test(row)) this.lastWords.add(row);
    if (/jc> run /i.test(row)) this.runsAsked++;
    try {
      for (const payload of this.rows.push(row)) {
        this.line = this.begunAt;
        this.begunAt = line;
        this.obey(payload);
      }
    } catch (error) {
      throw error instanceof NoVerdict ? errorAt(this.file, line, error.message) : error;
    }
  }

  finish(): void {
    const isInLine = this.rows.isInLine || /(^|\W)j(c<?)?\s*$/.test(this.lastRow);
    if (this.rows.isInLine) this.line = this.begunAt;
    const place = `${this.file}:${this.line}`;
    const { greeting, running, probe } = this.decoder;
    if (probe && !isInLine)
      throw new NoVerdict(
        `${place}: the log ends in the agent's probe "${probe}" (${PROBES[probe].subject}), so the system died or hung there, or the log was cut. To go on without it, pack with --without ${probe}`,
      );
    if (!greeting) throw new NoVerdict(`${place}: the log lacks the agent's greeting`);
    // The agent says nothing while it is in a call.
    const isInCall = running && !this.hasLeft && !isInLine;
    this.decoder.interrupt(
      isInCall
        ? {
            kind: "crash",
            reason: [
              "the log ends here, so the system died or hung, or the log was cut",
              ...this.lastWords.excerpt([], 3),
            ].join(" | "),
          }
        : { kind: "damaged", reason: "a line is missing" },
    );
    const step = this.last ? ` ${isInCall ? "in" : "after"} the step "${printStep(this.last)}"` : "";
    if (!this.hasLeft) this.breaksOff(`The log is cut off at ${place},${step || " before any step"}.`);
    if (this.expected === undefined && this.runsAsked !== this.ended)
      this.lacks(`${this.file} lacks the line that says how many scripts the pack has.`);
    this.countScripts();
  }

  private obey(payload: Payload): void {
    this.hasLeft = payload === "bye -" || (this.hasLeft && payload === DAMAGED);
    // Before the agent has spoken, it may be noise that only looks like one of its lines.
    if (payload === DAMAGED && this.decoder.greeting) this.lacks(`${this.file}:${this.line} is damaged.`);
    this.decoder.push(payload);
  }

  private lacks(note: string): void {
    this.listener.lacks(note, this.decoder.greeting);
  }

  /** Of a pack that has an id, another log may have the rest. */
  private breaksOff(note: string): void {
    if (this.account) this.account.gaps.push(note);
    else this.lacks(note);
  }

  private countScripts(): void {
    if (this.expected === undefined || this.ended >= this.expected) return;
    this.breaksOff(`${this.file} shows ${this.ended} of the pack's ${this.expected} scripts.`);
  }

  private take(tag: number, trace: Trace): void {
    const { greeting } = this.decoder;
    if (!greeting) throw new NoVerdict("a script comes before the agent's greeting, which is missing or damaged");
    const { name, distrust } = this.next.tag === tag ? this.next : { name: undefined, distrust: undefined };
    this.reach(tag);
    this.lastWords.clear();
    this.listener.traced({ ...trace, name, distrust }, greeting, this.lines.length > 0 ? this.lines : [this.line]);
    this.lines = [];
  }

  private reach(tag: number): void {
    if (tag > this.nextTag)
      this.breaksOff(`${this.file}:${this.line}: scripts ${this.nextTag} to ${tag - 1} are missing.`);
    this.nextTag = tag + 1;
    this.ended++;
    if (this.account && tag < this.account.count) this.account.settled.add(tag);
  }

  private echoed(text: string): void {
    const [word, first, ...rest] = text.split(" ");
    const number = Number(first);
    if (word === "pack") {
      if (number > PACK_VERSION) throw new NoVerdict(tooNew("pack", first, PACK_VERSION));
      this.countScripts();
      const [count, id, from = 0] = rest;
      [this.expected, this.ended, this.nextTag] = [Number(count), Number(from), Number(from)];
      this.account = id ? this.ledger.accountOf(id, Number(count)) : undefined;
      return;
    }
    if (word === "profile") this.profile = first;
    if (word === "skip") {
      this.reach(number);
      this.account?.leftOut.add(number);
    }
    if (this.next.tag !== number) this.next = { tag: number };
    if (word === "name") this.next.name = rest.join(" ");
    if (word === "distrust") this.next.distrust = READ_BACKS.filter((field) => rest.includes(field));
  }
}
