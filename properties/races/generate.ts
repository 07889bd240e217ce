import { stepLister } from "../../models/explore/alphabet.js";
import type { Setting } from "../../models/machine/draft.js";
import { atRest, typicalOutcome, typicalOutcomes } from "../../models/machine/step.js";
import { isSameWorld, worldKey } from "../../models/state/key.js";
import { findProcess, INITIAL_WORLD, type World } from "../../models/state/world.js";
import type { Capability } from "../../spec/capabilities.js";
import { MAX_PROCESSES, P0, UNUSED } from "../../spec/ids.js";
import { objectionToRace, RACING_CALLS, sendsSignal } from "../../spec/races.js";
import { type CallName, fieldsOf, type Script, type Step, VOCABULARY } from "../../spec/vocabulary.js";
import { shapeOf } from "../generate/arbitraries.js";
import { Dice, mix } from "../generate/dice.js";
import { ScriptSource } from "../generate/source.js";
import { type Capabilities, lackedBy, supportedPart } from "../generate/support.js";

const IN_PREFIX: readonly Capability[] = [
  ...(["fork", "setpgid", "setsid", "tiocsctty", "tcsetpgrp", "signal", "kill", "exit"] as const),
  ...(["terminals", "signals", "orphans", "stopped-parents"] as const),
];
const LONGEST_PREFIX = 7;
const TRIES = 40;

const stepsIn = stepLister({
  calls: RACING_CALLS,
  processes: MAX_PROCESSES,
  terminals: 1,
  signals: ["HUP", "KILL", "STOP", "CONT", "TSTP"],
  omit: ["steal", "master0", "devtty", "nontty", "badfd", "nohang"],
});

const namesSomeone = (step: Step): boolean =>
  [fieldsOf(step).pid, fieldsOf(step).pgid].every((id) => id !== UNUSED && (id !== -1 || step.call === "wait"));

const subjectOf = (step: Step): number => Math.abs((fieldsOf(step).pid as number | undefined) ?? 0) || step.actor;

/** Only a process that is still there keeps its id from being given out during the race. */
function isSafe(step: Step, world: World): boolean {
  const id = Math.abs((fieldsOf(step).pid ?? fieldsOf(step).pgid ?? 0) as number);
  return !sendsSignal(step) || id === 0 || findProcess(world, id) !== undefined;
}

/** Makes races whose branches meet: what each does depends on which comes first, or both change one process or terminal. */
export class RaceSource {
  private readonly prefixes: ScriptSource;
  private readonly dice: Dice;
  private readonly setting: Setting;
  /** How often each pair of calls has been raced. */
  private readonly counts = new Map<string, number>();

  constructor(
    seed: number,
    setting: Setting,
    private readonly can: Capabilities,
  ) {
    const capabilities = IN_PREFIX.filter((each) => can.has(each));
    this.prefixes = new ScriptSource(seed, shapeOf({ ...setting, capabilities, maxSteps: 16, maxProcesses: 4 }));
    this.dice = new Dice(mix(seed, 1));
    this.setting = { ...setting, typical: true };
  }

  /** Gives nothing if this prefix did not lend itself to one. */
  take(): Script | undefined {
    const prefix = this.prefix();
    const world = atRest(typicalOutcomes(prefix, this.setting).at(-1)?.world ?? INITIAL_WORLD);
    const steps = stepsIn(world).filter(
      (step) => namesSomeone(step) && isSafe(step, world) && !lackedBy(step, this.can),
    );
    const pair = this.rarestPair(world, steps);
    if (!pair) return undefined;
    const [a, b] = pair;
    const race = [...this.around(a, b, world, steps), ...this.around(b, a, world, steps)];
    const script = { steps: [...prefix, ...race.map((step) => ({ ...step, racing: true }))] };
    return objectionToRace(script.steps) || supportedPart(script, this.can, this.setting).lacks ? undefined : script;
  }

  /** Only the steps that change something, since each is run as often as the race. */
  private prefix(): Step[] {
    const kept: Step[] = [];
    let world = INITIAL_WORLD;
    const most = 1 + this.dice.below(LONGEST_PREFIX);
    for (const step of (this.prefixes.take(1)[0] as Script).steps) {
      const after = atRest(typicalOutcome(world, step, this.setting).world);
      if (isSameWorld(world, after) || fieldsOf(step).fd === "tty1") continue;
      world = after;
      if (kept.push(step) >= most && world.processes.filter(({ state }) => state === "running").length > 1) break;
    }
    return kept.length > 0 ? kept : [{ actor: P0, call: "fork", child: P0 + 1 }];
  }

  private ending(world: World, steps: readonly Step[]): [results: string[], key: string] {
    const outcomes = typicalOutcomes(steps, this.setting, world);
    return [outcomes.map(({ result }) => result), worldKey(atRest(outcomes.at(-1)?.world ?? world))];
  }

  private meet(world: World, a: Step, b: Step): boolean {
    const [[results, key], [reversed, otherKey]] = [this.ending(world, [a, b]), this.ending(world, [b, a])];
    if (key !== otherKey || results.join() !== reversed.toReversed().join()) return true;
    const isOnOne = subjectOf(a) === subjectOf(b) || [a, b].every((step) => "fd" in step);
    return isOnOne && [a, b].every((step) => this.ending(world, [step])[1] !== worldKey(world));
  }

  /** Any step of any call, each call as likely as the next. */
  private anyOf(steps: readonly Step[]): Step | undefined {
    const call = this.dice.any([...new Set(steps.map((step) => step.call))]);
    return this.dice.any(steps.filter((step) => step.call === call));
  }

  private rarestPair(world: World, steps: readonly Step[]): [Step, Step] | undefined {
    const changing = steps.filter(({ call }) => !VOCABULARY[call].query);
    const keyOf = (pair: readonly Step[]): string =>
      pair
        .map(({ call }): CallName => call)
        .sort()
        .join();
    const countOf = (pair: readonly Step[]): number => this.counts.get(keyOf(pair)) ?? 0;
    let best: [Step, Step] | undefined;
    for (let tries = 0; tries < TRIES; tries++) {
      const a = this.anyOf(changing);
      const b = a && this.anyOf(steps.filter(({ actor }) => actor !== a.actor));
      if (!a || !b || (best && countOf([a, b]) >= countOf(best))) continue;
      if (!objectionToRace([a, b].map((step) => ({ ...step, racing: true }))) && this.meet(world, a, b)) best = [a, b];
    }
    if (best) this.counts.set(keyOf(best), countOf(best) + 1);
    return best;
  }

  /** A step with others about it that can tell whether the rival's step has been made. */
  private around(own: Step, rival: Step, world: World, steps: readonly Step[]): Step[] {
    const branch = [own];
    const isWatching = !!VOCABULARY[own.call].query;
    const isLast = own.call === "exit" || own.call === "exec";
    const others = steps.filter(
      ({ actor, call }) => actor === own.actor && call !== "exit" && call !== "exec" && call !== "fork",
    );
    const queries = others.filter(({ call }) => VOCABULARY[call].query);
    for (
      let wanted = isWatching ? this.dice.of([1, 2]) : this.dice.of([0, 1, 1]), tries = 0;
      wanted > 0 && tries < 12;
      tries++
    ) {
      const step = this.anyOf(this.dice.chance(75) ? queries : others);
      if (!step || !findProcess(world, step.actor) || !this.meet(world, step, rival)) continue;
      branch.splice(isLast || this.dice.chance(40) ? 0 : branch.length, 0, step);
      wanted--;
    }
    return branch;
  }
}
