import { readFileSync } from "node:fs";
import { CHOICE_NAMES, type ChoiceName, choiceEntry } from "../../spec/choices.js";
import { NoVerdict } from "../../spec/errors.js";
import { type Profile, withChoices } from "../../spec/profile.js";
import { posix } from "../../spec/profiles/posix.js";
import { parseScripts } from "../../spec/script/parse.js";
import type { Target } from "../../spec/target.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { ReadBack, Script } from "../../spec/vocabulary.js";
import { distrusting, faultyReader } from "../diagnose/read-back.js";
import { KnownHangs } from "../generate/known-hangs.js";
import { supportedPart } from "../generate/support.js";
import { failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { evidenceOf } from "../verdict/report.js";
import { choicesAsked } from "./choices-asked.js";

export interface Nearness {
  readonly profile: string;
  readonly evidence: string;
  /** The ids of the findings that the target would have under it. */
  readonly differences: readonly string[];
  /** How many of the scripts that ran show one of those. */
  readonly refused: number;
}

export interface Identity {
  readonly scripts: number;
  /** How many of them could not be run to their end. */
  readonly incomplete: number;
  /** How many were judged. */
  readonly judged: number;
  /** The parts of the read-back that were left out, because the call behind them is wrong. */
  readonly distrust: readonly ReadBack[];
  /** Of the profiles that are near, those with the fewest differences. None may be near. */
  readonly nearest: readonly string[];
  readonly ranking: readonly Nearness[];
  /** The answers that fit what was seen. Null where the scripts ruled none out. */
  readonly choices: Readonly<Record<ChoiceName, readonly string[] | null>>;
}

/** A profile is near if it refuses no more than one script in so many. */
export const NEAR = 10;

/** Scripts that tell the built-in profiles, and the answers to each choice, apart. `npm run discriminators` searches for them. */
export const discriminators = (): Script[] =>
  parseScripts(readFileSync(new URL("./discriminators.jc", import.meta.url), "utf8"), "discriminators.jc").map(
    scriptOf,
  );

/** Opens every choice of the nearest profile, then closes each to the answers that cost no further failure. */
function choicesMade(traces: readonly Trace[], nearest: Profile): Identity["choices"] {
  let profile = withChoices(nearest, Object.fromEntries(CHOICE_NAMES.map((name) => [name, choiceEntry(name).values])));
  const asked = traces.map((trace) => choicesAsked(profile, (watched) => judge(trace, watched)));
  // One answer can hide another, so a second pass may settle more.
  for (const name of [...CHOICE_NAMES, ...CHOICE_NAMES]) {
    const open: readonly string[] = profile.choices[name];
    const relevant = open.length > 1 ? traces.filter((_, index) => asked[index]?.includes(name)) : [];
    const costs = open.map((value) => {
      const narrowed = withChoices(profile, { [name]: [value] });
      return relevant.filter((trace) => judge(trace, narrowed).failures.length > 0).length;
    });
    profile = withChoices(profile, { [name]: open.filter((_, index) => costs[index] === Math.min(...costs)) });
  }
  const made = (name: ChoiceName): readonly string[] | null =>
    profile.choices[name].length < choiceEntry(name).values.length ? profile.choices[name] : null;
  return Object.fromEntries(CHOICE_NAMES.map((name) => [name, made(name)])) as Identity["choices"];
}

function faultyReadBacks(traces: readonly Trace[], known: readonly ReadBack[] = []): readonly ReadBack[] {
  const suspect = faultyReader(
    traces.map((trace) => distrusting(trace, known)),
    posix,
  );
  return suspect ? faultyReadBacks(traces, [...known, suspect.field]) : known;
}

export async function identify(
  target: Target,
  candidates: readonly [Profile, ...Profile[]],
  scripts: readonly Script[],
): Promise<Identity> {
  const setting = { profile: candidates[0], privileged: target.info.privileged };
  const parts = scripts.map((script) => supportedPart(script, new Set(target.info.capabilities), setting));
  const runnable = parts.flatMap(({ script, lacks }) => (lacks ? [] : script));
  const ran = await new KnownHangs(setting).run(target, runnable);
  const whole = ran.filter(({ steps, interruption }) => steps.length > 0 && !isFatal(interruption));
  const distrust = faultyReadBacks(whole);
  const traces = whole.map((trace) => distrusting(trace, distrust));
  if (traces.length === 0) throw new NoVerdict("the target could run none of the scripts");

  const ranking = candidates
    .map((profile) => {
      const failures = traces.map((trace) => judge(trace, profile).failures);
      const differences = [...new Set(failures.flat().map(failureId))].sort();
      return { profile, differences, refused: failures.filter(({ length }) => length > 0).length };
    })
    .sort((a, b) => a.differences.length - b.differences.length);
  const [best] = ranking as [(typeof ranking)[number]];
  const near = ranking.filter(({ refused }) => refused * NEAR <= traces.length);
  return {
    scripts: scripts.length,
    incomplete: scripts.length - ran.filter(({ interruption }) => !interruption).length,
    judged: traces.length,
    distrust,
    nearest: near.flatMap(({ profile, differences }) =>
      differences.length === near[0]?.differences.length ? profile.name : [],
    ),
    ranking: ranking.map(({ profile, differences, refused }) => ({
      profile: profile.name,
      evidence: evidenceOf(profile),
      differences,
      refused,
    })),
    choices: choicesMade(traces, best.profile),
  };
}
