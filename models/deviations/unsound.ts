/* What no sound system does, and no edit of a rule can say. Each does nothing unless a deviation turns it on. */
import { idName } from "../../spec/ids.js";
import { SIG, type SignalSet, signalsIn } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { runHandler } from "../effects/handlers.js";
import { hangUpAndContinue, stoppedMemberOf } from "../effects/orphans.js";
import type { Draft } from "../machine/draft.js";
import { childrenOf, findGroup, findProcess, isZombie, type Process } from "../state/world.js";

/** A system that minds the mask only to see whether there is anything to deliver takes blocked signals along. */
export function deliverAlongside(world: Draft): void {
  for (const target of world.processes) {
    const blocked =
      target.state === "running" && target.caught ? target.pending & target.blocking & target.catching : 0;
    if (!blocked || !world.by("signal.blocked-stays-pending/alongside").holds(false, { target })) continue;
    for (const signal of signalsIn(blocked)) runHandler(world, target.pid, SIG[signal]);
  }
}

/** Whether a signal that is ignored has ended a sleep all the same. */
export function interruptsForNothing(world: Draft, target: Process, signal: SignalSet): boolean {
  if (target.state !== "blocked" || !world.by("signal.action/asleep").holds(false, { target, signal })) return false;
  Object.assign(world.edit(target.pid), { state: "running", call: undefined, result: "EINTR" });
  return true;
}

/** The call goes on as far as it can without sleeping, before its caller takes the signal or has been continued. */
export function stirStopped(world: Draft, pid: number, resumeCall: (world: Draft, pid: number) => void): void {
  const process = world.edit(pid);
  const { state, call } = process;
  if (state === "blocked" || !call) return;
  process.state = "running";
  resumeCall(world, pid);
  process.state = state;
  process.interrupted = process.call !== undefined;
}

/** A system that counts a group's links may signal it as it counts down those that the mover has a part in. */
export function signalBeforeMove(world: Draft, mover: Process): void {
  for (const pgid of new Set([mover, ...childrenOf(world, mover.pid)].map((each) => each.pgid))) {
    const target = stoppedMemberOf(world, pgid);
    if (target && world.by("signal.extra-documented/leaver").holds(false, { target }))
      hangUpAndContinue(world, "orphan.by-setpgid-setsid", pgid);
  }
}

/** The selector that kill goes by. A system may take a pid for the id of a group, where there is one. */
export function addressee(world: Draft, pid: number): number {
  const isAmbiguous = world.isWatchful && pid > 0 && findProcess(world, pid) && findGroup(world, pid);
  return isAmbiguous && !world.by("kill.process/alone").holds(true, { group: pid }) ? -pid : pid;
}

/** A system that keeps each kind of status apart may leave an old one on a zombie. Gives that child, and the report. */
export function staleStatus(
  world: Draft,
  children: readonly Process[],
  step: Step<"wait" | "waitid">,
): [Process, Result] | undefined {
  if (!world.isWatchful || step.call !== "waitid" || !step.noexited) return undefined;
  const isStop = ({ looksStopped }: Process): boolean => looksStopped && !!step.untraced;
  const stale = children.filter(
    (target) =>
      isZombie(target) &&
      (isStop(target) || step.continued) &&
      world.by("wait.latest-status/ended").holds(false, { target }),
  );
  if (stale.length === 0) return undefined;
  const child = world.oneOf(stale);
  return [child, `${idName(child.pid)} ${isStop(child) ? child.status?.replace("killed", "stopped") : "continued"}`];
}
