import { NOBODY, P0 } from "../../spec/ids.js";
import { CATCHABLE, type SignalSet, signalSet } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { FD, INITIAL_DESCRIPTORS, type Step, type User } from "../../spec/vocabulary.js";

/** No script can name the descriptor that a blocking read opens, so it takes the bit of the one that is never open. */
export const READERS_OWN = FD.badfd;

/** Every field of a process, as p0 starts with it. Its type, its copy and its key follow from this. */
export const FIRST_PROCESS = {
  pid: P0 as number,
  parent: NOBODY as number,
  pgid: P0 as number,
  sid: P0 as number,
  /** The group among whose members the system keeps it, where that is not its own. Only a deviation does that. */
  listedIn: NOBODY as number,
  /** One that is `blocked` is asleep in `call`. */
  state: "running" as "running" | "blocked" | "stopped" | "zombie",
  terminal: NO_TERMINAL as number,
  calledExec: false,
  /** Undefined for the user that scripts start as. Only a privileged one can become another. */
  user: undefined as User | undefined,
  /** It has changed its user since its last exec, on a system that minds that. */
  isSetId: false,
  /** It, or its whole group, is marked as orphaned, on a system that goes by such a mark. */
  isMarkedOrphan: false,
  /** It was killed while it was stopped, on a system that does not note that the stop is over. */
  looksStopped: false,
  isSubreaper: false,
  /** Its calls are made by a second thread. */
  isThreaded: false,
  /** Two of its threads take signals. These have then been sent since it was last asked, and these more than once. */
  isSharing: false,
  sentOnce: 0,
  sentAgain: 0,
  /** It comes of vfork, and has not called exec. */
  isBorrowing: false,
  /** The stop signals that wait for that exec, since to stop it would leave its parent held. */
  deferred: 0,
  /** `left-behind` is one that left before the process changed its user. */
  firstThread: "present" as "present" | "left" | "left-behind",
  /** The children of its threads were put in one list when it called exec, in no order of age. */
  hasMergedChildren: false,
  /** It has a further thread, asleep where only SIGKILL reaches it. */
  isStalled: false,
  /** Its stop waits for that thread, and does not count yet. */
  isHalfStopped: false,
  /** It was made behind the C library's back, and has not called exec. */
  isClone: false,
  /** Any but `sigchld` hides it from an ordinary wait. With `owed` its end sends SIGCHLD all the same. */
  exitSignal: "sigchld" as "sigchld" | "none" | "owed",
  /** It has waited for a child that had ended. */
  hasReaped: false,
  /** The status that its parent has yet to collect. */
  status: undefined as string | undefined,

  /** Sets of descriptor names. `revoked` were open when their terminal's controlling process ended. */
  descriptors: INITIAL_DESCRIPTORS as number,
  revoked: 0,
  /** Those that vhangup has cut off. */
  cutOff: 0,
  unreadable: 0,
  unwritable: 0,
  /** The terminal on which `devtty` was opened. */
  devtty: NO_TERMINAL as number,
  /** The terminal that its blocking read has opened, and not yet closed. That descriptor is READERS_OWN in the sets. */
  reading: NO_TERMINAL as number,

  /** It had a terminal that its session lost. This is kept of a leader, and of others where the system minds it. */
  lostTerminal: false,
  /** For a leader: the foreground group when its terminal was hung up. */
  formerForeground: NOBODY as number,
  /** For a zombie: only by counting it as a link has the system put off the signals for its stopped group. */
  defersRelease: false,

  catching: signalSet(CATCHABLE) as SignalSet,
  ignoring: 0,
  blocking: 0,
  pending: 0,
  /** The signals that are caught with SA_RESTART. */
  restarting: 0,
  /** It has set SA_NOCLDSTOP. */
  noChildStop: false,
  /** It has set SA_NOCLDWAIT. */
  noChildWait: false,
  /** Of the pending signals, those that are so for the thread that makes the calls, and those for that thread alone. */
  raised: 0,
  raisedAlone: 0,
  /** What a pending SIGCHLD says, as effects/notices.ts spells it. */
  notice: undefined as Result | undefined,

  /** A call that it sleeps in or that a signal has held back, and whether a handler would still make it fail. */
  call: undefined as Step | undefined,
  interrupted: false,
  /** That call was held back, and nothing has happened to the terminal since that would wake it. */
  isHeldBack: false,
  /** That call is a tcsetattr, and the terminal's modes have been set since it read them. These are what it read, as JSON. */
  staleModes: undefined as string | undefined,

  /** What it has to tell when it is next seen running: handlers that ran, and the result of its call. */
  caught: 0,
  result: undefined as Result | undefined,

  /** What it still has to do before the step is over. Zero between steps. */
  duties: 0,
};

export type Process = Readonly<typeof FIRST_PROCESS>;

export const isReading = ({ reading }: Process): boolean => reading !== NO_TERMINAL;

export const hasOtherThread = ({ isThreaded, isStalled, call }: Process): boolean =>
  isThreaded || isStalled || !!call?.thread;
