import type { Setting } from "../../models/draft.js";
import { type Outcome, outcomes } from "../../models/step.js";
import { findProcess, INITIAL_WORLD } from "../../models/world.js";
import type { Target } from "../../spec/target.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { Script, Step } from "../../spec/vocabulary.js";
import { situationOf } from "../situation.js";

/** A step's call, then also the clauses that decide it, then also its caller's situation. */
type Signature = readonly [call: string, path: string, exact: string];

/** How many hangs it takes for all steps with the same part of a signature to be avoided. */
const TOLERANCE = [8, 2, 1];

function* signaturesOf(steps: readonly Step[], setting: Setting): Generator<Signature> {
  let world = INITIAL_WORLD;
  for (const step of steps) {
    const outcome = outcomes(world, step, { ...setting, typical: true })[0] as Outcome;
    const clauses = outcome.citations.flatMap(({ clause, facet }) =>
      facet === "note" || facet === "silence" ? [] : clause,
    );
    const path = `${step.call} ${[...new Set(clauses)].sort()}`;
    const actor = findProcess(world, step.actor);
    yield [step.call, path, `${path} ${actor && situationOf(world, actor)}`];
    world = outcome.world;
  }
}

/** Each hang or crash costs a time limit and a restart, so scripts are cut short before steps like those that had one. */
export class Hazards {
  constructor(
    private readonly setting: Setting,
    /** How often each part of a signature has been fatal. */
    readonly counts = new Map<string, number>(),
  ) {}

  learn(trace: Trace): void {
    if (!isFatal(trace.interruption)) return;
    const last = [...signaturesOf(scriptOf(trace).steps, this.setting)].at(-1);
    for (const part of last ?? []) this.counts.set(part, (this.counts.get(part) ?? 0) + 1);
  }

  /** Runs scripts, as many as there is time for. */
  async run(target: Target, scripts: readonly Script[], isOver: () => boolean = () => false): Promise<Trace[]> {
    const traces: Trace[] = [];
    while (traces.length < scripts.length && !(traces.length > 0 && isOver())) {
      const whole = scripts.slice(traces.length);
      const safe = whole.map((script) => this.safePart(script));
      for (const [index, trace] of (await target.run(safe)).entries()) {
        this.learn(trace);
        const isCut = safe[index] !== whole[index] && !trace.interruption;
        traces.push(
          isCut
            ? { ...trace, interruption: { kind: "cut", reason: "the next step was like one that hung or crashed" } }
            : trace,
        );
      }
    }
    return traces;
  }

  private safePart(script: Script): Script {
    if (this.counts.size === 0) return script;
    const hazard = [...signaturesOf(script.steps, this.setting)].findIndex((signature) =>
      signature.some((part, level) => (this.counts.get(part) ?? 0) >= (TOLERANCE[level] as number)),
    );
    return hazard < 0 ? script : { ...script, steps: script.steps.slice(0, hazard) };
  }
}
