import type { ChoiceValue } from "../../spec/choices.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import type { Reaction } from "../../spec/conditions.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { type Descriptor, FD, masterOf, slaveOf, terminalNamed } from "../../spec/vocabulary.js";
import type { Draft } from "../machine/draft.js";
import { type Check, when } from "../machine/rule.js";
import { copyOf } from "../state/copy.js";
import { READERS_OWN } from "../state/process.js";
import {
  ANY_ROWS,
  FIRST_MODES,
  findProcess,
  NOBODY,
  type Process,
  type Terminal,
  terminalAt,
  type World,
} from "../state/world.js";
import { setCanonical } from "./queues.js";
import { wakeAtMaster, wakeHeldBack, wakeReaders } from "./sleep.js";
import { disassociate, hangUp } from "./terminals.js";

export const holds = (process: Process, fd: Descriptor): boolean => (process.descriptors & FD[fd]) !== 0;

export const isHeld = (world: World, fd: Descriptor): boolean => world.processes.some((process) => holds(process, fd));

/** The descriptors that a process has open on the slave side of a terminal. */
export const slaveDescriptors = (process: Process, index: number): number =>
  (process.descriptors & (FD[slaveOf(index)] | (process.devtty === index ? FD.devtty : 0))) |
  (process.reading === index ? READERS_OWN : 0);

/** The terminal, at either end, that a descriptor refers to. */
export function terminalOf(world: Draft, process: Process, fd: Descriptor): number {
  if (!holds(process, fd)) return NO_TERMINAL;
  if (fd !== "devtty") return terminalNamed(fd) ?? NO_TERMINAL;
  return process.devtty !== process.terminal && world.choose("devttyBinding") === "at-use"
    ? process.terminal
    : process.devtty;
}

/** Whether a process is in a call on a terminal, which need not be its controlling one any more. */
export function isInCallOn(world: Draft, process: Process, index: number): boolean {
  const { call } = process;
  return !!call && "fd" in call && terminalOf(world, process, call.fd) === index;
}

export interface DescriptorClauses {
  readonly badDescriptor?: ClauseId;
  readonly notTerminal?: ClauseId;
  readonly hungUp?: ClauseId;
  /** What a disconnected terminal may answer, the usual first. */
  readonly disconnected?: readonly Reaction[];
  /** The standard says what read and write give after a disconnect. It leaves other calls any error that fits. */
  readonly isTransfer?: boolean;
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
  const disconnected = clauses.disconnected ?? DISCONNECTED;
  if (index === NO_TERMINAL) return when(true, "no-terminal", disconnected, "ctty.dev-tty");

  // A descriptor for /dev/tty that has followed its caller to another terminal has left the revoked one behind.
  const isRevoked = (caller.revoked & FD[fd]) !== 0 && (fd !== "devtty" || index === caller.devtty);
  const isUnsure = isRevoked && world.allows("survivorAccess", "kept");
  const denials: readonly Reaction[] = isRevoked && !clauses.isTransfer ? [...disconnected, "EBADF"] : disconnected;
  if ((terminalAt(world, index).hungUp || caller.cutOff & FD[fd]) && isRevoked === isUnsure)
    return when(true, "hung-up", [...denials, "proceed"], clauses.hungUp ?? "errors.extra-allowed");
  if (!isRevoked) return undefined;
  // The text speaks only of the session that has lost its leader.
  if (isUnsure && (findProcess(world, caller.sid)?.state ?? "zombie") !== "zombie")
    world.cite("exit.access-may-be-denied", "unjudged");
  return when(true, "revoked", isUnsure ? ["proceed", ...denials] : denials, "exit.access-may-be-denied");
}

/** Where a last close changes nothing, it makes no difference what puts it off. */
export function devttyHold(world: Draft): ChoiceValue<"devttyHolds"> {
  const { lastSlaveClose, lastSlaveCloseState } = world.setting.profile.choices;
  const isIdle = !lastSlaveClose.includes("loses") && lastSlaveCloseState.every((left) => left === "both");
  return isIdle ? "while-open" : world.choose("devttyHolds");
}

/** Those of a process's descriptors that count for the last close of a slave. */
function holding(world: Draft, process: Process, index: number): number {
  const descriptors = slaveDescriptors(process, index);
  return descriptors & FD.devtty && devttyHold(world) === "never" ? descriptors & ~FD.devtty : descriptors;
}

const unrevoked = (world: Draft, process: Process, index: number): number =>
  holding(world, process, index) & ~process.revoked;

/** Whether a slave is surely open. */
export function isSlaveOpen(world: Draft, index: number): boolean {
  const { hold } = terminalAt(world, index);
  if (hold === "held" || hold === "pinned") return true;
  return world.processes.some((each) => unrevoked(world, each, index));
}

const hasFirstModes = ({ tostop, isig, noflsh, keys, icanon }: Terminal): boolean =>
  icanon && !tostop && isig && !noflsh && keys === "usual";

export function resetModes(world: Draft, index: number): void {
  Object.assign(world.editTerminal(index), FIRST_MODES);
  setCanonical(world, index, true);
}

/** It is the processes of a session that may be denied once its controlling process has ended, not just their descriptors. */
export const mayStayDenied = (world: Draft, caller: Process, index: number): boolean =>
  world.allows("survivorAccess", "denied-afresh") &&
  terminalAt(world, index).pastForegrounds !== 0 &&
  (findProcess(world, caller.sid)?.state ?? "zombie") === "zombie";

