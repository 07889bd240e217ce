import { SIG, signalSet } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { stoppedMemberOf } from "../effects/orphans.js";
import { HARMLESS, STOPPING, TERMINATING } from "../effects/signals.js";
import { selectorClause } from "../rules/wait.js";
import {
  childrenOf,
  findGroup,
  findProcess,
  isLink,
  isUnused,
  isZombie,
  leadsGroup,
  leadsSession,
  membersOf,
  type World,
} from "../state/world.js";
import type { Predicates, Taken } from "./in-play.js";

const lacksLeader = (world: World, pgid: number): boolean =>
  pgid > 0 && !isUnused(world, pgid) && findProcess(world, pgid)?.pgid !== pgid;

const hasLink = (world: World, pgid: number): boolean =>
  world.processes.some((process) => process.pgid === pgid && !isZombie(process) && isLink(world, process));

/** The step names a group, which has to exist, and to be in the caller's session. */
export function onGroup({ before, caller, note }: Taken, pgid: number): void {
  const member = findGroup(before, pgid);
  note(lacksLeader(before, pgid), "pgrp.lifetime");
  note(member && member.sid !== caller.sid, "session.membership");
  note(member && membersOf(before, pgid).every(isZombie), "process.includes-zombies");
}

function onBirth({ succeeded, note }: Taken): void {
  if (!succeeded) return;
  note(true, "fork.inherits-group-session", "pgid");
  note(true, "fork.inherits-group-session", "sid");
  for (const clause of ["fork.pid-not-a-pgid", "reuse.pid", "reuse.pgid", "reuse.pid-one"] as const) note(true, clause);
}

function onMove({ before, after, caller, succeeded, note }: Taken, pid: number): void {
  if (!succeeded) return;
  const destination = findProcess(after, pid)?.pgid as number;
  note(true, "pgrp.membership", "pgid");
  note(true, "pgrp.id-positive-unique", "pgid");
  const isRefounded =
    before.terminals.some(({ foreground }) => foreground === destination) && !findGroup(before, destination);
  note(
    isRefounded,
    findProcess(after, pid)?.sid === caller.sid ? "fg.pid-only-match" : "fg.one-per-session",
    "foreground",
  );
  note(isRefounded, "fg.only-by-tcsetpgrp", "foreground");
  const isOrphaning = before.processes.some(
    ({ state, pgid }) => state === "stopped" && hasLink(before, pgid) && !hasLink(after, pgid),
  );
  note(isOrphaning, "orphan.by-setpgid-setsid", "state");
}

function onKill({ before, caller, succeeded, note }: Taken, pid: number, signal: string): void {
  note(pid < -1 && lacksLeader(before, -pid), "pgrp.lifetime");
  if (!succeeded || pid === -1) return;
  note(signal === "0", pid > 0 ? "kill.process" : pid === 0 ? "kill.own-group" : "kill.named-group");
  note(signal === "0", "kill.null-signal", "silence");
  const isOwn = pid > 0 ? pid === caller.pid : pid === 0 || -pid === caller.pgid;
  note(isOwn && signal !== "0" && !(caller.blocking & SIG[signal as "HUP"]), "kill.self-before-return", "silence");
}

function onLookUp({ before, note }: Taken, pid: number): void {
  note(pid > 0 && !isUnused(before, pid) && !findProcess(before, pid), "process.lifetime");
}

