import { randomInt } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import type { Bounds } from "../../models/explore/bounds.js";
import { NoVerdict } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { profileFor } from "../../spec/profiles/index.js";
import type { Target } from "../../spec/target.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import type { ReadBack, Script } from "../../spec/vocabulary.js";
import { mix } from "../generate/dice.js";
import { KnownHangs } from "../generate/known-hangs.js";
import { obstaclesIn } from "../generate/obstacles.js";
import { supportedPart } from "../generate/support.js";
import { failureId } from "../judge/failure.js";
import { withPrograms } from "../programs/breaks.js";
import { needs } from "../programs/needs.js";
import { assertCanRace, Racing } from "../races/racing.js";
import { detoursFrom } from "../scenarios/detours.js";
import { calibrations, scenarios } from "../scenarios/index.js";
import { propertyScripts } from "../scenarios/named-properties.js";
import { Experiments } from "../shrink/experiments.js";
import type { Cause } from "../verdict/cause.js";
import { type Lack, lacksOf } from "../verdict/lacks.js";
import { withProbes } from "../verdict/probes.js";
import type { Report } from "../verdict/report.js";
import { assertJudgedEnough, hasFindings } from "../verdict/status.js";
import { type Block, type BlockResult, runBlock } from "./block.js";
import { Deadline, OVERDUE } from "./deadline.js";
import { dispatch, type Job } from "./dispatch.js";
import { Inquiry } from "./inquiry.js";
import { Investigator } from "./investigator.js";
import { type Budget, ExhaustivePlan, type Plan, RandomPlan, raceBudget } from "./plans.js";

export interface Progress {
  /** From 0 to 1. */
  readonly done: number;
  readonly sequences: number;
  readonly steps: number;
  /** What the report would say now. */
  causes(): readonly Cause[];
}

export interface CampaignOptions extends Budget {
  /** Default: the system's own on Linux and the BSDs, else `posix`. */
  readonly profile?: Profile;
  /** Whether the named scenarios and properties run first. Default: true. */
  readonly scenarios?: boolean;
  /** Run every transition within these bounds, in place of scenarios and generated sequences. */
  readonly exhaustive?: Bounds;
  /** For a hunt beside a baseline: what that lets pass, the read-back that it does not believe, and the hangs to keep clear of. */
  readonly known?: {
    readonly tolerant: Profile;
    readonly distrust: readonly ReadBack[];
    readonly fatal: readonly Trace[];
  };
  /** Traces that the target has given already, to be explained along with the scenarios. They are not counted. */
  readonly evidence?: readonly Trace[];
  /** A default run takes its full time, even where the scenarios fail. */
  readonly isThorough?: boolean;
  readonly onProgress?: (progress: Progress) => void;
}

export const randomSeed = (): number => randomInt(1_000_000_000);

const SCENARIO_BATCH = 16;

/** One run of `check`. */
export class Campaign {
  /** With what a baseline lets pass, if there is one. */
  readonly profile: Profile;
  readonly inquiry: Inquiry;
  private readonly experiments: Experiments;
  private readonly investigator: Investigator;
  private readonly knownHangs: KnownHangs;
  private readonly deadline: Deadline;
  private readonly plan: Plan;
  private readonly racing: Racing | undefined;
  /** What has yet to be studied, and is reported as it is if the run is stopped. */
  private waiting: readonly Trace[] = [];
  private readonly ofPrograms = new Map<string, Trace>();
  /** Those that are the same on every seed. */
  private readonly ofScenarios: Trace[] = [];
  private lacks: Lack[] | undefined;
  private isStopped = false;

  constructor(
    private readonly target: Target,
    private readonly options: CampaignOptions,
  ) {
    const profile = profileFor(target.info, options.profile);
    this.profile = options.known?.tolerant ?? profile;
    const deadline = new Deadline(options);
    this.deadline = deadline;
    this.inquiry = new Inquiry({ profile, tolerant: this.profile }, () => deadline.isTimeUp);
    this.experiments = new Experiments(target, this.profile);
    const { setting } = this.experiments;
    this.knownHangs = new KnownHangs(setting);
    for (const trace of options.known?.fatal ?? []) this.knownHangs.avoid(trace);
    this.plan = options.exhaustive
      ? new ExhaustivePlan(setting, options.exhaustive, deadline)
      : new RandomPlan(options);
    const { inquiry, knownHangs, plan } = this;
    const clock = { isLate: () => plan.isLate, isTimeUp: () => plan.isTimeUp || deadline.isTimeUp || this.isStopped };
    this.investigator = new Investigator(inquiry, this.experiments, knownHangs, clock, () => this.showProgress());
    if (options.races) assertCanRace(target);
    this.racing = options.races
      ? new Racing({
          target,
          knownHangs,
          isTimeUp: () => deadline.isTimeUp,
          tally: inquiry.tally,
          distrust: inquiry.distrust,
          model: () => inquiry.diagnosis.model,
          study: (trace) => this.study([trace]),
          admit: (found) => inquiry.evidence.add({ ...found, where: undefined }),
        })
      : undefined;
  }

