// Which scripts a recording holds. That depends on the profile, the seed and what the target can do, and on nothing else.
import type { Setting } from "../../models/machine/draft.js";
import { findProcess, type World } from "../../models/state/world.js";
import type { Capability } from "../../spec/capabilities.js";
import { idName } from "../../spec/ids.js";
import { printStep } from "../../spec/script/print.js";
import { scriptOf } from "../../spec/trace.js";
import type { Script, Step } from "../../spec/vocabulary.js";
import { shapeOf } from "../generate/arbitraries.js";
import { ScriptSource } from "../generate/source.js";
import { supportedPart } from "../generate/support.js";
import { OWN_STANDING, situationOf } from "../judge/situation.js";
import { needs } from "../programs/needs.js";
import { scenarios } from "../scenarios/index.js";
import { digestOf, textOf } from "./format.js";
import { courseOf, inOtherSettings, pathOf } from "./settings.js";

export interface Planned extends Script {
  readonly name: string;
  /** Others cover much of what it does, so it may be ended early where the target is unsteady. */
  readonly isSpare?: boolean;
}

export interface Wishes {
  readonly seed: number;
  /** The most generated scripts. */
  readonly runs?: number;
  readonly scenarios?: boolean;
}

/** With these the generated scripts take a third of a guard's time. */
const GENERATED_SCRIPTS = 120;
const GENERATED_STEPS = 40;
/** Generated scripts for each that is kept. */
const CANDIDATES = 8;

export const namedScripts = (): Script[] => [...scenarios(), ...needs().map(scriptOf)];

/** A name that stays with a script, whatever else a recording or a pack holds. */
export const nameFor = (kind: string, script: Script): string => `${kind}-${digestOf(textOf(script))}`;

/** A step's call and arguments, where any process but the caller is as good as another. */
const spellingOf = (step: Step): string =>
  printStep(step).replace(/p\d+/g, (name) => (name === idName(step.actor) ? "self" : "other"));

/** For each step: its path and its spelling, each in the situation of its caller. */
function situationsIn({ steps }: Script, setting: Setting): string[] {
  const course = courseOf(steps, setting);
  return steps.flatMap((step, at) => {
    const world = course.worlds[at] as World;
    const process = findProcess(world, step.actor);
    const situation = process ? situationOf(world, process) : 0;
    return [
      `${pathOf(course, at)} ${situation}`,
      `${pathOf(course, at)} ${spellingOf(step)} ${situation & OWN_STANDING}`,
    ];
  });
}

/** Of each few, the one that adds most situations. */
function generated(
  known: readonly Script[],
  capabilities: readonly Capability[],
  setting: Setting,
  wishes: Wishes,
): Script[] {
  const source = new ScriptSource(wishes.seed, shapeOf({ ...setting, capabilities, maxSteps: GENERATED_STEPS }));
  const seen = new Set(known.flatMap((script) => situationsIn(script, setting)));
  return Array.from({ length: Math.min(wishes.runs ?? GENERATED_SCRIPTS, GENERATED_SCRIPTS) }).flatMap(() => {
    const [best] = source
      .take(CANDIDATES)
      .map((script) => ({ script, fresh: new Set(situationsIn(script, setting).filter((each) => !seen.has(each))) }))
      .sort((a, b) => b.fresh.size - a.fresh.size);
    for (const situation of best?.fresh ?? []) seen.add(situation);
    return best?.fresh.size ? { ...best.script, name: nameFor("generated", best.script) } : [];
  });
}

export function planFor(capabilities: readonly Capability[], setting: Setting, wishes: Wishes): Planned[] {
  const can = new Set(capabilities);
  const named = (wishes.scenarios === false ? [] : namedScripts())
    .map((script) => supportedPart(script, can, setting).script)
    .filter(({ steps }) => steps.length > 0);
  const plain = named.filter((script) => !needs().some(({ name }) => name === script.name));
  const spare = [...inOtherSettings(plain, can, setting), ...generated(named, capabilities, setting, wishes)];
  return [...named, ...spare.map((script) => ({ ...script, isSpare: true }))] as Planned[];
}
