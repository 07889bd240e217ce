import { match, P } from "ts-pattern";
import { findGroup, findProcess, type World } from "../../models/state/world.js";
import { isProcessId, P0 } from "../../spec/ids.js";
import type { Signal } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import { type Step, terminalNamed } from "../../spec/vocabulary.js";

export const slotOf = (id: number): number => id - P0;

/** A name that has not been forked means an unused id. */
export function idInC(id: number, world: World): string {
  if (Math.abs(id) <= 1) return String(id);
  if (id < 0) return `-${idInC(-id, world)}`;
  return isProcessId(id) && world.named & (1 << slotOf(id)) ? `p[${slotOf(id)}]` : "UNUSED";
}

export const signalsInC = (signals: readonly Signal[]): string =>
  signals.map((signal) => `BIT(SIG${signal})`).join(" | ") || "0";

const either = (...flags: (string | false | undefined)[]): string => flags.filter(Boolean).join(" | ") || "0";

/** An id that is not the script's own any more may be someone else's, and gets signal 0, with the same result. */
function signalFor(signal: Signal | "0", selector: number, world: World): string {
  const isOurs = selector === 0 || (selector > 0 ? findProcess(world, selector) : findGroup(world, -selector));
  return isOurs && signal !== "0" ? `SIG${signal}` : "0";
}

const KEYS = { intr: "'\\003'", quit: "'\\034'", susp: "'\\032'", line: "'\\n'" } as const;
const MODES = { tostop: "TOSTOP, 0", "-tostop": "0, TOSTOP", isig: "ISIG, 0", "-isig": "0, ISIG" } as const;
const ACTIONS = {
  default: "SIG_DFL, 0",
  ignore: "SIG_IGN, 0",
  catch: "record, 0",
  restart: "record_then_ignore, SA_RESTART",
  nocldstop: "record, SA_NOCLDSTOP",
} as const;

function pathOf({ path }: Step<"open">): string {
  const terminal = terminalNamed(path);
  if (terminal !== undefined) return `order.paths[${terminal}]`;
  return path === "devtty" ? '"/dev/tty"' : '"/dev/null"';
}

/** The C expression that makes a step's call. `allowed` says whether a wait could block. */
export function callInC(given: Step, world: World, allowed: readonly Result[]): string {
  const id = (value: number): string => idInC(value, world);
  const call = match(given)
    .with({ call: "fork" }, ({ child }) => `fork_as(${slotOf(child)})`)
    .with({ call: "spawn" }, ({ child, group, setsid }) => {
      const flags = either(group !== undefined && "POSIX_SPAWN_SETPGROUP", setsid && "POSIX_SPAWN_SETSID");
      return `spawn_as(${slotOf(child)}, ${flags}, ${id(group ?? 0)})`;
    })
    .with({ call: "exec" }, () => "execv(program, arguments_for(self, order.line))")
    .with({ call: "exit" }, () => "(_exit(0), 0)")
    .with({ call: "wait" }, ({ pid, nohang, untraced, continued }) => {
      const mayBlock = nohang || !allowed.every((result) => result.startsWith("p"));
      const options = either(mayBlock && "WNOHANG", untraced && "WUNTRACED", continued && "WCONTINUED");
      return `waitpid(${id(pid)}, &reply.status, ${options})`;
    })
    .with({ call: P.union("getppid", "setsid", "setpgrp", "getpgrp") }, (step) => `${step.call}()`)
    .with({ call: "setpgid" }, ({ pid, pgid }) => `setpgid(${id(pid)}, ${id(pgid)})`)
    .with({ call: P.union("getpgid", "getsid") }, (step) => `${step.call}(${id(step.pid)})`)
    .with({ call: "open" }, (step) => {
      const flags = either("O_RDWR", "O_NONBLOCK", step.noctty && "O_NOCTTY");
      return `move_to(${step.path}, open(${pathOf(step)}, ${flags}))`;
    })
    .with(
      { call: P.union("close", "tcgetpgrp", "tcgetsid", "tiocgsid", "tcdrain") },
      (step) => `${step.call}(${step.fd})`,
    )
    .with({ call: "tiocsctty" }, ({ fd, steal }) => `ioctl(${fd}, TIOCSCTTY, ${steal ? 1 : 0})`)
    .with({ call: "tiocnotty" }, ({ fd }) => `ioctl(${fd}, TIOCNOTTY, 0)`)
    .with({ call: "tcsetpgrp" }, ({ fd, pgid }) => `tcsetpgrp(${fd}, ${id(pgid)})`)
    .with({ call: "read" }, ({ fd, empty }) => `read(${fd}, (char[512]){0}, ${empty ? 0 : 512})`)
    .with({ call: "write" }, ({ fd, empty }) => `write(${fd}, "w", ${empty ? 0 : 1})`)
    .with({ call: "tcgetattr" }, ({ fd }) => `tcgetattr(${fd}, &(struct termios){0})`)
    .with({ call: "tcsetattr" }, ({ fd, mode }) => `set_modes(${fd}, ${mode ? MODES[mode as "isig"] : "0, 0"})`)
    .with({ call: "tcflow" }, ({ fd }) => `tcflow(${fd}, TCOON)`)
    .with({ call: "tcflush" }, ({ fd }) => `tcflush(${fd}, TCIFLUSH)`)
    .with({ call: "tcsendbreak" }, ({ fd }) => `tcsendbreak(${fd}, 0)`)
    .with(
      { call: "tcsetwinsize" },
      ({ fd, rows }) => `ioctl(${fd}, TIOCSWINSZ, (&(struct winsize){${rows}, 80, 0, 0}))`,
    )
    .with({ call: "type" }, ({ fd, key }) => `type(${fd}, ${KEYS[key]})`)
    .with({ call: "signal" }, ({ signal, action }) => `set_action(SIG${signal}, ${ACTIONS[action]})`)
    .with(
      { call: P.union("block", "unblock") },
      (step) => `mask(SIG_${step.call.toUpperCase()}, ${signalsInC(step.signals)})`,
    )
    .with({ call: "kill" }, ({ pid, signal }) => `kill(${id(pid)}, ${signalFor(signal, pid, world)})`)
    .with({ call: "killpg" }, ({ pgid, signal }) => `killpg(${id(pgid)}, ${signalFor(signal, -pgid, world)})`)
    .otherwise((step) => {
      throw new Error(`${step.call} cannot be exported`);
    });
  return given.thread ? `THREAD(${call})` : call;
}
