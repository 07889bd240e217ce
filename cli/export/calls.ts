import { agentFile } from "../../adapters/agent/build.js";
import { findGroup, findProcess, terminalAt, type World } from "../../models/state/world.js";
import { isProcessId, P0 } from "../../spec/ids.js";
import { printStep } from "../../spec/script/print.js";
import type { Signal } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import { type Descriptor, fieldsOf, type Step, slaveOf, terminalNamed } from "../../spec/vocabulary.js";
import { expand, invocationsOf, type Macro, macrosIn } from "./macros.js";

export const slotOf = (id: number): number => id - P0;

/** A name that has not been forked means an unused id. */
export function idInC(id: number, world: World): string {
  if (Math.abs(id) <= 1) return String(id);
  if (id < 0) return `-${idInC(-id, world)}`;
  return isProcessId(id) && world.named & (1 << slotOf(id)) ? `p[${slotOf(id)}]` : "UNUSED";
}

export const signalsInC = (signals: readonly Signal[]): string =>
  signals.map((signal) => `BIT(SIG${signal})`).join(" | ") || "0";

/** An id that is not the script's own any more may be someone else's, and gets signal 0, with the same result. */
function signalInC(step: Step, world: World): string {
  const selector = step.call === "kill" ? step.pid : step.call === "killpg" ? -step.pgid : 0;
  const { signal, badsig } = fieldsOf(step);
  const isOurs = selector === 0 || (selector > 0 ? findProcess(world, selector) : findGroup(world, -selector));
  return !isOurs ? "0" : badsig ? "2000" : signal === "0" ? "0" : `SIG${signal}`;
}

function pathInC(fd: Descriptor): string {
  const terminal = terminalNamed(fd);
  return terminal !== undefined ? `terminal_path(${terminal})` : fd === "devtty" ? '"/dev/tty"' : '"/dev/null"';
}

/** `0` stands in for a result that the trace leaves out. */
const isDue = (result: Result): boolean => result !== "EAGAIN" && result !== "0";

/** What the agent's table of calls leaves to whoever makes them. */
function valuesOf(
  step: Step,
  world: World,
  allowed: readonly Result[],
  words: ReadonlyMap<string, string>,
): Record<string, Macro> {
  const { fd, path, pid, pgid, group, child, signals, rows, blocking, nohang } = fieldsOf(step);
  const descriptor = (fd ?? path) as Descriptor;
  const ids = [pid, pgid, group].filter((id) => id !== undefined) as number[];
  const spelt = printStep(step)
    .replace(/^\S+ (thread |racing )?\S+/, "")
    .split(/ |(?<==)/);
  const has = (flag = ""): boolean => spelt.includes(words.get(flag) as string);
  const terminal = (): number => terminalNamed(descriptor) as number;
  return {
    IF: ([flag, yes, no]) => (has(flag) ? yes : no) as string,
    WITH: ([flag, bits]) => (has(flag) ? (bits as string) : "0"),
    IS: ([flag]) => `${+has(flag)}`,
    ID: ([index]) => idInC(ids[Number(index)] ?? 0, world),
    FD: () => descriptor,
    PATH: () => pathInC(descriptor),
    SLAVE: () => (terminalAt(world, terminal()).icanon ? "-1" : slaveOf(terminal())),
    CHILD: () => `${slotOf(child as number)}`,
    SELF: () => "own_slot",
    SIGNAL: () => signalInC(step, world),
    SIGNALS: () => signalsInC(signals as Signal[]),
    ROWS: () => `${rows}`,
    NO_SLEEP: () => (!blocking && (nohang || !allowed.every((result) => result.startsWith("p"))) ? "WNOHANG" : "0"),
    // A child can be seen to have stopped before its SIGCHLD is sent, so one that is due is waited for.
    SIGCHLD_DUE: () => (allowed.every(isDue) ? "2 * TIME_LIMIT" : "0"),
  };
}

interface Table {
  readonly shorthands: Readonly<Record<string, Macro>>;
  readonly expressions: ReadonlyMap<string, string>;
  readonly words: ReadonlyMap<string, string>;
}

let table: Table | undefined;

function readTable(): Table {
  const text = agentFile("calls/calls.h").replace(/\s*\\\n\s*/g, " ");
  const rowsOf = (name: string): string[][] =>
    invocationsOf("X", text.match(new RegExp(`^#define ${name}\\(X\\)(.*)`, "m"))?.[1] ?? "");
  return {
    shorthands: macrosIn(text.slice(0, text.indexOf("#define CALLS"))),
    expressions: new Map(rowsOf("CALLS").map(([name = "", , , expression = ""]) => [name, expression])),
    words: new Map(rowsOf("FLAGS").map(([name = "", word = ""]) => [name, word.slice(1, -1)])),
  };
}

const withoutZeros = (text: string): string =>
  text.replace(/ [|+] 0\b(?!\w)|(?<![\w.])0 \| /g, "").replace(/(?<![\w)])\((\w+)\)(?=[,)])/g, "$1");

/** The agent's own expression for a step's call, with the step's values in it. `allowed` says whether a wait could block. */
export function callInC(step: Step, world: World, allowed: readonly Result[]): string {
  table ??= readTable();
  const macros = { ...table.shorthands, ...valuesOf(step, world, allowed, table.words) };
  const call = withoutZeros(expand(table.expressions.get(step.call) as string, macros));
  return step.thread ? `THREAD(${call})` : call;
}
