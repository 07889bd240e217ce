import { holds } from "../../models/effects/descriptors.js";
import type { World } from "../../models/state/world.js";
import { isSuccess, type TraceStep } from "../../spec/trace.js";
import { slotOf } from "./calls.js";

const MASTERS = ["master0", "master1"] as const;

/** Gives, for each step in turn, the lines that read what was written: as the agent does, once a running process can. */
export function drainer(): (made: TraceStep, after: World) => string[] {
  const unread = new Set<(typeof MASTERS)[number]>();
  return ({ step, result }, after) => {
    if (step.call === "write" && (result === undefined || isSuccess(result)))
      for (const master of MASTERS) step.unread ? unread.delete(master) : unread.add(master);
    return [...unread].flatMap((master) => {
      const reader = after.processes.find((process) => process.state === "running" && holds(process, master));
      return reader && unread.delete(master) ? [`CALL(${slotOf(reader.pid)}, (drain(${master}), 0));`] : [];
    });
  };
}
