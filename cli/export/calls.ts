import { match, P } from "ts-pattern";
import { findGroup, findProcess, type World } from "../../models/state/world.js";
import { isProcessId, P0 } from "../../spec/ids.js";
import type { Signal } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import { type Mode, type Step, terminalNamed } from "../../spec/vocabulary.js";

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
function signalFor(signal: Signal | "0" | "invalid", selector: number, world: World): string {
  const isOurs = selector === 0 || (selector > 0 ? findProcess(world, selector) : findGroup(world, -selector));
  if (!isOurs || signal === "0") return "0";
  return signal === "invalid" ? "2000" : `SIG${signal}`;
}

const KEYS = { intr: "'\\003'", quit: "'\\034'", susp: "'\\032'", line: "'\\n'" } as const;
const KILL = "'\\025'";
/** The function that sets each mode, and its arguments after the descriptor. */
const MODES: Readonly<Record<Mode | "none", readonly [string, ...string[]]>> = {
  none: ["set_modes", "0", "0"],
  tostop: ["set_modes", "TOSTOP", "0"],
  "-tostop": ["set_modes", "0", "TOSTOP"],
  isig: ["set_modes", "ISIG", "0"],
  "-isig": ["set_modes", "0", "ISIG"],
  noflsh: ["set_modes", "NOFLSH", "0"],
  "-noflsh": ["set_modes", "0", "NOFLSH"],
  "keys-usual": ["set_keys", KEYS.intr, KEYS.quit, KEYS.susp, KILL],
  "keys-doubled": ["set_keys", KEYS.intr, KEYS.quit, KEYS.susp, KEYS.intr],
  "keys-swapped": ["set_keys", KEYS.susp, KEYS.quit, KEYS.intr, KILL],
  "keys-off": ["set_keys", "_POSIX_VDISABLE", "_POSIX_VDISABLE", "_POSIX_VDISABLE", KILL],
};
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

/** `0` stands in for a result that the trace leaves out. */
const isDue = (result: Result): boolean => result !== "EAGAIN" && result !== "0";

/** A selector of waitpid's, as waitid takes it. */
function idTypeInC(selector: number, world: World): string {
  if (selector === -1) return "P_ALL, 0";
  if (selector > 0) return `P_PID, ${idInC(selector, world)}`;
  return `P_PGID, ${selector === 0 ? "getpgrp()" : idInC(-selector, world)}`;
}

