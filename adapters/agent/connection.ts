import { NoVerdict } from "../../spec/errors.js";
import { PROBE_NAMES, type ProbeFaults } from "../../spec/probes.js";
import { isFatal, type Trace } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { Child } from "./child.js";
import { Decoder, Exhausted } from "./decoder.js";
import { Lines } from "./lines.js";
import {
  DAMAGED,
  FLOOD_BYTES,
  frame,
  type Greeting,
  type Payload,
  scriptLines,
  startLine,
  type Wishes,
} from "./protocol.js";

const KEPT_SILENCES = 32;

/** POSIX promises an input queue of 255 bytes. This leaves room for the line that asks whether they were read. */
const NARROW_BYTES = 200;

/** The target went down in one of the agent's probes. */
export class ProbeFailure extends NoVerdict {
  constructor(
    message: string,
    readonly fault: ProbeFaults,
  ) {
    super(message);
  }
}

type Trouble = "exit" | "silence" | "flood";

/** One life of an agent, from the start of its command to its end. */
export class Connection {
  /** False once the agent has hung, died or been stopped. */
  isUsable = true;
  /** For each of the last few scripts that ended well, the longest that the agent was silent in it. */
  readonly silencesMs: number[] = [];
  private readonly child: Child;
  private readonly decoder: Decoder;
  private readonly lines = new Lines();
  private readonly scripts = new Map<number, Script>();
  private readonly traces = new Map<number, Trace>();
  private readonly probeLimitMs: number;
  private probes = 0;
  private nextTag = 0;
  private nextReceipt = 0;
  private lastHeard = performance.now();
  private longestSilence = 0;
  private lastEcho = "";
  private hasGarbled = false;
  /** The agent may hold the steps of a script whose `run` it never got. */
  private hasLostLines = false;
  private exit: string | undefined;
  private error: unknown;
  private wake: () => void = () => {};

  constructor(command: string | readonly [string, ...string[]], wishes: Wishes) {
    const start = startLine(wishes);
    this.probeLimitMs = 3 * Math.max(wishes.limitMs, 2000);
    this.decoder = new Decoder({
      stepOf: (tag, index) => this.scripts.get(tag)?.steps[index],
      ended: (tag, trace) => this.ended(tag, trace),
      echoed: (text) => {
        this.lastEcho = text;
      },
      ready: () => this.child.send(start),
    });
    this.child = new Child(
      command,
      (line) => this.take(line),
      () => this.wake(),
    );
    void this.child.ended.then((how) => {
      this.exit = how;
      this.wake();
    });
  }

  async greeting(limitMs: number): Promise<Greeting> {
    const isGreeted = (): boolean => this.decoder.greeting !== undefined;
    // An agent that was already running has to be asked. Not while a machine boots: a key could halt its loader.
    let trouble = await this.until(isGreeted, Math.min(2000, limitMs / 2));
    const mayAsk = this.child.received === 0 || this.lines.isInLine;
    if (trouble === "silence" && mayAsk) this.child.send(`\n${frame("hello")}`);
    if (trouble === "silence") trouble = await this.until(isGreeted, limitMs);
    // The agent gives up on a probe by itself, and must have had the time to.
    if (trouble === "silence" && this.decoder.probe) trouble = await this.until(isGreeted, this.probeLimitMs);
    if (!trouble) return this.decoder.greeting as Greeting;
    const { probe } = this.decoder;
    const isGarbled = this.hasGarbled || this.lines.isInLine;
    const place = probe ? `in the agent's probe "${probe}"` : "before the agent's greeting";
    const error = await this.failure(
      `${this.describe(trouble, limitMs)} ${place}${isGarbled ? ", and sent lines that fail their checksum" : ""}`,
    );
    // With a line lost, it is not known which probe came last.
    if (!probe || isGarbled) throw error;
    throw new ProbeFailure(error.message, { [probe]: trouble === "exit" ? "crash" : "hang" });
  }

  /**
   * Runs scripts in order. A hang or a crash ends the list, and the connection, early. On a narrow line there must be
   * only one, since the agent reads nothing while it runs a script.
   */
  async run(scripts: readonly Script[], limitMs: number, isNarrow: boolean): Promise<Trace[]> {
    const tags = scripts.map((script) => {
      this.scripts.set(this.nextTag, script);
      return this.nextTag++;
    });
    this.lastHeard = performance.now();
    // The agent can be at the first script while the lines of the others are made.
    for (const [index, script] of scripts.entries()) {
      const lines = scriptLines(script, tags[index] as number, limitMs);
      if (isNarrow) await this.trickle(lines, limitMs);
      else this.child.send(lines.join(""));
    }

    const last = tags.at(-1) as number;
    const isOver = (): boolean => !this.isUsable || this.traces.has(last) || this.lastEcho === `sync ${last}`;
    let trouble = await this.until(isOver, limitMs / 2);
    if (trouble === "silence") {
      // If a line was only lost, the agent is idle and answers this at once.
      this.child.send(`\n${frame(`echo sync ${last}`)}`);
      trouble = await this.until(isOver, limitMs * 1.5);
    }
    if (trouble) {
      const reason = [
        `the target ${this.describe(trouble, limitMs)}`,
        ...this.child.lastOutput(3, (line) => !/jc[<>] /.test(line)),
      ].join(" | ");
      this.decoder.interrupt({ kind: trouble === "exit" ? "crash" : "hang", reason });
      this.isUsable = false;
    } else if (this.isUsable) {
      this.decoder.interrupt({ kind: "damaged", reason: "a line is missing" });
    }

    const reached = this.isUsable ? tags : tags.slice(0, tags.findLastIndex((tag) => this.traces.has(tag)) + 1);
    const traces = reached.map(
      (tag): Trace =>
        this.traces.get(tag) ?? { steps: [], interruption: { kind: "damaged", reason: "a line is missing" } },
    );
    this.hasLostLines = traces.some(({ interruption }) => interruption?.kind === "damaged");
    this.scripts.clear();
    this.traces.clear();
    return traces;
  }

