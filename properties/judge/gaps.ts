import { holds, isHeld, slaveDescriptors } from "../../models/effects/descriptors.js";
import { stoppedMemberOf } from "../../models/effects/orphans.js";
import { STOPPING } from "../../models/effects/signals.js";
import { isHeldInVfork } from "../../models/effects/vfork.js";
import { typicalOutcome } from "../../models/machine/step.js";
import {
  childrenOf,
  findProcess,
  isBackground,
  isZombie,
  leadsSession,
  NOBODY,
  type Process,
  type World,
} from "../../models/state/world.js";
import { GAPS, type Gap, type GapName } from "../../spec/gaps.js";
import type { Profile } from "../../spec/profile.js";
import type { SignalSet } from "../../spec/signals.js";
import { isErrno, isSuccess, type TraceStep } from "../../spec/trace.js";
import { isMaster, masterOf, type Step, terminalNamed } from "../../spec/vocabulary.js";

interface Situation extends TraceStep {
  readonly world: World;
  readonly caller: Process;
  readonly profile: Profile;
  /** One bit for each terminal that may have output which nobody has read. */
  readonly undrained: number;
}

/** Those that usually end in this step. */
function ending({ world, step, profile }: Situation): Process[] {
  const after = typicalOutcome(world, step, { profile }).world;
  return world.processes.filter(
    (each) => !isZombie(each) && (findProcess(after, each.pid)?.state ?? "zombie") === "zombie",
  );
}

const hasAcquired = ({ step, result = "ok", caller }: Situation): boolean =>
  step.call === "tiocsctty" && isSuccess(result) && leadsSession(caller);

/** Whether a call is one that waits until a terminal's output has been sent. A last close does. */
function drains(step: Step | undefined, { devtty }: Process, undrained: number): boolean {
  const setsLater = step?.call === "tcsetattr" && (step.drain || step.flush);
  if (!setsLater && step?.call !== "tcdrain" && step?.call !== "tcsendbreak" && step?.call !== "close") return false;
  const index = step.fd === "devtty" ? devtty : terminalNamed(step.fd);
  return index !== undefined && index >= 0 && !isMaster(step.fd) && (undrained & (1 << index)) !== 0;
}

function waitsForOutput(situation: Situation): boolean {
  const { world, step, result, seen, caller, undrained } = situation;
  if (!undrained) return false;
  const waits = ({ pid }: Process): boolean =>
    result === "hang" ||
    (pid === caller.pid && result === "blocked") ||
    !!seen?.processes.some((each) => each.pid === pid && each.state === "blocked");
  return (
    world.processes.some((each) => waits(each) && drains(each === caller ? step : each.call, each, undrained)) ||
    (result === "hang" && ending(situation).length > 0)
  );
}

function movesLeadersParent({ world, step, result = "ok", caller }: Situation): boolean {
  if (step.call !== "setpgid" && step.call !== "setpgrp") return false;
  const mover = (step.call === "setpgid" && findProcess(world, step.pid)) || caller;
  return isSuccess(result) && findProcess(world, mover.pgid)?.parent === mover.pid && mover.pgid !== mover.sid;
}

function endsAboveStoppedGroups(situation: Situation): boolean {
  const { world } = situation;
  const stoppedGroupsUnder = ({ pid }: Process): number =>
    new Set(childrenOf(world, pid).flatMap(({ pgid }) => (stoppedMemberOf(world, pgid) ? pgid : []))).size;
  return (
    world.processes.some((each) => stoppedGroupsUnder(each) > 1) &&
    ending(situation).some((each) => stoppedGroupsUnder(each) > 1)
  );
}

function isClosedFromOutside({ world, step, profile }: Situation): boolean {
  const holders = (some: World, index: number): Process[] =>
    some.processes.filter((each) => slaveDescriptors(each, index));
  return world.terminals.some(
    ({ session }, index) =>
      session !== NOBODY &&
      holders(world, index).every(({ sid }) => sid !== session) &&
      holders(world, index).length > 0 &&
      holders(typicalOutcome(world, step, { profile }).world, index).length === 0,
  );
}

const isHungUpAfterTiocnotty = ({ world, step, profile }: Situation): boolean =>
  world.terminals.some(
    ({ session, hungUp }, index) =>
      !hungUp &&
      findProcess(world, session)?.lostTerminal &&
      !world.processes.some((each) => slaveDescriptors(each, index)) &&
      typicalOutcome(world, step, { profile }).world.terminals[index]?.hungUp,
  );

