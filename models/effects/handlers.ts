import { SIG, type SignalSet } from "../../spec/signals.js";
import { type CallName, isPolling, type Step } from "../../spec/vocabulary.js";
import type { Draft } from "../machine/draft.js";
import { asReturned } from "../machine/result.js";
import type { Process } from "../state/world.js";
import { deliverable } from "./signals.js";

const RESTARTABLE: readonly CallName[] = ["read", "write", "wait", "tcsetattr", "tcdrain"];

/** Where handlers with SA_RESTART and without are due together, any of them may be the one that interrupts the call. */
function hasRestartFlag(world: Draft, process: Process, signal: SignalSet): boolean {
  const due = (deliverable(process) & process.catching) | signal;
  const isMixed = due & process.restarting && due & ~process.restarting;
  const isSet = (process.restarting & signal) !== 0;
  return isMixed ? world.oneOf([isSet, !isSet]) : isSet;
}

function isRestarted(world: Draft, process: Process, step: Step, hasFlag: boolean, signal: SignalSet): boolean {
  const { call } = step;
  if (isPolling(step))
    return world
      .by("signal.sa-restart")
      .prevents(hasFlag && world.choose("restartPolling") === "yes", "note", { target: process, signal });
  const listsEintr = RESTARTABLE.includes(call) || (call === "tcsetpgrp" && world.setting.profile.edition >= 2024);
  const restarts = hasFlag
    ? listsEintr || world.choose("restartUnlisted") === "yes"
    : !listsEintr && signal !== SIG.TTOU && world.choose("unlistedAfterHandler") === "goes-on";
  return world.by("signal.sa-restart").prevents(restarts, "note", { target: process, signal });
}

/** The handler records its signal, and makes a call that it interrupted fail unless that is to be restarted. */
export function runHandler(world: Draft, pid: number, signal: SignalSet): void {
  const process = world.edit(pid);
  const step = process.call;
  const restarts = !!step && process.interrupted && hasRestartFlag(world, process, signal);
  process.pending &= ~signal;
  process.caught |= signal;
  if (process.restarting & signal & (SIG.TTIN | SIG.TTOU)) {
    process.catching &= ~signal;
    process.restarting &= ~signal;
    process.ignoring |= signal;
  }
  if (step && process.interrupted) interruptCall(world, pid, restarts, signal);
}

export function interruptCall(world: Draft, pid: number, restarts: boolean, signal: SignalSet): void {
  const process = world.edit(pid);
  const step = process.call as Step;
  process.interrupted = process.isHeldBack = false;
  world.during(step, () => {
    if (isRestarted(world, process, step, restarts, signal)) return;
    if (step.call === "read" || step.call === "write") world.cite("io.eintr", "note");
    if (isPolling(step)) world.cite("poll.blocks", "note");
    if (step.call === "tcsetpgrp") world.cite("tcsetpgrp.eintr", "note");
    process.call = undefined;
    process.result = asReturned(world, "EINTR", { expected: "signal", check: "interrupted" });
  });
}
