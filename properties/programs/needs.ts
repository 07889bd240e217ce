import { readdirSync, readFileSync } from "node:fs";
import { parseScripts, type Scenario } from "../../spec/script/parse.js";
import {
  isFatal,
  isSuccess,
  type Observation,
  type SeenProcess,
  type Trace,
  type TraceStep,
} from "../../spec/trace.js";
import { isPolling } from "../../spec/vocabulary.js";
import { without } from "../judge/compare.js";

/** What a real program does in one situation. The results and observations in it are those that the program depends on. */
export interface Need extends Scenario {
  readonly program: string;
  readonly situation: string;
  /** It stands in for the situation's first scenario, where that rests on a choice that POSIX leaves to the system. */
  readonly isPort: boolean;
}

const FOLDER = new URL("./", import.meta.url);

let cache: readonly Need[] | undefined;

export function needs(): readonly Need[] {
  cache ??= readdirSync(FOLDER)
    .filter((file) => file.endsWith(".jc"))
    .sort()
    .flatMap((file) => parseScripts(readFileSync(new URL(file, FOLDER), "utf8"), file))
    .map((scenario) => {
      const [program = "", situation = "", port] = (scenario.name as string).split(": ");
      return { ...scenario, program, situation, isPort: port !== undefined };
    });
  return cache;
}

/** What was not seen is taken to be as it should. A program minds a signal that it misses, and not one more. */
function isSeenSo(wanted: SeenProcess, seen: Observation): boolean {
  const process = seen.processes.find(({ pid }) => pid === wanted.pid) ?? { pid: wanted.pid, state: "reaped" };
  return (Object.keys(wanted) as (keyof SeenProcess)[]).every((key) => {
    const [need, got] = [wanted[key], process[key]];
    if (key === "caught" && need !== 0) return ((need as number) & ~((got as number | undefined) ?? 0)) === 0;
    return got === need || (got === undefined && key !== "returned" && process.state !== "reaped");
  });
}

function isAsNeeded({ step, result, seen }: TraceStep, live: TraceStep, { distrust = [] }: Trace): boolean {
  const got = live.result ?? "";
  const trusted = live.seen && without(live.seen, distrust);
  // End of file is no input, and a descriptor that is not ready gives none.
  const isAnySuccess = result === "ok" && step.call !== "read" && !isPolling(step);
  const hasResult = result === undefined || (isAnySuccess ? isSuccess(got) : `${got} `.startsWith(`${result} `));
  if (!seen || !trusted) return hasResult;
  return (
    hasResult &&
    seen.processes.every((process) => isSeenSo(process, trusted)) &&
    seen.foreground.every((id, index) => id === undefined || (trusted.foreground[index] ?? id) === id)
  );
}

export type Fate = "works" | "broken" | "unknown";

export function fateOf(need: Need, trace: Trace): Fate {
  const isSpoilt = trace.steps.some((live, index) => !isAsNeeded(need.steps[index] as TraceStep, live, trace));
  if (isSpoilt || isFatal(trace.interruption)) return "broken";
  return trace.steps.length === need.steps.length ? "works" : "unknown";
}
