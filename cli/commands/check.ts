import { statSync, truncateSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, extname } from "node:path";
import type { Command } from "commander";
import type { Bounds } from "../../models/explore/bounds.js";
import type { Baseline } from "../../properties/baseline/format.js";
import { Campaign, type CampaignOptions, randomSeed } from "../../properties/run/campaign.js";
import { Guarding, type GuardOptions, hasHunt } from "../../properties/run/guarding.js";
import { Rerecording } from "../../properties/run/recording.js";
import type { Report } from "../../properties/verdict/report.js";
import { NoVerdict, printable } from "../../spec/errors.js";
import { PROFILES, profileFor } from "../../spec/profiles/index.js";
import { DEFAULT_LIMITS, type Target } from "../../spec/target.js";
import { counted } from "../../spec/words.js";
import { unlessInterrupted } from "../console/interrupt.js";
import { type ProgressBar, progressBar } from "../console/progress.js";
import { loadBaseline } from "../files/baselines.js";
import { writeOutput } from "../files/output.js";
import { chosenProfile } from "../files/profiles.js";
import { targetOf } from "../formats/text.js";
import type { OpenJob } from "../workers/job-here.js";
import { moreJobs } from "../workers/jobs.js";
import { isShareable, withTarget } from "../workers/targets.js";
import { deliver, deliverUpdate, prepare, type ReportFlags } from "./deliver.js";

interface CheckFlags
  extends ReportFlags,
    Bounds,
    Pick<CampaignOptions, "runs" | "time" | "length" | "scenarios" | "shard" | "races"> {
  readonly seed?: number;
  readonly jobs?: number;
  readonly exhaustive?: boolean;
  readonly saveProfile?: string;
  readonly only?: string;
  readonly against?: string;
}

const MOST_JOBS_BY_DEFAULT = 4;

const generates = (flags: CheckFlags): boolean =>
  !flags.exhaustive && (flags.baseline === undefined || !!flags.updateBaseline || hasHunt(flags));

function refuseContradictions(flags: CheckFlags, command: Command): void {
  const isGiven = (name: string): boolean => command.getOptionValueSource(name) === "cli";
  const idle = (
    flags.exhaustive ? ["runs", "length", "shard", "races"] : ["processes", "terminals", "signals", "maxStates"]
  ).find(isGiven);
  const flag = idle === "maxStates" ? "max-states" : idle;
  if (flag) throw new NoVerdict(`--${flag} has no meaning ${flags.exhaustive ? "with" : "without"} --exhaustive`);
  const isGuard = flags.baseline !== undefined && !flags.updateBaseline;
  const stray = isGuard ? undefined : ["only", "against"].find(isGiven);
  if (stray) throw new NoVerdict(`--${stray} needs --baseline FILE, without --update-baseline`);
  if (flags.against !== undefined && !hasHunt(flags))
    throw new NoVerdict("--against is for a hunt: give --runs or --time too");
  if (isGuard && flags.saveProfile)
    throw new NoVerdict(
      "a guard learns nothing, so --save-profile needs a run without --baseline, or with --update-baseline",
    );
  if (flags.shard && flags.seed === undefined && generates(flags))
    throw new NoVerdict("--shard needs --seed, the same for every shard");
  if (flags.shard && flags.updateBaseline)
    throw new NoVerdict("--update-baseline needs the whole campaign, not a --shard");
}

async function saveProfile(file: string, { profile, inquiry }: Campaign, report: Report): Promise<void> {
  const { printProfile } = await import("../files/profile-format.js");
  const stem = basename(file, extname(file)) || "learned";
  const name = PROFILES.some((each) => each.name === stem.toLowerCase()) ? `${stem}-learned` : stem;
  const description = `learned from ${counted(report.stats.steps, "step")} on ${targetOf(report)}, starting from ${profile.name}`;
  writeOutput(file, printProfile(name, description, profile, inquiry.diagnosis.deviations));
  const left = report.findings.filter(({ deviation, length }) => !deviation && length > 0).length;
  if (left > 0)
    console.error(printable(`jobcheck: ${file} leaves out ${counted(left, "finding")} that no deviation explains`));
}

/** Sees a run through, or as far as it gets before a signal. */
async function finished(
  run: Pick<Campaign, "run" | "abandon">,
  jobs: readonly OpenJob[],
  bar: ProgressBar,
): Promise<Report> {
  const report = await unlessInterrupted(() => run.run(jobs.map((job) => job.run))).finally(bar.clear);
  return report ?? run.abandon("The run was stopped by a signal.");
}

async function checkTarget(
  target: Target,
  flags: CheckFlags,
  baseline: Baseline | undefined,
  given: Partial<GuardOptions> & { seed: number },
): Promise<number> {
  const isGuard = baseline && !flags.updateBaseline;
  const byDefault = isShareable(flags) ? Math.min(availableParallelism(), MOST_JOBS_BY_DEFAULT) : 1;
  // The other build is one target, and cannot serve several jobs.
  const jobs = moreJobs(flags, isGuard && (!hasHunt(flags) || given.against) ? 1 : (flags.jobs ?? byDefault));
  const bar = await progressBar();
  const { processes, terminals, signals, maxStates } = flags;
  const options = {
    ...flags,
    ...given,
    against: given.against,
    profile: profileFor(target.info, given.profile),
    exhaustive: flags.exhaustive ? { processes, terminals, signals, maxStates } : undefined,
    onProgress: bar.show,
  };
  try {
    if (isGuard) return await deliver(await finished(new Guarding(target, baseline, options), jobs, bar), flags);
    const run = flags.updateBaseline ? new Rerecording(target, baseline, options) : new Campaign(target, options);
    const report = await finished(run, jobs, bar);
    if (flags.saveProfile) await saveProfile(flags.saveProfile, "campaign" in run ? run.campaign : run, report);
    return await ("renewal" in run ? deliverUpdate(report, flags, baseline, run.renewal) : deliver(report, flags));
  } finally {
    await Promise.all(jobs.map((job) => job.close()));
  }
}

export async function check(flags: CheckFlags, command: Command): Promise<number> {
  // However this shard ends, `merge` must not find an older report in its place.
  if (flags.shard && flags.output && statSync(flags.output, { throwIfNoEntry: false })?.isFile())
    truncateSync(flags.output);
  refuseContradictions(flags, command);
  prepare(flags);
  prepare({ output: flags.saveProfile });
  const baseline = loadBaseline(flags);
  const profile = await chosenProfile(flags.profile, baseline?.profile);
  const chosen = flags.seed ?? (flags.updateBaseline ? baseline?.recording?.seed : undefined);
  const seed = chosen ?? randomSeed();
  // The report says it again, but a run that is killed leaves no report.
  if (chosen === undefined && generates(flags)) console.error(`jobcheck: --seed ${seed} repeats this run`);

  // --time is for the whole command, so the start of Node and of the target count.
  const started = performance.timeOrigin;
  const { startTimeout = DEFAULT_LIMITS.startTimeout, time = startTimeout } = flags;
  const limited = flags.updateBaseline ? flags : { ...flags, startTimeout: Math.min(startTimeout, time) };
  const run = (against?: Target): Promise<number> =>
    withTarget(limited, (target) => checkTarget(target, flags, baseline, { profile, seed, against, started }));
  return flags.against === undefined ? run() : withTarget({ ...limited, adapter: undefined, exec: flags.against }, run);
}
