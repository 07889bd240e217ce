import type { ClauseId } from "../../spec/clauses/index.js";
import { SIG } from "../../spec/signals.js";
import { type CallName, type Descriptor, INITIAL_ROWS, isMaster, type Mode } from "../../spec/vocabulary.js";
import { allUnder, checkAccess } from "../effects/access.js";
import { checkDescriptor, type DescriptorClauses, holds, isInCallOn, terminalOf } from "../effects/descriptors.js";
import { holdsInput, NO_INPUT, setCanonical } from "../effects/queues.js";
import { send } from "../effects/signals.js";
import { signalForeground } from "../effects/terminals.js";
import type { Draft } from "../machine/draft.js";
import { type Checks, despite, type Rule, when } from "../machine/rule.js";
import { ANY_ROWS, EXTENT, isBackground, type Process, type Terminal, terminalAt } from "../state/world.js";

/** Where there is no line to send it on, a break may be left out without a word. */
const WITH_NO_LINE: DescriptorClauses = { disconnected: ["EIO", "ENXIO", "ENOTTY", "0"] };

/** Whatever changes a terminal is controlled like a write with TOSTOP set (XBD 11.1.4). */
function likeWrite(
  clause: ClauseId,
): (world: Draft, caller: Process, step: { call: CallName; fd: Descriptor }) => Checks {
  const clauses = allUnder(clause);
  return (world, caller, step) => [
    checkDescriptor(world, caller, step.fd, step.call === "tcsendbreak" ? WITH_NO_LINE : {}),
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

const checkQuery = (world: Draft, caller: Process, fd: Descriptor, clause: ClauseId): Checks => [
  checkDescriptor(world, caller, fd),
  when(
    isMaster(fd) && holds(caller, fd),
    "master",
    clause === "ttyname.names" ? ["proceed", "error", "0"] : ["proceed", "error"],
    clause,
  ),
  despite(isBackground(world, caller), "background-query", clause),
];

export const tcgetattr: Rule<"tcgetattr"> = {
  checks: (world, caller, { fd }) => checkQuery(world, caller, fd, "tcgetattr.any-process"),
  effect: (world) => world.by("tcgetattr.any-process").returns("ok"),
};

export const isatty: Rule<"isatty"> = {
  checks: (world, caller, { fd }) => checkQuery(world, caller, fd, "isatty.terminal"),
  effect: (world) => world.by("isatty.terminal").returns("ok"),
};

/** /dev/tty may be given its own name or the slave's, and a slave's name goes with its master. */
export const ttyname: Rule<"ttyname"> = {
  checks: (world, caller, { fd }) => checkQuery(world, caller, fd, "ttyname.names"),
  effect: (world, caller, { fd }) => {
    const isSure = fd !== "devtty" && !terminalAt(world, terminalOf(world, caller, fd)).hungUp;
    if (!isSure) world.cite("ttyname.names", "unjudged");
    return world.by("ttyname.names").returns(isSure ? "ok" : world.oneOf(["ok", "0", "ENOENT", "ENODEV"]));
  },
};

const CHANGES: Readonly<Record<Exclude<Mode, "icanon" | "-icanon">, Partial<Terminal>>> = {
  tostop: { tostop: true },
  "-tostop": { tostop: false },
  isig: { isig: true },
  "-isig": { isig: false },
  noflsh: { noflsh: true },
  "-noflsh": { noflsh: false },
  "keys-usual": { keys: "usual" },
  "keys-off": { keys: "off" },
  "keys-swapped": { keys: "swapped" },
  "keys-doubled": { keys: "doubled" },
};

type Modes = Pick<Terminal, "tostop" | "isig" | "noflsh" | "keys" | "icanon">;

/**
 * A program reads all the modes, changes one and writes them all back, so one that was held back in between undoes what others
 * have set since. An adapter is given only the one mode, and need not.
 */
function mindStaleModes(world: Draft, caller: Process, index: number): void {
  const { tostop, isig, noflsh, keys, icanon } = terminalAt(world, index);
  for (const other of world.processes)
    if (other.call?.call === "tcsetattr" && isInCallOn(world, other, index))
      world.edit(other.pid).staleModes ??= JSON.stringify({ tostop, isig, noflsh, keys, icanon });
  if (!caller.staleModes || !world.oneOf([true, false])) return;
  const { icanon: wasCanonical, ...others }: Modes = JSON.parse(caller.staleModes);
  Object.assign(world.editTerminal(index), others);
  setCanonical(world, index, wasCanonical);
}

export const tcsetattr: Rule<"tcsetattr"> = {
  checks: likeWrite("tcsetattr.background"),
  effect: (world, caller, { fd, mode, flush }) => {
    const index = terminalOf(world, caller, fd);
    if (holdsInput(terminalAt(world, index)) && world.by("tcsetattr.actions").prevents(!!flush, "note"))
      Object.assign(world.editTerminal(index), NO_INPUT);
    mindStaleModes(world, caller, index);
    if (mode === "icanon" || mode === "-icanon")
      world.by("tty.non-canonical/mode").does("hidden", {}, () => setCanonical(world, index, mode === "icanon"));
    else if (mode) world.by("errors.success-otherwise/mode").setTerminal(index, CHANGES[mode]);
    return world.by("tcsetattr.background").returns("ok");
  },
};

export const tiocexcl: Rule<"tiocexcl"> = {
  checks: likeWrite("tiocexcl.refuses-open"),
  effect: (world, caller, { fd, off }) => {
    Object.assign(world.editTerminal(terminalOf(world, caller, fd)), { exclusive: !off, exclusiveHasLapsed: false });
    return world.by("tiocexcl.refuses-open").returns("ok");
  },
};

export const lineControl: Rule<"tcdrain" | "tcflow" | "tcflush" | "tcsendbreak"> = {
  checks: likeWrite("tcctl.background"),
  effect: (world, caller, { call, fd }) => {
    if (call === "tcflush") world.by("tty.input/flush").setTerminal(terminalOf(world, caller, fd), NO_INPUT);
    return world.by("tcctl.background").returns("ok");
  },
};

function isNewSize(world: Draft, { rows, extent }: Terminal, size: Pick<Terminal, "rows" | "extent">): boolean {
  const isFirst = size.rows === INITIAL_ROWS && size.extent === 0;
  if (rows === ANY_ROWS) return world.oneOf([!isFirst, isFirst]);
  if (rows !== size.rows || (extent ^ size.extent) & EXTENT.wider) return true;
  return extent !== size.extent && world.choose("pixelsSignal") === "yes";
}

export const tcsetwinsize: Rule<"tcsetwinsize"> = {
  checks: likeWrite("tcsetwinsize.background"),
  effect: (world, caller, { fd, rows, wider, xpixel, ypixel }) => {
    const index = terminalOf(world, caller, fd);
    const terminal = terminalAt(world, index);
    const extent = (wider ? EXTENT.wider : 0) | (xpixel ? EXTENT.xpixel : 0) | (ypixel ? EXTENT.ypixel : 0);
    const isNew = isNewSize(world, terminal, { rows, extent });
    if (terminal.rows !== rows || terminal.extent !== extent)
      world.by("tcsetwinsize.sigwinch/size").setTerminal(index, { rows, extent });
    if (world.by("tcsetwinsize.sigwinch").holds(isNew)) {
      const reach = world.choose("sigwinch");
      if (reach !== "nobody") signalForeground(world, "tcsetwinsize.sigwinch", index, SIG.WINCH);
      if (reach === "session" || reach === "leader") {
        const others = world.processes.filter(({ pid, sid }) => (reach === "leader" ? pid : sid) === terminal.session);
        send(world, "tcsetwinsize.sigwinch", others, SIG.WINCH);
      }
    }
    return world.by("tcsetwinsize.sigwinch").returns("ok");
  },
};
