// Scripts that put an explanation to the test. They are made from its own, by changing or adding one step.
import { stepLister } from "../../models/explore/alphabet.js";
import type { Setting } from "../../models/machine/draft.js";
import { type Outcome, typicalOutcome, typicalOutcomes } from "../../models/machine/step.js";
import { worldKey } from "../../models/state/key.js";
import { INITIAL_WORLD, type World } from "../../models/state/world.js";
import { optionFeatureOf } from "../../spec/capabilities.js";
import { type Deviation, familyOf, withCondition } from "../../spec/deviations/deviation.js";
import { FACT_NAMES } from "../../spec/deviations/facts.js";
import { MAX_PROCESSES } from "../../spec/ids.js";
import { withDeviations } from "../../spec/profile.js";
import { printScript } from "../../spec/script/print.js";
import type { Signal } from "../../spec/signals.js";
import { scriptOf } from "../../spec/trace.js";
import { CALLS, type CallName, isBirth, type Step, VOCABULARY } from "../../spec/vocabulary.js";
import { type Capabilities, supportedPart } from "../generate/support.js";
import type { Case } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { play } from "../shrink/play.js";
import { rivalOf } from "./cover.js";
import type { Diagnosis, Fault } from "./diagnose.js";
import { SITE_BITS } from "./edits.js";
import { EFFORT, View } from "./judging.js";

type Steps = readonly Step[];

/** For one explanation at a time, on each side of its condition. */
const MOST_EXPERIMENTS = 5;
/** Ways of making the failing step otherwise. A wait has thousands. */
const MOST_VARIANTS = 200;

/** What it takes to change most facts. */
const SETTING_UP: readonly CallName[] = [
  "tiocsctty",
  "fork",
  "setpgid",
  "setsid",
  "exec",
  "exit",
  "kill",
  "signal",
  "block",
  "tcsetpgrp",
];
const OMITTED = "groups steal restart nocldstop catch master0 master1 devtty nontty badfd 0".split(" ");

function* variantsOf(steps: Steps, signals: readonly Signal[], setting: Setting): Generator<Steps> {
  const worlds = [INITIAL_WORLD, ...typicalOutcomes(steps, setting).map(({ world }) => world)];
  const at = steps.length - 1;
  const last = steps[at] as Step;
  const alphabet = { processes: MAX_PROCESSES, terminals: 2, signals };
  const calls = CALLS.filter((other) => familyOf(other) === familyOf(last.call));
  if (VOCABULARY[last.call].threadable) yield steps.with(at, { ...last, thread: !last.thread });
  const others = stepLister({ ...alphabet, calls, hasEveryOption: !!optionFeatureOf(last) })(worlds[at] as World);
  const stride = Math.ceil(others.length / MOST_VARIANTS);
  for (const step of others.filter((_, index) => index % stride === 0)) yield steps.with(at, step);

  const settingUp = stepLister({
    ...alphabet,
    calls: SETTING_UP,
    terminals: 1,
    signals: ["STOP"],
    catchable: signals.filter((name) => name !== "KILL" && name !== "STOP"),
    omit: OMITTED,
  });
  for (const place of new Set([at, 0])) {
    const world = worlds[place] as World;
    const reached = new Set([worldKey(world)]);
    for (const step of settingUp(world)) {
      const isTaken = isBirth(step) && steps.some((other) => isBirth(other) && other.child === step.child);
      if (!isTaken && reached.size < reached.add(worldKey(typicalOutcome(world, step, setting).world)).size)
        yield steps.toSpliced(place, 0, step);
    }
  }
}

const factsIn = (visits: readonly string[]): string[] =>
  visits.flatMap((facts) => facts.split(" ").map((value, rank) => `${rank}=${value}`));

const endOf = (outcomes: readonly Outcome[]): string =>
  outcomes.map(({ result }) => result) + worldKey((outcomes.at(-1) as Outcome).world);

interface Offer {
  readonly steps: Steps;
  /** Each as its rank and its value. */
  readonly facts: readonly string[];
}

