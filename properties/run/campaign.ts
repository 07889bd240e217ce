import { NoVerdict } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { defaultProfile } from "../../spec/profiles/index.js";
import type { Target } from "../../spec/target.js";
import { scriptOf } from "../../spec/trace.js";
import type { ReadBack, Script } from "../../spec/vocabulary.js";
import { DEFAULT_LENGTH } from "../generate/arbitraries.js";
import { mix } from "../generate/dice.js";
import type { Pitfall } from "../generate/guide.js";
import { failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { calibrations, scenarios } from "../scenarios/index.js";
import { supportedPart } from "../support.js";
import { type Baseline, sameId } from "./baseline.js";
import { type Block, type BlockResult, runBlock } from "./block.js";
import { Examiner } from "./examiner.js";
import { blameReader } from "./read-back.js";
import { type Report, reportOf } from "./report.js";
import { Tally } from "./tally.js";
import { Triage } from "./triage.js";

/** With neither `runs` nor `time`, a run ends at whichever of these comes first. */
export const DEFAULT_RUNS = 2000;
export const DEFAULT_SECONDS = 9;
const MAX_BLOCK = 125;

export interface Progress {
  /** From 0 to 1. */
  readonly done: number;
  readonly sequences: number;
  readonly steps: number;
  readonly findings: number;
}

export interface CampaignOptions {
  /** Default: `linux` where the target says that it is Linux, else `posix`. */
  readonly profile?: Profile;
  readonly seed: number;
  /** How many sequences to generate, in all shards together. */
  readonly runs?: number;
  /** Seconds after which nothing more is generated. */
  readonly time?: number;
  /** Steps in a generated sequence. */
  readonly length?: number;
  /** Whether the named scenarios run first. Default: true. */
  readonly scenarios?: boolean;
  readonly shard?: readonly [index: number, count: number];
  readonly baseline?: Baseline;
  readonly onProgress?: (progress: Progress) => void;
}

/** Runs blocks somewhere else, on a target of its own. */
export type Job = (block: Block) => Promise<BlockResult>;

/** One run of `check`. */
export class Campaign {
  readonly profile: Profile;
  private readonly examiner: Examiner;
  private readonly triage: Triage;
  private readonly tally = new Tally();
  private readonly distrust: ReadBack[] = [];
  private readonly pitfalls: Pitfall[] = [];
  private readonly fixed: string[] = [];
  private readonly notes: string[] = [];
  private readonly started = Date.now();
  private readonly deadline: number;
  private readonly runs: number;
  private generated = 0;
  private isStopped = false;

  constructor(
    private readonly target: Target,
    private readonly options: CampaignOptions,
  ) {
    const { runs, time } = options;
    this.profile = options.profile ?? defaultProfile(target.info.system);
    this.examiner = new Examiner(target, this.profile);
    this.triage = new Triage(this.examiner);
    this.runs = runs ?? (time === undefined ? DEFAULT_RUNS : Number.POSITIVE_INFINITY);
    this.deadline = this.started + 1000 * (time ?? (runs === undefined ? DEFAULT_SECONDS : Number.POSITIVE_INFINITY));
  }

  async run(jobs: readonly Job[] = []): Promise<Report> {
    try {
      await this.replayBaseline();
      await this.calibrate();
      if (this.options.scenarios !== false && (this.options.shard?.[0] ?? 1) === 1) await this.runScenarios();
      await this.generate(jobs);
    } finally {
      this.isStopped = true;
    }
    const report = this.report();
    if (report.stats.steps > 0 || report.findings.length > 0) return report;
    const [reason] = Object.keys(report.incomplete);
    throw new NoVerdict(`no step was judged: ${reason ?? "there was nothing to run that the target supports"}`);
  }

  /** What has been found so far. */
  report(): Report {
    const { seed, shard, baseline } = this.options;
    const all = this.triage.findings(this.tally.counts.working);
    const isKnown = ({ id }: { id: string }): boolean =>
      baseline?.entries.some(({ name }) => sameId(name, id)) ?? false;
    const { fixed, notes, generated } = this;
    return reportOf(this.profile, this.tally, this.target.info, {
      seed,
      shard,
      generated,
      findings: all.filter((finding) => !isKnown(finding)),
      known: all.filter(isKnown),
      fixed,
      notes,
    });
  }

  private async replayBaseline(): Promise<void> {
    for (const entry of this.options.baseline?.entries ?? []) {
      const script = scriptOf(entry);
      const trace = await this.examiner.trace(script);
      const { failures, steps } = judge(trace, this.profile);
      const failure = failures.find((candidate) => sameId(failureId(candidate), entry.name));
      if (failure) this.triage.settle({ failure, trace });
      else if (steps < script.steps.length && failures.length === 0)
        this.notes.push(`The known finding ${entry.name} could not be checked on this target.`);
      else if (!entry.intermittent) this.fixed.push(entry.name);
      for (const other of failure ? [] : failures) await this.triage.add({ failure: other, trace });
    }
  }

  /** Finds out which read-back can be believed, before anything is blamed on its word. */
  private async calibrate(): Promise<void> {
    for (const { steps } of calibrations()) {
      for (let isSuspect = true; isSuspect; ) {
        const [specimen] = (await this.examiner.specimens({ steps, distrust: [...this.distrust] })).filter(
          ({ failure }) => failure.mismatch,
        );
        const ofReader = specimen && (await blameReader(specimen, this.examiner));
        isSuspect = ofReader !== undefined;
        if (!ofReader) continue;
        const field = ofReader.trace.distrust?.at(-1) as ReadBack;
        this.distrust.push(field);
        this.notes.push(
          `${ofReader.failure.call} is wrong, so each ${field} was checked only through what other calls did.`,
        );
        await this.triage.add(ofReader);
      }
    }
  }

  private async runScenarios(): Promise<void> {
    const runnable = scenarios().flatMap((scenario): Script[] => {
      const { script, lacks } = supportedPart(scenario, this.examiner.capabilities, this.examiner.setting);
      if (lacks) this.tally.leaveIncomplete(`the target lacks ${lacks}`);
      return script.steps.length > 0 ? [{ ...script, distrust: this.distrust }] : [];
    });
    for (let start = 0; start < runnable.length; start += 16) {
      for (const trace of await this.target.run(runnable.slice(start, start + 16))) {
        for (const failure of this.tally.judge(trace, this.profile).failures) await this.triage.add({ failure, trace });
      }
      this.showProgress();
    }
  }

  private *blocks(): Generator<Block> {
    const { seed, shard = [1, 1], length = DEFAULT_LENGTH } = this.options;
    const { profile, distrust, pitfalls, runs } = this;
    const size = Math.min(MAX_BLOCK, Math.ceil(runs / 16));
    for (let index = shard[0] - 1; index * size < runs && !this.isStopped; index += shard[1]) {
      // A run that its scenarios have made late still generates something.
      const deadline =
        index < shard[1]
          ? Math.max(this.deadline, Date.now() + 1000 * Math.min(2, this.options.time ?? 2))
          : this.deadline;
      if (Date.now() >= deadline) return;
      yield {
        seed: mix(mix(seed, Math.floor(seed / 2 ** 30)), index),
        count: Math.min(size, runs - index * size),
        maxSteps: length,
        profile,
        distrust,
        pitfalls,
        deadline,
      };
    }
  }

  private async generate(jobs: readonly Job[]): Promise<void> {
    const blocks = this.blocks();
    // Results are taken in the order of their blocks, whichever finishes first.
    const queue: { result?: BlockResult }[] = [];
    const work = async (job: Job, afterEach?: () => Promise<void>): Promise<void> => {
      for (let next = blocks.next(); !next.done; next = blocks.next()) {
        const place: { result?: BlockResult } = {};
        queue.push(place);
        place.result = await job(next.value);
        await afterEach?.();
      }
    };
    const takeResults = async (): Promise<void> => {
      while (queue[0]?.result) await this.take(queue.shift()?.result as BlockResult);
    };
    await Promise.all([
      work((block) => runBlock(this.target, block, () => this.isStopped), takeResults),
      ...jobs.map((job) => work(job)),
    ]);
    await takeResults();
  }

  private async take({ counts, specimens }: BlockResult): Promise<void> {
    this.tally.add(counts);
    this.generated += counts.sequences;
    for (const specimen of specimens) await this.triage.add(specimen);
    this.showProgress();
    // Lets signals and timers in, which a synchronous adapter would otherwise keep waiting.
    await new Promise(setImmediate);
  }

  private showProgress(): void {
    const { sequences, steps } = this.tally.counts;
    const done = Math.max(
      (this.generated * (this.options.shard?.[1] ?? 1)) / this.runs || 0,
      (Date.now() - this.started) / (this.deadline - this.started),
    );
    this.options.onProgress?.({ done: Math.min(1, done), sequences, steps, findings: this.triage.size });
  }
}
