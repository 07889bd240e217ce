import { stepLister } from "../../models/explore/alphabet.js";
import type { Setting } from "../../models/machine/draft.js";
import { type Outcome, typicalOutcome, typicalOutcomes } from "../../models/machine/step.js";
import { worldKey } from "../../models/state/key.js";
import { INITIAL_WORLD, type World } from "../../models/state/world.js";
import { optionFeatureOf } from "../../spec/capabilities.js";
import { type Deviation, familyOf, printSite, withCondition } from "../../spec/deviations/deviation.js";
import { MAX_PROCESSES } from "../../spec/ids.js";
import { withDeviations } from "../../spec/profile.js";
import type { Signal } from "../../spec/signals.js";
import { CALLS, type CallName, isBirth, type Step, VOCABULARY } from "../../spec/vocabulary.js";
import { type Evidence, rowsOf } from "./fitting/conditions.js";
import { siteAt } from "./sites.js";

type Steps = readonly Step[];

const MOST_EXPERIMENTS = 10;
const MOST_VARIANTS = 500;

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
const OMITTED = [
  "groups",
  "steal",
  "restart",
  "nocldstop",
  "catch",
  "master0",
  "master1",
  "devtty",
  "nontty",
  "badfd",
  "0",
];

function* variantsOf(steps: Steps, signals: readonly Signal[], setting: Setting): Generator<Steps> {
  const worlds = [INITIAL_WORLD, ...typicalOutcomes(steps, setting).map(({ world }) => world)];
  const at = steps.length - 1;
  const { call } = steps[at] as Step;
  const alphabet = { processes: MAX_PROCESSES, terminals: 2, signals };
  const calls = CALLS.filter((other) => familyOf(other) === familyOf(call));
  if (VOCABULARY[call].threadable) yield steps.with(at, { ...(steps[at] as Step), thread: !steps[at]?.thread });
  for (const step of stepLister({ ...alphabet, calls, hasEveryOption: !!optionFeatureOf(steps[at] as Step) })(
    worlds[at] as World,
  ).slice(0, MOST_VARIANTS / 2))
    yield steps.with(at, step);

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

/**
 * Scripts near an example that show whether the deviation is followed where one of its facts is otherwise. Those that
 * change the fewest facts come first, since they tell most exactly what it depends on.
 */
export function experimentsFor(
  steps: Steps,
  deviation: Deviation,
  { followed, refused }: Evidence,
  setting: Setting,
): Steps[] {
  const [known] = rowsOf(followed);
  if (!known) return [];
  const tried = new Set(rowsOf(followed).flatMap((row) => row.map((value, column) => `${column}=${value}`)));
  const isExtra = deviation.edit === "sends" || deviation.edit === "sets";
  const everywhere = withCondition(deviation, isExtra ? deviation.when : [], "always");
  const player = withDeviations(setting.profile, [everywhere]);
  const shown = (outcomes: readonly Outcome[]): string =>
    outcomes.map(({ result }) => result) + worldKey((outcomes.at(-1) as Outcome).world);
  const signals = [...new Set<Signal>([...known.filter((value): value is Signal => /^[A-Z]+$/.test(value)), "TSTP"])];

  const offers: { script: Steps; news: string[] }[] = [];
  let left = MOST_VARIANTS;
  for (const script of variantsOf(steps, signals, setting)) {
    if (left-- === 0) break;
    const occasions: string[] = [];
    const watcher: Setting["watcher"] = (site, occasion) => {
      if (site.name === deviation.name && printSite(siteAt(site, occasion)) === printSite(deviation))
        occasions.push(occasion.facts());
    };
    const usual = typicalOutcomes(script, { ...setting, watcher });
    const facts = occasions.findLast((each) => !followed.has(each) && !refused.has(each));
    if (!facts || shown(usual) === shown(typicalOutcomes(script, { ...setting, profile: player }))) continue;
    offers.push({
      script,
      news: facts
        .split(" ")
        .map((value, column) => `${column}=${value}`)
        .filter((each) => !tried.has(each)),
    });
  }

  const chosen: Steps[] = [];
  for (const { script, news } of offers.sort((a, b) => a.news.length - b.news.length)) {
    if (chosen.length === MOST_EXPERIMENTS || news.every((each) => tried.has(each))) continue;
    for (const each of news) tried.add(each);
    chosen.push(script);
  }
  return chosen;
}
