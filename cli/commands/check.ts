import { availableParallelism } from "node:os";
import { basename, extname } from "node:path";
import type { Command } from "commander";
import type { Bounds } from "../../models/explore/bounds.js";
import { confirmedAfresh } from "../../properties/run/afresh.js";
import { Campaign, type CampaignOptions, randomSeed } from "../../properties/run/campaign.js";
import type { Report } from "../../properties/verdict/report.js";
import { NoVerdict, printable } from "../../spec/errors.js";
import { PROFILES } from "../../spec/profiles/index.js";
import { counted } from "../../spec/words.js";
import { unlessInterrupted } from "../console/interrupt.js";
import { progressBar } from "../console/progress.js";
import { writeOutput } from "../files/output.js";
import { loadOptionalProfile } from "../files/profiles.js";
import { targetOf } from "../formats/text.js";
import { moreJobs } from "../workers/jobs.js";
import { isShareable, withTarget } from "../workers/targets.js";
import { deliver, prepare, type ReportFlags } from "./deliver.js";

interface CheckFlags
  extends ReportFlags,
    Bounds,
    Pick<CampaignOptions, "runs" | "time" | "length" | "scenarios" | "shard" | "races"> {
  readonly seed?: number;
  readonly jobs?: number;
  readonly exhaustive?: boolean;
  readonly saveProfile?: string;
}

const MOST_JOBS_BY_DEFAULT = 4;

function refuseContradictions(flags: CheckFlags, command: Command): void {
  const isGiven = (name: string): boolean => command.getOptionValueSource(name) === "cli";
  const idle = (
    flags.exhaustive ? ["runs", "length", "shard", "races"] : ["processes", "terminals", "signals", "maxStates"]
  ).find(isGiven);
  const flag = idle === "maxStates" ? "max-states" : idle;
  if (flag) throw new NoVerdict(`--${flag} has no meaning ${flags.exhaustive ? "with" : "without"} --exhaustive`);
  if (flags.shard && flags.seed === undefined) throw new NoVerdict("--shard needs --seed, the same for every shard");
  if (flags.shard && flags.updateBaseline)
    throw new NoVerdict("--update-baseline needs the whole campaign, not a --shard");
}

async function saveProfile(file: string, { profile, learner }: Campaign, report: Report): Promise<void> {
  const { printProfile } = await import("../files/profile-format.js");
  const stem = basename(file, extname(file)) || "learned";
  const name = PROFILES.some((each) => each.name === stem.toLowerCase()) ? `${stem}-learned` : stem;
  const description = `learned from ${counted(report.stats.steps, "step")} on ${targetOf(report)}, starting from ${profile.name}`;
  const deviations = learner.lessons.map(({ deviation }) => deviation);
  writeOutput(file, printProfile(name, description, profile, deviations));
  const left = learner.unexplained.size;
  if (left > 0)
    console.error(printable(`jobcheck: ${file} leaves out ${counted(left, "finding")} that no deviation explains`));
}

export async function check(flags: CheckFlags, command: Command): Promise<number> {
  refuseContradictions(flags, command);
  const baseline = prepare(flags);
  prepare({ output: flags.saveProfile });
  const profile = await loadOptionalProfile(flags.profile);
  const seed = flags.seed ?? randomSeed();
  const count = flags.jobs ?? (isShareable(flags) ? Math.min(availableParallelism(), MOST_JOBS_BY_DEFAULT) : 1);
  // The report says it again, but a run that is killed leaves no report.
  if (flags.seed === undefined && !flags.exhaustive) console.error(`jobcheck: --seed ${seed} repeats this run`);

  return withTarget(flags, async (target) => {
    const jobs = moreJobs(flags, count);
    const bar = await progressBar();
    const { processes, terminals, signals, maxStates } = flags;
    const exhaustive = flags.exhaustive ? { processes, terminals, signals, maxStates } : undefined;
    const campaign = new Campaign(target, {
      ...flags,
      profile,
      seed,
      baseline,
      exhaustive,
      isThorough: flags.updateBaseline,
      onProgress: bar.show,
    });
    const work = async (): Promise<Report> => {
      const report = await campaign.run(jobs.map(({ run }) => run));
      return flags.updateBaseline && !report.interrupted ? confirmedAfresh(report, baseline, target) : report;
    };
    try {
      const report = await unlessInterrupted(work).finally(bar.clear);
      const found = report ?? campaign.abandon("The run was stopped by a signal.");
      if (flags.saveProfile) await saveProfile(flags.saveProfile, campaign, found);
      return await deliver(found, flags, baseline, flags.updateBaseline ? campaign.passed(found) : undefined);
    } finally {
      await Promise.all(jobs.map((job) => job.close()));
    }
  });
}
