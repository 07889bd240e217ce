import type { Adapter, Answer, Snapshot } from "../../spec/adapter.js";
import { CAPABILITIES } from "../../spec/capabilities.js";
import { NoVerdict, printable, unknown } from "../../spec/errors.js";
import { SIG } from "../../spec/signals.js";
import type { CallName, Step } from "../../spec/vocabulary.js";

// A slip in an adapter is no fault of its kernel's, so it must not become a finding.

const shown = (value: unknown): string => printable(String(JSON.stringify(value)).slice(0, 200));

export function checkAdapter(adapter: Adapter): void {
  if (typeof adapter?.boot !== "function" || typeof adapter.system !== "string" || !Array.isArray(adapter.capabilities))
    throw new NoVerdict(
      "an adapter is an object with system, capabilities and boot(); a module exports it as its default",
    );
  const known: readonly string[] = CAPABILITIES;
  const stray = adapter.capabilities.find((capability) => !known.includes(capability));
  if (stray !== undefined)
    throw new NoVerdict(`the adapter declares an ${unknown("capability", String(stray), known)}`);
}

export function checkAnswer(answer: Answer | undefined, call: CallName): void {
  const isValid =
    answer === undefined ||
    (Number.isInteger(answer) && (answer as number) >= -1) ||
    (typeof answer === "string"
      ? /^E[A-Z0-9]+$/.test(answer)
      : typeof answer === "object" && /^(continued|\w+:\w+)$/.test(answer?.status));
  if (isValid) return;
  throw new NoVerdict(
    `the adapter answered ${call} with ${shown(answer)}; expected what the call returns, an errno name such as "EPERM", or { pid, status }`,
  );
}

const isId = (value: unknown): boolean => value === undefined || Number.isInteger(value);

const isSignalList = (value: unknown): boolean =>
  value === undefined || (Array.isArray(value) && value.every((name) => Object.hasOwn(SIG, name)));

export function checkSnapshot(snapshot: Snapshot): void {
  if (!Array.isArray(snapshot?.processes) || !(snapshot.foreground ?? []).every?.(isId))
    throw new NoVerdict(`the adapter's observe() gave ${shown(snapshot)}; expected { processes, foreground }`);
  for (const process of snapshot.processes) {
    const { pid, state, pgid, sid, ctty = "none", caught, pending, catching, ignoring, blocking } = process ?? {};
    const isValid =
      Number.isInteger(pid) &&
      ["running", "blocked", "stopped", "zombie"].includes(state) &&
      ["none", "tty0", "tty1", "both"].includes(ctty) &&
      [pgid, sid].every(isId) &&
      [caught, pending, catching, ignoring, blocking].every(isSignalList);
    if (!isValid) throw new NoVerdict(`the adapter's observe() lists ${shown(process)}, which is no ProcessSnapshot`);
  }
}

/** An exit that leaves its caller running is the kernel's doing. Any other call must then have an answer. */
export function checkSilence({ call, actor }: Step, { processes }: Snapshot): void {
  if (call !== "exit" && call !== "exec" && processes.some(({ pid, state }) => pid === actor && state === "running"))
    throw new NoVerdict(`the adapter gave no answer to ${call}, although the caller is running; for success, return 0`);
}
