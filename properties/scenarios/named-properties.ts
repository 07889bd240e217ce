import fc from "fast-check";
import { typicalOutcomes } from "../../models/machine/step.js";
import { INITIAL_WORLD, type Process } from "../../models/state/world.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import { P0 } from "../../spec/ids.js";
import type { Result } from "../../spec/trace.js";
import type { CallName, Script, Step } from "../../spec/vocabulary.js";
import { type ScriptOptions, scripts, shapeOf } from "../generate/arbitraries.js";

/** A claim that some steps end in a certain way, whoever takes them, and whatever went before. */
export interface NamedProperty {
  readonly name: string;
  readonly clause: ClauseId;
  readonly calls: readonly CallName[];
  /** `fresh` is the first name that is not in use. */
  ending(caller: number, fresh: number): Step[];
  holds(last: Result): boolean;
}

export const NAMED_PROPERTIES: readonly NamedProperty[] = [
  {
    name: "setsid after a fork always succeeds",
    clause: "setsid.after-fork",
    calls: ["fork", "setsid"],
    ending: (actor, child) => [
      { actor, call: "fork", child },
      { actor: child, call: "setsid" },
    ],
    holds: (last) => !last.startsWith("E"),
  },
  {
    name: "the process that a shell makes leader of a pipeline cannot call setsid",
    clause: "setsid.pipeline-leader",
    calls: ["fork", "setpgid", "setsid"],
    ending: (shell, leader) => [
      { actor: shell, call: "fork", child: leader },
      { actor: shell, call: "setpgid", pid: leader, pgid: leader },
      { actor: shell, call: "fork", child: leader + 1 },
      { actor: shell, call: "setpgid", pid: leader + 1, pgid: leader },
      { actor: leader, call: "setsid" },
    ],
    holds: (last) => last === "EPERM",
  },
];

const PREFIX_STEPS = 12;
const SAMPLES = 10;

/** Any generated script, and then the property's steps, taken by any process that is still running. */
export function instancesOf(property: NamedProperty, options: ScriptOptions): fc.Arbitrary<Script> {
  const setting = shapeOf(options);
  return fc.tuple(scripts({ ...options, maxSteps: PREFIX_STEPS }), fc.nat()).map(([{ steps }, pick]) => {
    const world = typicalOutcomes(steps, setting).at(-1)?.world ?? INITIAL_WORLD;
    const running = world.processes.filter(({ state }) => state === "running");
    if (running.length === 0) return { name: property.clause, steps: property.ending(P0, P0 + 1) };
    const { pid } = running[pick % running.length] as Process;
    return { name: property.clause, steps: [...steps, ...property.ending(pid, P0 + 32 - Math.clz32(world.named))] };
  });
}

/** The instances that every `check` runs. */
export const propertyScripts = (seed: number, options: ScriptOptions): Script[] =>
  NAMED_PROPERTIES.flatMap((property) => fc.sample(instancesOf(property, options), { seed, numRuns: SAMPLES }));
