import { idName } from "../../spec/ids.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { groupExists } from "../effects/membership.js";
import { moving } from "../effects/moves.js";
import { overrideFor } from "../machine/checks.js";
import type { Draft } from "../machine/draft.js";
import { type Check, despite, type Rule, when } from "../machine/rule.js";
import {
  findGroup,
  findProcess,
  isDescendant,
  isUnused,
  isZombie,
  leadsGroup,
  leadsSession,
  type Process,
} from "../state/world.js";
import { checkThreadId } from "./ids.js";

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
function checkGroup(world: Draft, caller: Process, pid: number, pgid: number): Check | undefined {
  if (pgid <= 0) return undefined;
  if (pgid === pid) {
    // With no such process, the group id matches the pid of none.
    if (!findProcess(world, pid) && !groupExists(world, pid))
      return when(true, "no-such-group", "EPERM", "setpgid.eperm-no-such-group");
    const isReturning = findProcess(world, pid)?.pgid !== pid && groupExists(world, pid);
    return despite(isReturning, "former-group", "setpgid.join-or-create");
  }
  // A group that lives on with no member, as a fault may have it, counts as in the caller's session.
  const isInSession = groupExists(world, pgid) && (findGroup(world, pgid) ?? caller).sid === caller.sid;
  return when(!isInSession, "no-such-group", "EPERM", "setpgid.eperm-no-such-group");
}

/** Some dialects let a caller move any descendant, and then hold that to the rules for a child. */
const movesGrandchildren = (world: Draft): boolean =>
  !!overrideFor(world.setting.profile, "setpgid", "grandchild")?.gives.includes("proceed");

/** A pid of 0 means the caller (setpgid.pid-zero), and a pgid of 0 the target's pid (setpgid.pgid-zero). */
export const setpgid: Rule<"setpgid"> = {
  checks: (world, caller, step) => {
    const pid = step.pid || caller.pid;
    const ofArguments = [
      checkThreadId(caller, step),
      when(step.pgid < 0, "negative-pgid", "EINVAL", "setpgid.einval-pgid"),
      when(isUnused(world, step.pgid), "unused-id", ["proceed", "EINVAL"], "setpgid.einval-pgid"),
      despite(isUnused(world, pid), "unused-pid", "setpgid.esrch-not-child"),
      despite(pid < 0, step.pgid === 0 ? "negative-pid-as-pgid" : "negative-pid", "setpgid.esrch-not-child"),
    ];
    const ofGroup = checkGroup(world, caller, pid, step.pgid || pid);
    const target = findProcess(world, pid);
    if (!target) return [...ofArguments, when(true, "no-such-process", "ESRCH", "setpgid.esrch-not-child"), ofGroup];

    const isChild = target.parent === caller.pid;
    const isGrandchild = !isChild && isDescendant(world, target, caller.pid);
    const countsAsChild = isChild || (isGrandchild && movesGrandchildren(world));
    return [
      ...ofArguments,
      despite(isZombie(target), "zombie", "process.includes-zombies"),
      when(isGrandchild, "grandchild", "ESRCH", "setpgid.esrch-not-child"),
      when(pid !== caller.pid && !isChild && !isGrandchild, "not-a-child", "ESRCH", "setpgid.esrch-not-child"),
      when(countsAsChild && target.sid !== caller.sid, "other-session", "EPERM", "setpgid.eperm-child-other-session"),
      when(countsAsChild && target.calledExec, "called-exec", "EACCES", "setpgid.eacces-after-exec"),
      when(leadsSession(target), "session-leader", "EPERM", "setpgid.eperm-session-leader"),
      ofGroup,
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
    checkGroup(world, caller, caller.pid, caller.pid),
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