/** The C expression that makes a step's call. `allowed` says whether a wait could block. */
export function callInC(given: Step, world: World, allowed: readonly Result[]): string {
  const id = (value: number): string => idInC(value, world);
  const pidOf = (step: Step & { pid: number; tid?: boolean; intmin?: boolean }): string =>
    step.tid ? "(pid_t)syscall(SYS_gettid)" : step.intmin ? "INT_MIN" : id(step.pid);
  const call = match(given)
    .with({ call: "fork" }, ({ child, nosignal, clear }) =>
      nosignal || clear
        ? `clone_as(${slotOf(child)}, ${nosignal ? 0 : "SIGCHLD"}, ${clear ? 1 : 0})`
        : `fork_as(${slotOf(child)})`,
    )
    .with({ call: "spawn" }, ({ child, group, setsid }) => {
      const flags = either(group !== undefined && "POSIX_SPAWN_SETPGROUP", setsid && "POSIX_SPAWN_SETSID");
      return `spawn_as(${slotOf(child)}, ${flags}, ${id(group ?? 0)})`;
    })
    .with({ call: "exec" }, () => "execv(program, arguments_for(self, order.line))")
    .with({ call: "exit" }, () => "(_exit(0), 0)")
    .with({ call: "wait" }, (step) => {
      const { nohang, untraced, continued, blocking, badopt, all } = step;
      const mustNotSleep = !blocking && (nohang || !allowed.every((result) => result.startsWith("p")));
      const options = either(
        mustNotSleep && "WNOHANG",
        untraced && "WUNTRACED",
        continued && "WCONTINUED",
        badopt && "0x100000",
        all && "__WALL",
      );
      const wait = `waitpid(${pidOf(step)}, &reply.status, ${options})`;
      return blocking ? `(announce(), ${wait})` : wait;
    })
    .with({ call: "waitid" }, ({ pid, untraced, continued, nowait, noexited, uid }) => {
      const options = either(
        !noexited && "WEXITED",
        untraced && "WSTOPPED",
        continued && "WCONTINUED",
        nowait && "WNOWAIT",
      );
      return `wait_id(${idTypeInC(pid, world)}, ${options}, ${uid ? 1 : 0})`;
    })
    .with({ call: "getrusage" }, () => "children_usage()")
    .with({ call: "stall" }, ({ off }) => `stall(${off ? 0 : 1})`)
    .with({ call: "subreaper" }, () => "become_subreaper()")
    .with({ call: "setuid" }, ({ user }) => `setuid(${user})`)
    .with({ call: "pthread_create" }, ({ leave }) => `hand_over(${leave ? 1 : 0})`)
    .with({ call: P.union("getppid", "setsid", "setpgrp", "getpgrp") }, (step) => `${step.call}()`)
    .with({ call: "setpgid" }, (step) => `setpgid(${pidOf(step)}, ${id(step.pgid)})`)
    .with({ call: P.union("getpgid", "getsid") }, (step) => `${step.call}(${pidOf(step)})`)
    .with({ call: "open" }, (step) => {
      const flags = either(
        step.rdonly ? "O_RDONLY" : step.wronly ? "O_WRONLY" : "O_RDWR",
        "O_NONBLOCK",
        step.noctty && "O_NOCTTY",
      );
      return `move_to(${step.path}, open(${pathOf(step)}, ${flags}))`;
    })
    .with(
      { call: P.union("close", "tcgetpgrp", "tcgetsid", "tiocgsid", "tcdrain") },
      (step) => `${step.call}(${step.fd})`,
    )
    .with({ call: "tiocsctty" }, ({ fd, steal }) => `ioctl(${fd}, TIOCSCTTY, ${steal ? 1 : 0})`)
    .with({ call: "tiocnotty" }, ({ fd }) => `ioctl(${fd}, TIOCNOTTY, 0)`)
    .with({ call: "tiocexcl" }, ({ fd, off }) => `ioctl(${fd}, ${off ? "TIOCNXCL" : "TIOCEXCL"}, 0)`)
    .with(
      { call: "vhangup" },
      ({ fd, close }) => `hang_up(${fd}, ${close ? "NULL" : `order.paths[${terminalNamed(fd)}]`})`,
    )
    .with({ call: "tcsetpgrp" }, ({ fd, pgid }) => `tcsetpgrp(${fd}, ${id(pgid)})`)
    .with({ call: "read", blocking: true }, ({ fd }) => `blocking_read(${fd})`)
    .with({ call: "read" }, ({ fd, empty }) => `read(${fd}, (char[512]){0}, ${empty ? 0 : 512})`)
    .with({ call: "write" }, ({ fd, empty }) => `write(${fd}, "w", ${empty ? 0 : 1})`)
    .with({ call: "tcgetattr" }, ({ fd }) => `tcgetattr(${fd}, &(struct termios){0})`)
    .with({ call: "tcsetattr" }, ({ fd, mode }) => {
      const [setter, ...values] = MODES[mode ?? "none"];
      return `${setter}(${fd}, ${values.join(", ")})`;
    })
    .with({ call: "tcflow" }, ({ fd }) => `tcflow(${fd}, TCOON)`)
    .with({ call: "tcflush" }, ({ fd }) => `tcflush(${fd}, TCIFLUSH)`)
    .with({ call: "tcsendbreak" }, ({ fd }) => `tcsendbreak(${fd}, 0)`)
    .with({ call: "tcsetwinsize" }, ({ fd, rows, wider, xpixel, ypixel }) => {
      const size = [rows, wider ? 132 : 80, xpixel ? 640 : 0, ypixel ? 480 : 0];
      return `ioctl(${fd}, TIOCSWINSZ, (&(struct winsize){${size.join(", ")}}))`;
    })
    .with({ call: "type" }, ({ fd, key }) => `type(${fd}, ${KEYS[key]})`)
    .with(
      { call: "signal" },
      ({ signal, action, nocldwait }) =>
        `set_action(SIG${signal}, ${ACTIONS[action]}${nocldwait ? " | SA_NOCLDWAIT" : ""})`,
    )
    .with(
      { call: P.union("block", "unblock") },
      (step) => `mask(SIG_${step.call.toUpperCase()}, ${signalsInC(step.signals)})`,
    )
    .with(
      { call: "kill" },
      (step) => `kill(${pidOf(step)}, ${signalFor(step.badsig ? "invalid" : step.signal, step.pid, world)})`,
    )
    .with({ call: "killpg" }, ({ pgid, signal }) => `killpg(${id(pgid)}, ${signalFor(signal, -pgid, world)})`)
    .with({ call: "raise" }, ({ signal }) => `raise(SIG${signal})`)
    // A child can be seen to have stopped before its SIGCHLD is sent, so one that is due is waited for.
    .with({ call: "sigtimedwait" }, () => `accept_sigchld(${allowed.every(isDue) ? "2 * TIME_LIMIT" : 0})`)
    .exhaustive();
  return given.thread ? `THREAD(${call})` : call;
}
