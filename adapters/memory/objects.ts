import type { Answer, WaitStatus } from "../../spec/adapter.js";
import type { Signal, SignalSet } from "../../spec/signals.js";
import { type Call, type Descriptor, INITIAL_ROWS, type User } from "../../spec/vocabulary.js";

export type Errno = `E${string}`;

/** The processes whose threads sleep until one thing happens, oldest first. */
export type SleepQueue = Process[];

/** What waitpid, and the siginfo of a SIGCHLD, say of a child. */
export interface ChildReport {
  readonly pid: number;
  readonly status: WaitStatus;
}

export class Thread {
  sleepingOn: SleepQueue | undefined = undefined;
  /** Its sleep was ended by a wake-up, and it has yet to look why. */
  isWoken = false;
  /** Those of its process's pending signals that were sent to it alone. */
  ownSignals: SignalSet = 0;
  /** The descriptor whose place a blocking read has taken, until that call ends. */
  setAside: { readonly fd: Descriptor; readonly file: OpenFile } | undefined = undefined;

  constructor(
    public isMain: boolean,
    public blocking: SignalSet,
  ) {}
}

const NO_THREADS: readonly Thread[] = [];

export class Process {
  /** Sleep is the state of a thread: its process is still `running`. */
  state: "running" | "stopped" | "zombie" = "running";
  session: Session;
  /** Always the session's terminal, unless TIOCNOTTY has taken it from this process. */
  terminal: Terminal | undefined = undefined;
  readonly children: Process[] = [];
  files: DescriptorTable = emptyTable();
  hasExeced = false;
  /** Only clone makes a child without one. */
  hasExitSignal = true;
  /** Its parent has a new program, which cannot know how this child was made. */
  hasParentExeced = false;
  user: User | "root" = "root";
  isSubreaper = false;
  /** The thread that makes the calls. */
  thread = new Thread(true, 0);
  parkedThreads: readonly Thread[] = NO_THREADS;
  /** A further thread sleeps where only SIGKILL reaches it. */
  hasStalledThread = false;
  /** A parked thread takes signals too. Either runs a handler just as well, so only the count shows it. */
  sharesSignals = false;
  readonly handlerRuns = new Map<Signal, number>();
  /** The process that vfork holds for this one, and where that sleeps. */
  lender: Process | undefined = undefined;
  readonly vforkDone: SleepQueue = [];
  /** Woken when a child has something new to report. */
  readonly childWaiters: SleepQueue = [];
  /** The latest change of state, until the parent collects it. */
  status: WaitStatus | undefined = undefined;
  /** What the children that it has waited for have used. There is no clock, so each process uses one unit. */
  childUsage = 0;

  catching: SignalSet = 0;
  ignoring: SignalSet = 0;
  /** The caught signals that have SA_RESTART. */
  restarting: SignalSet = 0;
  noChildStop = false;
  noChildWait = false;
  pending: SignalSet = 0;
  /** What a pending SIGCHLD says. Undefined if it came from kill or raise. */
  childInfo: ChildReport | undefined = undefined;
  /** The signals whose handlers have run, until someone reads them back. */
  caught: SignalSet = 0;

  /** The call that sleeps, or that job control held back. After a signal it is made again or given up. */
  heldCall: Call | undefined = undefined;
  /** The answer to the latest call, until someone reads it back. */
  answer: Answer | undefined = undefined;

  constructor(
    readonly pid: number,
    /** Undefined stands for init, which is in another session and reaps at once. */
    public parent: Process | undefined,
    public group: ProcessGroup,
  ) {
    this.session = group.session;
  }

  /** The mask of the thread that makes the calls. */
  get blocking(): SignalSet {
    return this.thread.blocking;
  }

  set blocking(signals: SignalSet) {
    this.thread.blocking = signals;
  }
}

export class ProcessGroup {
  /** Zombies are members until they are reaped. */
  readonly members: Process[] = [];

  constructor(
    readonly id: number,
    readonly session: Session,
  ) {}
}

export class Session {
  readonly groups: ProcessGroup[] = [];
  terminal: Terminal | undefined = undefined;
  /** The group that was in the foreground at a hang-up. It is told when the leader ends. */
  formerForeground: ProcessGroup | undefined = undefined;

  constructor(readonly id: number) {}
}

export interface WindowSize {
  readonly rows: number;
  readonly columns: number;
  readonly xpixel: number;
  readonly ypixel: number;
}

export const INITIAL_COLUMNS = 80;

/** The signal for each key that is a special character. Keys are named for what they usually do. */
export type SpecialKeys = Readonly<Partial<Record<Call<"type">["key"], Signal>>>;

export const USUAL_KEYS: SpecialKeys = { intr: "INT", quit: "QUIT", susp: "TSTP" };

/** A pseudo-terminal. Job control does not care what is typed or written, so the queues are only counts. */
export class Terminal {
  session: Session | undefined = undefined;
  foreground: ProcessGroup | undefined = undefined;
  hungUp = false;
  isExclusive = false;
  /** How often vhangup has cut off the files that were open. */
  generation = 0;
  openSlaves = 0;
  tostop = false;
  isig = true;
  icanon = true;
  noflsh = false;
  keys: SpecialKeys = USUAL_KEYS;
  rows: number = INITIAL_ROWS;
  columns: number = INITIAL_COLUMNS;
  xpixel = 0;
  ypixel = 0;
  /** In non-canonical mode, 1 if there is any input. */
  inputLines = 0;
  hasPartialLine = false;
  outputBytes = 0;
  /** Woken by a line, and when the terminal is hung up or leaves its session. */
  readonly readers: SleepQueue = [];
  /** Woken by output, and by the slave's last close. */
  readonly masterReaders: SleepQueue = [];

  constructor(readonly name: "tty0" | "tty1") {}
}

export type AccessMode = "read" | "write" | "both";

/** An open file description, shared by the descriptors that fork copies. With no terminal it is /dev/null. */
export class OpenFile {
  references = 1;
  access: AccessMode = "both";
  readonly generation: number | undefined;

  constructor(
    readonly terminal: Terminal | undefined,
    readonly isMaster: boolean,
  ) {
    this.generation = terminal?.generation;
  }
}

export type DescriptorTable = Record<Descriptor, OpenFile | undefined>;

export const emptyTable = (): DescriptorTable => ({
  tty0: undefined,
  tty1: undefined,
  master0: undefined,
  master1: undefined,
  devtty: undefined,
  nontty: undefined,
  badfd: undefined,
});

/** Takes an item out of a list, keeping the order of the rest. */
export function unlink<T>(list: T[], item: T): void {
  const index = list.indexOf(item);
  if (index >= 0) list.splice(index, 1);
}
