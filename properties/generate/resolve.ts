import type { Setting } from "../../models/machine/draft.js";
import { atRest, type Outcome, soleOutcome } from "../../models/machine/step.js";
import { Trail } from "../../models/machine/trail.js";
import type { Writable } from "../../models/state/copy.js";
import { HANG } from "../../models/state/results.js";
import { isSpoilt } from "../../models/state/soundness.js";
import { findProcess, INITIAL_WORLD, type World } from "../../models/state/world.js";
import { isProcessId } from "../../spec/ids.js";
import { firstSignal, SIG } from "../../spec/signals.js";
import { type Step, VOCABULARY } from "../../spec/vocabulary.js";
import { bearingOf } from "../judge/coverage.js";
import type { Forecast, Foreseen } from "../judge/ways.js";
import { handling } from "./calls.js";
import { Dice, mix } from "./dice.js";
import type { Guide } from "./guide.js";
import { type Style, styleFor } from "./moves/deck.js";
import type { Move } from "./moves/move.js";
import { copiesOf } from "./repeat.js";
import { Scene } from "./scene.js";
import { type Capabilities, lackedBy, lackedFor } from "./support.js";

/** What fast-check draws for a script: its mix of calls, and for each move which to make and with what. */
export type Draw = readonly [mix: number, moves: readonly (readonly [which: number, how: number])[]];

export interface Shape extends Omit<Setting, "typical"> {
  readonly capabilities: Capabilities;
  readonly maxSteps: number;
  /** The most that exist at once. */
  readonly maxProcesses: number;
  /** Whether a step is likely to end its sequence on this target, for a reason that is known already. */
  readonly isDeadly?: (before: World, step: Step, outcome: Outcome) => boolean;
}

/** The most moves that are tried on the model for each one that is made. */
const CANDIDATES = 2;
/** About half of all moves score this much, and another would seldom do better. */
const NOVEL_ENOUGH = 1.4;

interface Plan {
  readonly steps: readonly Step[];
  readonly forecast: readonly Writable<Foreseen>[];
  readonly last: Outcome;
  /** Worked out only for a plan that is weighed or made. */
  features: number[] | undefined;
}

class Resolver {
  readonly steps: Step[] = [];
  readonly forecast: Foreseen[] = [];
  world: World = INITIAL_WORLD;
  maxSteps: number;
  private rested: World = INITIAL_WORLD;
  private recent: number[] = [];
  private readonly setting: Setting;
  private readonly style: Style;
  private readonly has: Scene["has"] = (capability) => this.shape.capabilities.has(capability);

  constructor(
    seed: number,
    private readonly shape: Shape,
    private readonly guide?: Guide,
  ) {
    this.setting = {
      profile: shape.profile,
      privileged: shape.privileged,
      typical: true,
      watcher: undefined,
      reached: undefined,
    };
    this.style = styleFor(new Dice(seed), shape.capabilities);
    this.maxSteps = Math.ceil(shape.maxSteps * this.style.length);
    this.style.opening.forEach((move, index) => {
      const scene = this.scene(mix(seed, index));
      this.make(this.plan(move, scene), scene);
    });
  }

  advance(which: number, how: number): void {
    const scene = this.scene(how);
    const { decks } = this.style;
    const deck = decks[Math.floor((decks.length * this.steps.length) / this.maxSteps)] as readonly Move[];
    let best: Plan | undefined;
    let bestScore = -1;
    for (
      let tries = 0, found = 0;
      tries < 12 && found < (this.guide ? CANDIDATES : 1) && bestScore < NOVEL_ENOUGH;
      tries++
    ) {
      const plan = this.plan(deck[mix(which, tries) % deck.length] as Move, scene);
      if (!plan) continue;
      found++;
      const score = (this.guide?.novelty(this.featuresOf(plan)) ?? 0) / plan.steps.length;
      if (score > bestScore) [best, bestScore] = [plan, score];
    }
    this.make(best, scene);
  }

  /** What befell a process that is stopped or asleep shows only once it runs again. */
  finish(): void {
    this.maxSteps = this.shape.maxSteps;
    for (const { pid } of this.world.processes) {
      const scene = this.scene(pid);
      const state = findProcess(this.world, pid)?.state;
      if (scene.running.length === 0 || (state !== "stopped" && state !== "blocked")) continue;
      this.commit(this.simulate([{ actor: scene.actor().pid, call: "kill", pid, signal: "CONT" }], scene.dice));
    }
  }

  private make(plan: Plan | undefined, scene: Scene): void {
    const copies = plan && scene.dice.chance(this.style.repetition) ? copiesOf(plan.steps, scene) : [];
    this.commit(plan);
    for (const copy of copies) this.commit(this.simulate(copy, scene.dice));
  }

  private scene(seed: number): Scene {
    const room = Math.min(this.shape.maxProcesses, this.style.processes);
    return new Scene(this.world, new Dice(seed), room, this.recent, this.has);
  }

