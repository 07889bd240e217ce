import type { ClauseId } from "../../spec/clauses/index.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { FD, isMaster, masterOf, type Step, terminalNamed } from "../../spec/vocabulary.js";
import { type AccessClauses, checkAccess } from "../effects/access.js";
import {
  checkDescriptor,
  type DescriptorClauses,
  holds,
  isHeld,
  isSlaveOpen,
  mayStayDenied,
  mindFirstOpen,
  terminalOf,
} from "../effects/descriptors.js";
import { hasInput, hasOutput, NO_INPUT, readOfFreshMaster, readOfIdleMaster } from "../effects/queues.js";
import { fallAsleep, isAsleepOn, showOutput } from "../effects/sleep.js";
import type { Draft } from "../machine/draft.js";
import { type Check, type Checks, despite, type Rule, when } from "../machine/rule.js";
import { isReading, READERS_OWN } from "../state/process.js";
import { ANYTHING } from "../state/results.js";
import { type Process, terminalAt } from "../state/world.js";

const READ_ACCESS: AccessClauses = {
  foreground: "read.foreground",
  signalled: "read.sigttin",
  blockedOrIgnored: "read.eio-blocked-or-ignored",
  orphaned: "read.eio-orphaned",
};
const WRITE_ACCESS: AccessClauses = {
  foreground: "write.foreground",
  signalled: "write.sigttou",
  blockedOrIgnored: "write.blocked-or-ignored",
  orphaned: "write.eio-orphaned",
};
const READ_DESCRIPTOR: DescriptorClauses = {
  hungUp: "hangup.read-eof",
  isTransfer: true,
  disconnected: ["0", "EIO", "ENXIO", "EAGAIN"],
};
const WRITE_DESCRIPTOR: DescriptorClauses = {
  hungUp: "hangup.write-eio",
  isTransfer: true,
  disconnected: ["EIO", "ENXIO"],
};

/** A transfer of no bytes need not be held back. A read may still fail, but may not raise the signal. */
function forEmpty(access: Check | undefined, clause: ClauseId): Check | undefined {
  if (access?.condition === "background")
    return when(true, "background-empty", clause === "read.zero-length" ? "proceed" : ["signal", "proceed"], clause);
  return access?.reactions[0] === "EIO" ? when(true, "background-empty-refused", ["EIO", "proceed"], clause) : access;
}

const checkMode = (barred: number, { fd }: Step<"read" | "write">): Check | undefined =>
  when((barred & FD[fd]) !== 0, "wrong-mode", "EBADF", "descriptor.access-mode");

/** What a master has to read is echo and output. */
function readOfMaster(world: Draft, index: number, { empty, fresh }: Step<"read">): Result {
  const hadOutput = terminalAt(world, index).hasOutput;
  if (hadOutput && !empty && !fresh) world.editTerminal(index).hasOutput = false;
  if (world.choose("masterTransfers") === "any") return world.by("descriptor.plain-io").returns(ANYTHING);
  if (empty) return world.by("descriptor.plain-io").returns("0");
  if (fresh) return readOfFreshMaster(world);
  return hadOutput || hasOutput(world, index)
    ? world.by("master.reads-output").returns("ok")
    : readOfIdleMaster(world, index);
}

/** A blocking read opens the terminal anew, so how and when the caller opened its own descriptor hardly matters. */
function checkBlocking(world: Draft, caller: Process, step: Step<"read">): Checks {
  const index = terminalNamed(step.fd) as number;
  const reader = world.edit(caller.pid);
  if (!isReading(reader)) {
    mindFirstOpen(world, index);
    reader.reading = index;
    if (mayStayDenied(world, reader, index)) reader.revoked |= READERS_OWN;
  }
  const { hungUp } = terminalAt(world, index);
  const isCutOff = (reader.cutOff & READERS_OWN) !== 0;
  const isRevoked = !hungUp && (reader.revoked & READERS_OWN) !== 0;
  return [
    when(hungUp, world.isWaking ? "hung-up-asleep" : "hung-up", ["0", "EIO", "ENXIO"], "hangup.read-eof"),
    when(isCutOff && !hungUp, "cut-off-asleep", ["0", "proceed", "error"], "vhangup.hangs-up"),
    when(isRevoked, "revoked-asleep", ["proceed", "0", "EIO", "ENXIO"], "exit.access-may-be-denied"),
    checkAccess(world, caller, step, READ_ACCESS),
  ];
}

