import type { Adapter } from "../../spec/adapter.js";
import { printable } from "../../spec/errors.js";
import { hasRace, NO_RACES, withoutRace } from "../../spec/races.js";
import { DEFAULT_LIMITS, HASTY_MS, type Target } from "../../spec/target.js";
import { isFatal, type Trace } from "../../spec/trace.js";
import { checkAdapter } from "./contract.js";
import { Run } from "./run.js";

interface InProcessOptions {
  readonly stepTimeout?: number;
  /** The adapter is one of ours, and needs neither a watchdog nor a check of what it says. */
  readonly trusted?: boolean;
}

/** How long the event loop may be kept waiting, and with it a ^C. */
const TURN_MS = 100;

/** Runs scripts on an adapter. An exception is a crash, and a call that does not end is a hang. */
export function inProcess(adapter: Adapter, options: InProcessOptions = {}): Target {
  checkAdapter(adapter);
  const { stepTimeout = DEFAULT_LIMITS.stepTimeout, trusted = false } = options;
  const { system, capabilities, privileged } = adapter;
  let lastTurn = performance.now();
  return {
    info: { system: printable(system), capabilities, privileged },
    isInProcess: true,
    async run(scripts, hasty) {
      const seconds = hasty ? Math.min(stepTimeout, HASTY_MS / 1000) : stepTimeout;
      const traces: Trace[] = [];
      for (const script of scripts) {
        const trace = await new Run(adapter, withoutRace(script), seconds, trusted).trace();
        traces.push(hasRace(script) && !trace.interruption ? { ...trace, interruption: NO_RACES } : trace);
        if (isFatal(traces.at(-1)?.interruption)) break;
      }
      if (performance.now() - lastTurn > TURN_MS) {
        await new Promise(setImmediate);
        lastTurn = performance.now();
      }
      return traces;
    },
    close: async () => {},
  };
}
