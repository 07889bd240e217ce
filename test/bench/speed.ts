import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { BARE_CAN, bareProgram } from "./bare.js";
import { inFolder, MAIN, timed } from "./command.js";
import { median, table, whole } from "./figures.js";
import { bootCommand } from "./kernel/build.js";

const OPTIONS = {
  rounds: { type: "string", default: "5" },
  /** A built checkout of a release. */
  against: { type: "string" },
} as const;

type Measure = (seed: number) => number;

const checking =
  (main: string, flags: string, ...more: string[]): Measure =>
  (seed) => {
    const { seconds, report } = timed(main, "check", "--no-save", "--seed", `${seed}`, ...flags.split(" "), ...more);
    return report.stats.steps / seconds;
  };

/** They take turns, so that a change in the machine's load falls on both. */
function compared(what: string, rounds: number, one: Measure, other: Measure): string[] {
  const pairs = Array.from({ length: rounds }, (_, round) => [one(round + 1), other(round + 1)]);
  const ratios = pairs.map(([a, b]) => a / b).sort((a, b) => a - b);
  const rates = [0, 1].map((side) => whole(median(pairs.map((pair) => pair[side]))));
  return [what, ...rates, median(ratios).toFixed(2), ratios.map((each) => each.toFixed(2)).join(", ")];
}

function sideBySide(old: string, rounds: number, folder: string): string {
  const script = join(folder, "first.jc");
  writeFileSync(script, "p0: fork p1\np1: setsid\n");
  const both = (what: string, flags: string, more = (_main: string): string[] => []): string[] =>
    compared(what, rounds, checking(MAIN, flags, ...more(MAIN)), checking(old, flags, ...more(old)));
  const onKernel = (main: string): string[] => ["--exec", bootCommand(main)(0, 0)];
  const starts = (main: string) => (): number => 60 / timed(main, "replay", script).seconds;
  return table(
    ["Steps a second", "Here", "There", "Ratio", "Each round"],
    [
      both("In memory, one job", "--adapter memory --jobs 1 --time 8"),
      both("In memory, by default", "--adapter memory"),
      both("User-mode Linux", "--runs 200", onKernel),
      compared("Replays of two steps, a minute", 2 * rounds, starts(MAIN), starts(old)),
    ],
  );
}

export function speed(args: string[]): Promise<string> {
  const { rounds, against } = parseArgs({ args, options: OPTIONS }).values;
  return inFolder(async (folder) => {
    if (against) return sideBySide(resolve(against, "dist/cli/main.js"), +rounds, folder);
    const own = checking(MAIN, "--time 15 --jobs 1 --can", BARE_CAN);
    return table(
      ["Steps a second", "`check`", "The bare program", "Ratio", "Each round"],
      [compared("One job on the host's kernel", +rounds, own, await bareProgram(folder))],
    );
  });
}