  run(jobs: readonly Job[] = []): Promise<Report> {
    return this.deadline.meet(this.runAll(jobs), () => this.abandon(OVERDUE));
  }

  private async runAll(jobs: readonly Job[]): Promise<Report> {
    const { inquiry, investigator } = this;
    const { shard = [1], exhaustive, known, evidence = [] } = this.options;
    // An exhaustive run answers for its bounds alone, and the scenarios go beyond them.
    const hasScenarios = !exhaustive && (this.options.scenarios ?? true) && shard[0] === 1;
    if (this.target.info.capabilities.length === 0 && hasFindings(this.report()))
      return this.abandon("Until that is mended the agent can run no script in safety, so nothing else was checked.");
    try {
      inquiry.distrust.push(...(known?.distrust ?? []));
      this.keep(known ? [] : await investigator.calibrate(calibrations()));
      if (hasScenarios) await this.runScenarios();
      if (inquiry.tally.counts.failed > 0 && !this.options.isThorough) this.plan.hurry();
      // Sequences can find what no scenario has, so they get half of the time that is left.
      const halfway = (Date.now() + this.deadline.generating) / 2;
      await investigator.examine(() => Date.now() >= halfway);
      await this.study(evidence);
      await this.runBlocks(jobs);
      await this.runRaces();
      if (Date.now() >= halfway) await investigator.examine();
    } catch (error) {
      // What was found stands, even if the target then cannot be started again.
      if (!(error instanceof NoVerdict) || inquiry.tally.counts.failed + this.report().findings.length === 0)
        throw error;
      return this.abandon(`The run ended early: ${error.message.replaceAll("\n", " ")}`);
    } finally {
      this.isStopped = true;
    }
    if (inquiry.tally.counts.sequences === 0 && Date.now() >= this.deadline.generating) return this.abandon(OVERDUE);
    const report = this.report();
    if (!hasFindings(report)) assertJudgedEnough(inquiry.tally);
    return report;
  }

  /** Stops the run, and gives what it has found so far. */
  abandon(why: string): Report {
    this.isStopped = true;
    this.inquiry.notes.push(why);
    this.inquiry.take([...this.waiting, ...this.knownHangs.traces].map((trace) => ({ trace, isShrunk: false })));
    return { ...this.report(), interrupted: true };
  }

  report(): Report {
    const { inquiry } = this;
    const { seed, shard, exhaustive, known } = this.options;
    const { outcome } = this.plan;
    const { info } = this.target;
    const report = inquiry.report(info, {
      seed: exhaustive ? null : seed,
      shard,
      lacks: this.lacks,
      ...outcome,
      ...this.racing?.outcome,
      notes: [...(outcome.notes ?? []), ...(this.racing?.outcome.notes ?? [])],
    });
    // The guard has told of the probes.
    if (known) return report;
    const trusted = new Map([...this.ofPrograms].map(([name, trace]) => [name, inquiry.trusted(trace)]));
    return withPrograms(withProbes(report, info, inquiry.standard.profile), trusted, inquiry.diagnosis.model);
  }

  private keep(traces: readonly Trace[]): void {
    this.inquiry.evidence.add(...traces.map((trace) => ({ trace: this.inquiry.trusted(trace), isShrunk: false })));
  }

