import { idName, UNUSED } from "../../spec/ids.js";
import { SIG } from "../../spec/signals.js";
import { isErrno, NO_TERMINAL, type Result } from "../../spec/trace.js";
import { isClone, type Step } from "../../spec/vocabulary.js";
import { keepsMarks } from "../effects/orphans.js";
import { HARMLESS, notifyParent } from "../effects/signals.js";
import { fallAsleep } from "../effects/sleep.js";
import { terminate } from "../effects/termination.js";
import { releaseLender } from "../effects/vfork.js";
import type { Draft } from "../machine/draft.js";
import { perform } from "../machine/perform.js";
import { type Rule, when } from "../machine/rule.js";
import { copyOf } from "../state/copy.js";
import { ANY_ERROR, ANYTHING } from "../state/results.js";
import { childrenOf, isLoose, NOBODY, nameBit, type Process, type World, wantsNoZombies } from "../state/world.js";
import { setpgid, setsid } from "./groups.js";

const nameIsTaken = (world: World, _caller: Process, step: { child: number }): boolean =>
  !!(world.named & nameBit(step.child));

/** The child is in its parent's group and session from the start, and has its descriptors. */
function createChild(world: Draft, parent: Process, pid: number): Process {
  const { catching, ignoring, restarting, noChildStop, blocking, pending, calledExec, noChildWait, hasReaped } = parent;
  const terminal = isLoose(world, parent.terminal) ? NO_TERMINAL : parent.terminal;
  const blank = copyOf(parent);
  blank.pid = pid;
  blank.parent = parent.pid;
  blank.status = undefined;
  blank.terminal = NO_TERMINAL;
  blank.lostTerminal = blank.isSubreaper = blank.isThreaded = blank.hasMergedChildren = blank.noChildWait = false;
  blank.isStalled = blank.isClone = blank.isSharing = blank.noChildStop = false;
  blank.isMarkedOrphan &&= keepsMarks(world);
  blank.exitSignal = "sigchld";
  blank.raised = blank.raisedAlone = blank.sentOnce = blank.sentAgain = 0;
  blank.firstThread = "present";
  blank.formerForeground = NOBODY;
  blank.caught = blank.duties = blank.catching = blank.ignoring = blank.restarting = blank.blocking = 0;
  const child = world.add(blank);

  world.by("fork.inherits-ctty").set(child, { terminal });
  world.by("fork.inherits-signals").set(child, { catching, ignoring });
  if (restarting || noChildStop) world.by("fork.inherits-signals/flags").set(child, { restarting, noChildStop });
  if (noChildWait) world.by("fork.inherits-signals/nocldwait").set(child, { noChildWait });
  if (blocking) world.by("fork.inherits-signals/mask").set(child, { blocking });
  if (pending) world.by("fork.no-pending-signals").set(child, { pending: 0 }, pending);
  if (calledExec) world.by("setpgid.eacces-after-exec/fork").set(child, { calledExec: false });
  if (hasReaped) world.by("getrusage.children/fork").set(child, { hasReaped: false });
  return child;
}

function resetSignals(world: Draft, process: Process): void {
  const resetsSigchld = process.ignoring & SIG.CHLD && world.choose("ignoredSigchldAtExec") === "default";
  const ignoring = resetsSigchld ? process.ignoring & ~SIG.CHLD : process.ignoring;
  const idle = process.pending & process.catching & HARMLESS;
  if (idle && world.choose("execDiscardsHarmless") === "yes") world.edit(process.pid).pending &= ~idle;
  world.by("exec.dispositions").set(process, { catching: 0, ignoring });
  if (process.restarting || process.noChildStop)
    world.by("exec.dispositions/flags").set(process, { restarting: 0, noChildStop: false });
  if (process.noChildWait) world.by("exec.dispositions/nocldwait").set(process, { noChildWait: false });
}

function noteExec(world: Draft, process: Process): void {
  world.edit(process.pid).isSetId = false;
  world.by("setpgid.eacces-after-exec").set(process, { calledExec: true });
}

/** Linux's clone, which can do what fork cannot. */
function heedFlags(world: Draft, child: Process, { nosignal, clear }: Step<"fork">): void {
  world.edit(child.pid).isClone = true;
  world.cite(clear ? "clone.clear-sighand" : "clone.exit-signal", "note");
  if (world.choose("cloneFlags") === "no") return;
  if (nosignal) world.edit(child.pid).exitSignal = "none";
  if (clear)
    world.by("clone.clear-sighand").set(child, { catching: 0, restarting: 0, noChildStop: false, noChildWait: false });
}

export const fork: Rule<"fork"> = {
  skips: nameIsTaken,
  effect: (world, caller, step) => {
    const child = createChild(world, caller, step.child);
    if (isClone(step)) heedFlags(world, child, step);
    return world.by("fork.returns-pid").returns(idName(step.child));
  },
};

