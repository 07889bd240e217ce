import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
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
import { bootCommand, booted, buildKernel, CACHE } from "./build.js";
import { AT_ONCE, type Boot, drawn } from "./draw.js";
import type { Mutant } from "./mutate.js";

const MAIN = fileURLToPath(new URL("../../../cli/main.js", import.meta.url));

const OPTIONS = {
  skip: { type: "string", default: "0" },
  draws: { type: "string", default: "4" },
  cpu: { type: "string", default: "0" },
  /** The command of another release, to score that. */
  main: { type: "string", default: MAIN },
  flags: { type: "string", default: "--seed 1 --runs 100" },
  /** The folder in the cache that gets the reports. */
  name: { type: "string", default: "causes" },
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

/** Twenty mutants at once: how many does the script of some cause show, and in how many causes? */
export async function causes(args: string[]): Promise<void> {
  const { skip, draws, cpu, main, flags, name } = parseArgs({ args, options: OPTIONS }).values;
  const all = buildKernel();
  const [own, theirs] = [bootCommand(MAIN), bootCommand(main)];
  const boot: Boot = (mutants) => own(mutants, +cpu);
  mkdirSync(join(CACHE, name), { recursive: true });
  const totals = { shown: 0, hidden: 0, causes: 0 };
  for (let draw = +skip + 1; draw <= +skip + +draws; draw++) {
    const mutants = await drawn(all, draw, AT_ONCE, boot);
    const file = join(CACHE, name, `${draw}.json`);
    const command = [main, "check", "--exec", theirs(mutants, +cpu), "--no-save", "-o", file, ...flags.split(" ")];
    const started = Date.now();
    spawnSync(process.execPath, command);
    const seconds = Math.round((Date.now() - started) / 1000);
    const told = (JSON.parse(readFileSync(file, "utf8")) as Report).causes;
    const scripts = told.map(({ script }) => parseScripts(script).map(scriptOf)[0] ?? { steps: [] });
    const lists = await shownBy(scripts, mutants, boot);
    const shown = new Set(lists.flat());
    const hidden: Mutant[] = [];
    for (const mutant of mutants)
      if (!shown.has(mutant) && (await booted(boot([mutant]), failsSomeScenario))) hidden.push(mutant);
    console.log(`Draw ${draw}: ${shown.size} shown in ${told.length} causes, ${hidden.length} hidden; ${seconds} s`);
    for (const [at, { title }] of told.entries())
      console.log(`  ${title}  [${lists[at]?.map((each) => `${each.id} ${each.function}`).join(", ")}]`);
    for (const each of hidden) console.log(`  Hidden: ${each.id} ${each.function} ${each.change} ${each.code.trim()}`);
    totals.shown += shown.size;
    totals.hidden += hidden.length;
    totals.causes += told.length;
  }
  console.log(`${totals.shown} mutants shown in ${totals.causes} causes, and ${totals.hidden} hidden`);
}
