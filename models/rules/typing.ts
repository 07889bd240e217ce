import type { ClauseId } from "../../spec/clauses/index.js";
import { SIG } from "../../spec/signals.js";
import { slaveOf, terminalNamed } from "../../spec/vocabulary.js";
import { holds, isHeld, isSlaveOpen } from "../effects/descriptors.js";
import { holdsInput, isInputUnsure, NO_INPUT } from "../effects/queues.js";
import { wakeReaders } from "../effects/sleep.js";
import { signalForeground } from "../effects/terminals.js";
import type { Draft } from "../machine/draft.js";
import { type Rule, when } from "../machine/rule.js";
import { terminalAt } from "../state/world.js";

const KEY_SIGNALS = {
  intr: { signal: SIG.INT, clause: "tty.intr" },
  quit: { signal: SIG.QUIT, clause: "tty.quit" },
  susp: { signal: SIG.TSTP, clause: "tty.susp" },
} as const;

const SWAPPED = { intr: "susp", quit: "quit", susp: "intr" } as const;

/** In canonical mode it only adds to a line that cannot be read yet. */
function receiveCharacter(world: Draft, index: number): void {
  if (terminalAt(world, index).icanon) return;
  world.by("tty.non-canonical").setTerminal(index, { lines: 1 });
  wakeReaders(world, "read.blocks/input", index);
}

/** Raises the signal of a key, unless it is ordinary input. Gives the clause by which it has. */
function actsAsSignal(world: Draft, index: number, key: keyof typeof KEY_SIGNALS): ClauseId | undefined {
  const { isig, keys, icanon } = terminalAt(world, index);
  const { signal, clause } = KEY_SIGNALS[keys === "swapped" ? SWAPPED[key] : key];
  if (keys === "swapped") world.cite("tty.control-characters", "note");
  if (world.by("tty.no-isig").prevents(!isig, "silence", { signal, clause: isig ? clause : undefined }))
    return undefined;
  if (keys === "off" && world.by("tty.control-characters").prevents(true, "silence", { signal })) return undefined;
  if (keys === "doubled" && key === "intr" && icanon && world.choose("doubledKey") === "edits") return undefined;
  if (!icanon && !world.by("tty.non-canonical/signals").prevents(true, "note", { signal, clause })) return undefined;
  signalForeground(world, "tty.intr", index, signal, clause);
  return clause;
}

export const type: Rule<"type"> = {
  skips: (world, caller, { fd }) => holds(caller, fd) && !isHeld(world, slaveOf(terminalNamed(fd) as number)),
  checks: (world, caller, { fd }) => {
    const isRevoked = !isSlaveOpen(world, terminalNamed(fd) as number);
    return [
      when(!holds(caller, fd), "bad-descriptor", "EBADF", "descriptor.ebadf"),
      // A device that nobody has open need not keep its input.
      when(holds(caller, fd) && isRevoked, "slave-revoked", ["proceed", "EIO", "0"], "exit.access-may-be-denied"),
    ];
  },
  effect: (world, _caller, { fd, key }) => {
    const index = terminalNamed(fd) as number;
    const terminal = world.editTerminal(index);
    const { icanon, noflsh, isig } = terminal;
    terminal.mayHaveInput = isInputUnsure(terminal);
    // The typist reads the master, to see the echo.
    terminal.hasOutput = terminal.isInputUnderWay = false;
    terminal.mayHaveOutput = true;
    const signalled = key === "line" || key === "char" ? undefined : actsAsSignal(world, index, key);
    const isFlushed = signalled && holdsInput(terminal) && !(noflsh && world.by("tty.noflsh").prevents(true, "note"));
    if (isFlushed) world.by("tty.input/signal").setTerminal(index, NO_INPUT);
    terminal.mayHavePartialLine = icanon;
    if (signalled) return world.by(signalled).returns("ok");
    if (key === "line" && icanon) {
      world.by("tty.input").setTerminal(index, { lines: terminal.lines + 1 });
      wakeReaders(world, "read.blocks/input", index);
    } else receiveCharacter(world, index);
    return world
      .by(key === "line" || key === "char" ? "tty.input" : isig ? "tty.control-characters" : "tty.no-isig")
      .returns("ok");
  },
};
