import { FD, isMaster, type Step, terminalNamed } from "../../spec/vocabulary.js";
import { holds } from "../effects/descriptors.js";
import { hasInput, hasOutput, readOfFreshMaster, readOfIdleMaster } from "../effects/queues.js";
import { fallAsleep } from "../effects/sleep.js";
import type { Draft } from "../machine/draft.js";
import { type Rule, when } from "../machine/rule.js";
import { isBackground, type Process, terminalAt } from "../state/world.js";

type Polling = Step<"select" | "poll">;

function isMasterReady(world: Draft, { fd, fresh }: Polling): boolean {
  const index = terminalNamed(fd) as number;
  if (world.choose("masterTransfers") === "any") {
    world.cite("master.reads-output", "unjudged");
    return world.oneOf([false, true]);
  }
  if (fresh) return readOfFreshMaster(world) !== "EAGAIN";
  if (world.by("poll.ready/output").holds(hasOutput(world, index))) return true;
  return readOfIdleMaster(world, index) !== "EAGAIN" && world.by("poll.ready/close").holds(true);
}

function isSlaveReady(world: Draft, caller: Process, { fd }: Polling): boolean {
  const index = terminalNamed(fd) as number;
  if (terminalAt(world, index).hungUp || caller.cutOff & FD[fd]) return world.by("poll.ready/hangup").holds(true);
  if (caller.revoked & FD[fd] && world.choose("survivorAccess") !== "kept") return true;
  if (world.by("poll.ready/input").holds(hasInput(world, index))) return true;
  // A read that would be refused does not sleep either.
  if (caller.unreadable & FD[fd]) {
    world.cite("poll.ready", "unjudged");
    return world.oneOf([false, true]);
  }
  return caller.terminal === index && isBackground(world, caller) && world.choose("pollInBackground") === "ready";
}

/** Both ask whether a read would sleep. Neither is subject to access control. */
export const poll: Rule<"select" | "poll"> = {
  skips: (_world, caller, { fd, fresh }) => !fresh && !holds(caller, fd),
  checks: (_world, caller, { fd, call }) => [
    when(
      call === "select" && (caller.revoked & FD[fd]) !== 0,
      "selects-revoked",
      ["proceed", "EBADF"],
      "exit.access-may-be-denied",
    ),
  ],
  effect: (world, caller, step) => {
    const isReady = isMaster(step.fd) ? isMasterReady(world, step) : isSlaveReady(world, caller, step);
    if (!isReady && world.by("poll.blocks").prevents(!!step.blocking, "gate")) return fallAsleep(world, caller);
    return world.by("poll.ready").returns(isReady ? "ok" : "0");
  },
};
