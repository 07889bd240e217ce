import { DEFAULT_RUNS } from "../../properties/run/plans.js";
import { posix } from "../../spec/profiles/posix.js";
import { hunt } from "../faults/hunt.js";
import { VARIATIONS } from "../faults/index.js";

/** Every legal variation under `posix`, each for a default run's budget on a seed of its own. */
export async function variations(): Promise<void> {
  let flagged = 0;
  for (const [index, { name, adapter }] of VARIATIONS.entries()) {
    const findings = await hunt(adapter(), posix, index + 1, DEFAULT_RUNS);
    if (findings.length === 0) continue;
    flagged++;
    console.log(`  seed ${index + 1}, ${name}: ${findings.map(({ id }) => id).join(", ")}`);
  }
  console.log(`${VARIATIONS.length} legal variations: ${flagged} flagged`);
  if (flagged > 0) process.exitCode = 1;
}
