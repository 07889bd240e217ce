import type { ClauseId } from "../../spec/clauses/index.js";
import { idName } from "../../spec/ids.js";
import { SIG } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import { type Step, UIDS } from "../../spec/vocabulary.js";
import { staleStatus } from "../deviations/unsound.js";
import { reap } from "../effects/membership.js";
import { withoutNoticesOf } from "../effects/notices.js";
import { fallAsleep } from "../effects/sleep.js";
import type { Draft } from "../machine/draft.js";
import { type Rule, when } from "../machine/rule.js";
import { DUTY, isEnding } from "../state/duties.js";
import { childrenOf, isZombie, type Process, wantsNoZombies } from "../state/world.js";

export function selectorClause(pid: number): ClauseId {
  if (pid === 0) return "wait.own-group";
  return pid < -1 ? "wait.named-group" : "wait.child";
}

function selected(world: Draft, caller: Process, step: Step<"wait" | "waitid">): Process[] {
  const { pid } = step;
  const clause = selectorClause(pid);
  return childrenOf(world, caller.pid).filter((child) => {
    if (child.duties & DUTY.vanish) return false;
    if (isEnding(child) && wantsNoZombies(caller) && !world.by("wait.echild/ending").holds(true, { target: child }))
      return false;
    const isForAll = step.call === "wait" && !!step.all;
    if (child.exitSignal !== "sigchld" && world.by("clone.exit-signal").prevents(!isForAll, "value", { target: child }))
      return false;
    const isNamed = pid === -1 || (pid > 0 ? child.pid === pid : child.pgid === (-pid || caller.pgid));
    return world.by("wait.child").holds(isNamed, { target: child, clause });
  });
}

const isContinued = ({ status, state }: Process): boolean => (status ? status === "continued" : state !== "stopped");

function hasStatusFor(world: Draft, child: Process, step: Step<"wait" | "waitid">): boolean {
  const [about, hasNews] = [{ target: child }, child.status !== undefined];
  if (isZombie(child))
    return (
      !world.by("wait.wexited").prevents(step.call === "waitid" && !!step.noexited, "value", about) &&
      world.by("wait.child/ended").holds(true, about)
    );
  // Only a race can come upon a child that has begun to end. Its last status is gone, and its next is not there yet.
  if (isEnding(child)) return false;
  if (isContinued(child)) return world.by("wait.wcontinued").holds(hasNews && !!step.continued, about);
  return world.by("wait.wuntraced").holds(hasNews && !!step.untraced, about);
}

function uidOf(world: Draft, { user, firstThread }: Process): string {
  world.cite("wait.si-uid", "value");
  if (world.choose("waitidUser") === "any") return world.oneOf(UIDS);
  const isStale = firstThread === "left-behind" && world.choose("userOfFirstThread") === "yes";
  return user && !isStale ? user.toUpperCase() : "FIRST";
}

function reportOf(world: Draft, child: Process, step: Step<"wait" | "waitid">): Result {
  if (step.call === "waitid" && step.uid) return `${idName(child.pid)} uid:${uidOf(world, child)}`;
  return `${idName(child.pid)} ${child.status ?? (isContinued(child) ? "continued" : "stopped:STOP")}`;
}

/** The page for wait has a rule for systems that queue SIGCHLD, and one for the others. That for waitid has none. */
function clearSigchld(world: Draft, caller: Process, child: Process, { call }: Step<"wait" | "waitid">): void {
  const act = world.by("wait.clears-sigchld");
  const how = world.choose("waitClearsSigchld");
  world.cite("wait.clears-sigchld", "pending", caller.pid, SIG.CHLD);
  if (how === "kept" || (call === "waitid" && world.choose("waitidClearsSigchld") === "kept")) return;
  if (how === "own") act.set(caller, withoutNoticesOf(world, caller, child.pid), SIG.CHLD);
  else if (caller.blocking & SIG.CHLD && !childrenOf(world, caller.pid).some((c) => c.pid !== child.pid && c.status))
    act.set(caller, { pending: caller.pending & ~SIG.CHLD }, SIG.CHLD);
}

export const wait: Rule<"wait" | "waitid"> = {
  checks: (world, caller, step) => {
    const children = selected(world, caller, step);
    const skipsEnds = step.call === "waitid" && !!step.noexited;
    return [
      when(step.call === "wait" && !!step.badopt, "invalid-option", "EINVAL", "wait.einval"),
      when(skipsEnds && !step.untraced && !step.continued, "invalid-option", ["EINVAL", "proceed"], "wait.einval"),
      when(step.call === "wait" && !!step.intmin, "lowest-pid", ["proceed", "error"], "errors.lowest-pid"),
      when(children.length === 0, "no-children", "ECHILD", "wait.echild"),
      // No status can come of them any more, which systems take for having no children.
      when(
        skipsEnds && children.length > 0 && children.every(isZombie),
        "only-zombies",
        ["proceed", "ECHILD"],
        "wait.wexited",
      ),
    ];
  },
  effect: (world, caller, step) => {
    const children = selected(world, caller, step);
    const stale = staleStatus(world, children, step);
    if (stale) return "uid" in step && step.uid ? reportOf(world, stale[0], step) : stale[1];
    const ready = children.filter((child) => hasStatusFor(world, child, step));
    if (ready.length === 0) {
      const sleeps = world.by("wait.blocks").prevents(step.call === "wait" && !!step.blocking, "gate");
      return sleeps ? fallAsleep(world, caller) : world.by("wait.wnohang").returns("0");
    }

    // Age gives no order to children of different threads, nor to adopted ones.
    const isMixed = caller.isThreaded || caller.hasMergedChildren || caller.isSubreaper;
    const isAny = ready.length > 1 && (isMixed || world.choose("waitOrder") === "any");
    const child = isAny ? world.oneOf(ready) : (ready[0] as Process);
    const result = reportOf(world, child, step);
    if (world.by("wait.wnowait").prevents(step.call === "waitid" && !!step.nowait, "state", { target: child }))
      return world.by(selectorClause(step.pid)).returns(result);
    if (caller.pending & SIG.CHLD) clearSigchld(world, caller, child, step);
    if (isZombie(child)) {
      if (!caller.hasReaped) world.by("getrusage.children").set(caller, { hasReaped: true });
      world.by("process.lifetime").does("state", { target: child }, () => reap(world, child));
      return world.by(selectorClause(step.pid)).returns(result);
    }
    const collection = world.by(isContinued(child) ? "wait.wcontinued/once" : "wait.wuntraced/once");
    collection.set(child, { status: undefined });
    return collection.returns(result);
  },
};

/** Tells only whether the children have used anything at all. */
export const getrusage: Rule<"getrusage"> = {
  effect: (world, { hasReaped }) =>
    world.by("getrusage.children").returns(hasReaped && world.choose("childUsage") === "yes" ? "ok" : "0"),
};
