import { holds } from "../../models/effects/descriptors.js";
import { reportedForeground } from "../../models/effects/terminals.js";
import { fits } from "../../models/state/results.js";
import { findProcess, nameBit, type Process, terminalAt, type World } from "../../models/state/world.js";
import { idName } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL, type Observation, type SeenProcess } from "../../spec/trace.js";
import { FD, type ReadBack, slaveOf } from "../../spec/vocabulary.js";

export type Field = Exclude<keyof SeenProcess, "pid"> | "foreground";

type Value = number | string;

/** One thing that was read back and is not as a world has it. */
export interface Mismatch {
  readonly field: Field;
  /** A pid, or for `foreground` a terminal. */
  readonly subject: number;
  readonly seen: Value;
  readonly expected: Value;
}

/** A controlling terminal is read back through its descriptor, so without a working one `none` says nothing. */
function canShowTerminal(world: World, process: Process): boolean {
  const fd = slaveOf(process.terminal);
  const { hungUp, foreground } = terminalAt(world, process.terminal);
  // A foreground id that is not positive, which only a deviation can set, may be read back as a failure.
  return holds(process, fd) && !((process.revoked | process.cutOff) & FD[fd]) && !hungUp && foreground > 0;
}

function differs(into: Mismatch[], { pid }: SeenProcess, field: Field, seen: Value, expected: Value): void {
  into.push({ field, subject: pid, seen, expected });
}

function compareProcess(world: World, seen: SeenProcess, excusedSignals: number, into: Mismatch[]): void {
  const process = findProcess(world, seen.pid);
  const state = process?.state ?? "reaped";
  if (seen.state !== undefined && seen.state !== state) differs(into, seen, "state", seen.state, state);
  else if (!process && seen.state === undefined) differs(into, seen, "state", "running", state);
  if (!process) return;

  if (seen.pgid !== undefined && seen.pgid !== process.pgid) differs(into, seen, "pgid", seen.pgid, process.pgid);
  if (seen.sid !== undefined && seen.sid !== process.sid) differs(into, seen, "sid", seen.sid, process.sid);
  if (state === "zombie" || (seen.state ?? state) !== state) return;
  if (
    seen.ctty !== undefined &&
    seen.ctty !== process.terminal &&
    (seen.ctty !== NO_TERMINAL || canShowTerminal(world, process))
  ) {
    differs(into, seen, "ctty", seen.ctty, process.terminal);
  }
  if (state !== "running") return;
  const { caught, pending, catching, ignoring, blocking, returned } = seen;
  if (caught !== undefined && caught !== process.caught && caught !== (process.caught | excusedSignals))
    differs(into, seen, "caught", caught, process.caught);
  if (pending !== undefined && pending !== process.pending && pending !== (process.pending | excusedSignals))
    differs(into, seen, "pending", pending, process.pending);
  if (catching !== undefined && catching !== process.catching)
    differs(into, seen, "catching", catching, process.catching);
  if (ignoring !== undefined && ignoring !== process.ignoring)
    differs(into, seen, "ignoring", ignoring, process.ignoring);
  if (blocking !== undefined && blocking !== process.blocking)
    differs(into, seen, "blocking", blocking, process.blocking);
  if (returned !== undefined && !fits(world, process.result ?? "", returned))
    differs(into, seen, "returned", returned, process.result ?? "nothing");
}

/** `awaiting` has a bit for each process for which one SIGCHLD more is no fault. */
export function compare(world: World, seen: Observation, profile: Profile, awaiting = 0): Mismatch[] {
  const mismatches: Mismatch[] = [];
  for (const process of seen.processes)
    compareProcess(world, process, awaiting & nameBit(process.pid) ? SIG.CHLD : 0, mismatches);
  if (seen.complete && (mismatches.length > 0 || seen.processes.length !== world.processes.length)) {
    for (const { pid, state } of world.processes) {
      if (!seen.processes.some((process) => process.pid === pid))
        mismatches.push({ field: "state", subject: pid, seen: "reaped", expected: state });
    }
  }
  for (let index = 0; index < seen.foreground.length; index++) {
    const id = seen.foreground[index];
    if (id === undefined) continue;
    const expected = reportedForeground(world, index, profile);
    if (!fits(world, expected, idName(id)))
      mismatches.push({ field: "foreground", subject: index, seen: id, expected });
  }
  return mismatches;
}

/** An observation without the parts that came through a call known to be wrong. */
export function without(seen: Observation, distrust: readonly ReadBack[]): Observation {
  const [hasPgid, hasSid, hasCtty] = (["pgid", "sid", "ctty"] as const).map((field) => !distrust.includes(field));
  // Spelt out, as in copy.ts.
  const blanked = (process: SeenProcess): Record<keyof SeenProcess, unknown> & SeenProcess => ({
    pid: process.pid,
    state: process.state,
    pgid: hasPgid ? process.pgid : undefined,
    sid: hasSid ? process.sid : undefined,
    ctty: hasCtty ? process.ctty : undefined,
    caught: process.caught,
    pending: process.pending,
    catching: process.catching,
    ignoring: process.ignoring,
    blocking: process.blocking,
    returned: process.returned,
  });
  return {
    processes: hasPgid && hasSid && hasCtty ? seen.processes : seen.processes.map(blanked),
    // Both come from tcgetpgrp.
    foreground: distrust.includes("foreground") || distrust.includes("ctty") ? [] : seen.foreground,
    complete: seen.complete,
  };
}
