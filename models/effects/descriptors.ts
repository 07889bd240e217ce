import type { ClauseId } from "../../spec/clauses/index.js";
import type { Reaction } from "../../spec/conditions.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { type Descriptor, FD, masterOf, slaveOf, terminalNamed } from "../../spec/vocabulary.js";
import type { Draft } from "../machine/draft.js";
import { type Check, when } from "../machine/rule.js";
import { copyOf } from "../state/copy.js";
import { ANY_ROWS, FIRST_MODES, NOBODY, type Process, terminalAt, type World } from "../state/world.js";
import { wakeReaders } from "./sleep.js";
import { disassociate, hangUp } from "./terminals.js";

export const holds = (process: Process, fd: Descriptor): boolean => (process.descriptors & FD[fd]) !== 0;

export const isHeld = (world: World, fd: Descriptor): boolean => world.processes.some((process) => holds(process, fd));

/** The descriptors that a process has open on the slave side of a terminal. */
export const slaveDescriptors = (process: Process, index: number): number =>
  process.descriptors & (FD[slaveOf(index)] | (process.devtty === index ? FD.devtty : 0));

/** The terminal, at either end, that a descriptor refers to. */
export function terminalOf(world: Draft, process: Process, fd: Descriptor): number {
  if (!holds(process, fd)) return NO_TERMINAL;
  if (fd !== "devtty") return terminalNamed(fd) ?? NO_TERMINAL;
  return process.devtty !== process.terminal && world.choose("devttyBinding") === "at-use"
    ? process.terminal
    : process.devtty;
}

export interface DescriptorClauses {
  readonly badDescriptor?: ClauseId;
  readonly notTerminal?: ClauseId;
  readonly hungUp?: ClauseId;
  /** What a disconnected terminal may answer, the usual first. */
  readonly disconnected?: readonly Reaction[];
}

const DISCONNECTED: readonly Reaction[] = ["EIO", "ENXIO", "ENOTTY"];

/** The one thing, if any, that is wrong with a descriptor itself. */
export function checkDescriptor(
  world: Draft,
  caller: Process,
  fd: Descriptor,
  clauses: DescriptorClauses = {},
): Check | undefined {
  if (!holds(caller, fd)) return when(true, "bad-descriptor", "EBADF", clauses.badDescriptor ?? "descriptor.ebadf");
  if (fd === "nontty") return when(true, "not-a-terminal", "ENOTTY", clauses.notTerminal ?? "descriptor.enotty");
  const index = terminalOf(world, caller, fd);
  if (index === NO_TERMINAL) return when(true, "no-terminal", "error", "ctty.dev-tty");

  const disconnected = clauses.disconnected ?? DISCONNECTED;
  if (terminalAt(world, index).hungUp || caller.cutOff & FD[fd]) {
    return when(true, "hung-up", [...disconnected, "proceed"], clauses.hungUp ?? "errors.extra-allowed");
  }
  if (!(caller.revoked & FD[fd])) return undefined;
  const denials: Reaction[] = [...disconnected, "EBADF"];
  return when(
    true,
    "revoked",
    world.allows("survivorAccess", "kept") ? ["proceed", ...denials] : denials,
    "exit.access-may-be-denied",
  );
}

/** A descriptor that has been revoked holds nothing open, and closing it is no last close. */
const openSlaves = (world: Draft, process: Process, index: number): number =>
  slaveDescriptors(process, index) & ~(world.allows("survivorAccess", "kept") ? 0 : process.revoked);

/** Gives a process another set of descriptors, with whatever follows from a last close. */
export function changeDescriptors(world: Draft, pid: number, descriptors: number, devtty: number): void {
  const process = world.edit(pid);
  const before = copyOf(process);
  process.descriptors = descriptors;
  process.revoked &= descriptors;
  process.cutOff &= descriptors;
  process.unreadable &= descriptors;
  process.unwritable &= descriptors;
  process.devtty = descriptors & FD.devtty ? devtty : NO_TERMINAL;

  for (let index = 0; index < world.terminals.length; index++) {
    if (openSlaves(world, before, index) && !slaveDescriptors(process, index)) closeSlave(world, before, index);
    if (!holds(before, masterOf(index)) || holds(process, masterOf(index))) continue;
    if (world.by("close.master-sighup/last").holds(!isHeld(world, masterOf(index))))
      world.by("close.master-sighup").does("hidden", {}, () => hangUp(world, index));
  }
}

function closeSlave(world: Draft, closer: Process, index: number): void {
  const hasUnrevoked = (process: Process): boolean => (slaveDescriptors(process, index) & ~process.revoked) !== 0;
  const holders = world.processes.filter((process) => slaveDescriptors(process, index));
  if (holders.some(hasUnrevoked)) return;
  // Revoked descriptors count, or they do not: the closer's own cannot count where those of the others do not.
  if (holders.length > 0 && !hasUnrevoked(closer)) return;
  if (holders.length > 0 && world.allows("survivorAccess", "kept") && world.oneOf([true, false])) return;
  if (isHeld(world, masterOf(index))) world.editTerminal(index).wasClosed = true;
  forgetState(world, index);
  if (terminalAt(world, index).session !== NOBODY && world.choose("lastSlaveClose") === "loses")
    world.by("ctty.last-close").does("ctty", {}, () => disassociate(world, index));
}

function forgetState(world: Draft, index: number): void {
  const { lines, tostop, isig, noflsh, keys } = terminalAt(world, index);
  // Nothing can ask a terminal that has lost its master, and at most exits that is so.
  if (world.allows("lastSlaveCloseState", "neither") && isHeld(world, masterOf(index)))
    world.editTerminal(index).rows = ANY_ROWS;
  if (lines === 0 && !tostop && isig && !noflsh && keys === "usual") return;
  const left = world.choose("lastSlaveCloseState");
  const settings = left === "settings" ? {} : FIRST_MODES;
  const input = left === "input" ? {} : { lines: 0 };
  if (left !== "both") world.by("close.last-drains").setTerminal(index, { ...input, ...settings });
}

/** After the controlling process has ended. Whether access is denied is asked at each use, to keep the states few. */
export function revoke(world: Draft, index: number): void {
  if (!world.allows("survivorAccess", "denied") && !world.allows("survivorAccess", "denied-afresh")) return;
  forgetState(world, index);
  wakeReaders(world, "read.blocks/hangup", index);
  for (const process of world.processes) {
    const revoked = slaveDescriptors(process, index);
    if (revoked) world.by("exit.access-may-be-denied").set(process, { revoked: process.revoked | revoked });
  }
}
