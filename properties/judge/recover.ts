import { atRest } from "../../models/machine/step.js";
import { copyOf, withProcesses } from "../../models/state/copy.js";
import { findProcess, type World } from "../../models/state/world.js";
import { isProcessId } from "../../spec/ids.js";
import { isErrno, isSuccess, type TraceStep } from "../../spec/trace.js";
import { type CallName, VOCABULARY } from "../../spec/vocabulary.js";
import type { Mismatch } from "./compare.js";
import type { Comparison } from "./nearest.js";

/** Read-back shows all that these do, so the state is known even when their result is wrong. */
const TRANSPARENT: readonly CallName[] = ["setsid", "setpgid", "setpgrp", "tcsetpgrp", "tiocsctty"];

/** The world with what was read back in place of what was expected, if that leaves nothing about it unknown. */
function asSeen(world: World, mismatches: readonly Mismatch[]): World[] {
  // What befell a process that runs may also have befallen one that is stopped.
  const hasStopped = world.processes.some(({ state }) => state === "stopped" || state === "blocked");
  const isWhole = ({ field, seen }: Mismatch): boolean =>
    field === "caught" || field === "pending"
      ? !hasStopped
      : field === "pgid" && isProcessId(seen as number) && findProcess(world, seen as number) !== undefined;
  if (!mismatches.every(isWhole)) return [];
  const processes = world.processes.map((process) => {
    const own = mismatches.filter(({ subject }) => subject === process.pid);
    return Object.assign(copyOf(process), Object.fromEntries(own.map(({ field, seen }) => [field, seen])));
  });
  return [withProcesses(world, processes)];
}

/**
 * The worlds from which judging can go on after a step that no outcome fits, so that a shallow fault does not hide what
 * follows it. There are none if the step may have changed something that cannot be seen.
 */
export function recover(
  before: readonly World[],
  { step, result, seen }: TraceStep,
  comparisons: readonly Comparison[],
  mismatchesOf: (world: World) => Mismatch[],
): World[] {
  if (!seen?.complete || result === undefined) return [];
  const isShown = VOCABULARY[step.call].query || TRANSPARENT.includes(step.call);
  const alike = comparisons.filter(({ hasResult, isAlike }) => hasResult || (isAlike && isShown));
  if (alike.length > 0) return alike.flatMap(({ outcome, mismatches }) => asSeen(outcome.world, mismatches));
  if (!isErrno(result) && !(isShown && isSuccess(result))) return [];
  return before.map(atRest).flatMap((world) => {
    const mismatches = mismatchesOf(world);
    return mismatches.every(({ field }) => field === "caught") ? asSeen(world, mismatches) : [];
  });
}
