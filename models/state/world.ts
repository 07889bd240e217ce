import { P0, UNUSED } from "../../spec/ids.js";
import { CATCHABLE, SIG, type SignalSet, signalSet } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { INITIAL_DESCRIPTORS, INITIAL_ROWS, type Step, type User } from "../../spec/vocabulary.js";

/** The parent of p0 and of orphans, and "no session" or "no group" for a terminal. */
export const NOBODY = 0;

export interface Process {
  readonly pid: number;
  readonly parent: number;
  readonly pgid: number;
  readonly sid: number;
  /** The group among whose members the system keeps it, where that is not its own. Only a deviation does that. */
  readonly listedIn: number;
  /** One that is `blocked` is asleep in `call`. */
  readonly state: "running" | "blocked" | "stopped" | "zombie";
  readonly terminal: number;
  readonly calledExec: boolean;
  /** Undefined for the user that scripts start as. Only a privileged one can become another. */
  readonly user: User | undefined;
  /** It has changed its user since its last exec, on a system that minds that. */
  readonly isSetId: boolean;
  /** It, or its whole group, is marked as orphaned, on a system that goes by such a mark. */
  readonly isMarkedOrphan: boolean;
  /** It was killed while it was stopped, on a system that does not note that the stop is over. */
  readonly looksStopped: boolean;
  readonly isSubreaper: boolean;
  /** Its calls are made by a second thread. */
  readonly isThreaded: boolean;
  /** `left-behind` is one that left before the process changed its user. */
  readonly firstThread: "present" | "left" | "left-behind";
  /** The children of its threads were put in one list when it called exec, in no order of age. */
  readonly hasMergedChildren: boolean;
  /** It has a further thread, asleep where only SIGKILL reaches it. */
  readonly isStalled: boolean;
  /** Its stop waits for that thread, and does not count yet. */
  readonly isHalfStopped: boolean;
  /** It was made behind the C library's back, and has not called exec. */
  readonly isClone: boolean;
  /** Any but `sigchld` hides it from an ordinary wait. With `owed` its end sends SIGCHLD all the same. */
  readonly exitSignal: "sigchld" | "none" | "owed";
  /** It has waited for a child that had ended. */
  readonly hasReaped: boolean;
  /** The status that its parent has yet to collect. */
  readonly status: string | undefined;

  /** Sets of descriptor names. `revoked` were open when their terminal's controlling process ended. */
  readonly descriptors: number;
  readonly revoked: number;
  /** Those that vhangup has cut off. `badfd` stands for the one that a blocking read has opened. */
  readonly cutOff: number;
  readonly unreadable: number;
  readonly unwritable: number;
  /** The terminal on which `devtty` was opened. */
  readonly devtty: number;

  /** It had a terminal that its session lost. This is kept of a leader, and of others where the system minds it. */
  readonly lostTerminal: boolean;
  /** For a leader: the foreground group when its terminal was hung up. */
  readonly formerForeground: number;
  /** For a zombie: only by counting it as a link has the system put off the signals for its stopped group. */
  readonly defersRelease: boolean;

  readonly catching: SignalSet;
  readonly ignoring: SignalSet;
  readonly blocking: SignalSet;
  readonly pending: SignalSet;
  /** Signals caught with SA_RESTART; for SIGCHLD, with SA_NOCLDSTOP. */
  readonly flagged: SignalSet;
  /** It has set SA_NOCLDWAIT. */
  readonly noChildWait: boolean;
  /** Of the pending signals, those that are so for the thread that makes the calls, and those for that thread alone. */
  readonly raised: SignalSet;
  readonly raisedAlone: SignalSet;
  /** What a pending SIGCHLD says, as effects/notices.ts spells it. */
  readonly notice: Result | undefined;

  /** A call that it sleeps in or that a signal has held back, and whether a handler would still make it fail. */
  readonly call: Step | undefined;
  readonly interrupted: boolean;
  /** That call was held back, and nothing has happened to the terminal since that would wake it. */
  readonly isHeldBack: boolean;
  /** It has begun a blocking read, and not been seen running since. */
  readonly isReading: boolean;

