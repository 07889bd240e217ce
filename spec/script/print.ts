import { idName, isProcessId } from "../ids.js";
import { type SignalSet, signalsIn } from "../signals.js";
import { isFatal, type Observation, type Result, type SeenProcess, type Trace, terminalName } from "../trace.js";
import {
  CALLS,
  type CallName,
  fieldsOf,
  isBirth,
  type ParameterKind,
  type Script,
  type Step,
  VOCABULARY,
} from "../vocabulary.js";
import { PROCESS_KEYS } from "./parse-observation.js";
import { CLEAN_UP } from "./words.js";

const PARAMETERS = Object.fromEntries(
  CALLS.map((call) => [call, Object.entries(VOCABULARY[call].parameters)]),
) as Record<CallName, [string, ParameterKind][]>;

function printArgument(field: string, kind: ParameterKind, value: unknown): string {
  if (kind === "flag") return field;
  if (kind === "group") return `group=${idName(value as number)}`;
  if (Array.isArray(value)) return value.join(" ");
  return typeof value === "number" && kind !== "rows" ? idName(value) : String(value);
}

export function printStep(step: Step): string {
  let text = `${idName(step.actor)}: ${step.thread ? "thread " : step.racing ? "racing " : ""}${step.call}`;
  for (const [field, kind] of PARAMETERS[step.call]) {
    const value = fieldsOf(step)[field];
    if (value !== undefined && value !== false) text += ` ${printArgument(field, kind, value)}`;
  }
  return text;
}

export const printSignals = (set: SignalSet): string => signalsIn(set).join(",") || "none";

export function printValue(key: keyof SeenProcess | "foreground", value: number | string): string {
  // The status that a wait gave is joined to its pid, since a value is one word.
  if (typeof value === "string") return key === "returned" ? value.replace(/^(\w+) (?=\w+:|continued)/, "$1:") : value;
  if (key === "ctty") return terminalName(value);
  return key === "pgid" || key === "sid" || key === "foreground" ? idName(value) : printSignals(value);
}

function printObservation(seen: Observation | undefined): string[] {
  if (!seen) return [];
  // A faulty system can show a process that no step made, and for which a script has no name.
  const ofProcesses = seen.processes
    .filter(({ pid }) => isProcessId(pid))
    .map((process) => {
      const pairs = PROCESS_KEYS.flatMap((key) =>
        process[key] === undefined ? [] : `${key}=${printValue(key, process[key])}`,
      );
      return `  = ${idName(process.pid)} ${pairs.join(" ")}`;
    });
  const ofTerminals = seen.foreground.flatMap((id, index) =>
    id === undefined ? [] : `  = tty${index} foreground=${idName(id)}`,
  );
  return [...ofProcesses, ...ofTerminals];
}

/** A fork or an exit that went as it should is clearer without its result, unless it might have been refused. */
const goesWithoutSaying = (step: Step, result: Result): boolean =>
  isBirth(step) ? result === idName(step.child) && !fieldsOf(step).group : step.call === "exit" && result === "ok";

const printHeader = ({ name, distrust }: Script | Trace): string[] => [
  ...(name ? [`== ${name}`] : []),
  ...(distrust?.length ? [`distrust ${distrust.join(" ")}`] : []),
];

export function printTrace(trace: Trace): string {
  const { interruption } = trace;
  const lines = [...printHeader(trace), ...printObservation(trace.start)];
  for (const { step, result, seen } of trace.steps) {
    const isBare = result === undefined || (!step.racing && goesWithoutSaying(step, result));
    lines.push(isBare ? printStep(step) : `${printStep(step)} -> ${result}`, ...printObservation(seen));
  }
  if (interruption && isFatal(interruption) && (interruption.step || trace.steps.length > 0)) {
    lines.push(`${interruption.step ? printStep(interruption.step) : CLEAN_UP} -> ${interruption.kind}`);
  }
  return lines.map((line) => `${line}\n`).join("");
}

export const printScript = (script: Script): string =>
  printTrace({ ...script, steps: script.steps.map((step) => ({ step })) });
