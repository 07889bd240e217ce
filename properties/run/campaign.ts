import { randomInt } from "node:crypto";
import type { Bounds } from "../../models/explore/bounds.js";
import { NoVerdict } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { defaultProfile } from "../../spec/profiles/index.js";
import type { Target } from "../../spec/target.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import type { ReadBack, Script } from "../../spec/vocabulary.js";
import { distrustNote } from "../diagnose/read-back.js";
import type { Fault } from "../explain/fault.js";
import { Investigator } from "../explain/investigator.js";
import { Learner } from "../explain/learner.js";
import { mix } from "../generate/dice.js";
import { Hazards } from "../generate/hazards.js";
import { obstaclesIn } from "../generate/obstacles.js";
import { supportedPart } from "../generate/support.js";
import { type Example, failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { withPrograms } from "../programs/breaks.js";
import { needs } from "../programs/needs.js";
import { assertCanRace, Racing } from "../races/racing.js";
import { diagnose } from "../report/diagnosis.js";
import { detoursFrom } from "../scenarios/detours.js";
import { calibrations, scenarios } from "../scenarios/index.js";
import { propertyScripts } from "../scenarios/named-properties.js";
import { Experiments } from "../shrink/experiments.js";
import { type Lack, lacksOf } from "../verdict/lacks.js";
import { withProbes } from "../verdict/probes.js";
import { type Report, reportOf } from "../verdict/report.js";
import type { Standard } from "../verdict/ruling.js";
import { assertJudgedEnough, hasFindings, withSomeFinding } from "../verdict/status.js";
import { Tally } from "../verdict/tally.js";
import { type Block, type BlockResult, runBlock } from "./block.js";
import { dispatch, type Job } from "./dispatch.js";
import { type Budget, ExhaustivePlan, type Plan, RandomPlan, raceBudget } from "./plans.js";
import { Sieve } from "./sieve.js";

export interface Progress {
  /** From 0 to 1. */
  readonly done: number;
  readonly sequences: number;
  readonly steps: number;
  /** Deviations and unexplained failures. Several may yet turn out to be one cause. */
  readonly faults: number;
}

export interface CampaignOptions extends Budget {
  /** Default: `linux` where the target says that it is Linux, else `posix`. */
  readonly profile?: Profile;
  /** Whether the named scenarios and properties run first. Default: true. */
  readonly scenarios?: boolean;
  /** Run every transition within these bounds, in place of scenarios and generated sequences. */
  readonly exhaustive?: Bounds;
  /** Whether races follow the sequences: as many as `runs`, or for three quarters of `time`. */
  readonly races?: boolean;
  /** For a hunt beside a baseline: what that lets pass, the read-back that it does not believe, and the hangs to keep clear of. */
  readonly known?: {
    readonly tolerant: Profile;
    readonly distrust: readonly ReadBack[];
    readonly fatal: readonly Trace[];
  };
  /** Traces that the target has given already, to be explained along with the scenarios. They are not counted. */
  readonly evidence?: readonly Trace[];
  readonly onProgress?: (progress: Progress) => void;
}

export const randomSeed = (): number => randomInt(1_000_000_000);

const SCENARIO_BATCH = 16;

/** One run of `check`. */
export class Campaign {
  /** With what a baseline lets pass, if there is one. */
  readonly profile: Profile;
  private readonly standard: Standard;
  readonly learner: Learner;
  private readonly experiments: Experiments;
  private readonly investigator: Investigator;
  private readonly hazards: Hazards;
  private readonly plan: Plan;
  private readonly tally: Tally;
  private readonly racing: Racing | undefined;
  private readonly notes: string[] = [];
  /** What has yet to be studied, and is reported as it is if the run is stopped. */
  private readonly waiting: Trace[] = [];
  private readonly ofPrograms = new Map<string, Trace>();
  /** Those that are the same on every seed. */
  private readonly ofScenarios: Trace[] = [];
  private lacks: Lack[] | undefined;
  private isStopped = false;

  constructor(
    private readonly target: Target,
    private readonly options: CampaignOptions,
  ) {
    const profile = options.profile ?? defaultProfile(target.info.system);
    this.profile = options.known?.tolerant ?? profile;
    this.standard = { profile, tolerant: this.profile };
    this.learner = new Learner(this.profile);
    this.tally = new Tally(this.profile);
    this.experiments = new Experiments(target, this.profile);
    const { setting } = this.experiments;
    this.hazards = new Hazards(setting);
    for (const trace of options.known?.fatal ?? []) this.hazards.avoid(trace);
    this.investigator = new Investigator(
      this.learner,
      this.experiments,
      this.hazards,
      (field, { call }) => this.notes.push(distrustNote(field, call)),
      () => this.plan.isLate,
      () => this.plan.isTimeUp,
    );
    this.plan = options.exhaustive
      ? new ExhaustivePlan(setting, options.exhaustive, options.time)
      : new RandomPlan(options.races && options.time ? { ...options, time: options.time / 4 } : options);
    if (options.races) assertCanRace(target);
    const { learner, hazards, tally, investigator } = this;
    const study = (trace: Trace): Promise<void> => this.study([trace]);
    this.racing = options.races
      ? new Racing({ target, learner, hazards, tally, distrust: investigator.distrust, study })
      : undefined;
  }

  async run(jobs: readonly Job[] = []): Promise<Report> {
    const { shard = [1], exhaustive, known, evidence = [] } = this.options;
    // An exhaustive run answers for its bounds alone, and the scenarios go beyond them.
    const hasScenarios = !exhaustive && (this.options.scenarios ?? true) && shard[0] === 1;
    if (this.target.info.capabilities.length === 0 && hasFindings(this.report()))
      return this.abandon("Until that is mended the agent can run no script in safety, so nothing else was checked.");
    try {
      this.investigator.distrust.push(...(known?.distrust ?? []));
      const ofReaders = known ? [] : await this.investigator.calibrate(calibrations());
      // All the scenarios are run before any is studied, so that each explanation has them as evidence.
      const ofScenarios = hasScenarios ? await this.runScenarios() : [];
      await this.study(ofReaders);
      await this.study(ofScenarios);
      for (const trace of evidence) if (!this.isStopped && this.isUnexplained(trace)) await this.study([trace]);
      await this.reconsider();
      await this.runBlocks(jobs);
      await this.reconsider();
      await this.runRaces();
      if (!this.isStopped && this.learner.lessons.length > 0) await this.investigator.seal();
    } catch (error) {
      // What was found stands, even if the target then cannot be started again.
      if (!(error instanceof NoVerdict) || !hasFindings(this.report())) throw error;
      return this.abandon(`The run ended early: ${error.message.replaceAll("\n", " ")}`);
    } finally {
      this.isStopped = true;
    }
    const report = this.report();
    if (!hasFindings(report)) assertJudgedEnough(this.tally, this.target.info);
    return report;
  }

  /** The read-back that has been shown to come through a faulty call. */
  get distrust(): readonly ReadBack[] {
    return this.investigator.distrust;
  }

  /** Stops the run, and gives what it has found so far. */
  abandon(why: string): Report {
    this.isStopped = true;
    this.notes.push(why);
    this.waiting.push(...this.hazards.traces);
    return { ...this.report(), interrupted: true };
  }

  report(): Report {
    const { learner } = this;
    const { seed, shard, exhaustive, known } = this.options;
    const { outcome } = this.plan;
    const { profile } = this.standard;
    const { info } = this.target;
    const diagnosed = reportOf(profile, this.tally, info, {
      seed: exhaustive ? null : seed,
      ...diagnose(learner, this.standard, this.unstudied()),
      shard,
      lacks: this.lacks,
      ...outcome,
      ...this.racing?.outcome,
      notes: [...this.notes, ...(outcome.notes ?? []), ...(this.racing?.outcome.notes ?? [])],
    });
    const report = withSomeFinding(diagnosed, this.tally, this.standard);
    // The guard has told of the probes.
    if (known) return report;
    const trusted = new Map([...this.ofPrograms].map(([name, trace]) => [name, this.investigator.trusted(trace)]));
    return withPrograms(withProbes(report, info.faults, profile), trusted, learner.model);
  }

  private isUnexplained(trace: Trace): boolean {
    const { failures } = judge(this.investigator.trusted(trace), this.learner.model);
    return failures.some((failure) => !this.learner.unexplained.has(failureId(failure)));
  }

  private unstudied(): Fault[] {
    const soonest = new Map<string, Example>();
    for (const trace of this.waiting.map((each) => this.investigator.trusted(each))) {
      for (const failure of judge(trace, this.learner.model).failures) {
        const id = failureId(failure);
        const isSooner = failure.index < (soonest.get(id)?.failure.index ?? Number.POSITIVE_INFINITY);
        if (isSooner && !this.learner.unexplained.has(id)) soonest.set(id, { failure, trace });
      }
    }
    return [...soonest.values()].map((example) => ({ cases: [example] }));
  }

  /** Gives the traces that the model can learn from. */
  private async runScenarios(): Promise<Trace[]> {
    const { profile, ofScenarios } = this;
    const { capabilities, setting } = this.experiments;
    const supported = (scenario: Script): Script[] => {
      const { script, lacks } = supportedPart(scenario, capabilities, setting);
      if (lacks) this.tally.leaveIncomplete(`the target lacks ${lacks}`);
      return script.steps.length > 0 ? [script] : [];
    };
    this.lacks = lacksOf([...capabilities], [...scenarios(), ...needs().map(scriptOf)], setting);
    const named = scenarios().flatMap(supported);
    ofScenarios.push(...(await this.runListed([...named, ...needs().map(scriptOf).flatMap(supported)])));
    // A learned profile lets a faulty call pass, but that call turns a scenario aside all the same.
    const isSuspect = (trace: Trace): boolean =>
      !!this.learner.model.deviations?.length || this.waiting.includes(trace);
    const detours = ofScenarios
      .flatMap((trace, index) => (named[index] && isSuspect(trace) ? detoursFrom(named[index], trace, profile) : []))
      .filter((script) => !supportedPart(script, capabilities, setting).lacks);
    ofScenarios.push(...(await this.runListed(detours)));
    await this.runListed(propertyScripts(this.options.seed, { ...this.target.info, profile }).flatMap(supported));
    return [...this.waiting];
  }

  /** What they have to teach is left waiting. */
  private async runListed(listed: readonly Script[]): Promise<Trace[]> {
    const scripts = listed.map((script) => ({ ...script, distrust: [...this.investigator.distrust] }));
    const traces: Trace[] = [];
    const runFrom = (start: number): Promise<Trace[]> =>
      this.hazards.run(this.target, this.isStopped ? [] : scripts.slice(start, start + SCENARIO_BATCH));
    // The target runs one batch while the last is judged.
    for (let start = 0, running = runFrom(0); start < scripts.length; ) {
      const ran = await running;
      start += SCENARIO_BATCH;
      running = runFrom(start);
      const sieve = new Sieve(this.learner.model, this.profile, []);
      for (const trace of ran) {
        if (needs().some(({ name }) => name === trace.name)) this.ofPrograms.set(trace.name as string, trace);
        traces.push(trace);
        this.learner.corpus.keep(trace);
        sieve.judge(trace);
      }
      this.tally.add(sieve.tally.counts);
      this.waiting.push(...sieve.telling);
      this.showProgress();
    }
    return traces;
  }

  /** Learns from traces, the shorter first. */
  private async study(traces: readonly Trace[]): Promise<void> {
    const { investigator, learner, waiting } = this;
    const firstFailure = (trace: Trace): number => judge(trace, learner.model).failures[0]?.index ?? trace.steps.length;
    const sorted = traces.map((trace) => ({ trace, at: firstFailure(trace) })).sort((a, b) => a.at - b.at);
    for (const trace of traces) {
      learner.corpus.add(trace);
      if (!waiting.includes(trace)) waiting.push(trace);
    }
    for (const { trace } of sorted) {
      if (this.isStopped) return;
      await investigator.study(trace);
      waiting.splice(waiting.indexOf(trace), 1);
      this.showProgress();
    }
    if (investigator.unstudied.length > 0) await this.study(investigator.unstudied.splice(0));
  }

  /** Whatever an earlier lesson let pass has to pass under those that took its place, or be looked into. */
  private async reconsider(): Promise<void> {
    const { learner, investigator } = this;
    if (this.isStopped) return;
    learner.reclaimCases(this.plan.isTimeUp);
    if (this.plan.isLate || !learner.reconsider()) return;
    const fails = (trace: Trace): boolean => judge(investigator.trusted(trace), learner.model).failures.length > 0;
    await this.study(learner.corpus.all.filter(fails));
    learner.reclaimCases(this.plan.isTimeUp);
  }

  private runBlocks(jobs: readonly Job[]): Promise<void> {
    const { profile, learner, investigator } = this;
    const obstacles = obstaclesIn(this.ofScenarios, this.experiments.setting);
    const knowledge = (): Omit<Block, "work" | "deadline"> => ({
      profile,
      model: learner.model,
      symptomsSeen: [...learner.symptomsSeen],
      distrust: [...investigator.distrust],
      hazards: this.hazards.known,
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
      (model !== learner.model || distrust.length < investigator.distrust.length);
    return dispatch(next, own, jobs, async (result, block) => {
      const again = isStale(block) && !this.isStopped ? await own({ ...block, ...knowledge() }) : undefined;
      // If time ran out meanwhile, the first run has more to show.
      await this.take(again && again.generated >= result.generated ? again : result);
    });
  }

  private async runRaces(): Promise<void> {
    const { seed, shard = [1, 1] } = this.options;
    const isOver = raceBudget(this.options);
    await this.racing?.run(mix(seed, shard[0]), (generated) => {
      this.showProgress();
      return this.isStopped || isOver(generated);
    });
  }

  private async take(result: BlockResult): Promise<void> {
    this.tally.add(result.counts);
    this.plan.take(result);
    this.hazards.add(result.hazards);
    for (const trace of result.samples) this.learner.corpus.add(trace);
    await this.study(result.telling);
    this.showProgress();
  }

  private showProgress(): void {
    const { sequences, steps } = this.tally.counts;
    const faults = this.learner.lessons.length + this.learner.unexplained.size;
    this.options.onProgress?.({ done: Math.min(1, this.plan.done), sequences, steps, faults });
  }
}
