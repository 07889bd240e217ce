import fc from "fast-check";
import { type Outcome, typicalOutcome } from "../../models/machine/step.js";
import { INITIAL_WORLD, type World } from "../../models/state/world.js";
import { P0, UNUSED } from "../../spec/ids.js";
import { posix2024 } from "../../spec/profiles/posix.js";
import { objectionTo } from "../../spec/script/parse-step.js";
import { CATCHABLE, SIGNALS } from "../../spec/signals.js";
import {
  ACTIONS,
  CALLS,
  type CallName,
  DESCRIPTORS,
  isMaster,
  isSlave,
  KEYS,
  MODES,
  PATHS,
  type ParameterKind,
  type Script,
  STAT_FIELDS,
  type Step,
  USERS,
  VOCABULARY,
} from "../../spec/vocabulary.js";

const NAMES = Array.from({ length: 8 }, (_, index) => P0 + index);
const IDS = [...NAMES, 0, -1, UNUSED];

const VALUES: Record<ParameterKind, readonly unknown[]> = {
  child: NAMES,
  id: IDS,
  selector: [...IDS, ...NAMES.map((id) => -id)],
  named: [...NAMES, UNUSED],
  group: [undefined, ...IDS],
  descriptor: DESCRIPTORS,
  slave: DESCRIPTORS.filter((fd) => !isMaster(fd)),
  master: DESCRIPTORS.filter(isMaster),
  end: DESCRIPTORS.filter((fd) => isMaster(fd) || isSlave(fd)),
  process: NAMES,
  field: STAT_FIELDS,
  path: PATHS,
  mode: [undefined, ...MODES],
  rows: [24, 25],
  key: KEYS,
  catchable: CATCHABLE,
  catchables: CATCHABLE.map((signal) => [signal]),
  signal: [...SIGNALS, "0"],
  sendable: SIGNALS,
  user: USERS,
  action: ACTIONS,
  flag: [false, true],
};

function blindCall(call: CallName): fc.Arbitrary<Step> {
  const { parameters, threadable } = VOCABULARY[call];
  const values = Object.entries(parameters).map(([field, kind]) => [field, fc.constantFrom(...VALUES[kind])]);
  const thread = fc.constantFrom(false, false, false, threadable ?? false);
  const fields = { actor: fc.constantFrom(...NAMES), call: fc.constant(call), thread, ...Object.fromEntries(values) };
  return (fc.record(fields, { noNullPrototype: true }) as fc.Arbitrary<Step>).filter((step) => !objectionTo(step));
}

/** Any step that can be spelt, with no regard to the state. */
export const blindStep: fc.Arbitrary<Step> = fc.oneof(...CALLS.map(blindCall));

function commandFor(step: Step): fc.Command<{ world: World }, Step[]> {
  const outcome = (world: World): Outcome => typicalOutcome(world, step, { profile: posix2024 });
  return {
    check: ({ world }) => outcome(world).result !== "skipped",
    run: (model, made) => {
      model.world = outcome(model.world).world;
      made.push(step);
    },
  };
}

/** Plain `fc.commands`. Only the commands whose preconditions hold count as steps, which flatters it. */
export function blindScripts(seed: number, steps: number): Script[] {
  const commands = fc.commands([blindStep.map(commandFor)], { maxCommands: 1000, size: "max" });
  const scripts: Script[] = [];
  for (let count = 0; count < steps; ) {
    const real: Step[] = [];
    const [drawn] = fc.sample(commands, { seed: seed * 1_000_000 + scripts.length, numRuns: 1 });
    fc.modelRun(() => ({ model: { world: INITIAL_WORLD }, real }), drawn);
    scripts.push({ steps: real });
    count += real.length;
  }
  return scripts;
}
