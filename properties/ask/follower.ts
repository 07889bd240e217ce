import { clausesOf } from "../../models/coverage/in-play.js";
import type { Citation, Setting } from "../../models/machine/draft.js";
import { raceOutcomes } from "../../models/machine/race.js";
import { atRest, type Outcome, outcomes, TooManyOrders } from "../../models/machine/step.js";
import { withProcesses } from "../../models/state/copy.js";
import { distinctWorlds, worldKey } from "../../models/state/key.js";
import { viewOf } from "../../models/state/view.js";
import { findProcess, INITIAL_WORLD, type World } from "../../models/state/world.js";
import { type ChoiceName, choiceEntry } from "../../spec/choices.js";
import type { Gap } from "../../spec/gaps.js";
import { type Profile, withChoices } from "../../spec/profile.js";
import type { Result } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { choicesAsked } from "../compare/choices-asked.js";
import { Gaps } from "../judge/gaps.js";
import { readingsOf } from "../judge/readings.js";
import { IN_FULL } from "../judge/ways.js";
import { effectsBetween, returnedBy } from "./effects.js";

/** One thing that a step or a race may do. */
export interface Way {
  /** One for each step. In a race, a call that was not made or has not returned has none. */
  readonly results: readonly (Result | undefined)[];
  readonly effects: readonly string[];
  readonly citations: readonly Citation[];
}

/** What one profile says of a step or a race. */
export interface Reply {
  readonly ways: readonly Way[];
  /** The choices on which it turns, with the profile's answers. That takes a run for each answer, so it is put off. */
  readonly choices?: () => ReadonlyMap<ChoiceName, string>;
  /** Why it says nothing, if it does not. */
  readonly unknown?: string;
}

/** A profile that keeps to one of its readings, with the states that the script may have come to under that. */
interface Reading {
  readonly setting: Setting;
  readonly worlds: readonly World[];
}

/** A race's steps taken one after another, as far as they have come. */
interface Turn extends Omit<Way, "effects"> {
  readonly world: World;
}

/** Each step's handlers are told after that step, and a race's all at its end. */
const withCaught = (world: World, earlier: World): World =>
  withProcesses(
    world,
    world.processes.map((each) => ({ ...each, caught: each.caught | (findProcess(earlier, each.pid)?.caught ?? 0) })),
  );

const keyOf = (ways: readonly Way[] | TooManyOrders): string =>
  ways instanceof TooManyOrders
    ? ""
    : [...new Set(ways.map(({ results, effects }) => `${results};${effects}`))].sort().join();

/** Takes a script through one profile, in every way that it allows. */
export class Follower {
  private readings: readonly Reading[];
  private readonly gaps: Gaps;
  private unknown: string | undefined;

  constructor(
    readonly profile: Profile,
    privileged: boolean | undefined,
  ) {
    const narrowed = readingsOf(profile);
    this.readings = (narrowed.length > 0 ? narrowed : [profile]).map((each) => ({
      setting: { profile: each, privileged },
      worlds: [INITIAL_WORLD],
    }));
    this.gaps = new Gaps(profile);
  }

  step(step: Step): Reply {
    const reply = this.fromEachWorld((before, setting) =>
      outcomes(before, step, setting).map((outcome) => {
        const { world, result } = outcome;
        const turn = { world, results: [result], citations: clausesOf(before, step, outcome) };
        return this.wayOf(before, [step], turn, setting);
      }),
    );
    this.unknown = reply.unknown;
    if (this.unknown) return reply;
    const gap = this.advance(step);
    this.unknown = gap?.text;
    if (this.readings.some(({ worlds }) => worlds.length > IN_FULL.worlds))
      this.unknown ??= "the script may have come to too many states to follow";
    return gap && !gap.isAfter ? { ways: [], unknown: gap.text } : reply;
  }

