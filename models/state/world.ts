import { NOBODY, P0, UNUSED } from "../../spec/ids.js";
import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { FIRST_PROCESS, type Process } from "./process.js";
import { FREE_TERMINAL, type Terminal } from "./terminal.js";

export { ANY_ROWS, EXTENT, FIRST_MODES } from "./terminal.js";
export { FREE_TERMINAL, NOBODY, type Process, type Terminal };

export interface World {
  /** Those that have not been reaped, oldest first. */
  readonly processes: readonly Process[];
  readonly terminals: readonly Terminal[];
  /** One bit for each name that has been used. */
  readonly named: number;
  /** Whether the parent of p0 and of orphans reaps them at once, or never. */
  readonly outsiderReaps: boolean;
}

export const INITIAL_WORLD: World = {
  processes: [FIRST_PROCESS],
  terminals: [FREE_TERMINAL, FREE_TERMINAL],
  named: 1,
  outsiderReaps: true,
};

export function findProcess({ processes }: World, pid: number): Process | undefined {
  // Nothing is called more often, and only so is it small enough to be inlined.
  for (let index = 0; index < processes.length; index++)
    if ((processes[index] as Process).pid === pid) return processes[index];
  return undefined;
}

/** Any one member of the group, if it exists. */
export function findGroup(world: World, pgid: number): Process | undefined {
  for (const process of world.processes) if (process.pgid === pgid) return process;
  return undefined;
}

export const terminalAt = (world: World, index: number): Terminal => world.terminals[index] as Terminal;
/** Whether a session has this terminal only in name: it cannot hand it on, open it as /dev/tty or keep others from it. */
export function isLoose(world: World, index: number): boolean {
  const hold = world.terminals[index]?.hold;
  return hold === "loose" || hold === "dropped";
}
export const membersOf = (world: World, pgid: number): Process[] => world.processes.filter((p) => p.pgid === pgid);
/** The group in which the system finds a process. Only a deviation makes it differ from the group id. */
export const listingOf = (process: Process): number => process.listedIn || process.pgid;
/** Those that the system finds when it goes through a group. */
export const listedUnder = (world: World, pgid: number): Process[] =>
  world.processes.filter((p) => listingOf(p) === pgid);
export const childrenOf = (world: World, pid: number): Process[] => world.processes.filter((p) => p.parent === pid);

export const leadsGroup = (process: Process): boolean => process.pgid === process.pid;
export const leadsSession = (process: Process): boolean => process.sid === process.pid;
export const isZombie = (process: Process): boolean => process.state === "zombie";

export const wantsNoZombies = ({ ignoring, noChildWait }: Process): boolean =>
  (ignoring & SIG.CHLD) !== 0 || noChildWait;

export function isDescendant(world: World, process: Process, ancestor: number): boolean {
  const parent = findProcess(world, process.parent);
  return parent !== undefined && (parent.pid === ancestor || isDescendant(world, parent, ancestor));
}

export const nameBit = (pid: number): number => 1 << (pid - P0);

/** Whether a positive id is one that no process of the script ever had. */
export const isUnused = (world: World, id: number): boolean =>
  id === UNUSED || (id >= P0 && !(world.named & nameBit(id)));

export const hasForegroundGroup = (world: World, terminal: Terminal): boolean =>
  terminal.session !== NOBODY && !terminal.disowned && findGroup(world, terminal.foreground) !== undefined;

export function isBackground(world: World, process: Process): boolean {
  if (process.terminal === NO_TERMINAL) return false;
  const terminal = terminalAt(world, process.terminal);
  return terminal.disowned || terminal.foreground !== process.pgid;
}

export const isForeground = (world: World, process: Process): boolean =>
  process.terminal !== NO_TERMINAL && !isBackground(world, process);

/** Whether a process ties its group to the session: its parent is in that session, but in another group. */
export function isLink(world: World, process: Process): boolean {
  const parent = findProcess(world, process.parent);
  return parent !== undefined && parent.sid === process.sid && parent.pgid !== process.pgid;
}
