import { NoVerdict, unknown } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import type { Target } from "../../spec/target.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { probesAsOf } from "../baseline/age.js";
import { traceOf } from "../baseline/answers.js";
import { distrustOf, scripted } from "../baseline/entries.js";
import { type Baseline, sameId, textOf } from "../baseline/format.js";
import { type Check, Guard } from "../baseline/guard.js";
import { withoutKnown } from "../baseline/known.js";
import { runGuard } from "../baseline/live.js";
import { outcomeOf, regressionsIn, type Shortened } from "../baseline/outcome.js";
import type { Case } from "../judge/failure.js";
import { withPrograms } from "../programs/breaks.js";
import { needs } from "../programs/needs.js";
import { mergeReports } from "../report/merge.js";
import { confirm, minimise } from "../shrink/confirm.js";
import { Experiments } from "../shrink/experiments.js";
import { withProbes } from "../verdict/probes.js";
import { type Report, reportOf } from "../verdict/report.js";
import { assertJudgedEnough, hasFindings } from "../verdict/status.js";
import { LOST_TRACK, Tally } from "../verdict/tally.js";
import { Campaign, type CampaignOptions } from "./campaign.js";
import { Deadline, OVERDUE } from "./deadline.js";
import type { Job } from "./dispatch.js";

export interface GuardOptions extends CampaignOptions {
  readonly profile: Profile;
  /** The id of the one entry to check. */
  readonly only?: string;
  /** Another build, for the hunt. */
  readonly against?: Target;
}

/** Steps. A script up to this long is shown as it was recorded, with its old answer. */
const SHORT = 10;

export const hasHunt = ({
  runs,
  time,
  races,
  exhaustive,
}: Pick<CampaignOptions, "runs" | "time" | "races"> & { exhaustive?: unknown }): boolean =>
  !!runs || time !== undefined || !!races || !!exhaustive;

/** One run of `check --baseline`: the recording, and then any hunt with fresh sequences. */
export class Guarding {
  readonly guard: Guard;
  private readonly checks: readonly Check[];
  private readonly tally: Tally;
  private readonly deadline: Deadline;
  private readonly ofPrograms = new Map<string, Trace>();
  private readonly shortened = new Map<Script, Case>();
  private readonly notes: string[] = [];
  private hunt: Campaign | undefined;
  private isStopped = false;
  private steps = 0;

  constructor(
    private readonly target: Target,
    private readonly baseline: Baseline,
    private readonly options: GuardOptions,
  ) {
    this.guard = new Guard(baseline, options.profile);
    this.tally = new Tally(options.profile);
    this.deadline = new Deadline(options);
    const [index, count] = options.shard ?? [1, 1];
    this.checks = this.chosen().filter((_, at) => at % count === index - 1);
  }

  run(jobs: readonly Job[] = []): Promise<Report> {
    return this.deadline.meet(this.runAll(jobs), () => this.abandon(OVERDUE));
  }

  private async runAll(jobs: readonly Job[]): Promise<Report> {
    const started = Date.now();
    try {
      await this.runRecording();
      // Shrinking may take as long again, and no longer.
      const deadline = Date.now() + Math.max(Date.now() - started, 2000);
      await this.shorten(() => this.isStopped || Date.now() > deadline || this.deadline.isTimeUp);
      const guarded = this.guarded();
      if (!hasFindings(guarded) && this.checks.length > 0) assertJudgedEnough(this.tally);
      if (!hasHunt(this.options) || this.isStopped) return guarded;
      this.hunt = this.campaign();
      return this.joined(guarded, await this.hunt.run(jobs));
    } catch (error) {
      if (!(error instanceof NoVerdict) || !hasFindings(this.guarded())) throw error;
      return this.abandon(`The run ended early: ${error.message.replaceAll("\n", " ")}`);
    }
  }

  /** Stops the run, and gives what it has found so far. */
  abandon(why: string): Report {
    this.isStopped = true;
    this.notes.push(why);
    const report = this.hunt ? this.joined(this.guarded(), this.hunt.abandon(why)) : this.guarded();
    return { ...report, interrupted: true };
  }