  private async runScenarios(): Promise<void> {
    const { profile, ofScenarios } = this;
    const { capabilities, setting } = this.experiments;
    const supported = (scenario: Script): Script[] => {
      const { script, lacks } = supportedPart(scenario, capabilities, setting);
      if (lacks) this.inquiry.tally.leaveIncomplete(`the target lacks ${lacks}`);
      return script.steps.length > 0 ? [script] : [];
    };
    this.lacks = lacksOf([...capabilities], [...scenarios(), ...needs().map(scriptOf)], setting);
    const named = scenarios().flatMap(supported);
    const failing = new Set<Trace>();
    ofScenarios.push(...(await this.runListed([...named, ...needs().map(scriptOf).flatMap(supported)], failing)));
    // A learned profile lets a faulty call pass, but that call turns a scenario aside all the same.
    const isSuspect = (trace: Trace): boolean => !!profile.deviations?.length || failing.has(trace);
    const detours = ofScenarios
      .flatMap((trace, index) => (named[index] && isSuspect(trace) ? detoursFrom(named[index], trace, profile) : []))
      .filter((script) => !supportedPart(script, capabilities, setting).lacks);
    ofScenarios.push(...(await this.runListed(detours)));
    await this.runListed(propertyScripts(this.options.seed, { ...this.target.info, profile }).flatMap(supported));
  }

  private async runListed(listed: readonly Script[], failing?: Set<Trace>): Promise<Trace[]> {
    const scripts = listed.map((script) => ({ ...script, distrust: [...this.inquiry.distrust] }));
    const traces: Trace[] = [];
    const runFrom = (start: number): Promise<Trace[]> =>
      this.knownHangs.run(this.target, this.isStopped ? [] : scripts.slice(start, start + SCENARIO_BATCH));
    // The target runs one batch while the last is judged.
    for (let start = 0, running = runFrom(0); start < scripts.length; ) {
      const ran = await running;
      start += SCENARIO_BATCH;
      running = runFrom(start);
      for (const trace of ran) {
        if (needs().some(({ name }) => name === trace.name)) this.ofPrograms.set(trace.name as string, trace);
        if (this.inquiry.tally.judge(trace).failures.length > 0) failing?.add(trace);
      }
      traces.push(...ran);
      this.keep(ran);
      this.showProgress(false);
    }
    return traces;
  }

  private async study(traces: readonly Trace[]): Promise<void> {
    this.waiting = traces;
    await this.investigator.study(traces);
    this.waiting = [];
  }

  private runBlocks(jobs: readonly Job[]): Promise<void> {
    const { profile, inquiry } = this;
    const obstacles = obstaclesIn(this.ofScenarios, this.experiments.setting);
    let known = inquiry.diagnosis;
    const knowledge = (): Omit<Block, "work" | "deadline"> => ({
      profile,
      model: known.model,
      told: known.faults.flatMap(({ cases }) => cases.map(({ failure }) => failureId(failure))),
      distrust: [...inquiry.distrust],
      knownHangs: this.knownHangs.known,
      obstacles,
    });
    const next = (): Block | undefined => {
      const work = this.isStopped ? undefined : this.plan.next();
      return work && { ...work, ...knowledge() };
    };
    const own: Job = (block) => runBlock(this.target, block, () => this.isStopped);
    // A block that was begun before the model last changed is run again, so that the number of jobs makes no difference.
    const isStale = ({ work, model, distrust, deadline }: Block): boolean =>
      "seed" in work &&
      Date.now() < deadline &&
      (!isDeepStrictEqual(model.deviations, known.model.deviations) || distrust.length < inquiry.distrust.length);
    return dispatch(next, own, jobs, async (result, block) => {
      const again = isStale(block) && !this.isStopped ? await own({ ...block, ...knowledge() }) : undefined;
      // If time ran out meanwhile, the first run has more to show.
      await this.take(again && again.generated >= result.generated ? again : result);
      known = inquiry.diagnosis;
    });
  }

  private async runRaces(): Promise<void> {
    const { seed, shard = [1, 1] } = this.options;
    const isOver = raceBudget(this.options, this.deadline);
    await this.racing?.run(mix(seed, shard[0]), (generated) => {
      this.showProgress();
      return this.isStopped || isOver(generated);
    });
  }

  private async take(result: BlockResult): Promise<void> {
    this.inquiry.tally.add(result.counts);
    this.plan.take(result);
    this.knownHangs.add(result.knownHangs);
    await this.study(result.telling);
    this.showProgress();
  }

  /** While the scenarios run there is too little evidence to tell of causes. */
  private showProgress(hasCauses = true): void {
    const { inquiry } = this;
    const { sequences, steps } = inquiry.tally.counts;
    const causes = (): readonly Cause[] => (hasCauses ? inquiry.found.causes : []);
    this.options.onProgress?.({ done: Math.min(1, this.plan.done), sequences, steps, causes });
  }
}
