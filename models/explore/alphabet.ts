import { optionFeatureOf } from "../../spec/capabilities.js";
import { P0, UNUSED } from "../../spec/ids.js";
import { objectionTo } from "../../spec/script/parse-step.js";
import type { Signal } from "../../spec/signals.js";
import {
  ACTIONS,
  type CallName,
  DESCRIPTORS,
  type Descriptor,
  INITIAL_ROWS,
  isMaster,
  KEYS,
  MODES,
  PATHS,
  type ParameterKind,
  STAT_FIELDS,
  type Step,
  terminalNamed,
  USERS,
  VOCABULARY,
} from "../../spec/vocabulary.js";
import { findProcess, type World } from "../state/world.js";

/** Which steps a search tries. */
export interface Alphabet {
  readonly calls: readonly CallName[];
  /** How many processes may ever be made, p0 included. */
  readonly processes: number;
  readonly terminals: number;
  readonly signals: readonly Signal[];
  /** The signals whose handling may be changed, where those are not the ones that are sent. */
  readonly catchable?: readonly Signal[];
  /** Arguments to leave out, by their value or their flag. `groups` stands for the selectors that name no one process. */
  readonly omit?: readonly (string | number)[];
  /** SIGSTOP is not sent to a process that is stopped already. */
  readonly stopsOnce?: boolean;
  /** Descriptors that are never closed. */
  readonly keptOpen?: readonly Descriptor[];
  /** It has the options that take a feature of their own, too. */
  readonly hasEveryOption?: boolean;
}

function valuesOf(kind: ParameterKind, used: number, alphabet: Alphabet): readonly unknown[] {
  const names = Array.from({ length: used }, (_, index) => P0 + index);
  const exists = (fd: Descriptor): boolean => (terminalNamed(fd) ?? -1) < alphabet.terminals;
  const descriptors = DESCRIPTORS.filter(exists);
  const catchable = alphabet.catchable ?? alphabet.signals.filter((signal) => signal !== "KILL" && signal !== "STOP");
  const values: Record<ParameterKind, readonly unknown[]> = {
    child: used < alphabet.processes ? [P0 + used] : [],
    id: [...names, 0, -1, UNUSED],
    selector: alphabet.omit?.includes("groups")
      ? [...names, UNUSED]
      : [...names, ...names.map((id) => -id), 0, -1, UNUSED],
    named: [...names, UNUSED],
    group: [undefined, ...names, 0, -1, UNUSED],
    descriptor: descriptors,
    slave: descriptors.filter((fd) => !isMaster(fd)),
    master: descriptors.filter(isMaster),
    end: descriptors.filter((fd) => terminalNamed(fd) !== undefined),
    process: names,
    field: STAT_FIELDS,
    path: PATHS.filter(exists),
    mode: [undefined, ...MODES],
    rows: [INITIAL_ROWS, INITIAL_ROWS + 1],
    key: KEYS,
    catchable,
    catchables: catchable.map((signal) => [signal]),
    signal: ["0", ...alphabet.signals],
    sendable: alphabet.signals,
    user: USERS,
    action: ACTIONS,
    flag: [false, true],
  };
  return values[kind].filter((value) => !alphabet.omit?.includes(value as string));
}

function stepsOf(actor: number, used: number, alphabet: Alphabet): Step[] {
  return alphabet.calls
    .flatMap((call) =>
      Object.entries(VOCABULARY[call].parameters).reduce<object[]>(
        (steps, [field, kind]) =>
          alphabet.omit?.includes(field)
            ? steps
            : steps.flatMap((step) => valuesOf(kind, used, alphabet).map((value) => ({ ...step, [field]: value }))),
        [{ actor, call }],
      ),
    )
    .filter((step): step is Step => !objectionTo(step as Step))
    .filter((step) => step.call !== "close" || !alphabet.keptOpen?.includes(step.fd))
    .filter((step) => alphabet.hasEveryOption || !optionFeatureOf(step));
}

const stopsAgain = (world: World, step: Step): boolean =>
  step.call === "kill" && step.signal === "STOP" && findProcess(world, step.pid)?.state === "stopped";

/** Makes a function that lists every step of the alphabet that a world's running processes could take. */
export function stepLister(alphabet: Alphabet): (world: World) => Step[] {
  const known = new Map<number, Step[]>();
  return (world) => {
    const used = 32 - Math.clz32(world.named);
    const steps: Step[] = [];
    for (const { pid, state } of world.processes) {
      if (state !== "running") continue;
      if (!known.has(pid * 32 + used)) known.set(pid * 32 + used, stepsOf(pid, used, alphabet));
      steps.push(...(known.get(pid * 32 + used) as Step[]));
    }
    return alphabet.stopsOnce ? steps.filter((step) => !stopsAgain(world, step)) : steps;
  };
}
