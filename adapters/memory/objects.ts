import type { Answer, WaitStatus } from "../../spec/adapter.js";
import type { SignalSet } from "../../spec/signals.js";
import { type Call, type Descriptor, INITIAL_ROWS } from "../../spec/vocabulary.js";

export type Errno = `E${string}`;

export class Process {
  state: "running" | "stopped" | "zombie" = "running";
  session: Session;
  /** Always the session's terminal, unless TIOCNOTTY has taken it from this process. */
  terminal: Terminal | undefined = undefined;
  readonly children: Process[] = [];
  files: DescriptorTable = emptyTable();
  hasExeced = false;
  /** The latest change of state, until the parent collects it. */
  status: WaitStatus | undefined = undefined;

  catching: SignalSet = 0;
  ignoring: SignalSet = 0;
  /** The caught signals that have SA_RESTART. */
  restarting: SignalSet = 0;
  noChildStop = false;
  blocking: SignalSet = 0;
  pending: SignalSet = 0;
  /** The signals whose handlers have run, until someone reads them back. */
  caught: SignalSet = 0;

  /** The call that job control held back, to be made again or given up once its signal is dealt with. */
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

/** A pseudo-terminal. Job control does not care what is typed or written, so the queues are only counts. */
export class Terminal {
  session: Session | undefined = undefined;
  foreground: ProcessGroup | undefined = undefined;
  hungUp = false;
  openSlaves = 0;
  tostop = false;
  isig = true;
  rows: number = INITIAL_ROWS;
  inputLines = 0;
  outputBytes = 0;

  constructor(readonly name: "tty0" | "tty1") {}
}

/** An open file description, shared by the descriptors that fork copies. With no terminal it is /dev/null. */
export class OpenFile {
  references = 1;

  constructor(
    readonly terminal: Terminal | undefined,
    readonly isMaster: boolean,
  ) {}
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
