import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { BARE_CAN, bareProgram } from "./bare.js";
import { median, whole } from "./figures.js";
import { bootCommand } from "./kernel/build.js";

const OPTIONS = {
  rounds: { type: "string", default: "5" },
  /** A built checkout of a release. */
  against: { type: "string" },
} as const;

const MAIN = fileURLToPath(new URL("../../cli/main.js", import.meta.url));

/** The whole command, from the start of Node to its exit. */
function timed(main: string, ...args: string[]): { seconds: number; rate: number } {
  const started = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, [main, ...args, "--format", "json"], { encoding: "utf8" });
  const seconds = (performance.now() - started) / 1000;
  if (!stdout) throw new Error(stderr);
  return { seconds, rate: JSON.parse(stdout).stats.steps / seconds };
}

type Measure = (seed: number) => number;

const checking =
  (main: string, flags: string, ...more: string[]): Measure =>
  (seed) =>
    timed(main, "check", "--no-save", "--seed", `${seed}`, ...flags.split(" "), ...more).rate;

/** They take turns, so that a change in the machine's load falls on both. */
function compare(what: string, rounds: number, one: Measure, other: Measure): void {
  const pairs = Array.from({ length: rounds }, (_, round) => [one(round + 1), other(round + 1)]);
  const ratios = pairs.map(([a, b]) => a / b).sort((a, b) => a - b);
  const [a, b] = [0, 1].map((side) => whole(median(pairs.map((pair) => pair[side]))));
  console.log(`  ${what}: ${a} / ${b} = ${median(ratios).toFixed(2)} (${ratios.map((each) => each.toFixed(2))})`);
}

function sideBySide(old: string, rounds: number, script: string): void {
  const both = (what: string, flags: string, more = (_main: string): string[] => []): void =>
    compare(what, rounds, checking(MAIN, flags, ...more(MAIN)), checking(old, flags, ...more(old)));
  const onKernel = (main: string): string[] => ["--exec", bootCommand(main)(0, 0)];
  both("in memory, one job", "--adapter memory --jobs 1 --time 8");
  both("in memory, by default", "--adapter memory");
  both("user-mode Linux", "--runs 200", onKernel);
  const starts = (main: string) => (): number => 60 / timed(main, "replay", script).seconds;
  compare("replays of two steps, a minute", 2 * rounds, starts(MAIN), starts(old));
}

async function byItself(folder: string, rounds: number, script: string): Promise<void> {
  const bare = await bareProgram(folder);
  compare(
    "one job on this kernel / the bare C program",
    rounds,
    checking(MAIN, "--time 15 --jobs 1 --can", BARE_CAN),
    bare,
  );
  const inMemory = (length: number): Measure => checking(MAIN, `--adapter memory --jobs 1 --time 8 --length ${length}`);
  compare("in memory, one job / with sequences ten times as long", rounds, inMemory(80), inMemory(800));
  const seconds = median(Array.from({ length: 2 * rounds }, () => timed(MAIN, "replay", script).seconds));
  console.log(`Seconds to start, run one sequence on this kernel and exit: ${seconds.toFixed(2)}`);
}

export async function speed(args: string[]): Promise<void> {
  const { rounds, against } = parseArgs({ args, options: OPTIONS }).values;
  const folder = mkdtempSync(join(tmpdir(), "jobcheck-bench-"));
  try {
    const script = join(folder, "first.jc");
    writeFileSync(script, "p0: fork p1\np1: setsid\n");
    console.log(
      `Steps a second${against ? `, here / in ${against}` : ""}: medians of ${rounds} rounds, and each round's ratio`,
    );
    if (against) sideBySide(resolve(against, "dist/cli/main.js"), +rounds, script);
    else await byItself(folder, +rounds, script);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
