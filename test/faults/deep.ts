import type { Process, ProcessGroup } from "../../adapters/memory/index.js";
import { type Fault, steps } from "./fault.js";
import { after, before, during, type Patch, stateOf, when, wrap } from "./patch.js";
import { patched } from "./patched.js";
import { BACKGROUND_JOB, LOGIN, leaderOf } from "./shared.js";

// The shortest scripts known for these faults take at least ten steps and five processes.

const EXIT_BATCH = 4;
const HELD_CALL_SLOTS = 3;

/** An orphan flag is stored when a call is held back. It is refreshed when the shell seen then ends, but no other. */
function staleOrphanFlag(): Patch {
  const flags = stateOf(() => new Map<ProcessGroup, { shell?: Process }>());
  const trustFlag = when("isOrphaned", (kernel, group) => flags(kernel).has(group), false);
  return [
    ...before("holdBack", (kernel, { group }) => {
      const shell = group.members.find((member) => kernel.linksGroup(member))?.parent;
      if (!flags(kernel).has(group)) flags(kernel).set(group, { shell });
    }),
    ...after("moveTo", (kernel) => flags(kernel).clear()),
    ...after("release", (kernel) => flags(kernel).clear()),
    ...after("createProcess", (kernel, _pid, _parent, group) => flags(kernel).delete(group)),
    ...after("terminate", (kernel, process) => {
      flags(kernel).delete(process.group);
      for (const [group, { shell }] of flags(kernel)) {
        if (shell === process && kernel.isOrphaned(group)) flags(kernel).delete(group);
      }
    }),
    ...during("checkAccess", trustFlag),
    ...during("mayStop", trustFlag),
  ];
}

/**
 * A session's jobs are on a doubly linked list. When waitpid takes one out of the middle, the next one's back pointer
 * is left as it was. If that one then goes as the tail, the tail is a dead job, and new jobs hang off it unseen.
 */
function staleBackPointer(): Patch {
  const listOf = stateOf(() => ({ stale: new Set<ProcessGroup>(), deadTail: false, lost: new Set<ProcessGroup>() }));
  return [
    ...during(
      "waitpid",
      before("dissolveGroup", (_, group) => {
        const jobs = group.session.groups.filter(({ id }) => id !== group.session.id);
        const index = jobs.indexOf(group);
        const next = jobs[index + 1];
        const list = listOf(group.session);
        if (index > 0 && next) list.stale.add(next);
        if (!next && list.stale.has(group)) list.deadTail = true;
      }),
    ),
    ...after(
      "createGroup",
      (kernel, id, session) =>
        listOf(session).deadTail && listOf(session).lost.add(kernel.findGroup(id) as ProcessGroup),
    ),
    ...wrap("hangUpOrphans", ({ real }, groups) =>
      real(groups.filter((group) => !listOf(group.session).lost.has(group))),
    ),
  ];
}

/** An exit notes the leader of each group at risk, and hangs up one group for each leader. */
function onceForEachLeader(): Patch {
  const noted = stateOf((): { leader?: Process } => ({}));
  return [
    ...before("terminate", (kernel, process) => {
      for (const group of kernel.groupsAtRisk(process)) noted(group).leader = leaderOf(kernel, group);
    }),
    ...wrap("hangUpOrphans", ({ real }, groups) =>
      real([...new Map(groups.map((group) => [noted(group).leader, group])).values()]),
    ),
  ];
}

/** Held calls are saved in a ring that overwrites its oldest entry. A process that finds none gives up with EINTR. */
function heldCallRing(): Patch {
  const ringOf = stateOf((): Process[] => []);
  return after("stop", (kernel, process) => {
    if (!process.heldCall) return;
    const ring = ringOf(kernel);
    const waiting = ring.splice(0).filter((other) => other !== process && other.state === "stopped" && other.heldCall);
    ring.push(...waiting, process);
    if (ring.length > HELD_CALL_SLOTS) kernel.abandonCall(ring.shift() as Process);
  });
}

export const deep: readonly Fault[] = [
  // Groups are compared by their leaders, so two jobs whose first commands have finished look alike.
  {
    name: "leaderless-job-passes-for-foreground",
    clause: "read.sigttin",
    script: steps(
      BACKGROUND_JOB,
      "p0: spawn p2 group=p1; p1: spawn p3 group=0; p3: fork p4; p0: tcsetpgrp tty0 p3",
      "p1: exit; p3: exit; p0: wait p1; p2: read tty0",
    ),
    adapter: patched(
      when(
        "isInBackground",
        (kernel, caller, { terminal }) =>
          terminal?.foreground && leaderOf(kernel, terminal.foreground) === leaderOf(kernel, caller.group),
        false,
      ),
    ),
  },
  // The same comparison, made to keep a group from being hung up twice.
  {
    name: "second-leaderless-job-not-hung-up",
    clause: "exit.orphan-hup-cont",
    script: steps(
      "p0: signal CHLD ignore; p0: spawn p1 group=0; p0: spawn p2 group=p1; p0: spawn p3 group=0; p0: spawn p4 group=p3",
      "p1: exit; p3: exit; p0: kill p2 STOP; p0: kill p4 STOP; p0: exit",
    ),
    adapter: patched(onceForEachLeader()),
  },
  // The groups are collected in a small array under a lock, and the walk is not taken up again when that is full.
  {
    name: "fifth-stopped-job-not-hung-up",
    clause: "exit.orphan-hup-cont",
    script: steps(
      "p0: spawn p1 group=0; p0: spawn p2 group=0; p0: spawn p3 group=0; p0: spawn p4 group=0; p0: spawn p5 group=0",
      "p0: kill p1 STOP; p0: kill p2 STOP; p0: kill p3 STOP; p0: kill p4 STOP; p0: kill p5 STOP; p0: exit",
    ),
    adapter: patched(wrap("hangUpOrphans", ({ real }, groups) => real(groups.slice(0, EXIT_BATCH)))),
  },
  {
    name: "orphan-flag-stale-after-second-shell",
    clause: "read.eio-orphaned",
    script: steps(
      LOGIN,
      "p0: fork p1; p0: fork p2; p1: fork p3; p2: fork p4; p3: setpgid 0 0; p4: setpgid 0 p3",
      "p3: read tty0; p1: exit; p2: exit; p3: read tty0",
    ),
    adapter: patched(staleOrphanFlag()),
  },
  {
    name: "job-lost-behind-stale-back-pointer",
    clause: "exit.orphan-hup-cont",
    script: steps(
      "p0: spawn p1 group=0; p0: spawn p2 group=0; p0: spawn p3 group=0; p2: exit; p3: exit; p0: wait p2; p0: wait p3",
      "p0: spawn p4 group=0; p0: kill p4 STOP; p0: exit",
    ),
    adapter: patched(staleBackPointer()),
  },
  {
    name: "fourth-held-call-evicts-first",
    clause: "signal.stop-resumes-call",
    script: steps(
      BACKGROUND_JOB,
      "p0: spawn p2 group=0; p0: spawn p3 group=0; p0: spawn p4 group=0",
      "p1: read tty0; p2: read tty0; p3: read tty0; p4: read tty0; p0: kill p1 CONT",
    ),
    adapter: patched(heldCallRing()),
  },
];
