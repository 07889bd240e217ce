import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { Report } from "../../../properties/verdict/report.js";
import { MAIN } from "../command.js";
import { bootCommand, buildKernel, CACHE, inSeededOrder } from "./build.js";
import type { Mutant } from "./mutate.js";

const OPTIONS = {
  /** The mutants are shuffled by a fixed seed. These say which stretch of that order is run. */
  skip: { type: "string", default: "0" },
  count: { type: "string", default: "100" },
  ids: { type: "string" },
  cpus: { type: "string", default: "0,1" },
  /** The command of another release, to compare with. */
  main: { type: "string", default: MAIN },
  flags: { type: "string", default: "--seed 1" },
  /** Seconds after which a run is stopped, as by ^C, and reports what it has. */
  limit: { type: "string", default: "120" },
  /** The folder in the cache that gets the reports. */
  name: { type: "string", default: "reports" },
} as const;

const ORIGINAL: Mutant = { id: 0, file: "", function: "no mutant", line: 0, change: "", code: "" };

interface Outcome {
  readonly mutant: Mutant;
  /** Absent where there was no verdict, as when the kernel does not boot. */
  readonly report?: Report;
}

/** A release from before causes has one for each finding. */
const causesIn = (report: Report): number => (report.causes ?? report.findings).length;

function summarise(outcomes: readonly Outcome[]): void {
  const reports = outcomes.flatMap(({ mutant, report }) => (mutant.id > 0 && report) || []);
  const caught = reports.filter(({ findings }) => findings.length > 0);
  const single = caught.filter((report) => causesIn(report) === 1).length;
  console.log(`${outcomes.length - 1} mutants: ${outcomes.length - 1 - reports.length} with no verdict`);
  console.log(
    `${caught.length} caught, ${single} of them as one cause (${Math.round((100 * single) / caught.length)}%)`,
  );
  if (outcomes.find(({ mutant }) => mutant.id === 0)?.report?.findings.length !== 0) process.exitCode = 1;
}

/** Runs `check` on mutants of Linux, and on the kernel with none. */
export async function kernel(args: string[]): Promise<void> {
  const { skip, count, ids, cpus, main, flags, limit, name } = parseArgs({ args, options: OPTIONS }).values;
  const all = buildKernel();
  const boot = bootCommand(main);
  const folder = join(CACHE, name);
  mkdirSync(folder, { recursive: true });
  const sample = ids
    ? all.filter(({ id }) => ids.split(",").includes(String(id)))
    : inSeededOrder(all).slice(+skip, +skip + +count);
  console.log(`${sample.length} of ${all.length} mutants; the reports go to ${folder}`);

  async function check(mutant: Mutant, cpu: string): Promise<Outcome> {
    const file = join(folder, `${mutant.id}.json`);
    rmSync(file, { force: true });
    const command = [main, "check", "--exec", boot(mutant.id, +cpu), "--no-save", "-o", file, ...flags.split(" ")];
    const started = Date.now();
    await new Promise((done) =>
      execFile("taskset", ["-c", cpu, process.execPath, ...command], { timeout: 1000 * +limit }, done),
    );
    const report: Report | undefined = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
    const verdict = report ? `${causesIn(report)} causes, ${report.findings.length} findings` : "no verdict";
    const seconds = Math.round((Date.now() - started) / 1000);
    console.log(`  ${mutant.id} ${mutant.function}:${mutant.line} ${mutant.change}: ${verdict}, ${seconds} s`);
    return { mutant, report };
  }

  const waiting = [ORIGINAL, ...sample];
  const outcomes: Outcome[] = [];
  await Promise.all(
    cpus.split(",").map(async (cpu) => {
      for (let next = waiting.shift(); next; next = waiting.shift()) outcomes.push(await check(next, cpu));
    }),
  );
  summarise(outcomes);
}
