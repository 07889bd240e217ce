// A slip in an adapter is no fault of its kernel's, so it must not become a finding.
import { constants } from "node:os";
import { inspect } from "node:util";
import type { Adapter, Answer, Machine, ProcessSnapshot, Snapshot } from "../../spec/adapter.js";
import { CAPABILITIES, type Capability } from "../../spec/capabilities.js";
import { objectionToErrno } from "../../spec/errnos.js";
import { NoVerdict, printable, unknown } from "../../spec/errors.js";
import { CATCHABLE, SIG } from "../../spec/signals.js";
import { type CallName, type Step, UIDS, VOCABULARY } from "../../spec/vocabulary.js";

/** A breach of the contract in docs/adapters.md. The run adds the steps that led to it. */
export class Slip extends Error {}

const shown = (value: unknown): string =>
  printable(inspect(value, { breakLength: Infinity, depth: 1, maxArrayLength: 16 }).slice(0, 200));

export function checkAdapter(adapter: Adapter): void {
  if (typeof adapter?.boot !== "function" || typeof adapter.system !== "string" || !Array.isArray(adapter.capabilities))
    throw new NoVerdict(
      `an adapter is an object with system, capabilities and boot(), which a module exports as its default; this is ${shown(adapter)}`,
    );
  const known: readonly string[] = CAPABILITIES;
  const stray = adapter.capabilities.findIndex((capability) => !known.includes(capability));
  if (stray >= 0)
    throw new NoVerdict(`the adapter declares an ${unknown("capability", String(adapter.capabilities[stray]), known)}`);
  if (typeof (adapter.privileged ?? false) !== "boolean")
    throw new NoVerdict(`the adapter's privileged is ${shown(adapter.privileged)}; expected true or false`);
}

export function checkMachine(machine: Machine): void {
  if (typeof machine?.observe !== "function" || typeof machine.call !== "function")
    throw new Slip(`boot() gave ${shown(machine)}; expected { firstPid, call, observe }`);
  if (!Number.isInteger(machine.firstPid) || machine.firstPid <= 1)
    throw new Slip(`firstPid is ${shown(machine.firstPid)}; expected a number above 1`);
}

const GIVE_STATUS: readonly CallName[] = ["wait", "waitid", "sigtimedwait"];
const STATUSES = `"exited:0", "killed:HUP", "stopped:TSTP", "continued" or "uid:${UIDS[0]}"`;

/** A faulty kernel may report any signal, or none. */
function isStatus(status: unknown): boolean {
  const [, kind, detail = ""] = /^(killed|stopped|uid):(\w+)$/.exec(String(status)) ?? [];
  if (kind === "uid") return UIDS.some((uid) => uid === detail);
  if (kind) return detail === "0" || `SIG${detail}` in constants.signals;
  return typeof status === "string" && /^(exited:\d+|continued(:0)?)$/.test(status);
}

/** Of a call that is not known, as in `returned`, only the shape can be held against it. */
function objectionToAnswer(answer: unknown, call?: CallName): string | undefined {
  if (typeof answer === "string" && /^E[A-Z0-9]+$/.test(answer)) return objectionToErrno(answer);
  if (Number.isInteger(answer)) {
    if (call === "spawn" && answer === 0) return "for success, give the child's pid";
    if ((call === "open" || call === "isatty") && (answer as number) > 0) return "for success, give 0";
    // A faulty kernel may have let a group's id become -1, and then reports it.
    const least = call && (VOCABULARY[call].query || call === "setpgrp") && VOCABULARY[call].returns === "id" ? -1 : 0;
    return (answer as number) < least ? 'for a failure, give an errno name such as "EPERM"' : undefined;
  }
  if (typeof answer !== "object" || answer === null || (call && !GIVE_STATUS.includes(call)))
    return 'expected the number that the call returns, or an errno name such as "EPERM"';
  const { pid, status } = answer as Record<string, unknown>;
  if (!Number.isInteger(pid)) return "expected { pid, status }, with a number for the pid";
  return isStatus(status) ? undefined : `a status is spelt as ${STATUSES}`;
}

