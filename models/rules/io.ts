import { match } from "ts-pattern";
import type { ClauseId } from "../../spec/clauses/index.js";
import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { isMaster, slaveOf, terminalNamed } from "../../spec/vocabulary.js";
import { type AccessClauses, checkAccess } from "../effects/access.js";
import { checkDescriptor, type DescriptorClauses, holds, isHeld, terminalOf } from "../effects/descriptors.js";
import { signalForeground } from "../effects/terminals.js";
import { ANYONE } from "../machine/draft.js";
import { type Check, type Rule, when } from "../machine/rule.js";
import { ANYTHING } from "../state/results.js";
import { isBackground, terminalAt } from "../state/world.js";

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

export const read: Rule<"read"> = {
  checks: (world, caller, step) => {
    if (holds(caller, step.fd) && (step.fd === "nontty" || isMaster(step.fd))) return [];
    const descriptor = checkDescriptor(world, caller, step.fd, READ_DESCRIPTOR);
    const access = checkAccess(world, caller, step, READ_ACCESS);
    if (descriptor?.condition === "hung-up") {
      world.note(terminalAt(world, terminalOf(world, caller, step.fd)).lines > 0, "close.master-flush");
      world.note(access?.reactions[0] === "EIO", "hangup.read-eof-or-eio");
      world.note(true, "io.eio-extra");
    }
    return [descriptor, step.empty ? forEmpty(access, "read.zero-length") : access];
  },
  effect: (world, caller, { fd, empty }) => {
    const index = terminalOf(world, caller, fd);
    if (index === NO_TERMINAL) return world.returns("0", "descriptor.plain-io");
    // What a master has to read is echo and output, which are not modelled.
    if (isMaster(fd)) return world.returns(ANYTHING, "descriptor.plain-io");
    const hasLine = terminalAt(world, index).lines > 0;
    if (empty)
      return world.returns(
        hasLine || world.choose("emptyReadWithoutInput") === "zero" ? "0" : "EAGAIN",
        "read.zero-length",
      );
    if (hasLine) world.editTerminal(index).lines--;
    return world.returns(hasLine ? "ok" : "EAGAIN", "tty.input");
  },
};

export const write: Rule<"write"> = {
  checks: (world, caller, step) => {
    if (holds(caller, step.fd) && (step.fd === "nontty" || isMaster(step.fd))) return [];
    const index = terminalOf(world, caller, step.fd);
    const descriptor = checkDescriptor(world, caller, step.fd, WRITE_DESCRIPTOR);
    if (
      index !== NO_TERMINAL &&
      index === caller.terminal &&
      isBackground(world, caller) &&
      !terminalAt(world, index).tostop
    ) {
      return [descriptor, when(true, "background-query", "proceed", "write.no-tostop")];
    }
    const access = checkAccess(world, caller, step, WRITE_ACCESS);
    return [descriptor, step.empty ? forEmpty(access, "write.zero-length") : access];
  },
  effect: (world, _caller, { fd, empty }) => {
    const isUnheard = isMaster(fd) && !isHeld(world, slaveOf(terminalNamed(fd) as number));
    return world.returns(
      isUnheard ? ANYTHING : "ok",
      empty && fd !== "nontty" ? "write.zero-length" : "descriptor.plain-io",
    );
  },
};

export const type: Rule<"type"> = {
  skips: (world, caller, { fd }) => holds(caller, fd) && !isHeld(world, slaveOf(terminalNamed(fd) as number)),
  checks: (_world, caller, { fd }) => [when(!holds(caller, fd), "bad-descriptor", "EBADF", "descriptor.ebadf")],
  effect: (world, _caller, { fd, key }) => {
    const index = terminalNamed(fd) as number;
    if (key === "line") {
      world.editTerminal(index).lines++;
      return world.returns("ok", "tty.input");
    }
    if (!terminalAt(world, index).isig) {
      world.cite("tty.no-isig", "silence", ANYONE, -1);
      return world.returns("ok", "tty.no-isig");
    }
    const [signal, clause] = match(key)
      .returnType<[number, ClauseId]>()
      .with("intr", () => [SIG.INT, "tty.intr"])
      .with("quit", () => [SIG.QUIT, "tty.quit"])
      .with("susp", () => [SIG.TSTP, "tty.susp"])
      .exhaustive();
    signalForeground(world, index, signal, clause);
    if (terminalAt(world, index).lines > 0) world.editTerminal(index).lines = 0;
    return world.returns("ok", clause);
  },
};
