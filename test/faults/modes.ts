import { type Terminal, USUAL_KEYS } from "../../adapters/memory/index.js";
import { type Fault, steps } from "./fault.js";
import { after, always, before, type Patch, set, when } from "./patch.js";
import { patched } from "./patched.js";
import { LOGIN } from "./shared.js";

const PLAIN_MASTERS: Fault["narrow"] = { choices: { masterTransfers: ["plain"] } };

/** The slave's last close overtakes its output, which reaches the master only in time for a second read. */
function lateOutput(): Patch {
  const onItsWay = new WeakSet<Terminal>();
  return [
    ...after("closeLastSlave", (_, terminal) => terminal.outputBytes > 0 && onItsWay.add(terminal)),
    ...when("takeOutput", (_, terminal) => onItsWay.delete(terminal) && terminal.outputBytes > 0, "EAGAIN"),
  ];
}

/** Access modes, special characters, window sizes and output. */
export const modes: readonly Fault[] = [
  {
    name: "write-only-file-can-be-read",
    clause: "descriptor.access-mode",
    script: steps("p0: open tty0 wronly; p0: read tty0"),
    adapter: patched(when("checkAccessMode", (_, _caller, _fd, transfer) => transfer === "read", undefined)),
  },
  {
    name: "read-only-file-can-be-written",
    clause: "descriptor.access-mode",
    script: steps("p0: open tty0 rdonly; p0: write tty0"),
    adapter: patched(when("checkAccessMode", (_, _caller, _fd, transfer) => transfer === "write", undefined)),
  },
  {
    name: "noflsh-does-nothing",
    clause: "tty.noflsh",
    script: steps("p0: tcsetattr tty0 noflsh; p0: type master0 line; p0: type master0 intr; p0: read tty0"),
    adapter: patched(always("flushesOnSignal", true)),
  },
  {
    name: "noflsh-silences-keys",
    clause: "tty.intr",
    script: steps(LOGIN, "p0: tcsetattr tty0 noflsh; p0: type master0 intr"),
    adapter: patched(when("interrupt", (_, terminal) => terminal.noflsh, undefined)),
  },
  {
    name: "keys-cannot-be-disabled",
    clause: "tty.control-characters",
    script: steps(LOGIN, "p0: tcsetattr tty0 keys-off; p0: type master0 intr"),
    adapter: patched(when("setMode", (_, _terminal, mode) => mode === "keys-off", undefined)),
  },
  {
    name: "keys-cannot-be-moved",
    clause: "tty.control-characters",
    script: steps(LOGIN, "p0: tcsetattr tty0 keys-swapped; p0: type master0 intr"),
    adapter: patched(
      after("setMode", (_, terminal, mode) => mode === "keys-swapped" && set(terminal, { keys: USUAL_KEYS })),
    ),
  },
  {
    name: "new-width-sends-no-sigwinch",
    clause: "tcsetwinsize.sigwinch",
    script: steps(LOGIN, "p0: tcsetwinsize tty0 24 wider"),
    adapter: patched(before("reshape", (_, terminal, { columns }) => set(terminal, { columns }))),
  },
  {
    name: "new-pixel-size-sends-no-sigwinch",
    clause: "tcsetwinsize.sigwinch",
    known: "msys2-runtime: a change of the size in pixels alone sends no SIGWINCH",
    narrow: { choices: { pixelsSignal: ["yes"] } },
    script: steps(LOGIN, "p0: tcsetwinsize tty0 24 xpixel"),
    adapter: patched(always("changesPixels", false)),
  },
  {
    name: "output-is-late-after-last-close",
    clause: "master.reads-output",
    known: "Linux: after the child's exit a read of the master gives EAGAIN although output is on its way",
    narrow: PLAIN_MASTERS,
    script: steps("p0: write tty0 unread; p0: close tty0; p0: read master0"),
    adapter: patched(lateOutput()),
  },
  {
    name: "last-close-discards-output",
    clause: "master.reads-output",
    narrow: PLAIN_MASTERS,
    script: steps("p0: write tty0 unread; p0: close tty0; p0: read master0"),
    adapter: patched(after("closeLastSlave", (_, terminal) => set(terminal, { outputBytes: 0 }))),
  },
];
