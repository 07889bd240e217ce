import { copier } from "./fields.js";
import { FIRST_PROCESS, type Process } from "./process.js";
import { FREE_TERMINAL, type Terminal } from "./terminal.js";
import type { World } from "./world.js";

export type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

export const copyOf: (process: Process) => Writable<Process> = copier(FIRST_PROCESS);
export const copyOfTerminal: (terminal: Terminal) => Writable<Terminal> = copier(FREE_TERMINAL);

export const withProcesses = (
  { terminals: own, named, outsiderReaps }: World,
  processes: readonly Process[],
  terminals: readonly Terminal[] = own,
): World => ({ processes, terminals, named, outsiderReaps });
