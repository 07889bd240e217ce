import { SIG } from "../../spec/signals.js";
import { slaveOf, terminalNamed } from "../../spec/vocabulary.js";
import { holds, isHeld, isSlaveOpen } from "../effects/descriptors.js";
import { wakeReaders } from "../effects/sleep.js";
import { signalForeground } from "../effects/terminals.js";
import { type Rule, when } from "../machine/rule.js";
import { terminalAt } from "../state/world.js";

const KEY_SIGNALS = {
  intr: { signal: SIG.INT, clause: "tty.intr" },
  quit: { signal: SIG.QUIT, clause: "tty.quit" },
  susp: { signal: SIG.TSTP, clause: "tty.susp" },
} as const;

const SWAPPED = { intr: "susp", quit: "quit", susp: "intr" } as const;

export const type: Rule<"type"> = {
  skips: (world, caller, { fd }) => holds(caller, fd) && !isHeld(world, slaveOf(terminalNamed(fd) as number)),
  checks: (world, caller, { fd }) => {
    const isRevoked = !isSlaveOpen(world, terminalNamed(fd) as number);
    return [
      when(!holds(caller, fd), "bad-descriptor", "EBADF", "descriptor.ebadf"),
      when(holds(caller, fd) && isRevoked, "slave-revoked", ["proceed", "EIO"], "exit.access-may-be-denied"),
    ];
  },
  effect: (world, _caller, { fd, key }) => {
    const index = terminalNamed(fd) as number;
    const { lines, isig, noflsh, keys, hasOutput } = terminalAt(world, index);
    // The typist reads the master, to see the echo.
    if (hasOutput) world.editTerminal(index).hasOutput = false;
    if (key === "line") {
      world.by("tty.input").setTerminal(index, { lines: lines + 1 });
      wakeReaders(world, "read.blocks/input", index);
      return world.by("tty.input").returns("ok");
    }
    const { signal, clause } = KEY_SIGNALS[keys === "swapped" ? SWAPPED[key] : key];
    if (keys === "swapped") world.cite("tty.control-characters", "note");
    if (world.by("tty.no-isig").prevents(!isig, "silence", { signal, clause: isig ? clause : undefined }))
      return world.by("tty.no-isig").returns("ok");
    if (keys === "off" && world.by("tty.control-characters").prevents(true, "silence", { signal }))
      return world.by("tty.control-characters").returns("ok");
    if (keys === "doubled" && key === "intr" && world.choose("doubledKey") === "edits")
      return world.by("tty.control-characters").returns("ok");
    signalForeground(world, "tty.intr", index, signal, clause);
    if (lines > 0 && !(noflsh && world.by("tty.noflsh").prevents(true, "note")))
      world.by("tty.input/signal").setTerminal(index, { lines: 0 });
    return world.by(clause).returns("ok");
  },
};
