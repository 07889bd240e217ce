import { findProcess, type Process, type World } from "../../models/state/world.js";
import type { State } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { slotOf } from "./calls.js";

export const stateIn = (world: World, pid: number): State => findProcess(world, pid)?.state ?? "reaped";

export const maySleep = (step: Step | undefined): boolean =>
  !!step && (step.call === "vfork" || ("blocking" in step && !!step.blocking));

/** Each stage may cause the later ones. */
const STAGES = ["ends", "stops or goes on", "wakes", "sleeps on"] as const;

interface Wait {
  readonly stage: (typeof STAGES)[number];
  readonly line: string;
}

/** `next` is undefined where the process may come to more than one state. */
function waitFor(
  { pid, state, call, isThreaded }: Process,
  next: State | undefined,
  step: Step | undefined,
): Wait | undefined {
  const handshake = `SETTLE(${slotOf(pid)});`;
  const arrival = `AWAIT(${slotOf(pid)}, ${next?.toUpperCase()});`;
  // A process that is to end may pass through other states first.
  if (next === "zombie" || next === "reaped") return next === state ? undefined : { stage: "ends", line: arrival };
  if (maySleep(call ?? (step?.actor === pid ? step : undefined))) {
    if (next === "running") return { stage: "wakes", line: arrival };
    // It may have been woken for nothing, and has to be back in its call before the next signal comes.
    if (next !== "stopped" || state === "stopped") return { stage: "sleeps on", line: handshake };
  }
  // On some systems a signal has a call go on for a moment, though its process stays stopped.
  if (call && state === "stopped" && next === state && (step?.call === "kill" || step?.call === "killpg"))
    return { stage: "sleeps on", line: handshake };
  if (next === undefined || next === state) return undefined;
  // A stop or a continuation shows in one handshake, unless one thread can answer while another takes the signal.
  return { stage: "stops or goes on", line: isThreaded && next === "stopped" ? arrival : handshake };
}

/** Waits for the deaths, stops, continuations and wakings that a step has in every one of `after`. */
export function awaited(before: World, step: Step | undefined, after: readonly World[]): string[] {
  return before.processes
    .flatMap((process) => {
      const [next, ...others] = new Set(after.map((world) => stateIn(world, process.pid)));
      return waitFor(process, others.length === 0 ? next : undefined, step) ?? [];
    })
    .sort((a, b) => STAGES.indexOf(a.stage) - STAGES.indexOf(b.stage))
    .map(({ line }) => line);
}
