import type { Answer, ProcessSnapshot, Snapshot, WaitStatus } from "../../spec/adapter.js";
import { NoVerdict, quoted } from "../../spec/errors.js";
import { Namer } from "../../spec/naming.js";
import { SIG, type Signal } from "../../spec/signals.js";
import type { Circumstances, Interruption, Observation, Trace, TraceStep } from "../../spec/trace.js";
import { isBirth, type Step } from "../../spec/vocabulary.js";

/** A line passed its checksum, but one before it is missing. */
export class OutOfOrder extends Error {}

type Reported = { -readonly [Key in keyof ProcessSnapshot]: ProcessSnapshot[Key] };

const NONE: readonly Signal[] = [];

/** The line passed its checksum, so this is the agent's own mistake, and sending the script again would not help. */
function refuse(text: string, why = "is not in the protocol"): never {
  throw new NoVerdict(`the agent's ${quoted(text)} ${why}`);
}

function signalsOf(list: string): readonly Signal[] {
  if (list === "none") return NONE;
  return list
    .toUpperCase()
    .split(",")
    .map((name) => (Object.hasOwn(SIG, name) ? (name as Signal) : refuse(list)));
}

const numberOf = (text: string): number => (/^-?\d{1,18}$/.test(text) ? Number(text) : refuse(text));

function answerOf(text: string): Answer {
  if (/^e[a-z0-9]+$/i.test(text)) return text.toUpperCase() as Answer;
  const [, pid, kind, detail] =
    /^(\d+):(continued$|exited(?=:\d+$)|(?:killed|stopped|continued|uid)(?=:\w+$)):?(.*)$/.exec(text) ?? [];
  if (pid === undefined) return numberOf(text);
  return { pid: numberOf(pid), status: (detail ? `${kind}:${detail.toUpperCase()}` : kind) as WaitStatus };
}

/** One run of a script, pieced together from the agent's lines, each of which says only what has changed. */
export class Recording {
  private readonly processes = new Map<string, Reported>();
  private readonly named = new Set<string>();
  private readonly foreground: (number | undefined)[] = [undefined, undefined];
  private readonly steps: TraceStep[] = [];
  private readonly namer: Namer | undefined;
  private readonly start: Observation | undefined;
  private overlapped: boolean | undefined;
  /** The step that has been announced and is not done. */
  running: Step | undefined;

  constructor(changes: readonly string[]) {
    const snapshot = this.apply(changes);
    const first = snapshot.processes[0];
    this.namer = first && new Namer(first.pid);
    this.start = this.namer?.observation(snapshot);
  }

  get length(): number {
    return this.steps.length;
  }

  announce(index: number, step: Step | undefined): void {
    if (this.length === 0 && index === 1 && !this.running) throw new OutOfOrder("step 0 is missing");
    if (this.running || !step || index !== this.length) throw new OutOfOrder("a line is missing");
    this.running = step;
  }

  complete(index: number, outcome: string, changes: readonly string[]): void {
    if (!this.running || !this.namer || index !== this.length) throw new OutOfOrder("a line is missing");
    if (outcome === "later") this.steps.push({ step: this.running });
    else if (this.running.racing) this.completeRace(this.running, this.namer, changes);
    else {
      const answer = outcome === "skipped" ? outcome : outcome === "-" ? undefined : answerOf(outcome);
      this.steps.push(this.namer.step(this.running, answer, this.apply(changes)));
    }
    this.running = undefined;
  }

  private completeRace(last: Step, namer: Namer, changes: readonly string[]): void {
    const steps = [
      ...this.steps.splice(this.steps.findLastIndex(({ step }) => !step.racing) + 1).map(({ step }) => step),
      last,
    ];
    const list = changes.find((change) => change.startsWith("race.results="))?.slice("race.results=".length) ?? "";
    const answers = list.split(",").map((text) => (text === "-" ? undefined : answerOf(text)));
    if (answers.length !== steps.length) refuse(`race.results=${list}`, `should have ${steps.length} results`);
    // The other branch may have come upon the child before its name was known.
    const born = steps.map((step, index) => (isBirth(step) ? namer.named(step, answers[index]) : undefined));
    const results = steps.map((step, index) => born[index] ?? namer.named(step, answers[index]));
    const seen = namer.observation(this.apply(changes));
    this.steps.push(
      ...steps.map((step, index) => ({
        step,
        result: results[index],
        seen: index === steps.length - 1 ? seen : undefined,
      })),
    );
    this.overlapped = changes.includes("race.overlapped=yes");
  }

  finish({ privileged, lateSigchld }: Circumstances, ending?: Omit<Interruption, "step">): Trace {
    return {
      privileged,
      lateSigchld,
      start: this.start,
      steps: this.steps,
      overlapped: this.overlapped,
      interruption: ending && { ...ending, step: this.running },
    };
  }

  private apply(changes: readonly string[]): Snapshot {
    for (const process of this.processes.values()) {
      process.caught = NONE;
      process.catching = process.ignoring = process.blocking = process.returned = undefined;
    }
    for (const change of changes) {
      const dot = change.indexOf(".");
      const equals = change.indexOf("=");
      if (dot < 0 || equals < dot) refuse(change);
      this.change(change.slice(0, dot), change.slice(dot + 1, equals), change.slice(equals + 1));
    }
    for (const process of this.processes.values()) if (process.state !== "running") process.caught = undefined;
    return { processes: [...this.processes.values()], foreground: this.foreground };
  }

  private change(subject: string, key: string, value: string): void {
    const isSeen = value !== "?";
    if (key === "foreground") this.foreground[subject === "tty0" ? 0 : 1] = isSeen ? numberOf(value) : undefined;
    if (key === "pid") this.processes.set(subject, { pid: numberOf(value), state: "running", caught: NONE });
    const process = this.processes.get(subject);
    if (process) this.named.add(subject);
    else if (/^p\d+$/.test(subject) && !this.named.has(subject))
      refuse(`${subject}.${key}`, `comes before ${subject}.pid`);
    if (!process) return;
    switch (key) {
      case "state":
        if (value === "reaped") this.processes.delete(subject);
        else
          process.state =
            value === "running" || value === "blocked" || value === "stopped" || value === "zombie"
              ? value
              : refuse(`${subject}.state=${value}`);
        break;
      case "pgid":
      case "sid":
        process[key] = isSeen ? numberOf(value) : undefined;
        break;
      case "ctty":
        process.ctty = (["none", "tty0", "tty1", "both"] as const).find((name) => name === value);
        break;
      case "caught":
      case "pending":
      case "catching":
      case "ignoring":
      case "blocking":
        process[key] = isSeen ? signalsOf(value) : undefined;
        break;
      case "returned":
        process.returned = answerOf(value);
        break;
      // A later version of the protocol may add keys.
    }
  }
}
