// What several runs of one script come to in a recording.
import { isFatal, type Trace } from "../../spec/trace.js";
import { type Answer, answersOf, isFatalAnswer, type Recorded, wordsIn } from "./answers.js";
import { firstDifference } from "./compare.js";
import type { Planned } from "./plan.js";

/** The runs of one script so far. A step that varies ends the script. */
export class Take {
  /** Each distinct run, and how often it was seen. */
  private runs = new Map<string, { answers: Answer[]; count: number }>();
  /** Runs from when the script was longer. They still show how its last step can go. */
  private earlier: Answer[][] = [];
  private isSigchldLate = false;
  /** The first answer that has been seen to vary. */
  private varyingAt: number | undefined;
  /** How often it has been run as it is now. */
  count = 0;
  /** One run, for those who explain what it shows. */
  trace: Trace | undefined;

  constructor(
    public script: Planned,
    /** It cannot be run anew, so it keeps its steps, and only its answers end where one varies. */
    private readonly isOffline = false,
  ) {}

  get varies(): boolean {
    return this.varyingAt !== undefined && this.varyingAt <= this.script.steps.length;
  }

  /** How many runs gave another answer than the usual one. */
  get oddRuns(): number {
    const counts = [...this.runs.values()].map(({ count }) => count);
    return this.varies ? counts.reduce((a, b) => a + b, 0) - Math.max(0, ...counts) : 0;
  }

  get fatalRuns(): number {
    return [...this.runs.values()].reduce(
      (sum, { answers, count }) => sum + (isFatalAnswer(answers.at(-1)) ? count : 0),
      0,
    );
  }

  private get all(): Answer[][] {
    return [...this.earlier, ...[...this.runs.values()].map(({ answers }) => answers)];
  }

  add(trace: Trace): void {
    // The script may have been ended sooner while this run was under way.
    if (trace.steps.length + +!!trace.interruption?.step > this.script.steps.length) return;
    if (trace.interruption?.kind === "damaged") return void this.count++;
    const answers = answersOf(trace);
    const key = answers.join("\n");
    const places = [...this.runs.values()].flatMap(
      (run) => firstDifference({ ...this.script, ...run }, { ...this.script, answers }, trace.lateSigchld) ?? [],
    );
    this.runs.set(key, { answers, count: (this.runs.get(key)?.count ?? 0) + 1 });
    this.isSigchldLate = !!trace.lateSigchld;
    if (!this.trace || isFatal(trace.interruption)) this.trace = trace;
    this.count++;
    if (places.length === 0) return;
    this.varyingAt = Math.min(this.varyingAt ?? Number.POSITIVE_INFINITY, ...places);
    if (!this.isOffline) this.endAfter(this.varyingAt);
  }

  /** More is read back after the last step of a script, so what is left has to be run anew. */
  endAfter(length: number): void {
    if (length >= this.script.steps.length) return;
    this.script = { ...this.script, steps: this.script.steps.slice(0, length) };
    this.earlier = this.all.map((answers) => answers.slice(0, length + 1));
    [this.runs, this.count] = [new Map(), 0];
  }

  endWhereCut(): void {
    if (this.fatalRuns === 0) this.endAfter((this.recorded?.answers.length ?? 1) - 1);
  }

  /** The run that got furthest and saw most. An agent that cuts a script short now and then has not varied. */
  get recorded(): Recorded | undefined {
    const unseen = (answers: readonly Answer[]): number =>
      answers.flatMap(wordsIn).filter((word) => word.endsWith("?")).length;
    const runs = [...this.runs.values()].sort(
      (a, b) => b.answers.length - a.answers.length || unseen(a.answers) - unseen(b.answers) || b.count - a.count,
    );
    const [best] = runs;
    if (!best || best.answers.length < 2) return undefined;
    const { name, steps } = this.script;
    const recorded = { name, steps, answers: best.answers };
    const at = this.varyingAt;
    if (at === undefined || best.answers.length <= at) return recorded;
    const endings = this.all
      .filter((answers) => firstDifference(recorded, { ...recorded, answers }, this.isSigchldLate) === at)
      .map((answers) => answers[at] as Answer);
    const [first, ...others] = [...new Set([best.answers[at] as Answer, ...endings])].sort();
    return { ...recorded, answers: [...best.answers.slice(0, at), first as Answer], others };
  }
}