function isMadeRawUnderReader({ world, step }: Situation): boolean {
  if (step.call !== "tcsetattr" || step.mode !== "-icanon") return false;
  return world.terminals.some(
    ({ icanon }, index) =>
      icanon &&
      (step.fd === "devtty" || terminalNamed(step.fd) === index) &&
      world.processes.some(({ reading }) => reading === index),
  );
}

/** Whether a step sends some process one of the signals that are given for it. */
const sends = ({ world, step, profile }: Situation, signalsFor: (target: Process) => SignalSet): boolean =>
  typicalOutcome(world, step, { profile }).citations.some(
    ({ facet, signals, pid }) =>
      facet === "signal" && world.processes.some((each) => each.pid === pid && signals & signalsFor(each)),
  );

const stopsLender = (situation: Situation): boolean =>
  situation.world.processes.some(isHeldInVfork) &&
  sends(situation, (each) => (isHeldInVfork(each) ? STOPPING & ~(each.catching | each.ignoring | each.blocking) : 0));

function stopsBorrower(situation: Situation): boolean {
  const { world, step, caller } = situation;
  if (step.call === "vfork" || !world.processes.some(({ isBorrowing }) => isBorrowing)) return false;
  return (
    (caller.isBorrowing && isBackground(world, caller) && "fd" in step) ||
    sends(situation, ({ isBorrowing }) => (isBorrowing ? STOPPING : 0))
  );
}

const ARISES: Readonly<Record<GapName, (situation: Situation) => boolean>> = {
  "undrained-output": waitsForOutput,
  "acquired-through-master": (situation) =>
    hasAcquired(situation) && "fd" in situation.step && isMaster(situation.step.fd),
  "acquired-again": (situation) => hasAcquired(situation) && situation.caller.lostTerminal,
  "closed-from-outside": isClosedFromOutside,
  "hung-up-after-tiocnotty": isHungUpAfterTiocnotty,
  "reused-terminal": ({ world, step }) =>
    "fresh" in step && !!step.fresh && world.terminals.some((_, index) => !isHeld(world, masterOf(index))),
  "raw-under-reader": isMadeRawUnderReader,
  "failed-spawn": ({ step, result }) => step.call === "spawn" && result !== undefined && isErrno(result),
  "stopped-on-devtty": (situation) =>
    situation.world.processes.some(({ call }) => call && "fd" in call && call.fd === "devtty") &&
    (situation.step.call === "tiocnotty" ? [situation.caller] : ending(situation)).some(leadsSession),
  "stopped-in-vfork": stopsBorrower,
  "stop-for-lender": stopsLender,
  "leaders-parent-moved": movesLeadersParent,
  "end-above-stopped-groups": endsAboveStoppedGroups,
};

/** Watches one trace for the situations of which its profile says nothing. */
export class Gaps {
  private undrained = 0;
  private isLeftUnread = false;
  /** The BSDs take waiting input in again after a change to canonical mode, and no step reads that echo. */
  private echoedAgain = 0;

  constructor(private readonly profile: Profile) {}

  /** The gap that a step comes to. */
  before(worlds: readonly World[], current: TraceStep): Gap | undefined {
    const { profile } = this;
    const { step, result, seen } = current;
    const [world] = worlds;
    const caller = world && findProcess(world, step.actor);
    if (!profile.gaps || caller?.state !== "running" || result === "skipped") return undefined;
    // A write that was held back may go through in this very step.
    const mayBeWritten = world?.processes.some(({ call }) => call?.call === "write") ? 3 : 0;
    const undrained = this.undrained | this.echoedAgain | mayBeWritten;
    const situation = { step, result, seen, world: world as World, caller, profile, undrained };
    const name = profile.gaps.find((each) => ARISES[each](situation));
    return name && GAPS[name];
  }

  /** After a write, a running process that holds the master reads it, unless the script asks otherwise. */
  after([world]: readonly World[], { step, result = "ok" }: TraceStep): void {
    if (!world || !this.profile.gaps) return;
    if (step.call === "tcsetattr" && step.mode === "icanon")
      for (const [index, { mayHavePartialLine }] of world.terminals.entries())
        if (mayHavePartialLine) this.echoedAgain |= 1 << index;
    const isWrite = step.call === "write" && !step.empty && step.fd !== "nontty";
    if (isWrite && (isSuccess(result) || result === "stopped")) {
      const index = terminalNamed(step.fd);
      this.undrained |= index === undefined ? 3 : 1 << index;
      this.isLeftUnread = !!step.unread;
    }
    if (!this.undrained || this.isLeftUnread) return;
    for (const index of world.terminals.keys()) {
      const holders = world.processes.filter((each) => holds(each, masterOf(index)));
      if (holders.length === 0 || holders.some(({ state }) => state === "running")) this.undrained &= ~(1 << index);
    }
  }
}
