import { noticeOf } from "../../models/state/key.js";
import { findGroup, findProcess, nameBit, type World } from "../../models/state/world.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import { idName, idOf, isProcessId } from "../../spec/ids.js";
import type { Result } from "../../spec/trace.js";
import { isBirth, mapIds, type Step } from "../../spec/vocabulary.js";

/** The id, other than its own name, that a new process was given. */
export function reusedId(world: World, step: Step, result: Result | undefined): number | undefined {
  if (result === undefined || !isBirth(step) || result === idName(step.child)) return undefined;
  const id = idOf(result) ?? 0;
  return id === 1 || (isProcessId(id) && world.named & nameBit(id)) ? id : undefined;
}

/** The clauses against giving out an id again (XBD 4.14), if it is not free. */
export function clausesAgainstReuse(world: World, id: number): ClauseId[] {
  if (id === 1) return ["reuse.pid-one"];
  if (findProcess(world, id)) return ["reuse.pid"];
  return findGroup(world, id) ? ["fork.pid-not-a-pgid", "reuse.pgid", "reuse.pid"] : [];
}

/** POSIX does not keep these ids from being given out, but then one name would stand for two things. */
export const isStillRemembered = (world: World, id: number): boolean =>
  world.processes.some((process) => process.sid === id || process.formerForeground === id) ||
  world.processes.some((process) => noticeOf(process).includes(`${idName(id)} `)) ||
  world.terminals.some((terminal) => terminal.foreground === id);

/** The names whose pids have passed to newer processes, which they now mean as arguments. */
export class Aliases {
  private readonly newer = new Map<number, number>();

  add(old: number, name: number): void {
    for (const [older, successor] of this.newer) if (successor === old) this.newer.set(older, name);
    this.newer.set(old, name);
  }

  resolve(step: Step): Step {
    if (this.newer.size === 0) return step;
    const own = isBirth(step) ? { actor: step.actor, child: step.child } : { actor: step.actor };
    return { ...mapIds(step, (id) => this.newer.get(id) ?? id), ...own } as Step;
  }
}
