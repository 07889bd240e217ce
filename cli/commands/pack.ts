import { packOf, restOf } from "../../adapters/agent/pack.js";
import { namedScripts } from "../../properties/baseline/plan.js";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { lackedBy } from "../../properties/generate/support.js";
import { TRIES } from "../../properties/races/repeat.js";
import { randomSeed } from "../../properties/run/campaign.js";
import { guardScripts, scriptsToRecord } from "../../properties/run/offline.js";
import { scenarios } from "../../properties/scenarios/index.js";
import { capabilitiesIn } from "../../spec/capabilities.js";
import { NoVerdict, printable, unknown } from "../../spec/errors.js";
import { PROBE_NAMES } from "../../spec/probes.js";
import { posix } from "../../spec/profiles/posix.js";
import { hasRace } from "../../spec/races.js";
import { DEFAULT_LIMITS } from "../../spec/target.js";
import { scriptOf } from "../../spec/trace.js";
import { CALLS, type Script } from "../../spec/vocabulary.js";
import { counted } from "../../spec/words.js";
import { type BaselineFlags, loadBaseline } from "../files/baselines.js";
import { emit } from "../files/output.js";
import { chosenProfile } from "../files/profiles.js";
import { readScenarios } from "../files/scripts.js";
import { readText } from "../files/text.js";

interface PackFlags extends BaselineFlags {
  readonly profile?: string;
  readonly seed?: number;
  readonly runs?: number;
  readonly length?: number;
  readonly scenarios: boolean;
  readonly stepTimeout?: number;
  readonly without?: string;
  readonly restOf?: string;
  readonly from?: number;
  readonly leaveOut?: string;
  readonly can?: string;
  readonly terminal?: string;
  readonly output?: string;
}

const DEFAULT_RUNS = 200;
/** What an agent does not offer where it is given a terminal. */
const NOT_ON_A_LINE: readonly string[] = [
  "terminals",
  "type",
  "vhangup",
  "tiocexcl",
  "setuid",
  "unread-output",
  "fresh-master",
];
const MOST_STEPS = 4_000_000;

/** Whether a script is named in `--leave-out`, or makes a call that is. */
function leavingOut({ leaveOut }: PackFlags): (script: Script) => boolean {
  const words = leaveOut?.split(",") ?? [];
  const known = [...CALLS, ...namedScripts().map(({ name = "" }) => name)];
  const stray = words.find((word) => !known.includes(word));
  if (stray !== undefined) throw new NoVerdict(`--leave-out: ${unknown("call or scenario", stray, known)}`);
  return ({ name = "", steps }) => words.includes(name) || steps.some(({ call }) => words.includes(call));
}

function resume(file: string, flags: PackFlags): number {
  if (flags.from === undefined) throw new NoVerdict("--rest-of needs --from N, which judge gives");
  const [text, isLeftOut] = [readText(file), leavingOut(flags)];
  try {
    emit(restOf(text, flags.from, isLeftOut), flags.output);
    return 0;
  } catch (error) {
    throw error instanceof NoVerdict ? new NoVerdict(`${printable(file)}: ${error.message}`) : error;
  }
}

export async function pack(files: readonly string[], flags: PackFlags): Promise<number> {
  if (flags.restOf !== undefined) return resume(flags.restOf, flags);
  if (flags.from !== undefined) throw new NoVerdict("--from needs --rest-of PACK");
  const { seed = randomSeed(), runs = files.length > 0 ? 0 : DEFAULT_RUNS } = flags;
  const without = flags.without?.split(",") ?? [];
  const stray = without.find((name) => !PROBE_NAMES.some((each) => each === name));
  if (stray !== undefined) throw new NoVerdict(`--without: ${unknown("probe", stray, PROBE_NAMES)}`);
  const capabilities = capabilitiesIn(flags.can ?? "all").filter(
    (each) => flags.terminal === undefined || !NOT_ON_A_LINE.includes(each),
  );
  const baseline = loadBaseline(flags);
  const chosen = await chosenProfile(flags.profile, baseline?.profile);
  const profile = chosen ?? posix;
  const shape = shapeOf({ profile, capabilities, maxSteps: flags.length });
  if (runs * shape.maxSteps > MOST_STEPS)
    throw new NoVerdict(`a pack is limited to ${counted(MOST_STEPS, "step")}; make several, with different seeds`);
  const isKnown = ({ steps }: Script): boolean => !steps.some((step) => lackedBy(step, shape.capabilities));
  const ofBaseline = flags.updateBaseline
    ? scriptsToRecord(baseline, profile, capabilities, { ...flags, seed })
    : baseline && guardScripts(baseline, profile);
  if (ofBaseline && files.length > 0) throw new NoVerdict("pack takes files or --baseline, not both");
  const isLeftOut = leavingOut(flags);
  const wanted = ofBaseline ?? [
    ...files
      .flatMap(readScenarios)
      .map(scriptOf)
      .flatMap((script): Script[] => Array(hasRace(script) ? TRIES : 1).fill(script)),
    ...(flags.scenarios && (files.length === 0 || runs > 0) ? scenarios().filter(isKnown) : []),
    ...new ScriptSource(seed, shape).take(runs),
  ];
  const scripts = wanted.filter((script) => !isLeftOut(script));
  if (scripts.length === 0) throw new NoVerdict("there is nothing to pack");
  emit(
    packOf(scripts, {
      stepTimeout: flags.stepTimeout ?? DEFAULT_LIMITS.stepTimeout,
      without,
      profile: chosen?.name,
      terminal: flags.terminal,
    }),
    flags.output,
  );
  console.error(
    `jobcheck: packed ${counted(scripts.length, "script")}${runs > 0 && (!baseline || flags.updateBaseline) ? `, with --seed ${seed}` : ""}`,
  );
  return 0;
}
