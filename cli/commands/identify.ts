import { discriminators, type Identity, identify as measure, NEAR } from "../../properties/compare/identify.js";
import { excesses } from "../../properties/compare/search.js";
import { CHOICE_NAMES, choiceEntry } from "../../spec/choices.js";
import { NoVerdict, printable } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { PROFILES } from "../../spec/profiles/index.js";
import { posix } from "../../spec/profiles/posix.js";
import { scriptOf } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { counted } from "../../spec/words.js";
import { unlessInterrupted } from "../console/interrupt.js";
import { printJson } from "../files/json.js";
import { emit } from "../files/output.js";
import { loadOptionalProfile } from "../files/profiles.js";
import { targetOf } from "../formats/text.js";
import { type TargetFlags, withTarget } from "../workers/targets.js";
import { prepare } from "./deliver.js";

interface IdentifyFlags extends TargetFlags {
  readonly profile?: string;
  readonly format: string;
  readonly output?: string;
}

const MOST_LISTED = 8;

function describe({ nearest, ranking, choices, scripts, incomplete, judged, distrust }: Identity): string[] {
  const left = ranking.find(({ profile }) => profile === nearest[0])?.differences ?? [];
  const width = Math.max(...CHOICE_NAMES.map(({ length }) => length));
  return [
    nearest.length === 0
      ? `Nearest: none is near. Each profile refuses more than one in ${NEAR} of the ${judged} scripts that were judged.`
      : `Nearest: ${nearest.join(", ")}${left.length === 0 ? "" : `, with ${counted(left.length, "difference")}`}`,
    ...(left.length <= MOST_LISTED ? left.map((id) => `  ${id}`) : []),
    ...distrust.map((field) => `The call that reads back each ${field} is wrong, so that was left out.`),
    "",
    "Differences from each profile, and the scripts that show them:",
    ...ranking.map(
      ({ profile, evidence, differences, refused }) =>
        `${String(differences.length).padStart(5)}${String(refused).padStart(5)}  ${profile} (${evidence})`,
    ),
    "",
    "Choices:",
    ...CHOICE_NAMES.map((name) => {
      const answer = choices[name]?.join(" or ") ?? "not seen";
      return `  ${name.padEnd(width)}  ${answer.padEnd(17)}  ${choiceEntry(name).question}`;
    }),
    "",
    `${counted(scripts, "script")}${incomplete > 0 ? `, of which ${incomplete} could not be run to the end` : ""}. This is no conformance run: use check for that.`,
  ];
}

const discriminatorsFor = async (own: Profile): Promise<Script[]> =>
  [...(await excesses(own, posix)), ...(await excesses(posix, own))].map(({ trace }) => scriptOf(trace));

export async function identify(flags: IdentifyFlags): Promise<number> {
  prepare({ output: flags.output });
  const given = await loadOptionalProfile(flags.profile);
  const own = given && !PROFILES.includes(given) ? [given] : [];
  const scripts = [...discriminators(), ...(own[0] ? await discriminatorsFor(own[0]) : [])];
  return withTarget(flags, async (target) => {
    const candidates = [...PROFILES, ...own] as [Profile, ...Profile[]];
    const identity = await unlessInterrupted(() => measure(target, candidates, scripts));
    if (!identity) throw new NoVerdict("the run was stopped by a signal");
    const { system, release, machine } = target.info;
    const about = { version: 1, target: { system, release, machine } };
    const text = [`Target:  ${targetOf(about)}`, ...describe(identity), ""].map(printable).join("\n");
    emit(flags.format === "json" ? printJson({ ...about, ...identity }) : text, flags.output);
    return 0;
  });
}
