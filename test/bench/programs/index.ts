import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { buildAgent } from "../../../adapters/agent/build.js";
import type { ProgramResult, Report } from "../../../properties/verdict/report.js";
import { MAIN } from "../command.js";
import { bootCommand, buildKernel, inSeededOrder } from "../kernel/build.js";
import { STAGE, stage } from "./stage.js";
import { truthOn, truthOnMutant } from "./truth.js";

const OPTIONS = { count: { type: "string", default: "20" } } as const;
const WRAPPERS = { gVisor: "runsc --network=none --ignore-cgroups --platform=ptrace do", PRoot: "proot" };

interface Pair {
  readonly predicted: string;
  readonly real: string;
}

function predictionsOn(exec: string): readonly ProgramResult[] {
  const flags = ["--exec", exec, "--seed", "1", "--runs", "0", "--step-timeout", "2", "--no-save", "--format", "json"];
  const { stdout } = spawnSync(process.execPath, [MAIN, "check", ...flags], { encoding: "utf8", maxBuffer: 1 << 26 });
  return (stdout && (JSON.parse(stdout) as Report).programs) || [];
}

/** A program is broken if any of the situations that it is driven through is. One that could not be run on the target gives no pair. */
function pairOf({ name, ...all }: ProgramResult, truth: ReadonlyMap<string, string>): Pair | undefined {
  const [works, broken, unknown] = [all.works, all.broken, all.unknown].map((situations) =>
    situations.filter((situation) => truth.has(`${name}: ${situation}`)),
  );
  const real = [...works, ...broken, ...unknown].map((situation) => truth.get(`${name}: ${situation}`));
  if (real.length === 0 || real.some((each) => each !== "works" && each !== "broken")) return undefined;
  return {
    predicted: broken.length > 0 ? "broken" : unknown.length > 0 ? "unknown" : "works",
    real: real.includes("broken") ? "broken" : "works",
  };
}

/** Sets the report's table of programs beside what the real programs do. */
export async function programs(args: string[]): Promise<void> {
  const { count } = parseArgs({ args, options: OPTIONS }).values;
  const pairs: Pair[] = [];
  const compare = (target: string, predictions: readonly ProgramResult[], truth: ReadonlyMap<string, string>): void => {
    const own = predictions.flatMap((each) => ({ name: each.name, pair: pairOf(each, truth) }));
    const wrong = own.filter(({ pair }) => pair && pair.predicted !== pair.real);
    pairs.push(...own.flatMap(({ pair }) => pair ?? []));
    console.log(`  ${target}: wrong [${wrong.map(({ name, pair }) => `${name} ${pair?.predicted}`).join(", ")}]`);
  };
  stage();
  const agent = join(STAGE, "agent");
  buildAgent(agent);
  for (const [name, wrapper] of Object.entries(WRAPPERS))
    compare(name, predictionsOn(`${wrapper} ${agent}`), await truthOn(wrapper));
  const mutants = inSeededOrder(buildKernel());
  const boot = bootCommand(MAIN);
  let done = 0;
  for (const { id } of mutants) {
    if (done >= +count) break;
    const predictions = predictionsOn(boot(id, 0));
    if (predictions.length === 0) continue;
    compare(`mutant ${id}`, predictions, await truthOnMutant(id));
    done++;
  }
  for (const real of ["works", "broken"]) {
    const some = pairs.filter((pair) => pair.real === real);
    const said = (predicted: string): number => some.filter((pair) => pair.predicted === predicted).length;
    console.log(`Really ${real}: ${said("works")} said to work, ${said("broken")} broken, ${said("unknown")} unknown`);
  }
  console.log(`Right in ${pairs.filter(({ predicted, real }) => predicted === real).length} of ${pairs.length} pairs`);
}
