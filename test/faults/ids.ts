import { type Fault, KNOWN_IOCTLS, steps } from "./fault.js";
import { after, always, before, during, keeps, replace, set, stateOf, swap, when, wrap } from "./patch.js";
import { patched } from "./patched.js";
import { isLive, LOGIN } from "./shared.js";

/** The 2024 edition has no setpgrp, so its profile also accepts one that is setpgid(0, 0). */
const XSI_SETPGRP: Fault["narrow"] = { choices: { setpgrp: ["group", "session"] } };

/** Whether it was the parent that last moved a process. */
const history = stateOf(() => ({ placed: false }));

export const ids: readonly Fault[] = [
  {
    name: "setsid-makes-only-a-group",
    clause: "setsid.new-session",
    script: steps("p0: fork p1; p1: setsid"),
    adapter: patched(
      during(
        "setsid",
        replace("startSession", (kernel, process) => kernel.enterOwnGroup(process)),
      ),
    ),
  },
  {
    name: "setsid-makes-only-a-session",
    clause: "setsid.new-group",
    script: steps("p0: fork p1; p1: setsid"),
    adapter: patched(
      during(
        "setsid",
        replace("moveTo", (_, process, group) => set(process, { session: group.session })),
      ),
    ),
  },
  {
    name: "setsid-takes-children-along",
    clause: "setsid.sole-member",
    script: steps("p0: fork p1; p1: fork p2; p1: setsid"),
    adapter: patched(
      after("setsid", (kernel, caller) => {
        for (const child of caller.children) if (!kernel.leadsGroup(child)) kernel.moveTo(child, caller.group);
      }),
    ),
  },
  {
    name: "setsid-keeps-terminal",
    clause: "setsid.no-ctty",
    known: "SerenityOS: setsid keeps the old ctty",
    script: steps(LOGIN, "p0: fork p1; p1: setsid"),
    adapter: patched(keeps("setsid", "terminal")),
  },
  {
    name: "setsid-strips-old-session",
    clause: "setsid.others-keep-ctty",
    script: steps(LOGIN, "p0: fork p1; p1: setsid"),
    adapter: patched(
      during(
        "setsid",
        before("startSession", (kernel, process) => process.terminal && kernel.release(process.terminal)),
      ),
    ),
  },
  {
    name: "setsid-returns-zero",
    clause: "setsid.returns-pgid",
    known: "gVisor: setsid returns 0",
    script: steps("p0: fork p1; p1: setsid"),
    adapter: patched(
      wrap("setsid", ({ real }) => {
        const result = real();
        return typeof result === "number" ? 0 : result;
      }),
    ),
  },
  {
    name: "setsid-eacces",
    clause: "setsid.eperm-group-leader",
    known: "Managarm: a refused setsid gives the wrong errno",
    script: steps("p0: setsid"),
    adapter: patched(when("setsid", (kernel, caller) => kernel.leadsGroup(caller), "EACCES")),
  },
  {
    name: "setsid-refuses-only-session-leaders",
    clause: "setsid.eperm-group-leader",
    script: steps("p0: spawn p1 group=0; p1: setsid"),
    adapter: patched(
      during(
        "setsid",
        replace("leadsGroup", (kernel, process) => kernel.leadsSession(process)),
      ),
    ),
  },
  {
    name: "setsid-overlooks-old-group",
    clause: "setsid.eperm-pgid-in-use",
    script: steps("p0: spawn p1 group=0; p1: fork p2; p1: setpgid 0 p0; p1: setsid"),
    adapter: patched(always("leftOwnGroupBehind", false)),
  },
  {
    name: "setsid-overlooks-zombie-group",
    clause: "setsid.eperm-pgid-in-use",
    script: steps("p0: spawn p1 group=0; p1: fork p2; p2: exit; p1: setpgid 0 p0; p1: setsid"),
    adapter: patched(
      when("leftOwnGroupBehind", (kernel, process) => !kernel.findGroup(process.pid)?.members.some(isLive), false),
    ),
  },
  {
    name: "setsid-refused-inside-a-job",
    clause: "setsid.after-fork",
    script: steps("p0: spawn p1 group=0; p1: fork p2; p2: setsid"),
    adapter: patched(when("setsid", (_, caller) => caller.group.id !== caller.session.id, "EPERM")),
  },
  {
    name: "setsid-lets-pipeline-leader-go",
    clause: "setsid.pipeline-leader",
    script: steps("p0: fork p1; p0: setpgid p1 0; p1: setsid"),
    adapter: patched(
      after("setpgid", (kernel, caller, pid) =>
        set(history(kernel.targetOf(caller, pid) ?? caller), { placed: pid !== 0 && pid !== caller.pid }),
      ),
      during(
        "setsid",
        when("leadsGroup", (_, process) => history(process).placed, false),
      ),
    ),
  },
  {
    name: "setpgid-returns-pgid",
    clause: "setpgid.sets-pgid",
    script: steps("p0: fork p1; p1: setpgid 0 0"),
    adapter: patched(wrap("enterGroup", ({ real }, process) => real() || process.group.id)),
  },
  {
    name: "setpgid-join-does-nothing",
    clause: "setpgid.sets-pgid",
    script: steps("p0: spawn p1 group=0; p1: setpgid 0 p0"),
    adapter: patched(
      during(
        "setpgid",
        when("moveTo", (_, process, group) => group.id !== process.pid, undefined),
      ),
    ),
  },
  {
    name: "setpgid-cannot-found-group",
    clause: "setpgid.join-or-create",
    known: "SerenityOS: a new group cannot be made",
    script: steps("p0: fork p1; p0: setpgid p1 p1"),
    adapter: patched(
      during(
        "setpgid",
        when("enterGroup", (kernel, _process, pgid) => pgid !== 0 && !kernel.findGroup(pgid), "EPERM"),
      ),
    ),
  },
  {
    name: "new-group-cannot-be-found",
    clause: "setpgid.join-or-create",
    known: "StarryOS: new groups cannot be found by id",
    script: steps("p0: spawn p1 group=0; p0: spawn p2 group=p1"),
    adapter: patched(after("enterOwnGroup", (kernel, process) => kernel.groups.delete(process.pid))),
  },
  {
    name: "setpgid-looks-up-pid-zero",
    clause: "setpgid.pid-zero",
    script: steps("p0: setpgid 0 0"),
    adapter: patched(
      during(
        "setpgid",
        replace("targetOf", (kernel, _caller, pid) => kernel.findProcess(pid)),
      ),
    ),
  },
  {
    name: "setpgid-zero-means-present-group",
    clause: "setpgid.pgid-zero",
    known: "Managarm: setpgid(0,0) does nothing",
    script: steps("p0: fork p1; p1: setpgid 0 0"),
    adapter: patched(
      during(
        "setpgid",
        when("enterGroup", (_, _process, pgid) => pgid === 0, 0),
      ),
    ),
  },
  {
    name: "setpgid-zero-means-caller",
    clause: "setpgid.pgid-zero",
    script: steps("p0: fork p1; p0: setpgid p1 0"),
    adapter: patched(wrap("setpgid", ({ real }, caller, pid, pgid) => real(caller, pid, pgid || caller.pid))),
  },
  {
    name: "session-leader-joins-group",
    clause: "setpgid.leader-fixed",
    script: steps("p0: spawn p1 group=0; p0: setpgid 0 p1"),
    adapter: patched(
      wrap("setpgid", ({ kernel, real }, caller, pid, pgid) => {
        const elsewhere = pgid !== caller.group.id && kernel.findGroupIn(caller.session, pgid);
        return elsewhere && kernel.targetOf(caller, pid) === caller ? kernel.enterGroup(caller, pgid) : real();
      }),
    ),
  },
  {
    name: "setpgid-overlooks-exec",
    clause: "setpgid.eacces-after-exec",
    script: steps("p0: spawn p1; p0: setpgid p1 0"),
    adapter: patched(always("isPastMoving", false)),
  },
  {
    name: "exec-pins-process-for-itself",
    clause: "setpgid.eacces-after-exec",
    script: steps("p0: exec; p0: setpgid 0 0"),
    adapter: patched(replace("isPastMoving", (_, _caller, target) => target.hasExeced)),
  },
  {
    name: "fork-copies-exec-flag",
    clause: "setpgid.eacces-after-exec",
    script: steps("p0: exec; p0: fork p1; p0: setpgid p1 0"),
    adapter: patched(after("inheritSignals", (_, parent, child) => set(child, { hasExeced: parent.hasExeced }))),
  },
  {
    name: "setpgid-negative-means-zero",
    clause: "setpgid.einval-pgid",
    script: steps("p0: fork p1; p1: setpgid 0 -1"),
    adapter: patched(
      wrap("setpgid", ({ real }, caller, pid, pgid) => {
        const result = real(caller, pid, Math.max(pgid, 0));
        return result === 0 ? result : real();
      }),
    ),
  },
  {
    name: "session-leader-may-stay-put",
    clause: "setpgid.eperm-session-leader",
    known: "StarryOS: a session leader may call setpgid",
    script: steps("p0: setpgid 0 0"),
    adapter: patched(
      when(
        "setpgid",
        (kernel, caller, pid, pgid) =>
          kernel.targetOf(caller, pid) === caller && (pgid || caller.pid) === caller.group.id,
        0,
      ),
    ),
  },
  {
    name: "setpgid-reaches-into-other-session",
    clause: "setpgid.eperm-child-other-session",
    script: steps("p0: fork p1; p1: fork p2; p1: setsid; p1: setpgid p2 0"),
    adapter: patched(
      wrap("setpgid", ({ kernel, real }, caller, pid, pgid) => {
        const target = kernel.findProcess(pid);
        return target?.parent === caller && !target.hasExeced ? real(target, pid, pgid) : real();
      }),
    ),
  },
  {
    name: "setpgid-missing-group-esrch",
    clause: "setpgid.eperm-no-such-group",
    known: "StarryOS: joining a missing group gives the wrong errno",
    script: steps("p0: fork p1; p1: setpgid 0 unused"),
    adapter: patched(swap("enterGroup", "EPERM", "ESRCH")),
  },
  // The session of a group is found through its leader, and two that are not found compare equal.
  {
    name: "leaderless-groups-share-a-session",
    clause: "setpgid.eperm-no-such-group",
    known: "SerenityOS: a leaderless group can be joined across sessions",
    script: steps("p0: fork p1; p0: spawn p2 setsid; p2: fork p3; p0: exit; p2: exit; p3: setpgid 0 p0"),
    adapter: patched(
      during(
        "setpgid",
        wrap("findGroupIn", ({ kernel, real }, session, pgid) =>
          kernel.findProcess(session.id) || kernel.findProcess(pgid) ? real() : kernel.findGroup(pgid),
        ),
      ),
    ),
  },
  {
    name: "setpgid-moves-grandchildren",
    clause: "setpgid.esrch-not-child",
    script: steps("p0: fork p1; p1: fork p2; p0: setpgid p2 0"),
    adapter: patched(when("isSelfOrChild", (_, caller, target) => target.parent?.parent === caller, true)),
  },
  {
    name: "setpgid-negative-pid-einval",
    clause: "setpgid.esrch-not-child",
    script: steps("p0: setpgid -1 p0"),
    adapter: patched(
      when("setpgid", (kernel, caller, pid, pgid) => pid < 0 && kernel.findGroupIn(caller.session, pgid), "EINVAL"),
    ),
  },
  {
    name: "setpgrp-does-nothing",
    narrow: KNOWN_IOCTLS,
    clause: "setpgrp.sets-pgid",
    script: steps("p0: fork p1; p1: setpgrp"),
    adapter: patched(replace("setpgrp", (_, caller) => caller.pid)),
  },
  {
    name: "setpgrp-refuses-session-leader",
    clause: "setpgrp.leader-no-effect",
    narrow: XSI_SETPGRP,
    script: steps("p0: setpgrp"),
    adapter: patched(when("setpgrp", (kernel, caller) => kernel.leadsSession(caller), "EPERM")),
  },
  {
    name: "setpgrp-returns-zero",
    clause: "setpgrp.returns-pgid",
    narrow: XSI_SETPGRP,
    script: steps("p0: setpgrp"),
    adapter: patched(wrap("setpgrp", ({ real }) => real() && 0)),
  },
  {
    name: "getpgrp-returns-pid",
    clause: "getpgrp.returns-pgid",
    script: steps("p0: fork p1; p1: getpgrp"),
    adapter: patched(replace("getpgrp", (_, caller) => caller.pid)),
  },
  {
    name: "getpgid-only-for-caller",
    clause: "getpgid.returns-pgid",
    known: "iSH: getpgid only works on the caller",
    script: steps("p0: fork p1; p0: getpgid p1"),
    adapter: patched(
      when("getpgid", (kernel, caller, pid) => (kernel.targetOf(caller, pid) ?? caller) !== caller, "EPERM"),
    ),
  },
  {
    name: "getpgid-falls-back-to-caller",
    clause: "getpgid.esrch",
    script: steps("p0: getpgid unused"),
    adapter: patched(
      during(
        "getpgid",
        wrap("targetOf", ({ real }, caller) => real() ?? caller),
      ),
    ),
  },
  {
    name: "getsid-returns-pgid",
    clause: "getsid.returns-sid",
    script: steps("p0: spawn p1 group=0; p0: getsid p1"),
    adapter: patched(replace("getsid", (kernel, caller, pid) => kernel.getpgid(caller, pid))),
  },
  {
    name: "getsid-negative-einval",
    clause: "getsid.esrch",
    script: steps("p0: getsid -1"),
    adapter: patched(when("getsid", (_, _caller, pid) => pid < 0, "EINVAL")),
  },
];
