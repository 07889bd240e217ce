/* What is waiting to be read at each end of a terminal. Where a script cannot know, it is either, until a call has shown which. */
import type { Result } from "../../spec/trace.js";
import { FD } from "../../spec/vocabulary.js";
import type { Draft } from "../machine/draft.js";
import { type Terminal, terminalAt } from "../state/world.js";
import { devttyHold, slaveDescriptors } from "./descriptors.js";
import { wakeReaders } from "./sleep.js";

export const NO_INPUT = { lines: 0, mayHavePartialLine: false, mayHaveInput: false } as const;

export const holdsInput = ({ lines, mayHaveInput, mayHavePartialLine }: Terminal): boolean =>
  lines > 0 || mayHaveInput || mayHavePartialLine;

export const isInputUnsure = ({ mayHaveInput, isInputUnderWay, icanon }: Terminal): boolean =>
  mayHaveInput || (isInputUnderWay && !icanon);

export const isOutputUnsure = ({ mayHaveOutput, isInputUnderWay }: Terminal): boolean =>
  mayHaveOutput || isInputUnderWay;

export function hasInput(world: Draft, index: number): boolean {
  const terminal = terminalAt(world, index);
  if (terminal.lines > 0 || !isInputUnsure(terminal)) return terminal.lines > 0;
  world.cite("tty.non-canonical", "unjudged");
  const isThere = world.oneOf([false, true]);
  Object.assign(world.editTerminal(index), isThere ? { lines: 1 } : { mayHaveInput: false });
  return isThere;
}

export function hasOutput(world: Draft, index: number): boolean {
  const terminal = terminalAt(world, index);
  if (terminal.hasOutput || !isOutputUnsure(terminal)) return terminal.hasOutput;
  world.cite("master.reads-output", "unjudged");
  const isThere = world.oneOf([false, true]);
  if (!isThere) world.editTerminal(index).mayHaveOutput = false;
  return isThere;
}

/** Systems differ on what is a line of the input that a change to canonical mode finds. */
export function setCanonical(world: Draft, index: number, icanon: boolean): void {
  const before = terminalAt(world, index);
  if (before.icanon === icanon) return;
  const isAny = holdsInput(before) || before.isInputUnderWay;
  const isKept = !icanon && before.lines > 0 && world.choose("typeAhead") === "kept";
  Object.assign(world.editTerminal(index), {
    icanon,
    lines: +isKept,
    mayHaveInput: isAny && !isKept,
    mayHavePartialLine: isAny && icanon,
    mayHaveOutput: before.mayHaveOutput || isAny,
  });
  if (isAny) wakeReaders(world, "read.blocks/input", index);
}

const AT_THE_END = { eio: "EIO", eof: "0", waits: "EAGAIN" } as const;

export const readOfFreshMaster = (world: Draft): Result =>
  world.by("master.first-open").returns(AT_THE_END[world.choose("masterBeforeFirstOpen")]);

/** Whether a slave is open, where descriptors that have been revoked or cut off may count or not. */
function isSlaveInUse(world: Draft, index: number): boolean {
  const { hold } = terminalAt(world, index);
  const descriptors = world.processes.map((each) => slaveDescriptors(each, index));
  if (!descriptors.some(Boolean) && hold !== "held" && hold !== "pinned") return false;
  const idle = descriptors.some((each) => each & FD.devtty) && devttyHold(world) === "never" ? FD.devtty : 0;
  const isSure = world.processes.some(
    ({ revoked, cutOff }, place) => (descriptors[place] as number) & ~revoked & ~cutOff & ~idle,
  );
  if (!isSure) world.cite("master.last-close", "unjudged");
  return isSure || world.oneOf([true, false]);
}

/** What a master gives that has been read empty. */
export const readOfIdleMaster = (world: Draft, index: number): Result =>
  world
    .by("master.last-close")
    .returns(isSlaveInUse(world, index) ? "EAGAIN" : AT_THE_END[world.choose("masterAfterLastClose")]);
