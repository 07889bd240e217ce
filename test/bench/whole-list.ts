import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { judge } from "../../properties/judge/judge.js";
import type { Cause } from "../../properties/verdict/cause.js";
import type { Report } from "../../properties/verdict/report.js";
import { parseDeviation } from "../../spec/deviations/parse.js";
import { withDeviations } from "../../spec/profile.js";
import { profileNamed } from "../../spec/profiles/index.js";
import { parseScripts } from "../../spec/script/parse.js";
import { inFolder, MAIN, timed } from "./command.js";
import { percent, table, whole } from "./figures.js";

const OPTIONS = {
  /** The target, in place of gVisor. */
  exec: { type: "string" },
  profile: { type: "string", default: "linux" },
  seeds: { type: "string", default: "3" },
  /** A file that keeps the report of the long run from one round of tuning to the next. */
  long: { type: "string" },
} as const;

/** Whether a report has a finding of that cause, or deviations that account for its whole script. */
function shows({ findings, profile }: Report, cause: Cause): boolean {
  const ids = new Set(findings.map(({ id }) => id.replace(/\/\d+$/, "")));
  const deviations = [...new Set(findings.flatMap(({ deviation }) => deviation ?? []))].map(parseDeviation);
  const model = withDeviations(profileNamed(profile), deviations);
  const [trace] = parseScripts(cause.script);
  const isForeseen = trace?.steps.length > 0 && judge(trace, model).failures.length === 0;
  return isForeseen || cause.findings.some((id) => ids.has(id.replace(/\/\d+$/, "")));
}

/** How much of what ten minutes find does a default run show, and how soon? */
export function wholeList(args: string[]): Promise<string> {
  const { exec, profile, seeds, long } = parseArgs({ args, options: OPTIONS }).values;
  return inFolder((folder) => {
    const agent = join(folder, "agent");
    if (!exec) execFileSync(process.execPath, [MAIN, "agent", "build", "--static", "-o", agent]);
    const target = exec ?? `runsc --network=none --ignore-cgroups --platform=ptrace do ${agent}`;
    const run = (seed: number, ...more: string[]): ReturnType<typeof timed> =>
      timed(MAIN, "check", "--exec", target, "--profile", profile, "--seed", `${seed}`, "--no-save", ...more);
    const file = long ?? join(folder, "long.json");
    if (!existsSync(file)) writeFileSync(file, JSON.stringify(run(0, "--time", "600")));
    const reference: ReturnType<typeof timed> = JSON.parse(readFileSync(file, "utf8"));
    const all = reference.report.causes;

    const row = (name: string, { seconds, report }: typeof reference): (string | number)[] => {
      const missed = all.filter((cause) => !shows(report, cause));
      for (const { title } of missed) console.error(`  ${name} misses: ${title}`);
      const unshrunk = report.causes.filter(({ findings: [id] }) =>
        report.findings.some((each) => each.id === id && each.unshrunk),
      );
      const shown = all.length - missed.length;
      const counts = [whole(report.stats.generated), report.causes.length, unshrunk.length];
      return [name, `${whole(seconds)} s`, ...counts, `${shown}, or ${percent(shown, all.length)}`];
    };
    const defaults = Array.from({ length: +seeds }, (_, index) => row(`Default, seed ${index + 1}`, run(index + 1)));
    return table(
      ["Run", "Time", "Sequences", "Causes", "Of those, unshrunk", "Causes of the long run that it shows"],
      [row("`--time 600`", reference), ...defaults],
    );
  });
}
