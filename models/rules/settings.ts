import type { ClauseId } from "../../spec/clauses/index.js";
import { SIG } from "../../spec/signals.js";
import { type CallName, type Descriptor, isMaster } from "../../spec/vocabulary.js";
import { allUnder, checkAccess } from "../effects/access.js";
import { checkDescriptor, holds, terminalOf } from "../effects/descriptors.js";
import { signalProcess } from "../effects/signals.js";
import { signalForeground } from "../effects/terminals.js";
import { ANYONE, type Draft } from "../machine/draft.js";
import { type Checks, type Rule, when } from "../machine/rule.js";
import { isBackground, type Process, terminalAt } from "../state/world.js";

/** Whatever changes a terminal is controlled like a write with TOSTOP set (XBD 11.1.4). */
function likeWrite(
  clause: ClauseId,
): (world: Draft, caller: Process, step: { call: CallName; fd: Descriptor }) => Checks {
  const clauses = allUnder(clause);
  return (world, caller, step) => [
    checkDescriptor(world, caller, step.fd),
    // POSIX does not say that a master's settings are its slave's.
    when(
      step.call === "tcsetattr" && isMaster(step.fd) && holds(caller, step.fd),
      "master",
      ["proceed", "error", "0"],
      clause,
    ),
    checkAccess(world, caller, step, clauses),
  ];
}

export const tcgetattr: Rule<"tcgetattr"> = {
  checks: (world, caller, { fd }) => [
    checkDescriptor(world, caller, fd),
    when(isMaster(fd) && holds(caller, fd), "master", ["proceed", "error"], "tcgetattr.any-process"),
    when(isBackground(world, caller), "background-query", "proceed", "tcgetattr.any-process"),
  ],
  effect: (world) => world.returns("ok", "tcgetattr.any-process"),
};

export const tcsetattr: Rule<"tcsetattr"> = {
  checks: likeWrite("tcsetattr.background"),
  effect: (world, caller, { fd, mode }) => {
    if (mode)
      world.editTerminal(terminalOf(world, caller, fd))[mode.endsWith("isig") ? "isig" : "tostop"] =
        !mode.startsWith("-");
    return world.returns("ok", "tcsetattr.background");
  },
};

export const lineControl: Rule<"tcdrain" | "tcflow" | "tcflush" | "tcsendbreak"> = {
  checks: likeWrite("tcctl.background"),
  effect: (world, caller, { call, fd }) => {
    if (call === "tcflush") world.editTerminal(terminalOf(world, caller, fd)).lines = 0;
    return world.returns("ok", "tcctl.background");
  },
};

export const tcsetwinsize: Rule<"tcsetwinsize"> = {
  checks: likeWrite("tcsetwinsize.background"),
  effect: (world, caller, { fd, rows }) => {
    const index = terminalOf(world, caller, fd);
    const terminal = terminalAt(world, index);
    world.cite("tcsetwinsize.sigwinch", "silence", ANYONE, SIG.WINCH);
    if (terminal.rows !== rows) {
      world.editTerminal(index).rows = rows;
      const reach = world.choose("sigwinch");
      if (reach !== "nobody") signalForeground(world, index, SIG.WINCH, "tcsetwinsize.sigwinch");
      for (const { pid, sid } of reach === "session" ? world.processes : []) {
        if (sid === terminal.session) signalProcess(world, pid, SIG.WINCH, "tcsetwinsize.sigwinch");
      }
    }
    return world.returns("ok", "tcsetwinsize.sigwinch");
  },
};
