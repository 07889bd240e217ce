import { printDeviation } from "../../spec/deviations/deviation.js";
import { parseDeviation } from "../../spec/deviations/parse.js";
import { NoVerdict } from "../../spec/errors.js";
import { isProbeId } from "../../spec/probes.js";
import type { Profile } from "../../spec/profile.js";
import { hasRace } from "../../spec/races.js";
import { parseScripts } from "../../spec/script/parse.js";
import type { Target } from "../../spec/target.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import { counted } from "../../spec/words.js";
import type { Showing } from "../baseline/entries.js";
import type { Baseline, Entry, Recording } from "../baseline/format.js";
import { nameFor, type Planned, planFor } from "../baseline/plan.js";
import { Recorder } from "../baseline/record.js";
import { type Found, revise } from "../baseline/revise.js";
import type { Update } from "../baseline/update.js";
import { supportedPart } from "../generate/support.js";
import { findingsOf } from "../report/describe.js";
import type { Report } from "../verdict/report.js";
import { assertJudgedEnough } from "../verdict/status.js";
import { Tally } from "../verdict/tally.js";
import { Campaign, type CampaignOptions } from "./campaign.js";
import type { Job } from "./dispatch.js";
import { Guarding } from "./guarding.js";

/** A baseline's new contents, and a line for each thing that it accepts or drops. */
export interface Renewal {
  readonly update: Update;
  readonly lines: readonly string[];
}

/** A guess would let pass more than the target was seen to do, so it is not written. */
const causesIn = (report: Report): Found[] =>
  report.causes.map((cause) => {
    const findings = findingsOf(cause, report);
    const texts = new Set(findings.flatMap(({ deviation, guessed }) => (!guessed && deviation) || []));
    return {
      title: cause.title,
      findings,
      deviations: [...texts].map(parseDeviation),
    };
  });

/** What was seen of the target: by a check of all that it does wrong, and by the old baseline's guard. */
export interface Evidence {
  readonly report: Report;
  readonly guarded?: Report;
  readonly traces: readonly Trace[];
  showingOf(entry: Entry): Showing | undefined;
}

export function renewalOf(
  old: Baseline | undefined,
  profile: Profile,
  recording: Recording,
  evidence: Evidence,
): Renewal {
  const { report, guarded, traces } = evidence;
  const entries = old?.entries ?? [];
  const showingOf = (entry: Entry): Showing | undefined => {
    if (!isProbeId(entry.name)) return evidence.showingOf(entry);
    if (!report.clauses.exercised.includes("probe.holds")) return "unchecked";
    return report.findings.some(({ id }) => id === entry.name.toLowerCase()) ? "shown" : "fixed";
  };
  const { revisions, additions } = revise(entries, showingOf, causesIn(report), traces, profile);
  const dropped = entries.flatMap(({ name, title, deviations = [] }, at) => {
    const kept = revisions[at]?.deviations.map(printDeviation);
    if (!kept) return `drops the entry ${name}${title ? `: ${title}` : ""}`;
    return deviations
      .map(printDeviation)
      .flatMap((text) => (kept.includes(text) ? [] : `drops from ${name} the deviation ${text}`));
  });
  const lines = [
    ...(guarded?.causes ?? []).map(({ title }) => `accepts what the guard would fail for: ${title}`),
    ...additions.map(({ id, title }) => `adds the entry ${id}: ${title}`),
    ...(guarded?.guard?.improved ?? []).map(({ step, was, now }) => `drops the answer ${was} to "${step}", for ${now}`),
    ...dropped,
    `${additions.length} added, ${revisions.filter((each) => !each).length} removed, ${counted(recording.scripts.length, "script")} recorded`,
  ];
  return { update: { profile: profile.name, revisions, additions, recording }, lines };
}

/** One run of `check --update-baseline`: the old guard, a recording, and a check that explains what that shows. */
export class Rerecording {
  campaign: Campaign;
  renewal: Renewal | undefined;
  private guarding: Guarding | undefined;
  private isStopped = false;

  constructor(
    private readonly target: Target,
    private readonly old: Baseline | undefined,
    private readonly options: CampaignOptions & { readonly profile: Profile },
  ) {
    this.campaign = new Campaign(target, options);
  }

  async run(jobs: readonly Job[] = []): Promise<Report> {
    const { target, old, options } = this;
    const { profile, seed } = options;
    const { capabilities, privileged } = target.info;
    if (old) this.guarding = new Guarding(target, { ...old, profile: undefined }, options);
    await this.guarding?.runRecording(true);

    const setting = { profile, privileged };
    let runs = 0;
    const ran = (): void => options.onProgress?.({ done: 0, sequences: ++runs, steps: 0, causes: () => [] });
    const recorder = new Recorder(target, setting, { ran, isStopped: () => this.isStopped });
    await recorder.record(planFor(capabilities, setting, options));
    if (this.isStopped) return this.campaign.report();
    const tally = new Tally(profile);
    for (const trace of recorder.traces) tally.judge(trace);
    if (capabilities.length > 0) assertJudgedEnough(tally);

    this.campaign = new Campaign(target, {
      ...options,
      // A recording that is cut short is of no use, so `time` is for the search alone.
      started: undefined,
      isThorough: true,
      evidence: recorder.traces.toSorted((a, b) => a.steps.length - b.steps.length),
    });
    const report = await this.campaign.run(jobs);
    if (report.interrupted) return report;
    // The script of a fault stays when its entry goes, since that is where it would come back.
    const shown = [...(old?.entries ?? []), ...report.causes.flatMap(({ script }) => parseScripts(script))].map(
      scriptOf,
    );
    const earlier = old?.recording?.scripts.filter(({ name }) => name.startsWith("fault-")) ?? [];
    const own = [...earlier, ...shown].flatMap(({ steps }): Planned[] => {
      const { script } = supportedPart({ steps }, new Set(capabilities), setting);
      return hasRace(script) ? [] : [{ ...script, name: nameFor("fault", script) }];
    });
    await recorder.record(own.sort((a, b) => a.name.localeCompare(b.name, "en")));
    await recorder.rehearse();
    if (this.isStopped) throw new NoVerdict("the run was stopped");

    const recording = { seed, capabilities, distrust: this.campaign.inquiry.distrust, scripts: recorder.scripts };
    this.renewal = renewalOf(old, profile, recording, {
      report,
      guarded: this.guarding?.guarded(),
      traces: recorder.traces.map((trace) => ({ ...trace, distrust: recording.distrust })),
      showingOf: (entry) => this.guarding?.guard.showingOf(entry),
    });
    const { size } = recorder.ended;
    const note = `${counted(size, "script")} of the recording ${size === 1 ? "ends" : "end"} at a step that varies, or before one.`;
    return { ...report, notes: [...report.notes, ...(size > 0 ? [note] : [])] };
  }

  abandon(why: string): Report {
    this.isStopped = true;
    this.guarding?.abandon(why);
    return this.campaign.abandon(why);
  }
}
