import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { failureId } from "../../properties/judge/failure.js";
import { Campaign } from "../../properties/run/campaign.js";
import { firstRacyCase, modelOf, RACY_FAULTS, racyAgents, withAgent } from "../faults/racy/index.js";

const OPTIONS = { seeds: { type: "string", default: "10" }, only: { type: "string" } } as const;

const LIMIT_MS = 60_000;
const MOST_STEPS = 8;

/** Each racy fault: that single steps do not show it, and how soon races do. The time includes the shrinking. */
export async function races(args: string[]): Promise<void> {
  const { seeds, only } = parseArgs({ args, options: OPTIONS }).values;
  const folder = mkdtempSync(join(tmpdir(), "jobcheck-bench-"));
  try {
    const agentWith = racyAgents(folder);
    const model = await withAgent(agentWith("none"), modelOf);
    for (const fault of RACY_FAULTS.filter((name) => only?.split(",").includes(name) ?? true))
      await withAgent(agentWith(fault), async (target) => {
        const { findings } = await new Campaign(target, { profile: model, seed: 1, runs: 32 }).run();
        const [results, ids] = [[] as string[], new Set<string>()];
        let good = 0;
        for (let seed = 1; seed <= +seeds; seed++) {
          const started = Date.now();
          const found = await firstRacyCase(target, model, seed, () => Date.now() - started > LIMIT_MS);
          const [ms, steps] = [Date.now() - started, (found?.failure.index ?? 0) + 1];
          good += +(!!found && ms <= LIMIT_MS && steps <= MOST_STEPS);
          results.push(found ? `${Math.round(ms / 1000)}s/${steps}` : "missed");
          if (found) ids.add(failureId(found.failure).replace(/^.*?\//, ""));
        }
        console.log(
          `${fault}: ${good} of ${seeds}; ${findings.length} in single steps; ${results.join(" ")}; ${[...ids]}`,
        );
      });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
