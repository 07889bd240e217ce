import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { additionsIn, type Baseline, parseBaseline, updatedBaseline } from "../../properties/baseline/format.js";
import { hasFindings, type Report } from "../../properties/verdict/report.js";
import { messageOf, NoVerdict, printable } from "../../spec/errors.js";
import { isProbeId } from "../../spec/probes.js";
import { counted } from "../../spec/words.js";
import { shellWords } from "../console/shell.js";
import { assertWritable, emit, writeOutput } from "../files/output.js";
import { readText } from "../files/text.js";
import { formatReport } from "../formats/index.js";
import type { FormatName } from "../formats/options.js";
import type { TargetFlags } from "../workers/targets.js";

export interface ReportFlags extends TargetFlags {
  readonly profile?: string;
  readonly format?: FormatName;
  readonly output?: string;
  readonly allFindings?: boolean;
  readonly baseline?: string;
  readonly updateBaseline?: boolean;
  /** The folder for the scripts of findings. */
  readonly save?: string | false;
}

/** Checks what can be checked before the work starts, and reads the baseline. */
export function prepare({ output, baseline, updateBaseline }: ReportFlags): Baseline | undefined {
  if (output !== undefined && output !== "-") assertWritable(output);
  if (baseline === undefined && updateBaseline) throw new NoVerdict("--update-baseline needs --baseline FILE");
  if (baseline === undefined) return undefined;
  if (updateBaseline) assertWritable(baseline);
  if (existsSync(baseline)) return parseBaseline(readText(baseline), baseline);
  if (updateBaseline) return undefined;
  throw new NoVerdict(`there is no baseline ${printable(baseline)}; --update-baseline makes one`);
}

function replayCommand(file: string, { profile, exec, adapter, startTimeout, stepTimeout }: ReportFlags): string {
  const flags = Object.entries({ profile, exec, adapter, "start-timeout": startTimeout, "step-timeout": stepTimeout });
  const given = flags.flatMap(([flag, value]) => (value === undefined ? [] : [`--${flag}`, String(value)]));
  return shellWords(["jobcheck", "replay", file, ...given]);
}

function saveFindings({ findings, profile }: Report, flags: ReportFlags): Map<string, string> {
  const commands = new Map<string, string>();
  try {
    for (const finding of flags.save ? findings.filter(({ id }) => !isProbeId(id)) : []) {
      const file = join(flags.save as string, `${finding.id.replace(/[^\w.-]+/g, "--")}.jc`);
      mkdirSync(flags.save as string, { recursive: true });
      writeOutput(file, `# ${printable(finding.summary)}\nprofile ${profile}\n== ${finding.id}\n${finding.script}`);
      commands.set(finding.id, replayCommand(file, flags));
    }
  } catch (error) {
    console.error(printable(`jobcheck: the scripts are only in the report: ${messageOf(error)}`));
  }
  return commands;
}

export function statusOf(report: Report): number {
  if (hasFindings(report)) return 1;
  return report.interrupted ? 2 : 0;
}

/** Writes the report, the scripts and the baseline, and gives the exit status. */
export async function deliver(
  report: Report,
  flags: ReportFlags,
  baseline?: Baseline,
  passed?: readonly string[],
): Promise<number> {
  const { format = "text", output } = flags;
  const commands = saveFindings(report, flags);
  emit(await formatReport(report, format, { replays: commands, allFindings: flags.allFindings }), output);
  if (output !== undefined && output !== "-")
    console.error(printable(`jobcheck: ${counted(report.causes.length, "cause")}; the report is in ${output}`));
  if (!flags.updateBaseline) return statusOf(report);
  if (report.interrupted) throw new NoVerdict("the run did not finish, so the baseline is left as it was");
  writeOutput(flags.baseline as string, updatedBaseline(baseline, report, passed));
  console.error(
    printable(
      `jobcheck: ${flags.baseline}: ${additionsIn(baseline, report).length} added, ${report.fixed.length} removed`,
    ),
  );
  return 0;
}