  /** With `isUpdate`, entries that come and go are settled too. */
  async runRecording(isUpdate = false): Promise<void> {
    const { guard, checks, tally } = this;
    const programs = new Map(needs().map((need) => [textOf(scriptOf(need)), need.name as string]));
    const ran = (trace: Trace): void => {
      const program = programs.get(textOf(scriptOf(trace)));
      if (program) this.ofPrograms.set(program, trace);
      tally.judge(trace);
      this.steps += trace.steps.length;
      const { sequences } = tally.counts;
      this.options.onProgress?.({ done: sequences / checks.length, sequences, steps: this.steps, causes: () => [] });
    };
    const skipped = (): void =>
      tally.leaveIncomplete("the guard had failed, and it is like one that now hangs or crashes");
    await runGuard(guard, checks, this.target, { ran, skipped, isStopped: () => this.isStopped }, isUpdate);
  }

  guarded(): Report {
    const { guard, target, tally, options, baseline } = this;
    const outcome = outcomeOf(guard, this.shortened as Shortened);
    const [info, ofProbes] = probesAsOf(baseline, target.info);
    const notes = [...(outcome.notes ?? []), ...ofProbes, ...this.notes];
    const report = reportOf(options.profile, tally, target.info, { ...outcome, notes, shard: options.shard });
    // Behind a known fault the profile judges no more, but the recording does.
    const { [LOST_TRACK]: _, ...rest } = report.incomplete;
    const compared = baseline.recording
      ? { ...report, incomplete: rest, stats: { ...report.stats, steps: this.steps } }
      : report;
    const deviationsOf = (id: string) => baseline.entries.find(({ name }) => name === id)?.deviations;
    const isWhole = options.only === undefined && !options.shard;
    return withPrograms(
      withProbes(compared, info, options.profile, baseline.entries),
      isWhole ? this.ofPrograms : new Map(),
      guard.standard.tolerant,
      deviationsOf,
    );
  }

  private chosen(): readonly Check[] {
    const { only } = this.options;
    const { entries } = this.baseline;
    if (only === undefined) return this.guard.checks;
    const entry = entries.find(({ name }) => sameId(name, only));
    if (!entry)
      throw new NoVerdict(
        `--only: ${unknown(
          "entry",
          only,
          entries.map(({ name }) => name),
        )}`,
      );
    return this.guard.checksFor(entry);
  }

  private get censored(): Target {
    return withoutKnown(this.target, scripted(this.baseline), this.guard.standard, this.options.against);
  }

  private async shorten(isTimeUp: () => boolean): Promise<void> {
    const experiments = new Experiments(this.censored, this.guard.standard.tolerant);
    for (const [[change] = []] of regressionsIn(this.guard)) {
      if (!change?.failure || change.index < SHORT || isTimeUp()) continue;
      const shrunk = await minimise({ failure: change.failure, trace: change.trace }, experiments, { isTimeUp });
      const again = shrunk && (await confirm(shrunk, experiments));
      if (again?.confirmed) this.shortened.set(change.script, again);
    }
  }

  private campaign(): Campaign {
    const { baseline, guard, options } = this;
    const recorded = guard.checks.flatMap(({ recorded }) =>
      recorded?.answers.some((kind) => isFatal({ kind })) ? traceOf(recorded, {}) : [],
    );
    const known = {
      tolerant: guard.standard.tolerant,
      distrust: distrustOf(baseline),
      fatal: [...scripted(baseline), ...recorded],
    };
    return new Campaign(this.censored, { ...options, started: this.deadline.started, scenarios: false, known });
  }

  private joined(guarded: Report, hunted: Report): Report {
    const { seed, shard } = hunted;
    const report = mergeReports([guarded, hunted].map((each) => ({ ...each, shard: undefined })) as [Report, Report]);
    return { ...report, seed, shard };
  }
}
