import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { answersOf } from "../../../properties/baseline/answers.js";
import { judge } from "../../../properties/judge/judge.js";
import { scenarios } from "../../../properties/scenarios/index.js";
import type { Report } from "../../../properties/verdict/report.js";
import { linux } from "../../../spec/profiles/linux.js";
import { parseScripts } from "../../../spec/script/parse.js";
import type { Target } from "../../../spec/target.js";
import { scriptOf, type Trace } from "../../../spec/trace.js";
import type { Script } from "../../../spec/vocabulary.js";
import { MAIN } from "../command.js";
import { bootCommand, booted, buildKernel, CACHE } from "./build.js";
import { AT_ONCE, type Boot, drawn } from "./draw.js";
import type { Mutant } from "./mutate.js";

const OPTIONS = {
  skip: { type: "string", default: "0" },
  draws: { type: "string", default: "4" },
  cpu: { type: "string", default: "0" },
  /** The command of another release, to score that too. */
  against: { type: "string" },
  flags: { type: "string", default: "--seed 1 --runs 100" },
} as const;

async function tracesOf(target: Target, scripts: readonly Script[]): Promise<Trace[]> {
  const traces: Trace[] = [];
  while (traces.length < scripts.length) traces.push(...(await target.run(scripts.slice(traces.length))));
  return traces;
}

const fails = (trace: Trace): boolean => judge(trace, linux).failures.length > 0;

async function failsSomeScenario(target: Target): Promise<boolean> {
  for (const scenario of scenarios()) if (fails((await target.run([scenario]))[0] as Trace)) return true;
  return false;
}

/** For each script, the mutants that it shows: it fails with that one alone, or changes when that one is taken out. */
async function shownBy(scripts: readonly Script[], mutants: readonly Mutant[], boot: Boot): Promise<Mutant[][]> {
  const on = (some: readonly Mutant[]): Promise<Trace[]> => booted(boot(some), (target) => tracesOf(target, scripts));
  const texts = (traces: readonly Trace[]): string[] => traces.map((trace) => answersOf(trace).join());
  const [first, second] = [texts(await on(mutants)), texts(await on(mutants))];
  const shown = scripts.map((): Mutant[] => []);
  for (const mutant of mutants) {
    const [alone, without] = [await on([mutant]), texts(await on(mutants.filter((other) => other !== mutant)))];
    for (const [at, list] of shown.entries())
      if (fails(alone[at] as Trace) || (first[at] === second[at] && first[at] !== without[at])) list.push(mutant);
  }
  return shown;
}

/** Gives how many mutants the scripts of a report's causes show, and how many more a scenario could have. */
async function score({ causes }: Report, mutants: readonly Mutant[], boot: Boot): Promise<number[]> {
  const scripts = causes.map(({ script }) => parseScripts(script).map(scriptOf)[0] ?? { steps: [] });
  const lists = await shownBy(scripts, mutants, boot);
  for (const [at, { title }] of causes.entries())
    console.log(`    ${title}  [${lists[at]?.map((each) => `${each.id} ${each.function}`).join(", ")}]`);
  const shown = new Set(lists.flat());
  let hidden = 0;
  for (const mutant of mutants.filter((each) => !shown.has(each))) {
    if (!(await booted(boot([mutant]), failsSomeScenario))) continue;
    hidden++;
    console.log(`    Hidden: ${mutant.id} ${mutant.function} ${mutant.change} ${mutant.code.trim()}`);
  }
  return [shown.size, causes.length, hidden];
}

/** Twenty mutants at once: how many does the script of some cause show, and in how many causes? */
export async function causes(args: string[]): Promise<void> {
  const { skip, draws, cpu, against, flags } = parseArgs({ args, options: OPTIONS }).values;
  const all = buildKernel();
  const releases = [MAIN, ...(against ? [against] : [])].map((main) => ({
    main,
    boot: bootCommand(main),
    sums: [0, 0, 0],
  }));
  const boot: Boot = (mutants) => releases[0]?.boot(mutants, +cpu) as string;
  const told = ([shown, count, hidden]: readonly number[]): string =>
    `${shown} shown in ${count} causes, ${hidden} hidden`;
  mkdirSync(join(CACHE, "causes"), { recursive: true });
  for (let draw = +skip + 1; draw <= +skip + +draws; draw++) {
    const mutants = await drawn(all, draw, AT_ONCE, boot);
    for (const [index, release] of releases.entries()) {
      const file = join(CACHE, "causes", `${draw}-${index}.json`);
      const flagged = ["--exec", release.boot(mutants, +cpu), "--no-save", "-o", file, ...flags.split(" ")];
      const started = Date.now();
      spawnSync(process.execPath, [release.main, "check", ...flagged]);
      console.log(`Draw ${draw}, ${release.main}, ${Math.round((Date.now() - started) / 1000)} s:`);
      const counts = await score(JSON.parse(readFileSync(file, "utf8")), mutants, boot);
      console.log(`  ${told(counts)}`);
      release.sums = release.sums.map((sum, at) => sum + (counts[at] as number));
    }
  }
  for (const { main, sums } of releases) console.log(`${main}: ${told(sums)}`);
}
