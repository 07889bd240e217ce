// What may a script do, under each profile?
import { NoVerdict, quoted } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { branchesOf, raceOf, withoutRace } from "../../spec/races.js";
import { printStep } from "../../spec/script/print.js";
import type { Target } from "../../spec/target.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { interleavings } from "../races/orders.js";
import { evidenceOf, type Report } from "../verdict/report.js";
import { answersOf, outcomeOf, type ProfileAnswer, printOutcome } from "./answers.js";
import { Follower, type Reply } from "./follower.js";
import { answersOn, type TargetAnswer, type TargetAnswers } from "./on-target.js";

export interface AskedStep {
  readonly step: string;
  /** More than one where the profiles differ. */
  readonly answers: readonly ProfileAnswer[];
  /** The profiles that say nothing of this call. They are taken to do as those that have it. */
  readonly outside?: readonly string[];
  readonly target?: TargetAnswer;
}

export interface AskedRace {
  readonly steps: readonly string[];
  /** Each order of whole calls, as places in `steps`. */
  readonly orders: readonly { readonly order: readonly number[]; readonly answers: readonly ProfileAnswer[] }[];
  /** What no such order gives, and a call that comes in the middle of another may. */
  readonly overlapping: readonly ProfileAnswer[];
  readonly target?: readonly TargetAnswer[];
}

export interface AskedScript {
  readonly name?: string;
  /** Those before any race. */
  readonly steps: readonly AskedStep[];
  readonly race?: AskedRace;
  readonly target?: Pick<TargetAnswers, "allowedBy" | "cut">;
}

export interface Answers {
  readonly version: 1;
  /** `run` is true of a profile that rests on runs of its system. */
  readonly profiles: readonly { readonly name: string; readonly evidence: string; readonly run: boolean }[];
  readonly target?: Report["target"];
  readonly scripts: readonly AskedScript[];
}

const repliesOf = (followers: readonly Follower[], reply: (follower: Follower) => Reply): Map<string, Reply> =>
  new Map(followers.map((follower) => [follower.profile.name, reply(follower)]));

function askRace(race: readonly Step[], followers: readonly Follower[]): AskedRace {
  const [first = [], second = []] = branchesOf(race);
  const orders = [...interleavings(first, second)].map((order) => ({
    order: order.map((step) => race.indexOf(step)),
    replies: repliesOf(followers, (follower) => follower.inOrder(race, order)),
  }));
  const overlapping = repliesOf(followers, (follower) => {
    const inOrders = orders.flatMap(({ replies }) => replies.get(follower.profile.name)?.ways ?? []);
    const known = new Set(inOrders.map((way) => printOutcome(outcomeOf(way))));
    const { ways, unknown } = follower.atOnce(race);
    return { ways: ways.filter((way) => !known.has(printOutcome(outcomeOf(way)))), unknown };
  });
  return {
    steps: race.map(printStep),
    orders: orders.map(({ order, replies }) => ({ order, answers: answersOf(replies) })),
    overlapping: answersOf(overlapping).flatMap((answer) =>
      answer.unknown ? answer : answer.outcomes.length > 0 ? { ...answer, clauses: ["race.some-order"] } : [],
    ),
  };
}

async function askScript(scenario: Trace, profiles: readonly Profile[], target?: Target): Promise<AskedScript> {
  const script = scriptOf(scenario);
  const seen = target && (await answersOn(target, script, profiles));
  const followers = profiles.map((profile) => new Follower(profile, target?.info.privileged ?? scenario.privileged));
  const steps = withoutRace(script).steps.map((step, index): AskedStep => {
    const outside = profiles.filter((profile) => profile.outside?.includes(step.call)).map(({ name }) => name);
    return {
      step: printStep(step),
      answers: answersOf(repliesOf(followers, (follower) => follower.step(step))),
      outside: outside.length > 0 ? outside : undefined,
      target: seen?.steps[index],
    };
  });
  const race = raceOf(script.steps);
  return {
    name: script.name,
    steps,
    race: race.length > 0 ? { ...askRace(race, followers), target: seen?.race } : undefined,
    target: seen && { allowedBy: seen.allowedBy, cut: seen.cut },
  };
}

/** What the scenarios say was seen is ignored, as in a replay. */
export async function ask(
  scenarios: readonly Trace[],
  profiles: readonly Profile[],
  target?: Target,
): Promise<Answers> {
  const twice = profiles.find(({ name }, index) => profiles.findIndex((other) => other.name === name) < index);
  if (twice) throw new NoVerdict(`two of the profiles are named ${quoted(twice.name)}`);
  const scripts: AskedScript[] = [];
  for (const scenario of scenarios) scripts.push(await askScript(scenario, profiles, target));
  const { system = "", release, machine } = target?.info ?? {};
  return {
    version: 1,
    profiles: profiles.map((each) => ({
      name: each.name,
      evidence: evidenceOf(each),
      run: each.evidence.kind === "run",
    })),
    target: target && { system, release, machine },
    scripts,
  };
}
