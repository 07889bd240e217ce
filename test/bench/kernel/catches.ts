import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { hasFindings } from "../../../properties/report/report.js";
import { Campaign, type CampaignOptions } from "../../../properties/run/campaign.js";
import { NoVerdict } from "../../../spec/errors.js";
import type { Target } from "../../../spec/target.js";
import { bootCommand, booted, buildKernel, inSeededOrder } from "./build.js";

const OPTIONS = {
  count: { type: "string", default: "1000" },
  ids: { type: "string" },
  /** Mutants that have been classed as dead code or equivalent, and would only cost time. */
  except: { type: "string", default: "" },
  cpu: { type: "string", default: "0" },
  /** So many generated sequences and no scenarios, in place of a default run. */
  runs: { type: "string" },
} as const;

async function verdictOn(target: Target, options: Pick<CampaignOptions, "runs" | "scenarios">): Promise<string> {
  let first: string | undefined;
  const onProgress = (): void => {
    if (!first && hasFindings(campaign.report())) first = campaign.abandon("").findings[0]?.id;
  };
  const campaign = new Campaign(target, { ...options, seed: 1, onProgress });
  const { findings, stats } = await campaign.run();
  const id = first ?? findings[0]?.id;
  return id ? `caught, ${id}` : `missed, in ${stats.generated} sequences`;
}

/** Which mutants `check` catches. Each run ends at its first finding. */
export async function catches(args: string[]): Promise<void> {
  const { count, ids, except, cpu, runs } = parseArgs({ args, options: OPTIONS }).values;
  const isIn = (list: string, id: number): boolean => list.split(",").includes(String(id));
  const mutants = inSeededOrder(buildKernel())
    .slice(0, +count)
    .filter(({ id }) => (ids === undefined || isIn(ids, id)) && !isIn(except, id));
  const boot = bootCommand(fileURLToPath(new URL("../../../cli/main.js", import.meta.url)));
  let caught = 0;
  for (const { id, function: name, change, code } of mutants) {
    const verdict = await booted(boot(id, +cpu), (target) =>
      verdictOn(target, runs ? { runs: +runs, scenarios: false } : {}),
    ).catch((error) => {
      if (error instanceof NoVerdict) return "no verdict";
      throw error;
    });
    caught += +verdict.startsWith("caught");
    console.log(`  ${id} ${name} ${change} \`${code.slice(0, 50).trim()}\`: ${verdict}`);
  }
  console.log(`${caught} of ${mutants.length} caught`);
}
