// npm run bench [-- NAME... [OPTION...]]. The methods are in docs/benchmarks.md.
import { messageOf } from "../../spec/errors.js";
import { detection } from "./detection.js";
import { falseAlarms } from "./false-alarms.js";
import { growth } from "./growth.js";
import { catches } from "./kernel/catches.js";
import { causes } from "./kernel/causes.js";
import { guard } from "./kernel/guard.js";
import { kernel } from "./kernel/index.js";
import { underPosix } from "./kernel/under-posix.js";
import { legal } from "./legal.js";
import { cleanCommit, publish } from "./page.js";
import { programs } from "./programs/index.js";
import { races } from "./races.js";
import { several } from "./several.js";
import { speed } from "./speed.js";
import { sweep } from "./sweep.js";
import { wholeList } from "./whole-list.js";

/** Each gives its figures, for the page. */
const PUBLISHED = new Map<string, (args: string[]) => Promise<string>>(
  Object.entries({ "whole-list": wholeList, speed, growth, "kernel-catches": catches, "false-alarms": falseAlarms }),
);

/** These take too long to be run at every release, and print what they find. */
const OTHERS = new Map<string, (args: string[]) => Promise<void>>(
  Object.entries({
    detection,
    sweep,
    legal,
    races,
    several,
    programs,
    kernel,
    "kernel-guard": guard,
    "kernel-causes": causes,
    "kernel-posix": underPosix,
  }),
);

const given = process.argv.slice(2);
const firstOption = given.findIndex((word) => word.startsWith("--"));
const args = firstOption < 0 ? [] : given.splice(firstOption);

try {
  for (const name of given.length > 0 ? given : PUBLISHED.keys()) {
    const benchmark = PUBLISHED.get(name) ?? OTHERS.get(name);
    if (!benchmark)
      throw new Error(`no benchmark "${name}"; there are ${[...PUBLISHED.keys(), ...OTHERS.keys()].join(", ")}`);
    // With an option, the method is no longer the page's.
    const commit = PUBLISHED.has(name) && args.length === 0 && cleanCommit();
    const figures = await benchmark(args);
    if (figures) console.log(figures);
    if (figures && commit) publish(commit, name, figures);
  }
} catch (error) {
  console.error(messageOf(error));
  process.exit(2);
}
