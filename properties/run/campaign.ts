import { randomInt } from "node:crypto";
import type { Bounds } from "../../models/explore/bounds.js";
import { NoVerdict } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { defaultProfile } from "../../spec/profiles/index.js";
import type { Target } from "../../spec/target.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { ReadBack, Script } from "../../spec/vocabulary.js";
import { blameReader } from "../explain/read-back.js";
import { supportedPart } from "../generate/support.js";
import { type Failure, failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { type Baseline, sameId } from "../report/baseline.js";
import type { Finding } from "../report/finding.js";
import { type Report, reportOf } from "../report/report.js";
import { calibrations, scenarios } from "../scenarios/index.js";
import { propertyScripts } from "../scenarios/named-properties.js";
import { Examiner, type Specimen } from "../shrink/experiments.js";
import { type Block, type BlockResult, runBlock } from "./block.js";
import { dispatch, type Job } from "./dispatch.js";
import { Hazards } from "./hazards.js";
import { type Budget, ExhaustivePlan, type Plan, RandomPlan } from "./plans.js";
import { Tally } from "./tally.js";
import { Triage } from "./triage.js";

export interface Progress {
  /** From 0 to 1. */
  readonly done: number;
  readonly sequences: number;
  readonly steps: number;
  readonly findings: number;
}

export interface CampaignOptions extends Budget {
  /** Default: `linux` where the target says that it is Linux, else `posix`. */
  readonly profile?: Profile;
  /** Whether the named scenarios and properties run first. Default: true. */
  readonly scenarios?: boolean;
  /** Run every transition within these bounds, in place of scenarios and generated sequences. */
  readonly exhaustive?: Bounds;
  readonly baseline?: Baseline;
  readonly onProgress?: (progress: Progress) => void;
}

export const randomSeed = (): number => randomInt(1_000_000_000);

const SCENARIO_BATCH = 16;
/** A fault that shows on only some runs must not be called fixed for passing once. */
const PASSES_TO_BE_FIXED = 64;

/** One run of `check`. */
export class Campaign {
  readonly profile: Profile;
  private readonly examiner: Examiner;
  private readonly triage: Triage;
  private readonly hazards: Hazards;
  private readonly plan: Plan;
  private readonly tally = new Tally();
  private readonly distrust: ReadBack[] = [];
  private readonly fixed: string[] = [];
  private readonly notes: string[] = [];
  private isStopped = false;

  constructor(
    private readonly target: Target,
    private readonly options: CampaignOptions,
  ) {
    this.profile = options.profile ?? defaultProfile(target.info.system);
    this.examiner = new Examiner(target, this.profile);
    this.triage = new Triage(this.examiner, ({ trace }) => this.hazards.learn(trace));
    const { setting } = this.examiner;
    this.hazards = new Hazards(setting);
    this.plan = options.exhaustive
      ? new ExhaustivePlan(setting, options.exhaustive, options.time)
      : new RandomPlan(options);
  }

  async run(jobs: readonly Job[] = []): Promise<Report> {
    const { shard = [1], exhaustive } = this.options;
    // An exhaustive run answers for its bounds alone, and the scenarios go beyond them.
    const scenarios = !exhaustive && (this.options.scenarios ?? true);
    try {
      await this.replayBaseline();
      await this.calibrate();
      if (scenarios && shard[0] === 1) await this.runScenarios();
      if (scenarios) this.triage.beginGenerated();
      await this.runBlocks(jobs);
    } catch (error) {
      // What was found stands, even if the target then cannot be started again.
      if (!(error instanceof NoVerdict) || this.triage.size === 0) throw error;
      return this.abandon(`The run ended early: ${error.message.replaceAll("\n", " ")}`);
    } finally {
      this.isStopped = true;
    }
    const report = this.report();
    if (report.stats.steps > 0 || report.findings.length > 0) return report;
    const [reason] = Object.keys(report.incomplete);
    throw new NoVerdict(`no step was judged: ${reason ?? "there was nothing to run that the target supports"}`);
  }

  /** Stops the run, and gives what it has found so far. */
  abandon(why: string): Report {
    this.isStopped = true;
    this.notes.push(why);
    return { ...this.report(), interrupted: true };
  }

  report(): Report {
    const { seed, shard, baseline } = this.options;
    const isListed = (id: string): boolean => baseline?.entries.some(({ name }) => sameId(name, id)) ?? false;
    const all = this.triage
      .findings(this.tally.counts.working)
      .map((finding) =>
        isListed(finding.id) ? finding : { ...finding, followsFrom: this.triage.knownCauseOf(finding.id) },
      );
    const isKnown = ({ id, followsFrom }: Finding): boolean => isListed(id) || followsFrom !== undefined;
    const { fixed, notes } = this;
    return reportOf(this.profile, this.tally, this.target.info, {
      seed: this.options.exhaustive ? null : seed,
      findings: all.filter((finding) => !isKnown(finding)),
      known: all.filter(isKnown),
      fixed,
      notes,
      shard,
      ...this.plan.outcome,
    });
  }

  private async replayBaseline(): Promise<void> {
    const others: Specimen[] = [];
    for (const entry of this.options.baseline?.entries ?? []) {
      const script = scriptOf(entry);
      const ownIn = (trace: Trace): Failure | undefined =>
        judge(trace, this.profile).failures.find((each) => sameId(failureId(each), entry.name));
      let trace = await this.examiner.trace(script);
      for (let passes = 1; passes < PASSES_TO_BE_FIXED && !ownIn(trace) && !trace.interruption; passes++)
        trace = await this.examiner.trace(script);
      const { failures, steps } = judge(trace, this.profile);
      const [failure, recorded] = [ownIn(trace), ownIn(entry)];
      this.hazards.learn(trace);
      if (failure) this.triage.settle({ failure, trace });
      else if (entry.intermittent && recorded) this.triage.excuse({ failure: recorded, trace: entry });
      else if (steps < script.steps.length && failures.length === 0)
        this.notes.push(`The known finding ${entry.name} could not be checked on this target.`);
      else this.fixed.push(entry.name);
      if (!failure) others.push(...failures.map((other) => ({ failure: other, trace })));
    }
    await this.triage.add(others);
  }

  /** Finds out which read-back can be believed, before anything is blamed on its word. */
  private async calibrate(): Promise<void> {
    for (const { steps } of calibrations()) {
      for (let isSuspect = true; isSuspect; ) {
        const { script } = supportedPart(
          { steps, distrust: [...this.distrust] },
          this.examiner.capabilities,
          this.examiner.setting,
        );
        const [trace] = await this.hazards.run(this.target, [script]);
        const { failures } = judge(trace as Trace, this.profile);
        const specimens = failures.map((failure) => ({ failure, trace: trace as Trace }));
        await this.triage.add(specimens.filter(({ failure }) => isFatal(failure)));
        const specimen = specimens.find(({ failure }) => failure.mismatch);
        const ofReader = specimen && (await blameReader(specimen, this.examiner));
        isSuspect = ofReader !== undefined;
        if (!ofReader) continue;
        const field = ofReader.trace.distrust?.at(-1) as ReadBack;
        this.distrust.push(field);
        this.notes.push(
          `${ofReader.failure.call} is wrong, so each ${field} was checked only through what other calls did.`,
        );
        await this.triage.add([ofReader]);
      }
    }
  }

  private async runScenarios(): Promise<void> {
    const { capabilities, setting } = this.examiner;
    const named = [
      ...scenarios(),
      ...propertyScripts(this.options.seed, { ...this.target.info, profile: this.profile }),
    ];
    const runnable = named.flatMap((scenario): Script[] => {
      const { script, lacks } = supportedPart(scenario, capabilities, setting);
      if (lacks) this.tally.leaveIncomplete(`the target lacks ${lacks}`);
      return script.steps.length > 0 ? [{ ...script, distrust: this.distrust }] : [];
    });
    for (let start = 0; start < runnable.length && !this.isStopped; start += SCENARIO_BATCH) {
      const traces = await this.hazards.run(this.target, runnable.slice(start, start + SCENARIO_BATCH));
      await this.triage.add(
        traces.flatMap((trace) =>
          this.tally.judge(trace, this.profile).failures.map((failure) => ({ failure, trace })),
        ),
      );
      this.showProgress();
    }
  }

  private runBlocks(jobs: readonly Job[]): Promise<void> {
    const { profile, distrust } = this;
    const next = (): Block | undefined => {
      const work = this.isStopped ? undefined : this.plan.next();
      return work && { ...work, profile, distrust, hazards: this.hazards.known };
    };
    return dispatch(
      next,
      (block) => runBlock(this.target, block, () => this.isStopped),
      jobs,
      (result) => this.take(result),
    );
  }

  private async take(result: BlockResult): Promise<void> {
    this.tally.add(result.counts);
    this.plan.take(result);
    this.hazards.add(result.hazards);
    await this.triage.add(result.specimens);
    this.showProgress();
  }

  private showProgress(): void {
    const { sequences, steps } = this.tally.counts;
    this.options.onProgress?.({ done: Math.min(1, this.plan.done), sequences, steps, findings: this.triage.size });
  }
}
