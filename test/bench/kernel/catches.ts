import { parseArgs } from "node:util";
import { failureId } from "../../../properties/judge/failure.js";
import { judge } from "../../../properties/judge/judge.js";
import { Campaign, type CampaignOptions } from "../../../properties/run/campaign.js";
import { hasFindings } from "../../../properties/verdict/status.js";
import { NoVerdict } from "../../../spec/errors.js";
import { linux } from "../../../spec/profiles/linux.js";
import type { Target } from "../../../spec/target.js";
import { MAIN } from "../command.js";
import { percent, table } from "../figures.js";
import { bootCommand, booted, buildKernel, inSeededOrder } from "./build.js";
import { INERT } from "./draw.js";

const OPTIONS = {
  count: { type: "string", default: "1000" },
  ids: { type: "string" },
  cpu: { type: "string", default: "0" },
  /** So many generated sequences and no scenarios, in place of a default run. */
  runs: { type: "string" },
} as const;

class Caught extends Error {}

/** Every failure ends up in the report, so the run need not go on to explain the first. */
async function verdictOn(target: Target, options: Pick<CampaignOptions, "runs" | "scenarios">): Promise<string> {
  const run: Target["run"] = async (...request) => {
    const traces = await target.run(...request);
    const [failure] = traces.flatMap((trace) => judge(trace, linux).failures);
    if (failure) throw new Caught(failureId(failure));
    return traces;
  };
  const watched: Target = { info: target.info, run, close: () => target.close() };
  const campaign = new Campaign(watched, { ...options, seed: 1 });
  try {
    const { findings, stats } = hasFindings(campaign.report()) ? campaign.report() : await campaign.run();
    return findings[0] ? `caught, ${findings[0].id}` : `missed, in ${stats.generated} sequences`;
  } catch (error) {
    if (error instanceof Caught) return `caught, ${error.message}`;
    throw error;
  }
}

/** Which mutants `check` catches. Each run ends at its first finding. */
export async function catches(args: string[]): Promise<string> {
  const { count, ids, cpu, runs } = parseArgs({ args, options: OPTIONS }).values;
  const isIn = (list: string, id: number): boolean => list.split(",").includes(String(id));
  const mutants = inSeededOrder(buildKernel())
    .slice(0, +count)
    .filter(({ id }) => (ids === undefined || isIn(ids, id)) && !INERT.includes(id));
  const boot = bootCommand(MAIN);
  const verdicts: [id: number, verdict: string][] = [];
  for (const { id, function: name, change, code } of mutants) {
    const verdict = await booted(boot(id, +cpu), (target) =>
      verdictOn(target, runs ? { runs: +runs, scenarios: false } : {}),
    ).catch((error) => {
      if (error instanceof NoVerdict) return "no verdict";
      throw error;
    });
    verdicts.push([id, verdict]);
    console.error(`  ${id} ${name} ${change} \`${code.slice(0, 50).trim()}\`: ${verdict}`);
  }
  const [caught, missed, unrun] = ["caught", "missed", "no verdict"].map((kind) =>
    verdicts.flatMap(([id, verdict]) => (verdict.startsWith(kind) ? id : [])).sort((a, b) => a - b),
  );
  return table(
    ["Mutants", "Count", "Ids"],
    [
      [
        "Caught",
        `${caught.length}, or ${percent(caught.length, caught.length + missed.length)} of those that boot`,
        "",
      ],
      ["Missed", missed.length, missed.join(", ")],
      ["The kernel does not boot, or no agent starts", unrun.length, unrun.join(", ")],
    ],
  );
}
