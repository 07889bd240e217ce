import { idName } from "../../spec/ids.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { groupExists } from "../effects/membership.js";
import { moving } from "../effects/moves.js";
import type { Draft } from "../machine/draft.js";
import { type Rule, when } from "../machine/rule.js";
import { findGroup, findProcess, leadsGroup, leadsSession, type Process } from "../state/world.js";
import { checkReturn, countsAsChild, kindOfStranger, setpgidInDialects } from "./dialects.js";

function startSession(world: Draft, caller: Process): void {
  moving(world, caller, caller.pid, true, () => {
    world.by("setsid.new-session").set(caller, { sid: caller.pid });
    world.by("setsid.new-group").set(caller, { pgid: caller.pid });
    world.edit(caller.pid).lostTerminal = false;
    if (caller.terminal !== NO_TERMINAL) world.by("setsid.no-ctty").set(caller, { terminal: NO_TERMINAL });
  });
}

function changeGroup(world: Draft, target: Process, pgid: number): void {
  moving(world, target, pgid, false, () => world.by("setpgid.sets-pgid").set(target, { pgid }));
}

export const setsid: Rule<"setsid"> = {
  checks: (world, caller) => [
    when(leadsGroup(caller), "group-leader", "EPERM", "setsid.eperm-group-leader"),
    when(groupExists(world, caller.pid, caller), "pid-is-group", "EPERM", "setsid.eperm-pgid-in-use"),
  ],
  effect: (world, caller) => {
    startSession(world, caller);
    return world.by("setsid.returns-pgid").returns(idName(caller.pid));
  },
};

/** The group is the target's own, or else one in the caller's session. */
function isOpenTo(world: Draft, caller: Process, pid: number, pgid: number): boolean {
  if (pgid === pid) return !!findProcess(world, pid) || groupExists(world, pid);
  return groupExists(world, pgid) && (findGroup(world, pgid) ?? caller).sid === caller.sid;
}

/** A pid of 0 means the caller (setpgid.pid-zero), and a pgid of 0 the target's pid (setpgid.pgid-zero). */
export const setpgid: Rule<"setpgid"> = {
  checks: (world, caller, step) => {
    const pid = step.pid || caller.pid;
    const pgid = step.pgid || pid;
    const target = findProcess(world, pid);
    const child = target && countsAsChild(world, caller, target) ? target : undefined;
    return [
      ...setpgidInDialects(world, caller, step),
      when(step.pgid < 0, "negative-pgid", "EINVAL", "setpgid.einval-pgid"),
      when(
        pid !== caller.pid && target?.parent !== caller.pid,
        kindOfStranger(world, caller, target),
        "ESRCH",
        "setpgid.esrch-not-child",
      ),
      when(!!child && child.sid !== caller.sid, "other-session", "EPERM", "setpgid.eperm-child-other-session"),
      when(!!child && child.calledExec, "called-exec", "EACCES", "setpgid.eacces-after-exec"),
      when(!!target && leadsSession(target), "session-leader", "EPERM", "setpgid.eperm-session-leader"),
      when(pgid > 0 && !isOpenTo(world, caller, pid, pgid), "no-such-group", "EPERM", "setpgid.eperm-no-such-group"),
    ];
  },
  effect: (world, caller, { pid, pgid }) => {
    const target = findProcess(world, pid || caller.pid) as Process;
    changeGroup(world, target, pgid || target.pid);
    return world.by("setpgid.sets-pgid").returns("ok");
  },
};

export const setpgrp: Rule<"setpgrp"> = {
  checks: (world, caller) => [
    when(
      leadsSession(caller),
      "session-leader",
      world.choose("setpgrp") === "as-setpgid" ? "EPERM" : "proceed",
      "setpgrp.leader-no-effect",
    ),
    checkReturn(world, caller.pid),
  ],
  effect: (world, caller) => {
    const kind = world.choose("setpgrp");
    const about = { target: caller };
    // The text lets any caller but a session leader have a session, and its notes liken the call to setsid.
    const mayLead = (): boolean =>
      !findGroup(world, caller.pid) ||
      (!leadsSession(caller) && !groupExists(world, caller.pid, caller) && world.oneOf([false, true]));
    if (kind === "session" && mayLead())
      world.by("setpgrp.maybe-session").does("sid", about, () => startSession(world, caller));
    else if (!leadsSession(caller))
      world.by("setpgrp.sets-pgid").does("pgid", about, () => changeGroup(world, caller, caller.pid));
    return world.by("setpgrp.returns-pgid").returns(kind === "as-setpgid" ? "0" : idName(caller.pid));
  },
};
