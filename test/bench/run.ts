// npm run bench [-- NAME [OPTION...]]. The methods are in docs/benchmarks.md.
import { messageOf } from "../../spec/errors.js";
import { detection } from "./detection.js";
import { catches } from "./kernel/catches.js";
import { causes } from "./kernel/causes.js";
import { guard } from "./kernel/guard.js";
import { kernel } from "./kernel/index.js";
import { underPosix } from "./kernel/under-posix.js";
import { legal } from "./legal.js";
import { programs } from "./programs/index.js";
import { races } from "./races.js";
import { several } from "./several.js";
import { speed } from "./speed.js";
import { sweep } from "./sweep.js";

const BENCHMARKS = new Map<string, (args: string[]) => Promise<void>>(
  Object.entries({
    speed,
    detection,
    sweep,
    legal,
    races,
    several,
    programs,
    kernel,
    "kernel-guard": guard,
    "kernel-causes": causes,
    "kernel-catches": catches,
    "kernel-posix": underPosix,
  }),
);

const given = process.argv.slice(2);
const firstOption = given.findIndex((word) => word.startsWith("--"));
const args = firstOption < 0 ? [] : given.splice(firstOption);

try {
  for (const name of given.length > 0 ? given : ["speed", "detection"]) {
    const benchmark = BENCHMARKS.get(name);
    if (!benchmark) throw new Error(`no benchmark "${name}"; there are ${[...BENCHMARKS.keys()].join(", ")}`);
    await benchmark(args);
  }
} catch (error) {
  console.error(messageOf(error));
  process.exit(2);
}
