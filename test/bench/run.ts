// npm run bench [-- speed | detection | sweep | variations]. The method is in docs/benchmarks.md.
import { detection } from "./detection.js";
import { speed } from "./speed.js";
import { sweep } from "./sweep.js";
import { variations } from "./variations.js";

const BENCHMARKS = new Map(Object.entries({ speed, detection, sweep, variations }));

for (const name of process.argv.length > 2 ? process.argv.slice(2) : ["speed", "detection"]) {
  const benchmark = BENCHMARKS.get(name);
  if (benchmark) await benchmark();
  else {
    console.error(`no benchmark "${name}"; there are ${[...BENCHMARKS.keys()].join(", ")}`);
    process.exit(2);
  }
}
