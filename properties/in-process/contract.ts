import { type Adapter, type Answer, FEATURES, type Snapshot } from "../../spec/adapter.js";
import { NoVerdict, printable, unknown } from "../../spec/errors.js";
import { SIG } from "../../spec/signals.js";
import { CALLS, type CallName } from "../../spec/vocabulary.js";

// A slip in an adapter is no fault of its kernel's, so it must not become a finding.

const shown = (value: unknown): string => printable(String(JSON.stringify(value)).slice(0, 200));

export function checkAdapter(adapter: Adapter): void {
  if (typeof adapter?.boot !== "function" || typeof adapter.system !== "string" || !Array.isArray(adapter.capabilities))
    throw new NoVerdict(
      "an adapter is an object with system, capabilities and boot(); a module exports it as its default",
    );
  const known: readonly string[] = [...CALLS, ...FEATURES];
  const stray = adapter.capabilities.find((capability) => !known.includes(capability));
  if (stray !== undefined)
    throw new NoVerdict(`the adapter declares an ${unknown("capability", String(stray), known)}`);
}

export function checkAnswer(answer: Answer | undefined, call: CallName): void {
  const isValid =
    answer === undefined ||
    Number.isInteger(answer) ||
    (typeof answer === "string"
      ? /^E[A-Z0-9]+$/.test(answer)
      : typeof answer === "object" && /^(continued|\w+:\w+)$/.test(answer?.status));
  if (isValid) return;
  throw new NoVerdict(
    `the adapter answered ${call} with ${shown(answer)}; expected a number, an errno name or { pid, status }`,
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
      ["running", "stopped", "zombie"].includes(state) &&
      ["none", "tty0", "tty1", "both"].includes(ctty) &&
      [pgid, sid].every(isId) &&
      [caught, pending, catching, ignoring, blocking].every(isSignalList);
    if (!isValid) throw new NoVerdict(`the adapter's observe() lists ${shown(process)}, which is no ProcessSnapshot`);
  }
}
