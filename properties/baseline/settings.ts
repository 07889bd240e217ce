// The scenarios again, in the settings where a fault may hide from all of them.
import type { Setting } from "../../models/machine/draft.js";
import { type Outcome, typicalOutcomes } from "../../models/machine/step.js";
import { findProcess, INITIAL_WORLD, type Process, type World } from "../../models/state/world.js";
import { P0 } from "../../spec/ids.js";
import { objectionTo } from "../../spec/script/parse-step.js";
import { SIG, signalsIn } from "../../spec/signals.js";
import { type Descriptor, fieldsOf, type Script, type Step, terminalNamed } from "../../spec/vocabulary.js";
import { type Capabilities, supportedPart } from "../generate/support.js";

/** A script as the model usually goes through it. */
export interface Course {
  readonly steps: readonly Step[];
  /** Before each step. */
  readonly worlds: readonly World[];
  readonly outcomes: readonly Outcome[];
}

export function courseOf(steps: readonly Step[], setting: Setting): Course {
  const outcomes = typicalOutcomes(steps, setting);
  return { steps, outcomes, worlds: [INITIAL_WORLD, ...outcomes.map(({ world }) => world)] };
}

/** A step's call and the clauses that decide it, which is as near as the model comes to a path through a kernel. */
export const pathOf = ({ steps, outcomes }: Course, at: number): string =>
  `${steps[at]?.call} ${[...new Set(outcomes[at]?.citations.map(({ clause }) => clause))].sort()}`;

/** A wait with several children to tell of, a kill of a group of several, or a step that signals several processes. */
export function hasOpenOrder({ steps, worlds, outcomes }: Course, at: number): boolean {
  const step = steps[at] as Step;
  const { processes } = worlds[at] as World;
  if (step.call === "wait" || step.call === "waitid")
    return step.pid <= 0 && processes.filter(({ parent, status }) => parent === step.actor && status).length > 1;
  const pid = step.call === "killpg" ? -step.pgid : step.call === "kill" ? step.pid : 1;
  const group = -pid || findProcess(worlds[at] as World, step.actor)?.pgid;
  if (pid <= 0 && processes.filter(({ pgid }) => pgid === group).length > 1) return true;
  const sent = outcomes[at]?.citations.filter(({ facet, signals }) => facet === "signal" && signals !== SIG.CHLD) ?? [];
  return new Set(sent.filter(({ pid }) => findProcess(worlds[at] as World, pid)).map(({ pid }) => pid)).size > 1;
}

interface Variant {
  readonly name: string;
  holds(step: Step, actor: Process): boolean;
  /** The script, changed so that the setting holds of one of its steps. */
  steps(course: Course, at: number): readonly Step[];
}

const fileOf = (step: Step): Descriptor | undefined =>
  (fieldsOf(step).fd ?? fieldsOf(step).path) as Descriptor | undefined;

const withFile = (step: Step, file: string): Step => ({ ...step, ["fd" in step ? "fd" : "path"]: file }) as Step;

const unlessInvalid = (changed: Step, step: Step): Step => (objectionTo(changed) ? step : changed);

/** exec resets handlers, so those that the rest of the script needs are set again. */
function afterExec({ steps, outcomes }: Course, at: number): Step[] {
  const { actor } = steps[at] as Step;
  const caught = outcomes.slice(at).reduce((all, { world }) => all | (findProcess(world, actor)?.caught ?? 0), 0);
  const handlers = signalsIn(caught).map((signal): Step => ({ actor, call: "signal", signal, action: "catch" }));
  return steps.toSpliced(at, 0, { actor, call: "exec" }, ...handlers);
}

function fromThread({ steps }: Course, at: number): Step[] {
  const threaded = steps.map((step) => unlessInvalid({ ...step, thread: true }, step));
  if (threaded[at]?.thread) return threaded;
  return steps.toSpliced(at, 0, { actor: (steps[at] as Step).actor, call: "pthread_create" });
}

/** Each process opens /dev/tty as soon as it has a terminal, and uses that for its slave. */
function throughDevtty({ steps, worlds }: Course, at: number): Step[] {
  const { actor } = steps[at] as Step;
  const terminalAt = (index: number): number => findProcess(worlds[index] as World, actor)?.terminal ?? -1;
  const first = steps.findIndex((_, index) => index <= at && terminalAt(index) >= 0);
  if (first < 0) return [...steps];
  const isOnSlave = (step: Step): boolean =>
    step.actor === actor && "fd" in step && step.fd === `tty${terminalAt(first)}`;
  return steps
    .map((step, index) => (index >= first && isOnSlave(step) ? unlessInvalid(withFile(step, "devtty"), step) : step))
    .toSpliced(first, 0, { actor, call: "open", path: "devtty" });
}

const onOtherTerminal = (step: Step): Step => {
  const file = fileOf(step);
  return file && terminalNamed(file) !== undefined
    ? withFile(
        step,
        file.replace(/\d/, (n) => `${1 - +n}`),
      )
    : step;
};

const VARIANTS: readonly Variant[] = [
  { name: "after exec", holds: (_, actor) => actor.calledExec, steps: afterExec },
  { name: "from a thread", holds: (step, actor) => !!step.thread || actor.isThreaded, steps: fromThread },
  {
    name: "as another user",
    holds: (_, actor) => actor.user !== undefined,
    steps: ({ steps }) => [{ actor: P0, call: "setuid", user: "u1" }, ...steps],
  },
  {
    name: "on the second terminal",
    holds: (step, { terminal }) => (terminalNamed(fileOf(step) ?? "badfd") ?? terminal) === 1,
    steps: ({ steps }) => steps.map(onOtherTerminal),
  },
  { name: "through /dev/tty", holds: (step) => fileOf(step) === "devtty", steps: throughDevtty },
];

/** For each setting, enough of the scripts to take each of their paths in it, where the target can. */
export function inOtherSettings(scripts: readonly Script[], can: Capabilities, setting: Setting): Script[] {
  const courses = scripts.map(({ steps }) => courseOf(steps, setting));
  return VARIANTS.flatMap((variant) => {
    const pathsIn = (course: Course): string[] =>
      course.steps.flatMap((step, at) => {
        const actor = findProcess(course.worlds[at] as World, step.actor);
        return actor && variant.holds(step, actor) ? pathOf(course, at) : [];
      });
    const taken = new Set(courses.flatMap(pathsIn));
    return courses.flatMap((course, index) => {
      const made: Script[] = [];
      for (const at of course.steps.keys()) {
        if (taken.has(pathOf(course, at))) continue;
        const { steps } = supportedPart({ steps: variant.steps(course, at) }, can, setting).script;
        const fresh = pathsIn(courseOf(steps, setting)).filter((path) => taken.size < taken.add(path).size);
        if (fresh.length > 0) made.push({ name: `${scripts[index]?.name}, ${variant.name}`, steps });
      }
      return made;
    });
  });
}
