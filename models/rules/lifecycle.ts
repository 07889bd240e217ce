import { idName } from "../../spec/ids.js";
import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { signalProcess } from "../effects/signals.js";
import { terminate } from "../effects/termination.js";
import { react } from "../machine/checks.js";
import type { Draft } from "../machine/draft.js";
import { type Rule, when } from "../machine/rule.js";
import { copyOf } from "../state/copy.js";
import { isUnused, NOBODY, nameBit, type Process, type World } from "../state/world.js";
import { checkGroupExists } from "./groups.js";

const nameIsTaken = (world: World, _caller: Process, step: { child: number }): boolean =>
  !!(world.named & nameBit(step.child));

function createChild(world: Draft, parent: Process, pid: number): Result {
  const child = copyOf(parent);
  child.pid = pid;
  child.parent = parent.pid;
  child.calledExec = child.statusReplaced = child.lostTerminal = false;
  child.status = undefined;
  child.pending = 0;
  child.formerForeground = NOBODY;
  world.add(child);
  world.cite("fork.inherits-group-session", "pgid", pid);
  world.cite("fork.inherits-group-session", "sid", pid);
  world.cite("fork.inherits-ctty", "ctty", pid);
  world.cite("fork.inherits-signals", "dispositions", pid);
  if (parent.pending) world.cite("fork.no-pending-signals", "silence", pid, parent.pending);
  for (const clause of ["fork.pid-not-a-pgid", "reuse.pid", "reuse.pgid", "reuse.pid-one"] as const)
    world.cite(clause, "note");
  return world.returns(idName(pid), "fork.returns-pid");
}

function replaceImage(world: Draft, pid: number): void {
  const process = world.edit(pid);
  process.calledExec = true;
  process.catching = process.flagged = 0;
  if (process.ignoring & SIG.CHLD && world.choose("ignoredSigchldAtExec") === "default") process.ignoring &= ~SIG.CHLD;
  world.cite("exec.dispositions", "dispositions", pid);
}

export const fork: Rule<"fork"> = {
  skips: nameIsTaken,
  effect: (world, caller, step) => createChild(world, caller, step.child),
};

export const exec: Rule<"exec"> = {
  effect: (world, caller) => {
    replaceImage(world, caller.pid);
    for (const facet of ["pgid", "sid", "ctty"] as const) world.cite("exec.preserves", facet, caller.pid);
    if (caller.blocking) world.cite("exec.keeps-mask", "dispositions", caller.pid);
    if (caller.pending) world.cite("exec.keeps-mask", "signal", caller.pid, caller.pending);
    return world.returns("ok", "exec.preserves");
  },
};

/** The error that the child meets in joining its group, if it does. */
function groupError(world: Draft, caller: Process, { group }: Step<"spawn">): Result | undefined {
  if (!group) return undefined;
  const reaction = react(world, "spawn", [
    when(group < 0, "negative-pgid", "EINVAL", "spawn.errors"),
    when(isUnused(world, group), "unused-id", ["proceed", "EINVAL"], "spawn.errors"),
    group > 0 ? checkGroupExists(world, caller, group, "spawn.errors") : undefined,
  ]);
  return reaction === "proceed" ? undefined : reaction;
}

export const spawn: Rule<"spawn"> = {
  skips: nameIsTaken,
  effect: (world, caller, step) => {
    const error = groupError(world, caller, step);
    const failure = error && world.choose("spawnFailure");
    if (error && failure !== "exit-127") {
      if (
        failure === "error-and-sigchld" &&
        (!(caller.ignoring & SIG.CHLD) || world.choose("sigchldWhileIgnored") === "yes")
      ) {
        signalProcess(world, caller.pid, SIG.CHLD, "spawn.errors");
      }
      return error;
    }

    const clause = step.setsid ? "spawn.setsid" : step.group === undefined ? "spawn.inherits-group" : "spawn.setpgroup";
    for (const facet of ["pgid", "sid", "ctty"] as const) world.cite(clause, facet, step.child);
    world.cite(clause, "value");
    world.cite("exec.dispositions", "dispositions", step.child);
    const result = createChild(world, caller, step.child);
    const child = world.edit(step.child);
    if (error) {
      terminate(world, child.pid, "exited:127");
      return result;
    }
    replaceImage(world, child.pid);
    if (step.group !== undefined) child.pgid = step.group || child.pid;
    if (step.setsid) Object.assign(child, { sid: child.pid, pgid: child.pid, terminal: NO_TERMINAL });
    return result;
  },
};

export const exit: Rule<"exit"> = {
  effect: (world, caller) => {
    terminate(world, caller.pid, "exited:0");
    return world.returns("ok", "exit.zombie");
  },
};
