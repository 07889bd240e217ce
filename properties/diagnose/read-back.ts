import { stepLister } from "../../models/explore/alphabet.js";
import { outcomes, typicalOutcome } from "../../models/machine/step.js";
import { copyOf, copyOfTerminal, withProcesses } from "../../models/state/copy.js";
import { fits } from "../../models/state/results.js";
import {
  findGroup,
  findProcess,
  type Process,
  type Terminal,
  terminalAt,
  type World,
} from "../../models/state/world.js";
import { familyOf } from "../../spec/deviations/deviation.js";
import { isProcessId, MAX_PROCESSES } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { NO_TERMINAL, scriptOf, type Trace } from "../../spec/trace.js";
import { type CallName, isBirth, READ_BACKS, type ReadBack, type Step, VOCABULARY } from "../../spec/vocabulary.js";
import { lackedBy } from "../generate/support.js";
import type { Mismatch } from "../judge/compare.js";
import type { Example } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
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

/** The worlds that the read-back may be true of. A terminal that a process has may or may not know of that. */
function asSeen(world: World, { field, subject, seen }: Mismatch): World[] {
  const value = seen as number;
  const withTerminal = (before: World, index: number, fields: Partial<Terminal>): World =>
    withProcesses(
      before,
      before.processes,
      before.terminals.with(index, Object.assign(copyOfTerminal(terminalAt(before, index)), fields)),
    );
  if (field === "foreground") return [withTerminal(world, subject, { foreground: value })];
  const process = findProcess(world, subject) as Process;
  const terminal = Math.min(value, 1);
  const changed = Object.assign(copyOf(process), field === "ctty" ? { terminal } : { [field]: value });
  const alone = withProcesses(world, world.processes.with(world.processes.indexOf(process), changed));
  if (field !== "ctty" || terminal === NO_TERMINAL) return [alone];
  return [withTerminal(alone, terminal, { session: process.sid, foreground: process.pgid }), alone];
}

const allowedIn = (state: World, step: Step, { setting }: Experiments): string[] =>
  outcomes(state, step, setting).map(({ result }) => result);

/** By how many more of the other calls act on the state that the model has, than on the one that was read back. */
export async function votesForModel({ failure, trace }: Example, experiments: Experiments): Promise<number> {
  const world = failure.world as World;
  const rivals = asSeen(world, failure.mismatch as Mismatch);
  const steps = scriptOf(trace).steps.slice(0, failure.index + 1);
  let votes = 0;
  for (const call of WITNESSES) {
    const witness = stepsIn(world, [call], experiments).find((step) => {
      const expected = allowedIn(world, step, experiments);
      return rivals.every((rival) => !allowedIn(rival, step, experiments).some((result) => expected.includes(result)));
    });
    const result = witness && (await experiments.trace({ steps: [...steps, witness] })).steps[steps.length]?.result;
    if (!witness || result === undefined) continue;
    const agrees = (state: World): number =>
      +allowedIn(state, witness, experiments).some((allowed) => fits(state, allowed, result));
    votes += agrees(world) - Math.max(...rivals.map(agrees));
  }
  return votes;
}

/** Whether the step should have failed, whatever has been learned of it. What is read back then says nothing of the reader. */
function wronglySucceeds({ failure, trace }: Example, model: Profile): boolean {
  const made = trace.steps[failure.index];
  if (!made || VOCABULARY[made.step.call].query) return false;
  const steps = [...trace.steps.slice(0, failure.index), { ...made, seen: undefined }];
  const deviations = model.deviations?.filter(({ name, family }) => (family ?? name) !== familyOf(made.step.call));
  return judge({ ...trace, steps }, { ...model, deviations }).failures.some(
    ({ index, answer }) => index === failure.index && answer === "succeeds",
  );
}

/**
 * A system keeps a group's id apart from the table in which calls find it, so those can side with the model though the id
 * is spoilt. A reader that was right has no reason to answer otherwise after a step on a terminal, or with nobody's id.
 */