  /** What it has to tell when it is next seen running: handlers that ran, and the result of its call. */
  readonly caught: SignalSet;
  readonly result: Result | undefined;

  /** What it still has to do before the step is over. Zero between steps. */
  readonly duties: number;
}

/** A window size that a last close may have changed to anything. */
export const ANY_ROWS = 0;

export const EXTENT = { wider: 1, xpixel: 2, ypixel: 4 } as const;

export interface Terminal {
  readonly session: number;
  /** The foreground id. It can outlast its group. */
  readonly foreground: number;
  /** A group has that id again, but is not the foreground group. */
  readonly disowned: boolean;
  /**
   * How its session holds the slave open, apart from any descriptor: `held` until a member closes the last one, and
   * `pinned` until its leader ends. A `loose` hold has been let go, and a `dropped` one given up with TIOCNOTTY.
   */
  readonly hold: "none" | "held" | "pinned" | "loose" | "dropped";
  readonly hungUp: boolean;
  /** vhangup has hung it up, and its slave has not been opened since. */
  readonly isShut: boolean;
  /** TIOCEXCL has been asked for; and a last close has put an end to that. */
  readonly exclusive: boolean;
  readonly exclusiveHasLapsed: boolean;
  readonly tostop: boolean;
  readonly isig: boolean;
  readonly noflsh: boolean;
  readonly keys: "usual" | "off" | "swapped" | "doubled";
  readonly rows: number;
  /** The other fields of the window size that are not as they were at first, as bits of EXTENT. */
  readonly extent: number;
  /** There is surely output that its master has yet to read. */
  readonly hasOutput: boolean;
  /** Typed lines that have not been read. */
  readonly lines: number;
  /**
   * Its past, which keys leave out: one bit for each name whose group it has had in the foreground, and whether its
   * slave has had a last close.
   */
  readonly pastForegrounds: number;
  readonly wasClosed: boolean;
}

export interface World {
  /** Those that have not been reaped, oldest first. */
  readonly processes: readonly Process[];
  readonly terminals: readonly Terminal[];
  /** One bit for each name that has been used. */
  readonly named: number;
  /** Whether the parent of p0 and of orphans reaps them at once, or never. */
  readonly outsiderReaps: boolean;
}

export const FIRST_MODES = { tostop: false, isig: true, noflsh: false, keys: "usual" } as const;

export const FREE_TERMINAL: Terminal = {
  session: NOBODY,
  foreground: NOBODY,
  disowned: false,
  hold: "none",
  hungUp: false,
  isShut: false,
  exclusive: false,
  exclusiveHasLapsed: false,
  ...FIRST_MODES,
  rows: INITIAL_ROWS,
  extent: 0,
  hasOutput: false,
  lines: 0,
  pastForegrounds: 0,
  wasClosed: false,
};

export const INITIAL_WORLD: World = {
  processes: [
    {
      pid: P0,
      parent: NOBODY,
      pgid: P0,
      sid: P0,
      listedIn: NOBODY,
      state: "running",
      terminal: NO_TERMINAL,
      calledExec: false,
      user: undefined,
      isSetId: false,
      isMarkedOrphan: false,
      looksStopped: false,
      isSubreaper: false,
      isThreaded: false,
      firstThread: "present",
      hasMergedChildren: false,
      isStalled: false,
      isHalfStopped: false,
      isClone: false,
      exitSignal: "sigchld",
      hasReaped: false,
      status: undefined,
      descriptors: INITIAL_DESCRIPTORS,
      revoked: 0,
      cutOff: 0,
      unreadable: 0,
      unwritable: 0,
      devtty: NO_TERMINAL,
      lostTerminal: false,
      formerForeground: NOBODY,
      defersRelease: false,
      catching: signalSet(CATCHABLE),
      ignoring: 0,
      blocking: 0,
      pending: 0,
      flagged: 0,
      noChildWait: false,
      raised: 0,
      raisedAlone: 0,
      notice: undefined,
      call: undefined,
      interrupted: false,
      isHeldBack: false,
      isReading: false,
      caught: 0,
      result: undefined,
      duties: 0,
    },
  ],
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
