import { inProcess } from "../../adapters/in-process/target.js";
import { type Baseline, parseBaseline, withoutRecording } from "../../properties/baseline/format.js";
import { updatedText } from "../../properties/baseline/update.js";
import { Campaign, randomSeed } from "../../properties/run/campaign.js";
import { Guarding } from "../../properties/run/guarding.js";
import { Rerecording } from "../../properties/run/recording.js";
import { Review } from "../../properties/run/review.js";
import type { Report } from "../../properties/verdict/report.js";
import type { Adapter } from "../../spec/adapter.js";
import { NoVerdict } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { profileFor, profileNamed } from "../../spec/profiles/index.js";
import { parseScripts } from "../../spec/script/parse.js";
import type { Connector, Target } from "../../spec/target.js";
import { recordedProfile } from "../files/profiles.js";
import { checkOptions, checkText } from "./options.js";
import { type ProfileOption, profileFrom } from "./profile.js";

/** An adapter of your own, or what `localKernel` or `agentCommand` gives. */
export type Implementation = Adapter | Connector;

export interface JudgeOptions {
  /** Default: the system's own on Linux and the BSDs, else `posix`. */
  readonly profile?: ProfileOption;
  /** The text of a baseline file. Its profile is then the default. */
  readonly baseline?: string;
}

export interface ReplayOptions extends JudgeOptions {
  /** Seconds that one call of an adapter may take. Default: 5. */
  readonly stepTimeout?: number;
}

export interface CheckOptions extends ReplayOptions {
  /** Default: a random one, which the report gives. */
  readonly seed?: number;
  /** How many sequences to generate. With neither this nor `time`, about ten seconds' worth. */
  readonly runs?: number;
  /** Seconds for the whole run. What is unshrunk by then is marked. */
  readonly time?: number;
  /** The most steps in a sequence. Default: 80. */
  readonly length?: number;
  /** Whether the named scenarios run first. Default: true. */
  readonly scenarios?: boolean;
  /** Whether races are generated too. Default: false. */
  readonly races?: boolean;
  /** With a baseline: the id of the one entry to check. */
  readonly only?: string;
  /** For a hunt beside a baseline: another build. A failure is known if that does the same. */
  readonly against?: Implementation;
}

const baselineIn = ({ baseline }: JudgeOptions): Baseline | undefined =>
  baseline === undefined ? undefined : parseBaseline(baseline, "baseline");

function profileIn({ profile }: JudgeOptions, baseline: Baseline | undefined): Profile | undefined {
  if (profile !== undefined) return profileFrom(profile);
  return baseline?.profile ? recordedProfile(baseline.profile) : undefined;
}

export async function using<T>(
  implementation: Implementation,
  options: ReplayOptions,
  use: (target: Target, profile: Profile, baseline: Baseline | undefined) => Promise<T>,
): Promise<T> {
  const baseline = baselineIn(options);
  const named = profileIn(options, baseline);
  const isConnector =
    typeof (implementation as Connector | undefined)?.connect === "function" && !("boot" in implementation);
  const target = isConnector
    ? await (implementation as Connector).connect()
    : inProcess(implementation as Adapter, options);
  try {
    return await use(target, profileFor(target.info, named), baseline);
  } finally {
    await target.close();
  }
}

const OF_JUDGE = ["profile", "baseline"] as const;
const OF_REPLAY = [...OF_JUDGE, "stepTimeout"] as const;
const OF_RECORD = [...OF_REPLAY, "seed", "runs", "time", "length", "scenarios", "races"] as const;

/** Runs the suite. Findings are in the report; it rejects only where there is no verdict. */
export async function check(implementation: Implementation, options: CheckOptions = {}): Promise<Report> {
  checkOptions("check", options, [...OF_RECORD, "only", "against"]);
  const { seed = randomSeed(), runs, time, length, scenarios, races, only } = options;
  const run = (against?: Target): Promise<Report> =>
    using(implementation, options, (target, profile, baseline) => {
      const given = { profile, seed, runs, time, length, scenarios, races };
      if (!baseline && (only !== undefined || against)) throw new NoVerdict("only and against need a baseline");
      return (
        baseline ? new Guarding(target, baseline, { ...given, only, against }) : new Campaign(target, given)
      ).run();
    });
  return options.against ? using(options.against, { stepTimeout: options.stepTimeout }, run) : run();
}

/** Records an implementation, as `--update-baseline` does. Gives the new text of the baseline, and what that accepts or drops. */
export async function record(
  implementation: Implementation,
  options: CheckOptions = {},
): Promise<{ baseline: string; changes: readonly string[]; report: Report }> {
  checkOptions("record", options, OF_RECORD);
  const { runs, time, length, scenarios, races } = options;
  return using(implementation, options, async (target, profile, old) => {
    const seed = options.seed ?? old?.recording?.seed ?? randomSeed();
    const run = new Rerecording(target, old, { profile, seed, runs, time, length, scenarios, races });
    const report = await run.run();
    if (!run.renewal) throw new NoVerdict(`the run did not finish: ${report.notes.join(" ")}`);
    return { baseline: updatedText(old, run.renewal.update), changes: run.renewal.lines, report };
  });
}

/** Runs `.jc` text, and judges what happens. The report is `interrupted` if the target could not run it all. */
export async function replay(
  implementation: Implementation,
  script: string,
  options: ReplayOptions = {},
): Promise<Report> {
  checkText("replay", script);
  checkOptions("replay", options, OF_REPLAY);
  const scenarios = parseScripts(script);
  return using(implementation, options, async (target, profile, baseline) => {
    const review = new Review(profile, target.info, baseline && withoutRecording(baseline));
    for (const scenario of scenarios) await review.replay(target, scenario, "script");
    // A property that throws has failed, and a sound kernel may well lack a script's first call.
    return review.report({ mayBeIdle: scenarios.some(({ steps }) => steps.length > 0) });
  });
}

/** Judges `.jc` text that says what was seen. */
export function judge(trace: string, options: JudgeOptions = {}): Report {
  checkText("judge", trace);
  checkOptions("judge", options, OF_JUDGE);
  const scenarios = parseScripts(trace, "trace");
  const baseline = baselineIn(options);
  const review = new Review(
    profileIn(options, baseline) ?? profileNamed(scenarios[0]?.profile ?? "posix"),
    undefined,
    baseline,
  );
  for (const scenario of scenarios) review.addScenario(scenario, scenario, "trace");
  return review.report();
}