  /** What the agent has run out of, if that ended the connection. */
  get lack(): string | undefined {
    return this.error instanceof Exhausted ? this.error.lack : undefined;
  }

  /** Stops the target, and gives the error for one that cannot be used. */
  async failure(what: string): Promise<NoVerdict> {
    const output = this.child.lastOutput();
    await this.close(0);
    return new NoVerdict(
      [
        `the target ${what}.`,
        output.length > 0 ? "Its last output:" : "It printed nothing else.",
        ...output.map((line) => `  | ${line}`),
      ].join("\n"),
    );
  }

  async close(graceMs: number): Promise<void> {
    this.isUsable = false;
    await this.child.stop(graceMs);
  }

  /** Sends a little at a time, each time after the agent has shown that it has read what went before. */
  private async trickle(lines: readonly string[], limitMs: number): Promise<void> {
    let text = this.hasLostLines ? `\n${frame("run -1 -1 0")}` : "";
    this.hasLostLines = false;
    for (const line of lines) {
      if (text.length + line.length > NARROW_BYTES) {
        const receipt = `read ${this.nextReceipt++}`;
        this.child.send(text + frame(`echo ${receipt}`));
        this.heard();
        // A receipt that is lost costs only time, since the agent counts the steps. A target that is gone shows below.
        if ((await this.until(() => this.lastEcho === receipt, limitMs / 4)) === "exit") return;
        text = "";
      }
      text += line;
    }
    this.child.send(text);
    this.heard();
  }

  private describe(trouble: Trouble, limitMs: number): string {
    if (trouble === "exit") return this.exit as string;
    return trouble === "flood" ? "flooded its output" : `timed out after ${limitMs / 1000} s`;
  }

  private ended(tag: number, trace: Trace): void {
    if (!this.isUsable || !this.scripts.has(tag)) return;
    this.traces.set(tag, trace);
    if (isFatal(trace.interruption)) this.isUsable = false;
    if (!trace.interruption && this.silencesMs.push(this.longestSilence) > KEPT_SILENCES) this.silencesMs.shift();
    this.longestSilence = 0;
  }

  private take(row: string): boolean {
    const wasInLine = this.lines.isInLine;
    let payloads: readonly Payload[] = [];
    try {
      payloads = this.lines.push(row);
    } catch (error) {
      this.error ??= error;
    }
    for (const payload of payloads) this.obey(payload);
    if (payloads.length === 0) return wasInLine && this.decoder.greeting !== undefined && row.includes("jc< ");
    return payloads.every((payload) => payload !== DAMAGED && !/^(hello|fatal)/.test(payload));
  }

  private obey(payload: Payload): void {
    this.hasGarbled ||= payload === DAMAGED;
    if (payload === DAMAGED && !this.decoder.greeting && !this.error) this.child.send(frame("hello"));
    try {
      const wasInScript = this.decoder.isInScript;
      const { probe } = this.decoder;
      this.decoder.push(payload);
      if (this.decoder.probe && this.decoder.probe !== probe && this.probes++ < PROBE_NAMES.length) this.heard();
      // Only progress counts as a sign of life, or an agent that repeats itself would be waited on for ever.
      if (wasInScript || this.decoder.isInScript) this.heard();
    } catch (error) {
      this.error ??= error;
    }
  }

  private heard(): void {
    const now = performance.now();
    this.longestSilence = Math.max(this.longestSilence, now - this.lastHeard);
    this.lastHeard = now;
    this.child.received = 0;
  }

  /** Waits for a condition, unless the agent is silent for `limitMs` first. */
  private async until(isDone: () => boolean, limitMs: number): Promise<Trouble | undefined> {
    for (let isLastLook = false; ; ) {
      if (this.error instanceof NoVerdict) throw await this.failure(`cannot be used: ${this.error.message}`);
      if (this.error) throw this.error;
      if (isDone()) return undefined;
      if (this.exit) return "exit";
      if (this.child.received > FLOOD_BYTES) return "flood";
      const left = this.lastHeard + limitMs - performance.now();
      if (left <= 0 && isLastLook) return "silence";
      // The silence may have been this process's own, so the output gets one more turn before it counts.
      isLastLook = left <= 0;
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, Math.max(left, 20));
      });
      clearTimeout(timer);
    }
  }
}
