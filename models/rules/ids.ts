import type { ClauseId } from "../../spec/clauses/index.js";
import { idName } from "../../spec/ids.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { type Step, terminalNamed } from "../../spec/vocabulary.js";
import { foregroundId } from "../effects/terminals.js";
import type { Draft } from "../machine/draft.js";
import { type Check, type Checks, despite, type Rule, when } from "../machine/rule.js";
import { ANYTHING } from "../state/results.js";
import { findProcess, isUnused, isZombie, NOBODY, type Process, terminalAt } from "../state/world.js";

/** The first thread's id is the pid. */
export const checkThreadId = (
  caller: Process,
  { tid, thread }: Step<"getpgid" | "getsid" | "setpgid">,
): Check | undefined => when(!!tid && (!!thread || caller.isThreaded), "thread-id", ["proceed", "error"], "thread.id");

function checkTarget(world: Draft, caller: Process, pid: number, esrch: ClauseId, eperm: ClauseId): Checks {
  const target = findProcess(world, pid || caller.pid);
  return [
    when(!target, "no-such-process", "ESRCH", esrch),
    despite(!!target && isZombie(target), "zombie", "process.includes-zombies"),
    when(!!target && target.sid !== caller.sid, "other-session", ["proceed", "EPERM"], eperm),
  ];
}

export const getpgid: Rule<"getpgid"> = {
  checks: (world, caller, step) => [
    checkThreadId(caller, step),
    ...checkTarget(world, caller, step.pid, "getpgid.esrch", "getpgid.eperm-other-session"),
    when(step.pid < 0, "negative-pid", ["proceed", "EINVAL"], "getpgid.einval"),
    when(isUnused(world, step.pid), "unused-id", ["proceed", "EINVAL"], "getpgid.einval"),
  ],
  effect: (world, caller, { pid }) => {
    const { pgid } = findProcess(world, pid || caller.pid) as Process;
    return world.by("getpgid.returns-pgid").returns(idName(pgid));
  },
};

export const getsid: Rule<"getsid"> = {
  checks: (world, caller, step) => [
    checkThreadId(caller, step),
    ...checkTarget(world, caller, step.pid, "getsid.esrch", "getsid.eperm-other-session"),
    despite(step.pid < 0, "negative-pid", "getsid.esrch"),
    despite(isUnused(world, step.pid), "unused-id", "getsid.esrch"),
  ],
  effect: (world, caller, { pid }) => {
    const { sid } = findProcess(world, pid || caller.pid) as Process;
    return world.by("getsid.returns-sid").returns(idName(sid));
  },
};

export const getpgrp: Rule<"getpgrp"> = {
  effect: (world, caller) => world.by("getpgrp.returns-pgid").returns(idName(caller.pgid)),
};

export const getppid: Rule<"getppid"> = {
  effect: (world, caller) =>
    caller.parent === NOBODY
      ? world.by("exit.reparent").returns("other")
      : world.by("getppid.returns-parent").returns(idName(caller.parent)),
};

/** A field that would name no group is given as ENOTTY, and one about a terminal as 1 or 0. */
export const procstat: Rule<"procstat"> = {
  skips: (world, _caller, { pid }) => !findProcess(world, pid),
  effect: (world, _caller, { pid, field }) => {
    const target = findProcess(world, pid) as Process;
    const { pgid, sid, terminal } = target;
    const act = world.by("procstat.agrees");
    if (field === "pgrp" || field === "session") return act.returns(idName(field === "pgrp" ? pgid : sid));
    // Nothing says when a process that has ended lets go of its terminal.
    if (isZombie(target)) return act.returns(ANYTHING);
    if (field !== "tpgid") return act.returns(terminal === terminalNamed(field) ? "1" : "0");
    return act.returns(
      terminal === NO_TERMINAL ? "ENOTTY" : foregroundId(world, terminalAt(world, terminal), world.setting.profile),
    );
  },
};
