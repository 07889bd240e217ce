import type { Result } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { agreed, type Decision } from "../deviations/decisions.js";
import { recheckSleepers } from "../effects/sleep.js";
import { ruleFor } from "../rules/index.js";
import { copyOf } from "../state/copy.js";
import { worldKey } from "../state/key.js";
import { HANG } from "../state/results.js";
import { findProcess, INITIAL_WORLD, type Process, type World } from "../state/world.js";
import { makeCall } from "./call.js";
import { type Citation, Draft, type Setting } from "./draft.js";
import { settle } from "./settle.js";
import { Trail } from "./trail.js";

/** One thing that a step may do. */
export interface Outcome {
  readonly result: Result;
  readonly world: World;
  /** The clauses that decided it. */
  readonly citations: readonly Citation[];
  /** Where the profile has deviations: what it takes of them to come to this. */
  readonly decisions?: readonly Decision[];
}

/** So many processes race in one step that their orders cannot all be followed. */
export class TooManyOrders extends Error {}

interface Effort {
  readonly outcomes: number;
  readonly runs: number;
}
export const MOST_RUNS = 200_000;
const FOR_A_RACE: Effort = { outcomes: 2, runs: 20_000 };

function resultOf(draft: Draft, step: Step, direct: Result | undefined): Result {
  const actor = findProcess(draft, step.actor);
  if (!actor || actor.state === "zombie") return step.call === "exit" ? "ok" : "died";
  if (actor.state === "stopped") {
    if (direct !== undefined) draft.edit(actor.pid).result = direct;
    return "stopped";
  }
  if (actor.state === "blocked") return "blocked";
  if (direct !== undefined) return direct;
  const result = actor.result as Result;
  draft.edit(actor.pid).result = undefined;
  return result;
}

const hasNews = ({ state, caught, result, isReading }: Process): boolean =>
  state === "running" && (caught !== 0 || result !== undefined || isReading);

/** The world once those who are running have told what they had to tell. */
export function atRest(world: World): World {
  if (!world.processes.some(hasNews)) return world;
  const processes = world.processes.map((process) => {
    if (!hasNews(process)) return process;
    const told = copyOf(process);
    told.caught = 0;
    told.isReading = false;
    told.result = undefined;
    return told;
  });
  return { processes, terminals: world.terminals, named: world.named, outsiderReaps: world.outsiderReaps };
}

/** A first run that comes back to where it has been goes round in circles. */
const endless = (world: World): Outcome => ({ result: HANG, world, citations: [] });

function runOnce(world: World, step: Step, setting: Setting, trail: Trail): Outcome | undefined {
  const draft = new Draft(world, step, setting, trail);
  const actor = findProcess(draft, step.actor);
  if (actor?.state !== "running" || ruleFor(step.call).skips?.(draft, actor as Process, step)) {
    return { result: "skipped", world: draft.finish(), citations: draft.citations };
  }
  const direct = makeCall(draft, step);
  recheckSleepers(draft);
  const end = settle(draft, direct);
  if (end === "covered") return undefined;
  const result = end === "endless" ? HANG : resultOf(draft, step, direct);
  return { result, world: draft.finish(), citations: draft.citations, decisions: draft.decider?.decisions };
}

/** The specification: everything that a step may do in a world, the usual thing first. Never empty. */
export const outcomes = (before: World, step: Step, setting: Setting, runs = MOST_RUNS): Outcome[] =>
  whole(search(before, step, setting, { outcomes: Number.POSITIVE_INFINITY, runs }));

export interface Found {
  readonly outcomes: Outcome[];
  /** The runs were used up before every order had been followed. */
  readonly isPartial: boolean;
}

/** What so many runs through a step come to. */
export const firstOutcomes = (before: World, step: Step, setting: Setting, runs: number): Found =>
  search(before, step, setting, { outcomes: Number.POSITIVE_INFINITY, runs });

function whole({ outcomes, isPartial }: Found): Outcome[] {
  if (isPartial) throw new TooManyOrders("too many processes race in this step for the model to follow");
  return outcomes;
}

function search(before: World, step: Step, setting: Setting, most: Effort): Found {
  const world = atRest(before);
  const trail = new Trail();
  const first = runOnce(world, step, setting, trail) ?? endless(world);
  if (!trail.advance()) return { outcomes: [first], isPartial: false };

  const keyOf = (outcome: Outcome): string => outcome.result + (outcome.world === world ? "" : worldKey(outcome.world));
  const found = new Map([[keyOf(first), first]]);
  let runs = 1;
  do {
    if (++runs > most.runs) return { outcomes: [...found.values()], isPartial: true };
    const outcome = runOnce(world, step, setting, trail);
    if (!outcome) continue;
    const key = keyOf(outcome);
    const twin = found.get(key);
    if (!twin) found.set(key, outcome);
    else if (twin.decisions?.length)
      found.set(key, { ...twin, decisions: agreed(twin.decisions, outcome.decisions ?? []) });
  } while (found.size < most.outcomes && trail.advance());
  return { outcomes: [...found.values()], isPartial: false };
}

/** What a step does, unless that depends on scheduling or has too many orders to tell. */
export function soleOutcome(before: World, step: Step, setting: Setting): Outcome | undefined {
  const { outcomes, isPartial } = search(before, step, setting, FOR_A_RACE);
  return isPartial || outcomes.length > 1 ? undefined : outcomes[0];
}

/** What a step does on a system that takes the usual way, with its processes in one order. */
export const typicalOutcome = (before: World, step: Step, setting: Setting): Outcome =>
  runOnce(atRest(before), step, { ...setting, typical: true }, new Trail()) ?? endless(before);

/** What each step of a script does on a system that always takes the usual way. */
export function typicalOutcomes(steps: readonly Step[], setting: Setting, start = INITIAL_WORLD): Outcome[] {
  let world = start;
  return steps.map((step) => {
    const outcome = typicalOutcome(world, step, setting);
    world = outcome.world;
    return outcome;
  });
}
