import { isRuledOut } from "../../spec/ruled-out.js";
import type { Result } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import type { Decision } from "../deviations/decisions.js";
import { reapUnwanted } from "../effects/membership.js";
import { recheckSleepers } from "../effects/sleep.js";
import { ruleFor } from "../rules/index.js";
import { copyOf, withProcesses } from "../state/copy.js";
import { HANG } from "../state/results.js";
import { findProcess, INITIAL_WORLD, type Process, type World } from "../state/world.js";
import { Distinct } from "./distinct.js";
import { type Citation, Draft, type Setting } from "./draft.js";
import { perform } from "./perform.js";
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
export class TooManyOrders extends Error {
  constructor(message = "too many processes race in this step for the model to follow") {
    super(message);
  }
}

export interface Limit {
  readonly runs: number;
  /** Whether these, after so many runs, are all that is wanted. */
  isEnough(found: readonly Outcome[], runs: number): boolean;
}
export const MOST_RUNS = 200_000;
const FOR_A_RACE: Limit = { runs: 20_000, isEnough: (found) => found.length > 1 };
const never = (): boolean => false;

function resultOf(draft: Draft, direct: Result | undefined): Result {
  const actor = findProcess(draft, draft.actor);
  if (!actor || actor.state === "zombie") return draft.call === "exit" ? "ok" : "died";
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

const hasNews = ({ state, caught, result }: Process): boolean =>
  state === "running" && (caught !== 0 || result !== undefined);

/** The world once those who are running have told what they had to tell. */
export function atRest(world: World): World {
  if (!world.processes.some(hasNews)) return world;
  const processes = world.processes.map((process) => {
    if (!hasNews(process)) return process;
    const told = copyOf(process);
    told.caught = 0;
    told.result = told.staleModes = undefined;
    return told;
  });
  return withProcesses(world, processes);
}

/** A first run that comes back to where it has been goes round in circles. */
const endless = (world: World): Outcome => ({ result: HANG, world, citations: [], decisions: undefined });

function runOnce(world: World, step: Step, setting: Setting, trail: Trail): Outcome | undefined {
  const draft = new Draft(world, step, setting, trail);
  const actor = findProcess(draft, draft.actor);
  const rule = ruleFor(draft.call);
  if (actor?.state !== "running" || isRuledOut(actor, step, draft.call) || rule.skips?.(draft, actor, step)) {
    return { result: "skipped", world: draft.finish(), citations: draft.citations, decisions: undefined };
  }
  const direct = perform(draft, rule, step);
  recheckSleepers(draft);
  reapUnwanted(draft);
  const end = settle(draft, direct);
  if (end === "covered") return undefined;
  const result = end === "endless" ? HANG : resultOf(draft, direct);
  return { result, world: draft.finish(), citations: draft.citations, decisions: draft.decider?.decisions };
}

/** The specification: everything that a step may do in a world, the usual thing first. Never empty. */
export const outcomes = (before: World, step: Step, setting: Setting, runs = MOST_RUNS): Outcome[] =>
  whole(search(before, step, setting, { runs, isEnough: never }));

export interface Found {
  readonly outcomes: Outcome[];
  /** The search ended before every order had been followed. */
  readonly isPartial: boolean;
  readonly runs: number;
}

function whole({ outcomes, isPartial }: Found): Outcome[] {
  if (isPartial) throw new TooManyOrders();
  return outcomes;
}

/** A run that goes round in circles until it is given up takes as long as so many others. */
const ENDLESS_RUNS = 32;

/** What a step comes to, until that is enough. */
export function search(before: World, step: Step, setting: Setting, most: Limit, trail = new Trail()): Found {
  const world = atRest(before);
  const first = runOnce(world, step, setting, trail) ?? endless(world);
  if (!trail.advance()) return { outcomes: [first], isPartial: false, runs: 1 };

  const found = new Distinct(first);
  let runs = 1;
  do {
    if (most.isEnough(found.all, runs) || runs >= most.runs) return { outcomes: found.all, isPartial: true, runs };
    const outcome = runOnce(world, step, setting, trail);
    runs += outcome?.result === HANG ? ENDLESS_RUNS : 1;
    if (outcome) found.add(outcome);
  } while (trail.advance());
  return { outcomes: found.all, isPartial: false, runs };
}

/** What a step does, unless that depends on scheduling or has too many orders to tell. */
export function soleOutcome(before: World, step: Step, setting: Setting, trail = new Trail()): Outcome | undefined {
  const { outcomes, isPartial } = search(before, step, setting, FOR_A_RACE, trail);
  return isPartial || outcomes.length > 1 ? undefined : outcomes[0];
}

/** What a step does on a system that takes the usual way, with its processes in one order. */
export function typicalOutcome(before: World, step: Step, { profile, privileged, watcher }: Setting): Outcome {
  const setting = { profile, privileged, typical: true, watcher, reached: undefined };
  return runOnce(atRest(before), step, setting, new Trail()) ?? endless(before);
}

/** What each step of a script does on a system that always takes the usual way. */
export function typicalOutcomes(steps: readonly Step[], setting: Setting, start = INITIAL_WORLD): Outcome[] {
  let world = start;
  return steps.map((step) => {
    const outcome = typicalOutcome(world, step, setting);
    world = outcome.world;
    return outcome;
  });
}
