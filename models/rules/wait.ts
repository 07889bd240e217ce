import type { ClauseId } from "../../spec/clauses/index.js";
import { idName } from "../../spec/ids.js";
import { SIG } from "../../spec/signals.js";
import type { Step } from "../../spec/vocabulary.js";
import { hasStoppedMember, isOrphaned, releaseIfOrphaned } from "../effects/orphans.js";
import type { Draft } from "../machine/draft.js";
import { type Rule, when } from "../machine/rule.js";
import { childrenOf, isZombie, type Process, type World } from "../state/world.js";

function selected(world: World, caller: Process, pid: number): Process[] {
  const children = childrenOf(world, caller.pid);
  if (pid === -1) return children;
  return children.filter((child) => (pid > 0 ? child.pid === pid : child.pgid === (-pid || caller.pgid)));
}

function selectorClause(pid: number): ClauseId {
  if (pid === 0) return "wait.own-group";
  return pid < -1 ? "wait.named-group" : "wait.child";
}

function hasStatusFor(child: Process, step: Step<"wait">): boolean {
  if (child.status === undefined) return false;
  if (isZombie(child)) return true;
  return !!(child.state === "stopped" ? step.untraced : step.continued);
}

function reap(world: Draft, child: Process): void {
  const wasAttached = hasStoppedMember(world, child.pgid) && !isOrphaned(world, child.pgid);
  world.reap(child.pid);
  world.cite("process.lifetime", "state", child.pid);
  if (wasAttached && world.choose("orphanedByReap") === "yes")
    releaseIfOrphaned(world, child.pgid, "exit.orphan-hup-cont");
}

export const wait: Rule<"wait"> = {
  checks: (world, caller, step) => {
    world.cite(selectorClause(step.pid), "note");
    return [when(selected(world, caller, step.pid).length === 0, "no-children", "ECHILD", "wait.echild")];
  },
  effect: (world, caller, step) => {
    const children = selected(world, caller, step.pid);
    const ready = children.filter((child) => hasStatusFor(child, step));
    world.note(!!step.untraced && children.some((child) => child.state === "stopped"), "wait.wuntraced");
    world.note(!!step.continued && children.some((child) => child.state === "running"), "wait.wcontinued");
    world.note(
      children.some((child) => child.statusReplaced),
      "wait.latest-status",
    );
    if (ready.length === 0) return world.returns("0", "wait.wnohang");

    world.note(ready.length > 1, "wait.order");
    const child = ready.length > 1 && world.choose("waitOrder") === "any" ? world.oneOf(ready) : (ready[0] as Process);
    const result = `${idName(child.pid)} ${child.status}`;
    if (caller.pending & SIG.CHLD) {
      world.cite("wait.clears-sigchld", "signal", caller.pid, SIG.CHLD);
      if (world.choose("waitClearsSigchld") === "cleared") world.edit(caller.pid).pending &= ~SIG.CHLD;
    }
    if (isZombie(child)) {
      reap(world, child);
      return world.returns(result, selectorClause(step.pid));
    }
    world.edit(child.pid).status = undefined;
    return world.returns(result, child.state === "stopped" ? "wait.wuntraced" : "wait.wcontinued");
  },
};