export function checkAnswer(answer: Answer | undefined, call: CallName): void {
  const objection = answer === undefined ? undefined : objectionToAnswer(answer, call);
  if (objection) throw new Slip(`it answered ${call} with ${shown(answer)}; ${objection}`);
}

/** In Node a call fails by throwing, so that is how an adapter's author may well try to give an errno. */
export function isThrownErrno(error: unknown): boolean {
  const code = typeof error === "string" ? error : (error as NodeJS.ErrnoException | undefined)?.code;
  return typeof code === "string" && code in constants.errno;
}

type FieldCheck = (value: unknown) => string | undefined;

const among =
  (...words: string[]): FieldCheck =>
  (value) =>
    words.includes(value as string) ? undefined : `expected one of: ${words.join(", ")}`;
const id: FieldCheck = (value) => (Number.isInteger(value) ? undefined : "expected a number");
const signals: FieldCheck = (value) =>
  Array.isArray(value) && value.every((name) => typeof name === "string" && Object.hasOwn(SIG, name))
    ? undefined
    : `expected an array of these names: ${Object.keys(SIG).join(", ")}`;

const FIELDS = Object.entries({
  pid: (value) =>
    id(value) ?? ((value as number) > 1 ? undefined : "list only p0 and its descendants, whose pids are above 1"),
  state: among("running", "blocked", "stopped", "zombie"),
  pgid: id,
  sid: id,
  ctty: among("none", "tty0", "tty1", "both"),
  caught: signals,
  pending: signals,
  catching: signals,
  ignoring: signals,
  blocking: signals,
  returned: (value) => objectionToAnswer(value),
} satisfies Partial<Record<keyof ProcessSnapshot, FieldCheck>>) as [keyof ProcessSnapshot, FieldCheck][];

export function checkSnapshot(snapshot: Snapshot): void {
  if (!Array.isArray(snapshot?.processes))
    throw new Slip(`observe() gave ${shown(snapshot)}; expected { processes, foreground }, with arrays`);
  const { processes, foreground = [] } = snapshot;
  if (!Array.isArray(foreground) || foreground.some((each) => each !== undefined && id(each)))
    throw new Slip(`observe() gave the foreground ${shown(foreground)}; expected an array of numbers or undefined`);
  for (const process of processes) {
    for (const [field, check] of FIELDS) {
      const value = process?.[field];
      const objection = value === undefined && field !== "pid" && field !== "state" ? undefined : check(value);
      if (objection) throw new Slip(`observe() lists a process whose ${field} is ${shown(value)}; ${objection}`);
    }
  }
}

const AT_START = { state: "running", caught: [], pending: [], catching: CATCHABLE, ignoring: [], blocking: [] };

/**
 * No step has been made yet, so whatever is amiss is the doing of `boot`. But where the kernel has getpgid or getsid, an
 * id may have come through that call, and is left to the judge. So are the terminals.
 */
export function checkStart({ processes }: Snapshot, firstPid: number, can: readonly Capability[]): void {
  const pids = processes.map(({ pid }) => pid);
  if (pids.length !== 1 || pids[0] !== firstPid)
    throw new Slip(`observe() lists the pids ${shown(pids)} at the start; expected only firstPid, ${firstPid}`);
  const due = {
    ...AT_START,
    ...(!can.includes("getpgid") && !can.includes("getpgrp") && { pgid: firstPid }),
    ...(!can.includes("getsid") && { sid: firstPid }),
  };
  const spelt = (value: unknown): string => (Array.isArray(value) ? [...new Set(value)].sort().join() : String(value));
  for (const [field, expected] of Object.entries(due)) {
    const value = processes[0]?.[field as keyof ProcessSnapshot];
    if (value !== undefined && spelt(value) !== spelt(expected))
      throw new Slip(`at the start p0's ${field} is ${shown(value)}; the starting state has ${shown(expected)}`);
  }
}

/** An exit that leaves its caller running is the kernel's doing. Any other call must then have an answer. */
export function checkSilence({ call, actor }: Step, { processes }: Snapshot): void {
  if (call !== "exit" && call !== "exec" && processes.some(({ pid, state }) => pid === actor && state === "running"))
    throw new Slip(`it gave no answer to ${call}, although the caller is running; for success, return 0`);
}
