import type { ClauseId } from "../../spec/clauses/index.js";
import { idName } from "../../spec/ids.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { mindingOrphans } from "../effects/orphans.js";
import { mindForegroundId } from "../effects/terminals.js";
import { overrideFor } from "../machine/checks.js";
import { ANYONE, type Draft } from "../machine/draft.js";
import { type Check, type Rule, when } from "../machine/rule.js";
import {
  findGroup,
  findProcess,
  isUnused,
  isZombie,
  leadsGroup,
  leadsSession,
  type Process,
  type World,
} from "../state/world.js";

const hasOtherMembers = (world: World, pid: number): boolean =>
  world.processes.some((process) => process.pgid === pid && process.pid !== pid);

function isDescendant(world: World, process: Process, ancestor: number): boolean {
  const parent = findProcess(world, process.parent);
  return parent !== undefined && (parent.pid === ancestor || isDescendant(world, parent, ancestor));
}

function moveToGroup(world: Draft, target: Process, pgid: number, clause: ClauseId): void {
  mindingOrphans(world, target, pgid, () => {
    mindForegroundId(world, pgid, "pidOnlyForeground");
    world.edit(target.pid).pgid = pgid;
  });
  world.cite(clause, "pgid", target.pid);
  world.cite("pgrp.membership", "pgid");
  world.cite("pgrp.id-positive-unique", "pgid");
}

function moveToNewSession(world: Draft, caller: Process): void {
  mindingOrphans(world, caller, caller.pid, () => {
    mindForegroundId(world, caller.pid, "foregroundAfterSetsid");
    const process = world.edit(caller.pid);
    process.sid = process.pgid = caller.pid;
    process.terminal = NO_TERMINAL;
  });
}

export const setsid: Rule<"setsid"> = {
  checks: (world, caller) => {
    world.cite("pgrp.leader", "note");
    world.note(
      leadsGroup(caller) && !leadsSession(caller) && hasOtherMembers(world, caller.pid),
      "setsid.pipeline-leader",
    );
    return [
      when(leadsGroup(caller), "group-leader", "EPERM", "setsid.eperm-group-leader"),
      when(hasOtherMembers(world, caller.pid), "pid-is-group", "EPERM", "setsid.eperm-pgid-in-use"),
    ];
  },
  effect: (world, caller) => {
    moveToNewSession(world, caller);
    world.cite("setsid.new-session", "sid", caller.pid);
    world.cite("session.leader", "sid", caller.pid);
    world.cite("setsid.new-group", "pgid", caller.pid);
    world.cite("setsid.sole-member", "sid", ANYONE);
    world.cite("setsid.sole-member", "pgid", ANYONE);
    if (caller.terminal !== NO_TERMINAL) {
      world.cite("setsid.no-ctty", "ctty", caller.pid);
      world.cite("setsid.others-keep-ctty", "ctty", ANYONE);
    }
    world.note(caller.pgid === (findProcess(world, caller.parent) ?? caller).pgid, "setsid.after-fork");
    return world.returns(idName(caller.pid), "setsid.returns-pgid");
  },
};

/** Whether a process in the caller's session can be put in the group `pgid`, which is not its own pid. */
export function checkGroupExists(world: Draft, caller: Process, pgid: number, clause: ClauseId): Check | undefined {
  const member = findGroup(world, pgid);
  world.note(!isUnused(world, pgid) && (!member || findProcess(world, pgid)?.pgid !== pgid), "pgrp.lifetime");
  world.note(member !== undefined && member.sid !== caller.sid, "session.membership");
  world.note(
    member !== undefined && world.processes.every((p) => p.pgid !== pgid || isZombie(p)),
    "process.includes-zombies",
  );
  return when(member?.sid !== caller.sid, "no-such-group", "EPERM", clause);
}

export const setpgid: Rule<"setpgid"> = {
  checks: (world, caller, step) => {
    const pid = step.pid || caller.pid;
    const pgid = step.pgid || pid;
    const ofArguments = [
      when(step.pgid < 0, "negative-pgid", "EINVAL", "setpgid.einval-pgid"),
      when(isUnused(world, step.pgid), "unused-id", ["proceed", "EINVAL"], "setpgid.einval-pgid"),
      when(isUnused(world, pid), "unused-pid", "proceed", "setpgid.esrch-not-child"),
      when(pid < 0, step.pgid === 0 ? "negative-pid-as-pgid" : "negative-pid", "proceed", "setpgid.esrch-not-child"),
    ];
    const ofGroup =
      pgid > 0 && pgid !== pid ? checkGroupExists(world, caller, pgid, "setpgid.eperm-no-such-group") : undefined;
    const target = findProcess(world, pid);
    if (!target) return [...ofArguments, when(true, "no-such-process", "ESRCH", "setpgid.esrch-not-child"), ofGroup];

    const isChild = target.parent === caller.pid;
    const isGrandchild = !isChild && isDescendant(world, target, caller.pid);
    const countsAsChild =
      isChild ||
      (isGrandchild && !!overrideFor(world.setting.profile, "setpgid", "grandchild")?.gives.includes("proceed"));
    world.note(leadsSession(target), "setpgid.leader-fixed");
    return [
      ...ofArguments,
      when(isZombie(target), "zombie", "proceed", "process.includes-zombies"),
      when(isGrandchild, "grandchild", "ESRCH", "setpgid.esrch-not-child"),
      when(pid !== caller.pid && !isChild && !isGrandchild, "not-a-child", "ESRCH", "setpgid.esrch-not-child"),
      when(countsAsChild && target.sid !== caller.sid, "other-session", "EPERM", "setpgid.eperm-child-other-session"),
      when(countsAsChild && target.calledExec, "called-exec", "EACCES", "setpgid.eacces-after-exec"),
      when(leadsSession(target), "session-leader", "EPERM", "setpgid.eperm-session-leader"),
      ofGroup,
    ];
  },
  effect: (world, caller, step) => {
    const target = findProcess(world, step.pid || caller.pid) as Process;
    moveToGroup(world, target, step.pgid || target.pid, "setpgid.sets-pgid");
    world.cite("setpgid.join-or-create", "sid", target.pid);
    world.cite("setpgid.join-or-create", "note");
    world.note(step.pid === 0, "setpgid.pid-zero");
    world.note(step.pgid === 0, "setpgid.pgid-zero");
    world.note(target.calledExec, "setpgid.eacces-after-exec");
    return world.returns("ok", "setpgid.sets-pgid");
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
  ],
  effect: (world, caller) => {
    const kind = world.choose("setpgrp");
    if (!leadsSession(caller)) {
      if (kind === "session" && !findGroup(world, caller.pid)) moveToNewSession(world, caller);
      else moveToGroup(world, caller, caller.pid, "setpgrp.sets-pgid");
      world.cite("setpgrp.sets-pgid", "pgid", caller.pid);
      world.cite("setpgrp.maybe-session", "sid", caller.pid);
    }
    return world.returns(kind === "as-setpgid" ? "0" : idName(caller.pid), "setpgrp.returns-pgid");
  },
};