/** The call returns when the child lets its parent go. */
export const vfork: Rule<"vfork"> = {
  skips: nameIsTaken,
  effect: (world, caller, { child }) => {
    world.edit(createChild(world, caller, child).pid).isBorrowing = true;
    world.cite("vfork.holds-parent", "gate");
    return fallAsleep(world, caller);
  },
};

/** A new program knows of no exit signal but SIGCHLD. */
function restoreExitSignals(world: Draft, process: Process): void {
  if (process.exitSignal !== "sigchld") world.by("clone.exit-signal/exec").set(process, { exitSignal: "sigchld" });
  for (const child of childrenOf(world, process.pid))
    if (child.exitSignal === "none") world.by("clone.exit-signal/parent").set(child, { exitSignal: "owed" });
}

export const exec: Rule<"exec"> = {
  effect: (world, caller) => {
    const raised = caller.pending & caller.raisedAlone;
    if (raised && !world.by("exec.keeps-mask/raised").holds(true)) world.edit(caller.pid).pending &= ~raised;
    resetSignals(world, caller);
    noteExec(world, caller);
    restoreExitSignals(world, caller);
    // In a race, it has had no chance to tell what it caught.
    world.edit(caller.pid).caught = 0;
    if (caller.isThreaded && childrenOf(world, caller.pid).length > 1) world.edit(caller.pid).hasMergedChildren = true;
    Object.assign(world.edit(caller.pid), {
      isThreaded: false,
      isStalled: false,
      isClone: false,
      isSharing: false,
      sentOnce: 0,
      sentAgain: 0,
      firstThread: "present",
    });
    if (caller.isBorrowing) releaseLender(world, caller, "vfork.holds-parent/exec");
    return world.by("exec.preserves").returns("ok");
  },
};

/** Has the child call setsid or setpgid, as it was asked to. Gives the error, if there is one. */
function place(world: Draft, child: Process, { group, setsid: isNewSession }: Step<"spawn">): Result | undefined {
  const [actor, about] = [child.pid, { target: child }];
  let result: Result | undefined;
  if (isNewSession) {
    const step = { actor, call: "setsid" } as const;
    world.by("spawn.setsid").does("sid", about, () => {
      result = world.during(step, () => perform(world, setsid, step, "spawn"));
    });
  } else if (group !== undefined) {
    // The caller cannot know the child's pid yet, so that name is one that has not been forked.
    const step = { actor, call: "setpgid", pid: 0, pgid: group === child.pid ? UNUSED : group } as const;
    world.by("spawn.setpgroup").does("pgid", about, () => {
      result = world.during(step, () => perform(world, setpgid, step, "spawn"));
    });
  }
  return result !== undefined && (isErrno(result) || result === ANY_ERROR) ? result : undefined;
}

export const spawn: Rule<"spawn"> = {
  skips: nameIsTaken,
  effect: (world, caller, step) => {
    const child = createChild(world, caller, step.child);
    // The parent's handlers never run in the child, not even for a signal that its move sets off.
    resetSignals(world, child);
    const error = place(world, child, step);
    if (!error) {
      noteExec(world, child);
      return world.by("fork.returns-pid").returns(idName(child.pid));
    }
    const failure = world.choose("spawnFailure");
    if (failure === "exit-127") terminate(world, child.pid, "exited:127");
    else world.withdraw(child.pid);
    // A library that forks has waited for the child.
    if (failure !== "exit-127" && !wantsNoZombies(caller)) world.edit(caller.pid).hasReaped = true;
    if (failure === "error-and-sigchld") notifyParent(world, "spawn.errors", caller, ANYTHING);
    return world.by("spawn.errors").returns(failure === "exit-127" ? idName(child.pid) : error);
  },
};

export const exit: Rule<"exit"> = {
  effect: (world, caller) => {
    terminate(world, caller.pid, "exited:0");
    return world.by("exit.zombie").returns("ok");
  },
};

export const subreaper: Rule<"subreaper"> = {
  effect: (world, caller) => {
    world.by("exit.subreaper").set(caller, { isSubreaper: true });
    return world.by("exit.subreaper").returns("ok");
  },
};

export const setuid: Rule<"setuid"> = {
  checks: (_world, { user }, step) => [
    when(user !== undefined && user !== step.user, "not-permitted", "EPERM", "setuid.sets-user"),
  ],
  effect: (world, caller, { user }) => {
    if (caller.firstThread === "left" && caller.user === undefined) world.edit(caller.pid).firstThread = "left-behind";
    if (caller.user === undefined && world.allows("setIdSignals", "limited")) world.edit(caller.pid).isSetId = true;
    world.by("setuid.sets-user").set(caller, { user });
    return world.by("setuid.sets-user").returns("ok");
  },
};