export const OF_PROCESSES: Predicates = {
  fork: onBirth,
  spawn: (taken) => {
    const { step, succeeded, note } = taken;
    note(succeeded && !step.setsid && step.group === undefined, "spawn.inherits-group", "pgid");
    note(succeeded && step.setsid, "spawn.setsid", "ctty");
    onBirth(taken);
    if (step.group) onGroup(taken, step.group);
  },
  exec: ({ caller, note }) => {
    for (const facet of ["pgid", "sid", "ctty"] as const) note(true, "exec.preserves", facet);
    note(caller.blocking, "exec.keeps-mask", "dispositions");
    note(caller.pending, "exec.keeps-mask", "pending");
  },
  wait: ({ before, caller, step, note }) => {
    const children = childrenOf(before, caller.pid);
    const reportable = children.filter(
      (child) => isZombie(child) || (child.status && (step.untraced || step.continued)),
    );
    note(true, selectorClause(step.pid));
    note(step.untraced && children.some(({ state }) => state === "stopped"), "wait.wuntraced");
    note(step.continued && children.some(({ state }) => state === "running"), "wait.wcontinued");
    note(step.untraced && children.some(({ status }) => status === "continued"), "wait.latest-status");
    note(step.pid === -1 && reportable.length > 1, "wait.order");
    note(caller.pending & SIG.CHLD && reportable.length > 0, "wait.clears-sigchld", "pending");
  },
  setsid: (taken) => {
    const { before, caller, succeeded, note } = taken;
    note(true, "pgrp.leader");
    note(
      leadsGroup(caller) && !leadsSession(caller) && membersOf(before, caller.pid).length > 1,
      "setsid.pipeline-leader",
    );
    if (!succeeded) return;
    note(true, "setsid.sole-member", "sid");
    note(true, "setsid.sole-member", "pgid");
    note(true, "session.leader", "sid");
    note(caller.terminal !== NO_TERMINAL, "setsid.others-keep-ctty", "ctty");
    note(caller.pgid === (findProcess(before, caller.parent) ?? caller).pgid, "setsid.after-fork");
    onMove(taken, caller.pid);
  },
  setpgid: (taken) => {
    const { before, caller, step, succeeded, note } = taken;
    const target = findProcess(before, step.pid || caller.pid);
    note(target && leadsSession(target), "setpgid.leader-fixed");
    if (step.pgid > 0 && step.pgid !== target?.pid) onGroup(taken, step.pgid);
    if (!succeeded || !target) return;
    note(true, "setpgid.join-or-create");
    note(true, "setpgid.join-or-create", "sid");
    note(step.pid === 0, "setpgid.pid-zero");
    note(step.pgid === 0, "setpgid.pgid-zero");
    note(target.calledExec, "setpgid.eacces-after-exec");
    onMove(taken, target.pid);
  },
  setpgrp: (taken) => {
    if (leadsSession(taken.caller)) return;
    taken.note(true, "setpgrp.sets-pgid", "pgid");
    taken.note(true, "setpgrp.maybe-session", "sid");
    onMove(taken, taken.caller.pid);
  },
  getpgid: (taken) => {
    const target = findProcess(taken.before, taken.step.pid || taken.caller.pid);
    taken.note(target && lacksLeader(taken.before, target.pgid), "pgrp.lifetime");
    onLookUp(taken, taken.step.pid);
  },
  getsid: (taken) => {
    const target = findProcess(taken.before, taken.step.pid || taken.caller.pid);
    taken.note(target && findProcess(taken.before, target.sid)?.state !== "running", "session.lifetime");
    onLookUp(taken, taken.step.pid);
  },
  unblock: ({ caller, step, note }) => {
    const due = caller.pending & signalSet(step.signals);
    note(due, "signal.mask", "silence");
    note(due & (due - 1) && due & (STOPPING | TERMINATING) & ~caller.catching, "signal.delivery-order", "state");
  },
  kill: (taken) => onKill(taken, taken.step.pid, taken.step.signal),
  killpg: (taken) => onKill(taken, -taken.step.pgid, taken.step.signal),
};

/** What can follow from a call of any kind, since any may send a signal that stops, continues or ends a process. */
export function onAnyCall({ before, after, step, cites, note }: Taken): void {
  note(step.thread, "thread.shares-ids");
  if (after === before) return;
  // It shows in those who survive.
  note(cites("exit.releases-ctty"), "exit.releases-ctty", "ctty");
  for (const process of before.processes) {
    const now = findProcess(after, process.pid);
    if (now === process || isZombie(process)) continue;
    const { pid, pgid, state, pending, blocking, catching, terminal, lostTerminal } = process;
    const due = state === "stopped" && now?.state !== "stopped" ? pending & ~blocking : 0;
    note(due & (STOPPING | TERMINATING) & ~catching && due & (due - 1), "signal.delivery-order", "state");
    note(
      now && now.blocking & now.pending & ~pending & (now.ignoring | HARMLESS),
      "signal.blocked-and-ignored",
      "pending",
    );
    if (now && !isZombie(now)) continue;

    const isLinked = isLink(before, process);
    const links = childrenOf(before, pid).filter((child) => isLink(before, child));
    note(true, "exit.zombie", "state");
    note(isLinked, "exit.orphan-two-ways");
    note(isLinked || links.length > 0, "exit.orphan-hup-cont", "silence");
    note(
      [...links, ...(isLinked ? [process] : [])].some((link) => stoppedMemberOf(before, link.pgid)),
      "orphan.definition",
    );
    const isControlling = before.terminals.some(({ session }) => session === pid);
    note(!isControlling && (terminal !== NO_TERMINAL || lostTerminal), "ctty.controlling-process", "ctty");
    note(isControlling, "exit.sighup-foreground", "silence");
    note(isControlling, "exit.access-may-be-denied");
    note(pgid === pid && !now, "pgrp.lifetime", "pgid");
  }
  note(cites("signal.orphan-no-stop"), "orphan.definition");
}