  private commit(plan: Plan | undefined): void {
    if (!plan) return;
    this.guide?.count(this.featuresOf(plan));
    for (const step of plan.steps) this.steps.push(step);
    for (const foreseen of plan.forecast) this.forecast.push(foreseen);
    this.remember(plan.last.world);
    this.world = plan.last.world;
    this.rested = atRest(this.world);
  }

  private featuresOf(plan: Plan): readonly number[] {
    if (plan.features) return plan.features;
    plan.features = [];
    let world = this.rested;
    for (let index = 0; index < plan.steps.length; index++) {
      const step = plan.steps[index] as Step;
      const foreseen = plan.forecast[index] as Writable<Foreseen>;
      foreseen.bearing = bearingOf(world, step, [foreseen.outcome]);
      if (foreseen.bearing) this.guide?.describe(world, step, foreseen.bearing, plan.features);
      world = foreseen.outcome.world;
    }
    return plan.features;
  }

  private remember(after: World): void {
    if (after === this.rested) return;
    const count = this.recent.length;
    for (const { pid, pgid, state, parent } of this.world.processes) {
      const now = findProcess(after, pid);
      if (now?.pgid !== pgid || now.state !== state || now.parent !== parent)
        this.recent.push(pid, pgid, now?.pgid ?? pgid);
    }
    if (this.recent.length > count) this.recent = this.recent.slice(-6).filter(isProcessId);
  }

  private plan(move: Move, scene: Scene): Plan | undefined {
    const { dice } = scene;
    const steps = (move(scene) ?? []).filter((step): step is Step => !!step);
    const last = steps.at(-1);
    if (!last) return undefined;
    if (VOCABULARY[last.call].threadable && dice.chance(4)) steps[steps.length - 1] = { ...last, thread: true };
    const plan = this.simulate(steps, dice);
    const varied = plan && dice.chance(45) ? this.varyReception(plan, scene) : undefined;
    return varied ?? plan;
  }

  /** Where the last step sends a signal, has a process that gets it first change how it takes it. */
  private varyReception(plan: Plan, scene: Scene): Plan | undefined {
    const sent = scene.dice.any(
      plan.last.citations.filter(({ facet, signals }) => facet === "signal" && !(signals & (SIG.KILL | SIG.STOP))),
    );
    if (!sent) return undefined;
    const change = handling(scene, sent.pid, firstSignal(sent.signals));
    const at = findProcess(this.world, sent.pid) ? 0 : plan.steps.length - 1;
    return this.simulate(plan.steps.toSpliced(at, 0, change), scene.dice);
  }

  /** Nothing that goes wrong after such a step could be blamed on a fault of its own. */
  private spoils(before: World, after: World): boolean {
    const { profile } = this.setting;
    return !!profile.deviations?.length && after !== before && isSpoilt(after, profile) && !isSpoilt(before, profile);
  }

  private simulate(steps: readonly Step[], dice: Dice): Plan | undefined {
    const { capabilities } = this.shape;
    const { maxSteps } = this;
    if (steps.length === 0 || this.steps.length + steps.length > maxSteps) return undefined;
    const forecast: Foreseen[] = [];
    let world = this.rested;
    let last: Outcome | undefined;
    for (const step of steps) {
      if (lackedBy(step, capabilities)) return undefined;
      const trail = new Trail();
      // A step that races would be judged rightly, but not alike on every run.
      last = soleOutcome(world, step, this.setting, trail);
      if (!last || last.result === "skipped" || last.result === HANG || lackedFor(world, last, capabilities))
        return undefined;
      if (this.guide?.isPitfall(step, last) && dice.chance(95)) return undefined;
      if (this.shape.isDeadly?.(world, step, last) && dice.chance(95)) return undefined;
      if (this.spoils(world, last.world) && dice.chance(97)) return undefined;
      forecast.push({ outcome: last, isOnly: !trail.hasPassedOver && !last.decisions, bearing: undefined });
      world = last.world;
    }
    // A script goes on for as long as someone can take a step.
    const isDeadEnd = !world.processes.some(({ state }) => state === "running");
    return isDeadEnd && this.steps.length + steps.length < maxSteps - 2
      ? undefined
      : { steps, forecast, last: last as Outcome, features: undefined };
  }
}

export interface Generated {
  readonly steps: readonly Step[];
  readonly forecast: Forecast;
}

/** Resolves drawn integers against the model's state, so that each step means something where it stands. */
export function resolve([seed, moves]: Draw, shape: Shape, guide?: Guide): Generated {
  const resolver = new Resolver(seed, shape, guide);
  for (const [which, how] of moves) {
    if (
      resolver.steps.length >= resolver.maxSteps ||
      !resolver.world.processes.some(({ state }) => state === "running")
    )
      break;
    resolver.advance(which, how);
  }
  resolver.finish();
  return { steps: resolver.steps, forecast: resolver.forecast };
}
