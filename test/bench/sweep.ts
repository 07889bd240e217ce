import { DEFAULT_RUNS } from "../../properties/run/plans.js";
import { hunt, profileFor, shortestLength } from "../faults/hunt.js";
import { FAULTS } from "../faults/index.js";

const SEEDS = 20;

/** Every seeded fault on every seed, in a default run's budget with the named scenarios off. */
export async function sweep(): Promise<void> {
  let [missed, long] = [0, 0];
  for (let seed = 1; seed <= SEEDS; seed++) {
    for (const fault of FAULTS) {
      const isShort = ({ length }: { length: number }): boolean => length <= shortestLength(fault) + 1;
      const findings = await hunt(fault.adapter(), profileFor(fault), seed, DEFAULT_RUNS, isShort);
      if (findings.some(isShort)) continue;
      if (findings.length === 0) missed++;
      else long++;
      console.log(
        `  seed ${seed}, ${fault.name}: lengths [${findings.map(({ length }) => length)}], known ${shortestLength(fault)}`,
      );
    }
    console.log(`${seed} seeds of ${FAULTS.length} faults: ${missed} missed, ${long} not shrunk to within one step`);
  }
  if (missed + long > 0) process.exitCode = 1;
}
