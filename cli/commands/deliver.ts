import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Baseline } from "../../properties/baseline/format.js";
import type { Renewal } from "../../properties/run/recording.js";
import type { Report } from "../../properties/verdict/report.js";
import { statusOf } from "../../properties/verdict/status.js";
import { messageOf, NoVerdict, printable } from "../../spec/errors.js";
import { isProbeId } from "../../spec/probes.js";
import { counted } from "../../spec/words.js";
import { shellWords } from "../console/shell.js";
import { type BaselineFlags, saveBaseline } from "../files/baselines.js";
import { assertWritable, emit, writeOutput } from "../files/output.js";
import { formatReport } from "../formats/index.js";
import type { FormatName, FormatOptions } from "../formats/options.js";
import type { TargetFlags } from "../workers/targets.js";

export interface ReportFlags extends TargetFlags, BaselineFlags {
  readonly profile?: string;
  readonly format?: FormatName;
  readonly output?: string;
  readonly allFindings?: boolean;
  readonly caveats?: boolean;
  /** The folder for the scripts of findings. */
  readonly save?: string | false;
}

/** Checks what can be checked before the work starts. */
export function prepare({ output }: ReportFlags): void {
  if (output !== undefined && output !== "-") assertWritable(output);
}

function replayCommand(file: string, { profile, exec, adapter, startTimeout, stepTimeout }: ReportFlags): string {
  const flags = Object.entries({ profile, exec, adapter, "start-timeout": startTimeout, "step-timeout": stepTimeout });
  const given = flags.flatMap(([flag, value]) => (value === undefined ? [] : [`--${flag}`, String(value)]));
  return shellWords(["jobcheck", "replay", file, ...given]);
}

/** Gives the commands that use what was saved. */
function saveFindings(report: Report, flags: ReportFlags): Pick<FormatOptions, "replays" | "explain"> {
  const { findings, profile } = report;
  let explain: string | undefined;
  const commands = new Map<string, string>();
  try {
    for (const finding of flags.save
      ? findings.filter(({ id }) => !isProbeId(id) && !id.startsWith("baseline.holds/"))
      : []) {
      const file = join(flags.save as string, `${finding.id.replace(/[^\w.-]+/g, "--")}.jc`);
      mkdirSync(flags.save as string, { recursive: true });
      const head = `# ${printable(finding.summary)}\nprofile ${profile}\n== ${finding.id}\n`;
      writeOutput(file, `${head}${finding.confirmed === false ? "intermittent\n" : ""}${finding.script}`);
      commands.set(finding.id, replayCommand(file, flags));
    }
    if (flags.save && findings.length > 0) {
      const file = join(flags.save, "report.json");
      mkdirSync(flags.save, { recursive: true });
      writeOutput(file, `${JSON.stringify(report, undefined, 2)}\n`);
      explain = shellWords([
        "jobcheck",
        "explain",
        "NUMBER",
        ...(flags.save === ".jobcheck" ? [] : ["--report", file]),
      ]);
    }
  } catch (error) {
    console.error(printable(`jobcheck: the scripts are only in the report: ${messageOf(error)}`));
  }
  return { replays: commands, explain };
}

/** Writes the report and the scripts, and gives the exit status. */
export async function deliver(report: Report, flags: ReportFlags): Promise<number> {
  const { format = "text", output } = flags;
  const { allFindings, caveats } = flags;
  emit(await formatReport(report, format, { ...saveFindings(report, flags), allFindings, caveats }), output);
  if (output !== undefined && output !== "-")
    console.error(printable(`jobcheck: ${counted(report.causes.length, "cause")}; the report is in ${output}`));
  return statusOf(report);
}

/** The same for `--update-baseline`. There is no renewal if the run did not finish. */
export async function deliverUpdate(
  report: Report,
  flags: ReportFlags,
  old?: Baseline,
  renewal?: Renewal,
): Promise<number> {
  try {
    if (!renewal) throw new NoVerdict("the run did not finish, so the baseline is left as it was");
    saveBaseline(flags.baseline as string, old, renewal.update);
  } finally {
    await deliver(report, flags);
  }
  for (const line of renewal.lines) console.error(printable(`jobcheck: ${flags.baseline}: ${line}`));
  return 0;
}
