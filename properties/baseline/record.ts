import type { Setting } from "../../models/machine/draft.js";
import type { Target } from "../../spec/target.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import { KnownHangs } from "../generate/known-hangs.js";
import { supportedPart } from "../generate/support.js";
import { detoursFrom } from "../scenarios/detours.js";
import type { Recorded } from "./answers.js";
import { type Job, runAll } from "./batches.js";
import { textOf } from "./format.js";
import { nameFor, type Planned } from "./plan.js";
import { courseOf, hasOpenOrder, pathOf } from "./settings.js";
import { Take } from "./takes.js";

/** Runs of any script, each in a round that begins with a fresh start. The last round is the guard's, once all is known. */
export const RUNS = 3;
/** Runs of a script with a step whose order is the system's to pick. */
const RUNS_WITH_OPEN_ORDER = 6;
/** Runs where such a step has been seen to vary, and of each kind of such step in all. An answer that comes one time in eight is then missed once in 600. */
const RUNS_WHERE_UNSTEADY = 48;

/** Runs scripts until it is known what each does, and which of their steps vary. */
export class Recorder {
  /** The first run of each script, whole. */
  readonly traces: Trace[] = [];
  /** The scripts that end at a step that varies, or before one. */
  readonly ended = new Set<Take>();
  private readonly takes = new Map<string, Take>();
  /** For each step of a script as it was planned: its path, and whether its order is open. */
  private readonly kinds = new Map<Take, string[]>();
  /** The kinds of step that some script has shown to vary more than once. */
  private readonly unsteady = new Set<string>();
  /** In how many scripts each kind of step is. */
  private readonly counts = new Map<string, number>();
  private readonly knownHangs: KnownHangs;
  /** Those that have yet to be run in the last round. */
  private readonly owed = new Set<Take>();
  private leastRuns = RUNS - 1;

  constructor(
    private readonly target: Target,
    private readonly setting: Setting,
    private readonly watcher: { ran(): void; isStopped(): boolean },
  ) {
    this.knownHangs = new KnownHangs(setting);
  }

  get scripts(): Recorded[] {
    return distinct([...this.takes.values()].flatMap(({ recorded }) => recorded ?? []));
  }

  async record(scripts: readonly Planned[]): Promise<void> {
    for (const script of scripts) this.add(script);
    await this.rounds(this.due());
  }

  /** Runs all as the guard will, since a script may do otherwise behind those that go before it. */
  async rehearse(): Promise<void> {
    const all = [...this.takes.values()].filter(({ recorded }) => recorded);
    this.leastRuns = RUNS;
    for (const take of all) this.owed.add(take);
    await this.rounds(all);
  }

  private async rounds(first: Take[]): Promise<void> {
    for (let due = first; due.length > 0 && !this.watcher.isStopped(); due = this.due()) {
      await this.target.restart?.();
      await runAll(
        this.target,
        due,
        (take) => this.jobOf(take),
        (take, trace) => this.take(take, trace),
      );
      for (const take of this.takes.values()) this.trim(take);
    }
  }

  private add(script: Planned): void {
    const text = textOf(script);
    const known = this.takes.get(text);
    if (known && (script.isSpare || !known.script.isSpare)) return;
    const take = new Take(script);
    const course = courseOf(script.steps, this.setting);
    this.takes.set(text, take);
    this.kinds.set(
      take,
      script.steps.map((_, at) => `${hasOpenOrder(course, at) ? "open" : "fixed"} ${pathOf(course, at)}`),
    );
    for (const kind of new Set(this.kindsOf(take))) this.counts.set(kind, (this.counts.get(kind) ?? 0) + 1);
  }

  private kindsOf(take: Take): string[] {
    return (this.kinds.get(take) as string[]).slice(0, take.script.steps.length);
  }

  private runsFor(take: Take): number {
    if (take.script.steps.length === 0) return 0;
    if (this.owed.has(take)) return take.count + 1;
    if (take.fatalRuns >= RUNS) return take.count;
    if (take.varies) return take.script.isSpare && take.oddRuns > 1 ? take.count : RUNS_WHERE_UNSTEADY;
    const kinds = this.kindsOf(take);
    if (kinds.some((kind) => this.unsteady.has(kind))) return RUNS_WHERE_UNSTEADY;
    const shares = kinds.flatMap((kind) =>
      kind.startsWith("open") ? Math.ceil(RUNS_WHERE_UNSTEADY / (this.counts.get(kind) as number)) : [],
    );
    return shares.length > 0 ? Math.max(RUNS_WITH_OPEN_ORDER, ...shares) : this.leastRuns;
  }

  /** The runs of the next round. Past the first few, the runs of one script are doubled. */
  private due(): Take[] {
    return [...this.takes.values()].flatMap((take) => {
      const left = Math.max(0, this.runsFor(take) - take.count);
      return Array<Take>(Math.min(left, take.count < this.leastRuns ? 1 : take.count)).fill(take);
    });
  }

  /** Likeness to a hang only shortens the wait for it, or a generated script. Every other step is made. */
  private jobOf(take: Take): Job | undefined {
    if (this.watcher.isStopped() || take.count >= this.runsFor(take)) return undefined;
    const safe = this.knownHangs.safePart(take.script);
    if (safe === take.script) return { script: take.script };
    if (!take.script.name.startsWith("generated-"))
      return { script: take.script, hangsAfter: take.count > take.fatalRuns ? undefined : safe.steps.length };
    take.endAfter(safe.steps.length);
    return this.jobOf(take);
  }

  private take(take: Take, trace: Trace): void {
    const { script } = take;
    this.watcher.ran();
    this.owed.delete(take);
    if (!take.trace || isFatal(trace.interruption)) this.traces.push(trace);
    if (!take.trace && !script.isSpare) this.addDetours(script, trace);
    take.add(trace);
    this.knownHangs.learn(trace);
    if (take.varies) this.ended.add(take);
    if (take.oddRuns > 1) this.unsteady.add(this.kindsOf(take).at(-1) as string);
    // That it hangs is for an entry to say. To keep the step would cost every guard a restart.
    if (script.isSpare && isFatal(trace.interruption)) take.endAfter(scriptOf(trace).steps.length - 1);
  }

  private addDetours(script: Planned, trace: Trace): void {
    const can = new Set(this.target.info.capabilities);
    for (const detour of detoursFrom(script, trace, this.setting.profile))
      if (!supportedPart(detour, can, this.setting).lacks)
        this.add({ ...detour, name: nameFor("detour", detour), isSpare: true });
  }

  /** Ends a script where the agent has cut it short, and a spare one before a step of a kind that varies. */
  private trim(take: Take): void {
    const first = take.script.isSpare ? this.kindsOf(take).findIndex((kind) => this.unsteady.has(kind)) : -1;
    if (first >= 0) this.ended.add(take);
    if (first >= 0) take.endAfter(first);
    if (take.count >= this.runsFor(take)) take.endWhereCut();
  }
}

/** Scripts that have been ended early may have become one. Names are made unique, since a log goes by them. */
export function distinct(scripts: readonly Recorded[]): Recorded[] {
  const byText = new Map<string, Recorded>();
  for (const script of scripts) if (script.others || !byText.has(textOf(script))) byText.set(textOf(script), script);
  const names = new Map<string, number>();
  return [...byText.values()].map((script) => {
    const plain = script.name.replace(/[^\w./-]+/g, "-");
    const count = names.set(plain, (names.get(plain) ?? 0) + 1).get(plain) as number;
    return { ...script, name: count > 1 ? `${plain}.${count}` : plain };
  });
}
