import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual, parseArgs } from "node:util";
import { inProcess } from "../../adapters/in-process/target.js";
import { mix } from "../../properties/generate/dice.js";
import { judge } from "../../properties/judge/judge.js";
import { Campaign } from "../../properties/run/campaign.js";
import type { Report } from "../../properties/verdict/report.js";
import type { Profile } from "../../spec/profile.js";
import { posix2024 } from "../../spec/profiles/posix.js";
import { parseScripts } from "../../spec/script/parse.js";
import type { Target } from "../../spec/target.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import { FAULTS, type Fault } from "../faults/index.js";
import { canCombine, together } from "../faults/patched.js";

const OPTIONS = {
  skip: { type: "string", default: "0" },
  draws: { type: "string", default: "50" },
  runs: { type: "string", default: "256" },
  /** The folder that gets each draw's report. */
  keep: { type: "string" },
} as const;

const AT_ONCE = 8;
const POOL = FAULTS.filter(({ narrow, adapter }) => !narrow && canCombine(adapter));

const targetWith = (faults: readonly Fault[]): Target =>
  inProcess(together(faults.map(({ adapter }) => adapter))(), { trusted: true });

const traceOn = async (faults: readonly Fault[], text: string): Promise<Trace> =>
  (await targetWith(faults).run([scriptOf(parseScripts(text)[0])]))[0];

/** Whether mending one of the faults changes what a script does. */
async function isDueTo(fault: Fault, all: readonly Fault[], script: string): Promise<boolean> {
  const rest = all.filter((other) => other !== fault);
  return JSON.stringify(await traceOn(all, script)) !== JSON.stringify(await traceOn(rest, script));
}

const isDueToAny = async (fault: Fault, all: readonly Fault[], some: readonly { script: string }[]): Promise<boolean> =>
  (await Promise.all(some.map(({ script }) => isDueTo(fault, all, script)))).includes(true);

const shows = async (fault: Fault, all: readonly Fault[]): Promise<boolean> =>
  judge(await traceOn(all, fault.script), posix2024).failures.length > 0 && isDueTo(fault, all, fault.script);

/** Whether the run came upon a fault: at a step that was judged, some trace is not what it would be without it. */
async function wasMet(fault: Fault, all: readonly Fault[], seen: readonly Trace[], model: Profile): Promise<boolean> {
  const [mended, alone] = [targetWith(all.filter((other) => other !== fault)), targetWith([fault])];
  for (const trace of seen) {
    const [[without], [by]] = [await mended.run([scriptOf(trace)]), await alone.run([scriptOf(trace)])];
    const at = trace.steps.findIndex((step, index) => !isDeepStrictEqual(step, without.steps[index]));
    const fails = (each: Trace): boolean => judge(each, posix2024).failures.some(({ index }) => index === at);
    if (at >= 0 && fails(by) && judge(trace, model).steps > at) return true;
  }
  return false;
}

/** Of the faults that no finding is due to: those that the run came upon, and those that only their own script shows. */
async function unreported(
  faults: readonly Fault[],
  { findings }: Report,
  seen: readonly Trace[],
  model: Profile,
): Promise<[string[], string[]]> {
  const [met, unmet]: [string[], string[]] = [[], []];
  for (const fault of faults) {
    if (!(await isDueToAny(fault, faults, findings)) && (await shows(fault, faults)))
      ((await wasMet(fault, faults, seen, model)) ? met : unmet).push(fault.name);
  }
  return [met, unmet];
}

/** The faults that some finding is due to, and no cause's own script. A reader comes upon those only once another is mended. */
async function overshadowed(faults: readonly Fault[], { findings, causes }: Report): Promise<string[]> {
  const names: string[] = [];
  for (const fault of faults) {
    if ((await isDueToAny(fault, faults, findings)) && !(await isDueToAny(fault, faults, causes)))
      names.push(fault.name);
  }
  return names;
}

function recording(target: Target, seen: Trace[]): Target {
  const run: Target["run"] = async (scripts, hasty) => {
    const traces = await target.run(scripts, hasty);
    if (!hasty) seen.push(...traces);
    return traces;
  };
  return { ...target, run };
}

/** Eight seeded faults at once: are they told apart? */
export async function several(args: string[]): Promise<void> {
  const { skip, draws, runs, keep } = parseArgs({ args, options: OPTIONS }).values;
  const totals = { apart: 0, unmet: 0, hidden: 0 };
  for (let draw = +skip; draw < +skip + +draws; draw++) {
    const order = POOL.map((fault, index) => ({ fault, key: mix(draw + 1, index) })).sort((a, b) => a.key - b.key);
    const faults = order.slice(0, AT_ONCE).map(({ fault }) => fault);
    const started = performance.now();
    const seen: Trace[] = [];
    const campaign = new Campaign(recording(targetWith(faults), seen), { profile: posix2024, seed: 1, runs: +runs });
    const report = await campaign.run();
    const seconds = Math.round((performance.now() - started) / 1000);
    if (keep) writeFileSync(join(keep, `${draw}.json`), JSON.stringify({ ...report, faults }));
    const [missed, unmet] = await unreported(faults, report, seen, campaign.inquiry.diagnosis.model);
    const hidden = await overshadowed(faults, report);
    totals.apart += +(missed.length === 0 && report.causes.length <= AT_ONCE + 1);
    totals.unmet += unmet.length;
    totals.hidden += hidden.length;
    console.log(
      `  ${draw}: ${report.causes.length} causes; unreported [${missed}]; never met [${unmet}]; within another [${hidden}]; ${seconds} s`,
    );
  }
  const { apart, unmet, hidden } = totals;
  console.log(`${apart} of ${draws} draws: each fault that shows is reported, in at most ${AT_ONCE + 1} causes`);
  console.log(`${unmet} faults never showed: the run did not reach them, or another fault ended each script before`);
  console.log(`${hidden} faults are reported only among the symptoms of another`);
}