  /** The steps of a race, each whole and in this order. The results are in the order of `race`. */
  inOrder(race: readonly Step[], order: readonly Step[]): Reply {
    return this.fromEachWorld((start, setting) => {
      let turns: Turn[] = [{ world: start, results: race.map(() => undefined), citations: [] }];
      for (const step of order) {
        const next = turns.flatMap((turn) =>
          outcomes(turn.world, step, setting).map((outcome) => this.afterTurn(turn, race, step, outcome)),
        );
        turns = [...new Map(next.map((turn) => [worldKey(turn.world) + turn.results, turn])).values()];
      }
      return turns.map((turn) => this.wayOf(start, race, turn, setting));
    });
  }

  /** All that a race may come to, where one call may also come in the middle of another. */
  atOnce(race: readonly Step[]): Reply {
    return this.fromEachWorld((start, setting) =>
      raceOutcomes(start, race, setting).map((outcome) =>
        this.wayOf(start, race, { ...outcome, citations: [] }, setting),
      ),
    );
  }

  /** Gives the gap in the profile that the step may come to. */
  private advance(step: Step): Gap | undefined {
    let gap: Gap | undefined;
    this.readings = this.readings.map(({ setting, worlds }) => {
      const after = worlds.flatMap((before) =>
        outcomes(before, step, setting).map(({ world, result }) => {
          gap ??= this.gaps.before([before], { step, result });
          return atRest(world);
        }),
      );
      return { setting, worlds: distinctWorlds(after) };
    });
    return gap;
  }

  /** A call that was held back gets its result once its caller runs again. */
  private afterTurn(turn: Turn, race: readonly Step[], step: Step, outcome: Outcome): Turn {
    const { result, world } = outcome;
    const results = race.map((each, index) => {
      if (each === step) return result === "skipped" ? undefined : result;
      const caller = findProcess(world, each.actor);
      const isResumed = turn.results[index] === "stopped" && caller?.state === "running";
      return (isResumed && caller.result) || turn.results[index];
    });
    const citations = [...turn.citations, ...clausesOf(atRest(turn.world), step, outcome)];
    const told = withProcesses(
      world,
      world.processes.map((each) => (each.state === "running" ? { ...each, result: undefined } : each)),
    );
    return { world: withCaught(told, turn.world), results, citations };
  }

  private wayOf(before: World, steps: readonly Step[], { world, results, citations }: Turn, { profile }: Setting): Way {
    const parent = (steps.find(({ call }) => call === "fork") ?? (steps[0] as Step)).actor;
    return {
      results: steps.length > 1 ? steps.map((step, index) => returnedBy(step, results[index])) : results,
      effects: effectsBetween(viewOf(before, profile), viewOf(world, profile), parent),
      citations,
    };
  }

  private fromEachWorld(waysFrom: (start: World, setting: Setting) => Way[]): Reply {
    if (this.unknown) return { ways: [], unknown: this.unknown };
    const { readings, profile } = this;
    const waysUnder = ({ setting, worlds }: Reading, under = setting.profile): Way[] | TooManyOrders => {
      try {
        return worlds.flatMap((world) => waysFrom(world, { ...setting, profile: under }));
      } catch (error) {
        if (error instanceof TooManyOrders) return error;
        throw error;
      }
    };
    const ways = readings.flatMap<Way | TooManyOrders>((reading) => waysUnder(reading));
    const overflow = ways.find((each) => each instanceof TooManyOrders);
    if (overflow) return { ways: [], unknown: overflow.message };

    const decisiveIn = (reading: Reading): ChoiceName[] =>
      choicesAsked(reading.setting.profile, (watched) => waysUnder(reading, watched)).filter((name) => {
        const under = (value: string): Profile => withChoices(reading.setting.profile, { [name]: [value] });
        return new Set(choiceEntry(name).values.map((value) => keyOf(waysUnder(reading, under(value))))).size > 1;
      });
    return {
      ways: ways as Way[],
      choices: () => new Map(readings.flatMap(decisiveIn).map((name) => [name, profile.choices[name].join()])),
    };
  }
}