/** Each has a fact that none before it has, and those with the fewest come first, since they tell most exactly. */
function newest(offers: readonly Offer[], known: Set<string>, isTelling: (steps: Steps) => boolean): Steps[] {
  const newIn = ({ facts }: Offer): number => facts.filter((fact) => !known.has(fact)).length;
  const chosen: Steps[] = [];
  for (const offer of offers.toSorted((a, b) => newIn(a) - newIn(b))) {
    if (chosen.length === MOST_EXPERIMENTS || (chosen.length > 0 && newIn(offer) === 0) || !isTelling(offer.steps))
      continue;
    for (const fact of offer.facts) known.add(fact);
    chosen.push(offer.steps);
  }
  return chosen;
}

/**
 * One script on which a fault's two best explanations disagree, if there is one. Then scripts in which the best foretells a
 * failure, and scripts in which only its condition spares the step. None has been run before.
 */
export function experimentsFor(fault: Fault, diagnosis: Diagnosis, can: Capabilities): Steps[] {
  const { deviation, visits = [], cases } = fault as Fault & { deviation: Deviation };
  const [{ trace, failure }] = cases as [Case];
  const { profile, samples } = diagnosis;
  const others = diagnosis.deviations.filter((other) => other !== deviation);
  const under = (...more: Deviation[]): Setting => ({
    profile: withDeviations(profile, [...others, ...more]),
    privileged: trace.privileged,
  });
  const views = samples.map((sample) => View.of(sample.trace, profile, others));
  const open = cases.map((each) => ({
    view: View.of(each.trace, profile, others),
    failure: each.failure,
    weight: SITE_BITS / cases.length,
  }));
  const rival = rivalOf(deviation, open, views);
  const [sound, best, second] = [under(), under(deviation), rival && under(rival)];
  const bare = deviation.when.length > 0 ? under(withCondition(deviation, [], undefined)) : best;
  const run = new Set(samples.map((sample) => printScript({ steps: scriptOf(sample.trace).steps })));
  const refuses =
    (by: Setting, of: Setting) =>
    (steps: Steps): boolean =>
      !run.has(printScript({ steps })) &&
      !supportedPart({ steps }, can, best).lacks &&
      judge(play({ steps, distrust: trace.distrust }, of), by.profile, { effort: EFFORT }).failures.length > 0;

  const signals = new Set<Signal>([...((visits[0]?.match(/\b[A-Z]+\b/g) ?? []) as Signal[]), "TSTP"]);
  // What such an edit adds has visits of its own, one for each process.
  const isExtra = deviation.edit === "sends" || deviation.edit === "sets";
  const ranks = deviation.when.map(({ fact }) => `${FACT_NAMES.indexOf(fact)}=`);
  const [within, without]: [Offer[], Offer[]] = [[], []];
  let dispute: Steps[] = [];
  for (const steps of variantsOf(scriptOf(trace).steps.slice(0, failure.index + 1), [...signals], sound)) {
    const [met, spared]: [string[], string[]] = [[], []];
    const watcher: Setting["watcher"] = ({ kind, name }, visit) => {
      if (kind === deviation.kind && name === deviation.name)
        (isExtra || visit.isWithin(deviation) ? met : spared).push(visit.facts());
    };
    const foretold = endOf(typicalOutcomes(steps, { ...best, watcher }));
    if (met.length > 0) within.push({ steps, facts: factsIn(met) });
    if (spared.length > 0 || isExtra)
      without.push({ steps, facts: factsIn(spared).filter((fact) => ranks.some((rank) => fact.startsWith(rank))) });
    const isDisputed = second && dispute.length === 0 && foretold !== endOf(typicalOutcomes(steps, second));
    if (isDisputed && (refuses(second, best)(steps) || refuses(best, second)(steps))) dispute = [steps];
  }
  const known = factsIn(visits);
  const all = [
    ...dispute,
    ...newest(within, new Set(known), refuses(sound, best)),
    ...newest(bare === best ? [] : without, new Set(known), refuses(best, bare)),
  ];
  return [...new Set(all)];
}
