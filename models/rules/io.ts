import type { ClauseId } from "../../spec/clauses/index.js";
import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { FD, isMaster, slaveOf, terminalNamed } from "../../spec/vocabulary.js";
import { type AccessClauses, checkAccess } from "../effects/access.js";
import { checkDescriptor, type DescriptorClauses, holds, isHeld, terminalOf } from "../effects/descriptors.js";
import { signalForeground } from "../effects/terminals.js";
import type { Draft } from "../machine/draft.js";
import { type Check, type Rule, when } from "../machine/rule.js";
import { ANYTHING } from "../state/results.js";
import { terminalAt } from "../state/world.js";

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
const READ_DESCRIPTOR: DescriptorClauses = { hungUp: "hangup.read-eof", disconnected: ["0", "EIO", "ENXIO", "EAGAIN"] };
const WRITE_DESCRIPTOR: DescriptorClauses = { hungUp: "hangup.write-eio", disconnected: ["EIO", "ENXIO"] };

/** A transfer of no bytes need not be held back. A read may still fail, but may not raise the signal. */
function forEmpty(access: Check | undefined, clause: ClauseId): Check | undefined {
  if (access?.condition === "background")
    return when(true, "background-empty", clause === "read.zero-length" ? "proceed" : ["signal", "proceed"], clause);
  return access?.reactions[0] === "EIO" ? when(true, "background-empty-refused", ["EIO", "proceed"], clause) : access;
}

/** What a master has to read is echo and output, which are not modelled. */
function readOfMaster(world: Draft, index: number, isEmpty: boolean): Result {
  if (world.choose("masterTransfers") === "any") return ANYTHING;
  if (isEmpty) return "0";
  return world.oneOf(isHeld(world, slaveOf(index)) ? ["EAGAIN", "ok"] : ["EIO", "EAGAIN", "ok"]);
}

export const read: Rule<"read"> = {
  checks: (world, caller, step) => {
    if (holds(caller, step.fd) && (step.fd === "nontty" || isMaster(step.fd))) return [];
    const descriptor = checkDescriptor(world, caller, step.fd, READ_DESCRIPTOR);
    const access = checkAccess(world, caller, step, READ_ACCESS);
    if (step.empty)
      return [
        descriptor,
        forEmpty(access, "read.zero-length"),
        when(!!descriptor, "no-bytes", ["proceed", "0"], "read.zero-length"),
      ];
    return [descriptor, access];
  },
  effect: (world, caller, { fd, empty }) => {
    const index = terminalOf(world, caller, fd);
    if (index === NO_TERMINAL) return world.by("descriptor.plain-io").returns("0");
    if (isMaster(fd)) return world.by("descriptor.plain-io").returns(readOfMaster(world, index, !!empty));
    const { lines } = terminalAt(world, index);
    if (empty)
      return world
        .by("read.zero-length")
        .returns(lines > 0 || world.choose("emptyReadWithoutInput") === "zero" ? "0" : "EAGAIN");
    if (lines > 0) world.by("tty.input/read").setTerminal(index, { lines: lines - 1 });
    return world.by("tty.input").returns(lines > 0 ? "ok" : "EAGAIN");
  },
};

export const write: Rule<"write"> = {
  checks: (world, caller, step) => {
    const ofLength = when(!!step.empty, "no-bytes", ["proceed", "error"], "write.zero-length");
    if (holds(caller, step.fd) && (step.fd === "nontty" || isMaster(step.fd))) return [ofLength];
    const descriptor = checkDescriptor(world, caller, step.fd, WRITE_DESCRIPTOR);
    const access = checkAccess(world, caller, step, WRITE_ACCESS);
    return [descriptor, step.empty ? forEmpty(access, "write.zero-length") : access, ofLength];
  },
  effect: (world, _caller, { fd, empty }) => {
    const isUnheard = isMaster(fd) && !isHeld(world, slaveOf(terminalNamed(fd) as number));
    return world
      .by(empty && fd !== "nontty" ? "write.zero-length" : "descriptor.plain-io")
      .returns(isUnheard && world.choose("masterTransfers") === "any" ? ANYTHING : "ok");
  },
};

const KEY_SIGNALS = {
  intr: { signal: SIG.INT, clause: "tty.intr" },
  quit: { signal: SIG.QUIT, clause: "tty.quit" },
  susp: { signal: SIG.TSTP, clause: "tty.susp" },
} as const;

export const type: Rule<"type"> = {
  skips: (world, caller, { fd }) => holds(caller, fd) && !isHeld(world, slaveOf(terminalNamed(fd) as number)),
  checks: (world, caller, { fd }) => {
    const slave = slaveOf(terminalNamed(fd) as number);
    const isRevoked = world.processes.every((each) => !holds(each, slave) || each.revoked & FD[slave]);
    return [
      when(!holds(caller, fd), "bad-descriptor", "EBADF", "descriptor.ebadf"),
      when(holds(caller, fd) && isRevoked, "slave-revoked", ["proceed", "EIO"], "exit.access-may-be-denied"),
    ];
  },
  effect: (world, _caller, { fd, key }) => {
    const index = terminalNamed(fd) as number;
    const { lines, isig } = terminalAt(world, index);
    if (key === "line") {
      world.by("tty.input").setTerminal(index, { lines: lines + 1 });
      return world.by("tty.input").returns("ok");
    }
    const { signal, clause } = KEY_SIGNALS[key];
    if (world.by("tty.no-isig").prevents(!isig, "silence", { signal, clause: isig ? clause : undefined }))
      return world.by("tty.no-isig").returns("ok");
    signalForeground(world, "tty.intr", index, signal, clause);
    if (lines > 0) world.by("tty.input/signal").setTerminal(index, { lines: 0 });
    return world.by(clause).returns("ok");
  },
};