function isDoneByStep({ field, subject, seen }: Mismatch, world: World, steps: readonly Step[]): boolean {
  const last = steps.at(-1);
  if (!last || (field !== "pgid" && field !== "sid")) return false;
  const isAsked = findProcess(world, subject)?.state === "running" && !isBirth(last);
  return "fd" in last || (field === "pgid" && isAsked && !isProcessId(seen as number));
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
  if (wronglySucceeds({ failure, trace }, experiments.profile) || isDoneByStep(mismatch, world, steps))
    return undefined;
  const distrust = [...(trace.distrust ?? []), field];
  const [rival] = asSeen(world, mismatch) as [World];
  const votes = await votesForModel({ failure, trace }, experiments);
  // No step can be to blame for the start, nor for a foreground id that no call would act on.
  const isInert =
    field === "foreground" &&
    !findGroup(world, mismatch.seen as number) &&
    !findGroup(world, terminalAt(world, mismatch.subject).foreground);
  if (votes < 0 || (votes === 0 && index >= 0 && !isInert)) return undefined;

  for (const reader of stepsIn(world, READERS[field], experiments)) {
    if (allowedIn(world, reader, experiments).join() === allowedIn(rival, reader, experiments).join() && !isInert)
      continue;
    const found = (await experiments.examples({ distrust, steps: [...steps, reader] })).find(
      (other) => other.failure.index === steps.length,
    );
    if (found) return found;
  }
  return undefined;
}

export function distrusting(trace: Trace, fields: readonly ReadBack[]): Trace {
  const missing = fields.filter((field) => !trace.distrust?.includes(field));
  return missing.length === 0 ? trace : { ...trace, distrust: [...(trace.distrust ?? []), ...missing] };
}

export const distrustNote = (field: ReadBack, reader: CallName): string =>
  `${reader} is wrong, so each ${field} was checked only through what other calls did.`;

/** 1 if the first later call that can tell sides with the model, -1 if with the read-back, and 0 if none can tell. */
function voteOf({ failure, trace }: Example, field: ReadBack, profile: Profile): number {
  const setting = { profile, privileged: trace.privileged };
  let worlds = [failure.world as World, ...asSeen(failure.world as World, failure.mismatch as Mismatch)];
  for (const { step, result } of trace.steps.slice(failure.index + 1)) {
    const usual = worlds.map((world) => typicalOutcome(world, step, setting));
    const [model, ...seen] = usual.map((each) => result !== undefined && fits(each.world, each.result, result));
    if (model !== seen.includes(true) && !READERS[field].includes(step.call)) return model ? 1 : -1;
    worlds = usual.map(({ world }) => world);
  }
  return 0;
}

/**
 * The same question with no target to ask, so that the witnesses are the calls that the traces happen to go on with. A
 * read-back is given up only where its reader is itself seen to fail, so that the fault is still reported.
 */
export function faultyReader(
  traces: readonly Trace[],
  profile: Profile,
): { field: ReadBack; call: CallName } | undefined {
  const firsts = traces.flatMap((trace): Example[] => {
    const failure = judge(trace, profile).failures.find(({ mismatch }) => mismatch);
    return failure?.world ? [{ failure, trace }] : [];
  });
  for (const field of READ_BACKS) {
    const own = firsts.filter(({ failure }) => failure.mismatch?.field === field);
    const votes = own.map((example) => voteOf(example, field, profile));
    if (votes.filter((vote) => vote > 0).length <= 2 * votes.filter((vote) => vote < 0).length) continue;
    const wrong = own
      .flatMap(({ trace }) => judge(distrusting(trace, [field]), profile).failures)
      .find(({ call, mismatch }) => !mismatch && READERS[field].includes(call));
    if (wrong) return { field, call: wrong.call };
  }
  return undefined;
}
