import { idName, isProcessId } from "../../spec/ids.js";
import { PROCESS_KEYS } from "../../spec/script/parse-observation.js";
import { printValue } from "../../spec/script/print.js";
import { hasReturned, type Observation, type Result, type SeenProcess } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";

type Key = (typeof PROCESS_KEYS)[number];

/** These tell of events since the last look, so what they were before says nothing. */
const EVENTS: readonly Key[] = ["caught", "returned"];
const DISPOSITIONS = /^p\d+ (catching|ignoring|blocking)=/;

function hasChanged(key: Key, before: SeenProcess | undefined, after: SeenProcess): boolean {
  const value = after[key];
  if (value === undefined || (after.state === "zombie" && key !== "state")) return false;
  if (EVENTS.includes(key)) return value !== 0;
  const old = key === "pending" ? (before?.pending ?? 0) : before?.[key];
  return old !== undefined && value !== old;
}

/** What is read back otherwise than before, as observations spell it. A new process is set against `parent`. */
export function effectsBetween(before: Observation, after: Observation, parent: number): string[] {
  const old = (pid: number): SeenProcess | undefined => before.processes.find((each) => each.pid === pid);
  const gone = before.processes.filter(({ pid }) => !after.processes.some((each) => each.pid === pid));
  const ofProcesses = [...after.processes, ...gone.map(({ pid }): SeenProcess => ({ pid, state: "reaped" }))]
    .filter(({ pid }) => isProcessId(pid))
    .sort((a, b) => a.pid - b.pid)
    .flatMap((process) => {
      const former = old(process.pid) ?? { ...old(parent), pid: process.pid, pending: 0 };
      return PROCESS_KEYS.filter((key) => hasChanged(key, former, process)).map(
        (key) => `${idName(process.pid)} ${key}=${printValue(key, process[key] as number | string)}`,
      );
    });
  const ofTerminals = after.foreground.flatMap((id, index) =>
    id === undefined || id === before.foreground[index] ? [] : `tty${index} foreground=${idName(id)}`,
  );
  return [...ofProcesses, ...ofTerminals];
}

/** Every exec changes these, at length. They are worth telling only where systems differ in them. */
export const isOfDispositions = (effect: string): boolean => DISPOSITIONS.test(effect);

/** Of a step in a race, only what its call has returned is told. The effects say what became of the caller. */
export const returnedBy = ({ call }: Step, result: Result | undefined): Result | undefined =>
  call !== "exit" && result !== undefined && hasReturned(result) ? result : undefined;