function readOfNoBytes(world: Draft, index: number): Result {
  if (hasInput(world, index)) return "0";
  // A reader that sleeps may hold the terminal against others.
  if (world.processes.some((process) => isAsleepOn(process, index))) return world.oneOf(["EAGAIN", "0"]);
  return world.choose("emptyReadWithoutInput") === "zero" ? "0" : "EAGAIN";
}

export const read: Rule<"read"> = {
  skips: (world, caller, { fd, blocking }) =>
    !!blocking &&
    holds(caller, fd) &&
    (!isHeld(world, masterOf(terminalNamed(fd) as number)) ||
      terminalAt(world, terminalNamed(fd) as number).exclusive ||
      world.processes.some(isReading)),
  checks: (world, caller, step) => {
    if (step.fresh) return [];
    if (step.blocking && holds(caller, step.fd)) return checkBlocking(world, caller, step);
    const ofMode = checkMode(caller.unreadable, step);
    if (!ofMode && holds(caller, step.fd) && (step.fd === "nontty" || isMaster(step.fd))) return [];
    const descriptor =
      step.fd === "nontty" && ofMode ? undefined : checkDescriptor(world, caller, step.fd, READ_DESCRIPTOR);
    const access = checkAccess(world, caller, step, READ_ACCESS);
    if (step.empty)
      return [
        ofMode,
        descriptor,
        forEmpty(access, "read.zero-length"),
        when(!!(descriptor ?? ofMode), "no-bytes", ["proceed", "0"], "read.zero-length"),
      ];
    const isIdle = access?.reactions[0] === "EIO" && terminalAt(world, caller.terminal)?.lines === 0;
    return [ofMode, descriptor, access, when(isIdle, "no-input", ["proceed", "EAGAIN"], "errors.any-applicable")];
  },
  effect: (world, caller, step) => {
    const { fd, empty, blocking } = step;
    if (isMaster(fd)) return readOfMaster(world, terminalNamed(fd) as number, step);
    const index = terminalOf(world, caller, fd);
    if (index === NO_TERMINAL) return world.by("descriptor.plain-io").returns("0");
    if (empty) return world.by("read.zero-length").returns(readOfNoBytes(world, index));
    const isThere = hasInput(world, index);
    if (!isThere && world.by("read.blocks").prevents(!!blocking, "gate")) return fallAsleep(world, caller);
    const { lines, icanon } = terminalAt(world, index);
    if (isThere) world.by("tty.input/read").setTerminal(index, icanon ? { lines: lines - 1 } : NO_INPUT);
    return world.by(icanon ? "tty.input" : "tty.non-canonical").returns(isThere ? "ok" : "EAGAIN");
  },
};

/** After any write that is not `unread`, the script reads what output it can. */
function putOut(world: Draft, caller: Process, { fd, empty, unread }: Step<"write">): void {
  const index = empty ? NO_TERMINAL : terminalOf(world, caller, fd);
  for (const [each, terminal] of world.terminals.entries()) {
    const isLeft = terminal.hasOutput && (!unread || each === index);
    if ((isLeft || (each === index && !unread)) && !terminal.mayHaveOutput)
      world.editTerminal(each).mayHaveOutput = true;
    if (terminal.hasOutput && !unread) world.editTerminal(each).hasOutput = false;
  }
  if (index === NO_TERMINAL) return;
  if (unread) world.by("master.reads-output").setTerminal(index, { hasOutput: true });
  if (isMaster(fd)) world.editTerminal(index).isInputUnderWay = true;
  else showOutput(world, index);
}

const isUnheard = (world: Draft, { fd }: Step<"write">): boolean =>
  isMaster(fd) && !isSlaveOpen(world, terminalNamed(fd) as number);

export const write: Rule<"write"> = {
  checks: (world, caller, step) => {
    const ofLength = when(!!step.empty, "no-bytes", ["proceed", "error"], "write.zero-length");
    const ofMode = checkMode(caller.unwritable, step);
    if (holds(caller, step.fd) && (step.fd === "nontty" || isMaster(step.fd)))
      return [ofMode, despite(isUnheard(world, step), "slave-closed", "descriptor.plain-io"), ofLength];
    const descriptor = checkDescriptor(world, caller, step.fd, WRITE_DESCRIPTOR);
    const access = checkAccess(world, caller, step, WRITE_ACCESS);
    return [ofMode, descriptor, step.empty ? forEmpty(access, "write.zero-length") : access, ofLength];
  },
  effect: (world, caller, step) => {
    const { fd, empty } = step;
    putOut(world, caller, step);
    return world
      .by(empty && fd !== "nontty" ? "write.zero-length" : "descriptor.plain-io")
      .returns(isUnheard(world, step) && world.choose("masterTransfers") === "any" ? ANYTHING : "ok");
  },
};
