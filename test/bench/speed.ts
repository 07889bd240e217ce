import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { bareProgram } from "./bare.js";
import { median, whole } from "./figures.js";

const MAIN = fileURLToPath(new URL("../../cli/main.js", import.meta.url));
const ROUNDS = [1, 2, 3];

/** The whole command, from the start of Node to its exit. */
function timed(...args: string[]): { seconds: number; rate: number } {
  const started = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, [MAIN, ...args, "--format", "json"], { encoding: "utf8" });
  const seconds = (performance.now() - started) / 1000;
  if (!stdout) throw new Error(stderr);
  return { seconds, rate: JSON.parse(stdout).stats.steps / seconds };
}

const rateOf = (seed: number, flags: string): number =>
  timed("check", "--no-save", "--seed", `${seed}`, ...flags.split(" ")).rate;

export async function speed(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "jobcheck-bench-"));
  try {
    console.log(`Steps a second, as the median of ${ROUNDS.length} rounds`);
    const bare = await bareProgram(folder);
    // They take turns, so that a change in the machine's load falls on both.
    const pairs = ROUNDS.map((seed) => [bare(), rateOf(seed, "--time 15 --jobs 1")]);
    console.log(`  bare C program: ${whole(median(pairs.map(([rate]) => rate)))}`);
    console.log(`  check on this kernel, one job: ${whole(median(pairs.map(([, rate]) => rate)))}`);
    console.log(`  check / bare: ${median(pairs.map(([base, rate]) => rate / base)).toFixed(2)}`);

    const inMemory = (length: number): number =>
      median(ROUNDS.map((seed) => rateOf(seed, `--adapter memory --jobs 1 --time 8 --length ${length}`)));
    const [usual, long] = [inMemory(80), inMemory(800)];
    console.log(`  check in memory, one job: ${whole(usual)}`);
    console.log(`  cost of a step in sequences ten times as long: ${(usual / long).toFixed(2)} times`);

    const script = join(folder, "first.jc");
    writeFileSync(script, "p0: fork p1\np1: setsid\n");
    const seconds = median([...ROUNDS, ...ROUNDS].map(() => timed("replay", script).seconds));
    console.log(`Seconds to start, run one sequence on this kernel and exit: ${seconds.toFixed(2)}`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
