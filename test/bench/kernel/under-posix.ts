import { parseArgs } from "node:util";
import { agentCommand, record } from "../../../cli/library/index.js";
import { type Baseline, parseBaseline, withoutRecording } from "../../../properties/baseline/format.js";
import { shapeOf } from "../../../properties/generate/arbitraries.js";
import { KnownHangs } from "../../../properties/generate/known-hangs.js";
import { ScriptSource } from "../../../properties/generate/source.js";
import { type Example, failureId } from "../../../properties/judge/failure.js";
import { judge } from "../../../properties/judge/judge.js";
import { Review } from "../../../properties/run/review.js";
import { scenarios } from "../../../properties/scenarios/index.js";
import { minimise } from "../../../properties/shrink/confirm.js";
import { Experiments } from "../../../properties/shrink/experiments.js";
import { findingOf } from "../../../properties/verdict/finding.js";
import { NoVerdict } from "../../../spec/errors.js";
import { linux } from "../../../spec/profiles/linux.js";
import { posix } from "../../../spec/profiles/posix.js";
import type { Target } from "../../../spec/target.js";
import type { Trace } from "../../../spec/trace.js";
import type { Script } from "../../../spec/vocabulary.js";
import { MAIN } from "../command.js";
import { bootCommand, booted, buildKernel } from "./build.js";

const OPTIONS = {
  ids: { type: "string" },
  cpu: { type: "string", default: "0" },
  part: { type: "string", default: "1/1" },
} as const;

const GENERATED = 60;
const BATCH = 20;
const MOST_SHOWN = 2;

/** Whether a report on the trace has a cause that the baseline of the kernel with no mutant lacks, and against POSIX. */
function isNewBreach(trace: Trace, { info }: Target, sound: Baseline): boolean {
  const review = new Review(posix, info, sound);
  review.add({ trace, where: String });
  return review.report().causes.some(({ severity }) => severity !== "profile");
}

async function verdictOn(target: Target, scripts: readonly Script[], sound: Baseline): Promise<string> {
  const knownHangs = new KnownHangs({ profile: linux, privileged: true });
  const onlyLinux = new Map<string, Example>();
  const probes = Object.keys(target.info.faults ?? {});
  if (probes.some((name) => !["subreaper", "procfs", "echo-ahead"].includes(name))) return "posix";
  for (let start = 0; start < scripts.length; start += BATCH) {
    const traces: Trace[] = await knownHangs.run(target, scripts.slice(start, start + BATCH), () => true);
    for (const trace of traces) {
      const [failure] = judge(trace, linux).failures;
      if (failure && isNewBreach(trace, target, sound)) return "posix";
      if (failure && !onlyLinux.has(failureId(failure))) onlyLinux.set(failureId(failure), { failure, trace });
    }
  }
  const lines: string[] = [];
  for (const example of [...onlyLinux.values()].slice(0, MOST_SHOWN)) {
    const { script, allowed, posixAllows } = findingOf(
      (await minimise(example, new Experiments(target, linux))) ?? example,
      linux,
    );
    lines.push(
      `\n      ${script.trim().replace(/\n */g, "; ")}, not ${allowed}${posixAllows ? "" : " (AGAINST POSIX)"}`,
    );
  }
  return lines.length > 0 ? `linux alone${lines.join("")}` : "not caught";
}

/** Whether `posix` catches each mutant that `linux` does. Those that it does not are listed, to be read. */
export async function underPosix(args: string[]): Promise<void> {
  const { ids, cpu, part } = parseArgs({ args, options: OPTIONS }).values;
  const [index, parts] = part.split("/").map(Number);
  const mutants = buildKernel().filter(({ id }) => ids?.split(",").includes(String(id)) ?? id % parts === index - 1);
  const boot = bootCommand(MAIN);
  const { baseline } = await record(agentCommand(boot(0, +cpu)), { profile: "posix", seed: 1, runs: GENERATED });
  const sound = withoutRecording(parseBaseline(baseline, "the baseline"));
  const generated = new ScriptSource(1, shapeOf({ profile: linux, privileged: true })).take(GENERATED);
  const counts = new Map<string, number>();
  for (const { id, function: name, change, code } of mutants) {
    const started = Date.now();
    const verdict = await booted(boot(id, +cpu), (target) =>
      verdictOn(target, [...scenarios(), ...generated], sound),
    ).catch((error) => {
      if (error instanceof NoVerdict) return "no verdict";
      throw error;
    });
    const [kind] = verdict.split("\n");
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    console.log(
      `  ${id} ${name} ${change} \`${code.slice(0, 50).trim()}\`, ${Math.round((Date.now() - started) / 1000)} s: ${verdict}`,
    );
  }
  console.log([...counts].map(([kind, count]) => `${kind}: ${count}`).join("; "));
}