/** To be called before a slave is opened. */
export function mindFirstOpen(world: Draft, index: number): void {
  const terminal = terminalAt(world, index);
  if ((terminal.rows === ANY_ROWS && hasFirstModes(terminal)) || isSlaveOpen(world, index)) return;
  const reset = world.choose("firstOpen");
  if (reset !== "nothing") resetModes(world, index);
  if (reset === "modes-and-size") world.editTerminal(index).rows = ANY_ROWS;
}

/** Whether a process has closed the last that it had of a slave. Revoked descriptors count only if they may still work. */
function hasLetGo(world: Draft, before: Process, after: Process, index: number): boolean {
  if (unrevoked(world, before, index)) return !unrevoked(world, after, index);
  return world.allows("survivorAccess", "kept") && holding(world, before, index) !== 0 && !holding(world, after, index);
}

/** The masters that go before the other descriptors. That shows only where a closed slave is sure to miss the hang-up. */
function closedFirst(world: Draft, process: Process, closing: number): number {
  if (
    !(closing & (closing - 1)) ||
    (world.allows("lastSlaveClose", "keeps") && world.allows("sessionHoldsSlave", "no"))
  )
    return 0;
  const isLast = (index: number): boolean =>
    (closing & FD[masterOf(index)]) !== 0 &&
    (closing & slaveDescriptors(process, index)) !== 0 &&
    terminalAt(world, index).session !== NOBODY &&
    !world.processes.some((other) => other.pid !== process.pid && holds(other, masterOf(index)));
  return world.terminals.reduce(
    (masters, _, index) => (isLast(index) && world.oneOf([true, false]) ? masters | FD[masterOf(index)] : masters),
    0,
  );
}

/** Gives a process another set of descriptors, with whatever follows from a last close. A reader's own is closed. */
export function changeDescriptors(world: Draft, pid: number, descriptors: number, devtty: number): void {
  const process = world.edit(pid);
  const masters = closedFirst(world, process, process.descriptors & ~descriptors);
  if (masters) changeDescriptors(world, pid, process.descriptors & ~masters, process.devtty);
  const before = copyOf(process);
  process.descriptors = descriptors;
  process.reading = NO_TERMINAL;
  process.revoked &= descriptors;
  process.cutOff &= descriptors;
  process.unreadable &= descriptors;
  process.unwritable &= descriptors;
  process.devtty = descriptors & FD.devtty ? devtty : NO_TERMINAL;

  for (let index = 0; index < world.terminals.length; index++) {
    if (hasLetGo(world, before, process, index)) closeSlave(world, before, index);
    const closed = slaveDescriptors(before, index) & ~slaveDescriptors(process, index);
    if (closed && !unrevoked(world, process, index)) wakeAtMaster(world, index);
    if (!holds(before, masterOf(index)) || holds(process, masterOf(index))) continue;
    if (world.by("close.master-sighup/last").holds(!isHeld(world, masterOf(index))))
      world.by("close.master-sighup").does("hidden", {}, () => hangUp(world, index));
  }
}

function closeSlave(world: Draft, closer: Process, index: number): void {
  const hasUnrevoked = (process: Process): boolean => unrevoked(world, process, index) !== 0;
  const holders = world.processes.filter((process) => holding(world, process, index));
  if (holders.some(hasUnrevoked)) return;
  const { hold, session } = terminalAt(world, index);
  if (hold === "pinned" || (hold === "held" && closer.sid !== session)) return;
  if (hold === "held") world.editTerminal(index).hold = "loose";
  // Revoked descriptors count, or they do not: the closer's own cannot count where those of the others do not.
  if (holders.length > 0 && !hasUnrevoked(closer)) return;
  if (holders.length > 0 && world.allows("survivorAccess", "kept") && world.oneOf([true, false])) return;
  if (isHeld(world, masterOf(index))) world.editTerminal(index).wasClosed = true;
  forgetState(world, index);
  if (session !== NOBODY && world.choose("lastSlaveClose") === "loses")
    world.by("ctty.last-close").does("ctty", {}, () => disassociate(world, index));
}

function forgetState(world: Draft, index: number): void {
  const terminal = terminalAt(world, index);
  if (terminal.exclusive && world.choose("exclusiveMode") !== "lasts")
    world.editTerminal(index).exclusiveHasLapsed = true;
  const [hasInput, hasModes] = [terminal.lines > 0, !hasFirstModes(terminal)];
  // Nothing can ask a terminal that has lost its master, and at most exits that is so.
  if (world.allows("lastSlaveCloseState", "neither") && isHeld(world, masterOf(index)))
    world.editTerminal(index).rows = ANY_ROWS;
  if (!hasInput && !hasModes) return;
  if (world.setting.profile.choices.lastSlaveCloseState.length > 1 && isHeld(world, masterOf(index)))
    world.cite("close.last-drains", "unjudged");
  const left = world.choose("lastSlaveCloseState");
  const settings = left === "settings" ? {} : FIRST_MODES;
  const input = left === "input" ? {} : { lines: 0 };
  if (left !== "both") world.by("close.last-drains").setTerminal(index, { ...input, ...settings });
  if (left === "input" || left === "neither") setCanonical(world, index, true);
}

/** After the controlling process has ended. Whether access is denied is asked at each use, to keep the states few. */
export function revoke(world: Draft, index: number): void {
  if (!world.allows("survivorAccess", "denied") && !world.allows("survivorAccess", "denied-afresh")) return;
  forgetState(world, index);
  wakeReaders(world, "read.blocks/hangup", index);
  wakeAtMaster(world, index);
  wakeHeldBack(world, index);
  for (const process of world.processes) {
    const revoked = slaveDescriptors(process, index);
    if (revoked) world.by("exit.access-may-be-denied").set(process, { revoked: process.revoked | revoked });
  }
}
