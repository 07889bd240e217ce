import { stepLister } from "../../models/explore/alphabet.js";
import { outcomes } from "../../models/machine/step.js";
import { fits } from "../../models/state/results.js";
import { findGroup, findProcess, type Process, terminalAt, type World } from "../../models/state/world.js";
import { MAX_PROCESSES } from "../../spec/ids.js";
import { NO_TERMINAL, scriptOf } from "../../spec/trace.js";
import { type CallName, READ_BACKS, type ReadBack, type Step } from "../../spec/vocabulary.js";
import { lackedBy } from "../generate/support.js";
import type { Mismatch } from "../judge/compare.js";
import type { Example } from "../judge/failure.js";
import type { Experiments } from "../shrink/experiments.js";

/** The calls through which each part of the state is read back. */
const READERS: Readonly<Record<ReadBack, readonly CallName[]>> = {
  pgid: ["getpgrp", "getpgid"],
  sid: ["getsid"],
  ctty: ["tcgetpgrp"],
  foreground: ["tcgetpgrp"],
};

const WITNESSES: readonly CallName[] = [
  "kill",
  "setpgid",
  "setsid",
  "open",
  "tcgetsid",
  "tiocsctty",
  "read",
  "tcsetattr",
  "tcsetpgrp",
];

const stepsIn = (world: World, calls: readonly CallName[], experiments: Experiments): Step[] =>
  stepLister({ calls, processes: MAX_PROCESSES, terminals: 2, signals: [], omit: ["mode", "empty", "steal"] })(
    world,
  ).filter((step) => !lackedBy(step, experiments.capabilities) && !("fd" in step && step.fd.startsWith("master")));

/** The world as the read-back has it. */
function asSeen(world: World, { field, subject, seen }: Mismatch): World {
  const value = seen as number;
  if (field === "foreground")
    return { ...world, terminals: world.terminals.with(subject, { ...terminalAt(world, subject), foreground: value }) };
  const process = findProcess(world, subject) as Process;
  const terminal = Math.min(value, 1);
  const changed = field === "ctty" ? { ...process, terminal } : { ...process, [field]: value };
  const terminals =
    field === "ctty" && terminal !== NO_TERMINAL
      ? world.terminals.with(terminal, {
          ...terminalAt(world, terminal),
          session: process.sid,
          foreground: process.pgid,
        })
      : world.terminals;
  return { ...world, terminals, processes: world.processes.map((other) => (other === process ? changed : other)) };
}

/**
 * A wrong state may be the fault of the step, or of the call that read it back. Other calls are asked which of the two
 * states the system acts on. If they side with the model, this gives the same fault as a wrong result of the reader.
 */
export async function blameReader({ failure, trace }: Example, experiments: Experiments): Promise<Example | undefined> {
  const { mismatch, world, index } = failure;
  const field = READ_BACKS.find((name) => name === mismatch?.field);
  if (!mismatch || !world || !field) return undefined;
  const steps = scriptOf(trace).steps.slice(0, index + 1);
  const distrust = [...(trace.distrust ?? []), field];
  const rival = asSeen(world, mismatch);
  const allowedIn = (state: World, step: Step): string[] =>
    outcomes(state, step, experiments.setting).map(({ result }) => result);

  let votes = 0;
  for (const call of WITNESSES) {
    const witness = stepsIn(world, [call], experiments).find((step) => {
      const expected = allowedIn(world, step);
      return !allowedIn(rival, step).some((result) => expected.includes(result));
    });
    const result = witness && (await experiments.trace({ steps: [...steps, witness] })).steps[steps.length]?.result;
    if (!witness || result === undefined) continue;
    const agrees = (state: World): number => +allowedIn(state, witness).some((allowed) => fits(state, allowed, result));
    votes += agrees(world) - agrees(rival);
  }
  // No step can be to blame for the start, nor for a foreground id that no call would act on.
  const isInert =
    field === "foreground" &&
    !findGroup(world, mismatch.seen as number) &&
    !findGroup(world, terminalAt(world, mismatch.subject).foreground);
  if (votes < 0 || (votes === 0 && index >= 0 && !isInert)) return undefined;

  for (const reader of stepsIn(world, READERS[field], experiments)) {
    if (allowedIn(world, reader).join() === allowedIn(rival, reader).join() && !isInert) continue;
    const found = (await experiments.examples({ distrust, steps: [...steps, reader] })).find(
      (other) => other.failure.index === steps.length,
    );
    if (found) return found;
  }
  return undefined;
}
