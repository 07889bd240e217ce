import { ScriptSource } from "../../properties/generate/source.js";
import { RandomPlan } from "../../properties/run/plans.js";
import { scenarios } from "../../properties/scenarios/index.js";
import type { Script } from "../../spec/vocabulary.js";
import { shapeFor, stepsToDetection } from "../faults/hunt.js";
import { FAULTS, type Fault } from "../faults/index.js";
import { blindScripts } from "./blind.js";
import { median, whole } from "./figures.js";

const SEEDS = [1, 2, 3];
const MOST_STEPS = 100_000;

/** The sequences of a run, block by block. */
function* generated(fault: Fault, seed: number): Generator<Script> {
  const plan = new RandomPlan({ seed, runs: 4000 });
  let steps = 0;
  for (let work = plan.next()?.work; work && "seed" in work && steps < MOST_STEPS; work = plan.next()?.work) {
    const source = new ScriptSource(work.seed, shapeFor(fault));
    for (let left = work.count; left > 0; left -= 8) {
      for (const script of source.take(Math.min(8, left))) {
        steps += script.steps.length;
        yield script;
      }
    }
  }
}

/** For each fault, the median over the seeds. */
async function measure(sources: readonly ((fault: Fault) => Iterable<Script>)[]): Promise<number[]> {
  const medians: number[] = [];
  for (const fault of FAULTS) {
    const counts: number[] = [];
    for (const source of sources) counts.push(await stepsToDetection(fault, source(fault)));
    medians.push(median(counts));
  }
  return medians;
}

function show(name: string, counts: readonly number[]): void {
  const sorted = counts.toSorted((a, b) => a - b);
  const ninetieth = sorted[Math.floor(0.9 * sorted.length)];
  const caught = counts.filter(Number.isFinite).length;
  console.log(`  ${name}: ${caught} caught; median ${whole(median(counts))}, 90th percentile ${whole(ninetieth)}`);
}

export async function detection(): Promise<void> {
  console.log(`Steps to detection of ${FAULTS.length} faults, within ${whole(MOST_STEPS)}, over ${SEEDS.length} seeds`);
  const guided = await measure(SEEDS.map((seed) => (fault) => generated(fault, seed)));
  show("generated sequences", guided);
  show("named scenarios", await measure([scenarios]));
  const blind = await measure(SEEDS.map((seed) => blindScripts(seed, MOST_STEPS)).map((scripts) => () => scripts));
  show("blind fc.commands", blind);
  const ratios = blind.map((steps, index) => Math.min(steps, MOST_STEPS) / guided[index]);
  console.log(`  blind / generated: ${(median(blind) / median(guided)).toFixed(1)} as a ratio of the medians`);
  console.log(`  and ${median(ratios).toFixed(1)} as the median over faults, with a miss counted as the limit`);
}
