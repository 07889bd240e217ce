import type { Process, Terminal, World } from "./world.js";

export type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

// These are spelt out. A spread is slow, and gives its copy a shape of its own, which slows all code that reads it.

export const copyOf = (process: Process): Writable<Process> => ({
  pid: process.pid,
  parent: process.parent,
  pgid: process.pgid,
  sid: process.sid,
  listedIn: process.listedIn,
  state: process.state,
  terminal: process.terminal,
  calledExec: process.calledExec,
  user: process.user,
  isSubreaper: process.isSubreaper,
  isThreaded: process.isThreaded,
  firstThread: process.firstThread,
  hasMergedChildren: process.hasMergedChildren,
  status: process.status,
  descriptors: process.descriptors,
  revoked: process.revoked,
  cutOff: process.cutOff,
  unreadable: process.unreadable,
  unwritable: process.unwritable,
  devtty: process.devtty,
  lostTerminal: process.lostTerminal,
  formerForeground: process.formerForeground,
  defersRelease: process.defersRelease,
  catching: process.catching,
  ignoring: process.ignoring,
  blocking: process.blocking,
  pending: process.pending,
  flagged: process.flagged,
  noChildWait: process.noChildWait,
  raised: process.raised,
  raisedAlone: process.raisedAlone,
  notice: process.notice,
  call: process.call,
  interrupted: process.interrupted,
  isReading: process.isReading,
  caught: process.caught,
  result: process.result,
  duties: process.duties,
});

export const copyOfTerminal = (terminal: Terminal): Writable<Terminal> => ({
  session: terminal.session,
  foreground: terminal.foreground,
  disowned: terminal.disowned,
  hungUp: terminal.hungUp,
  exclusive: terminal.exclusive,
  tostop: terminal.tostop,
  isig: terminal.isig,
  noflsh: terminal.noflsh,
  keys: terminal.keys,
  rows: terminal.rows,
  extent: terminal.extent,
  hasOutput: terminal.hasOutput,
  lines: terminal.lines,
  pastForegrounds: terminal.pastForegrounds,
  wasClosed: terminal.wasClosed,
});

export const withProcesses = (
  { terminals: own, named, outsiderReaps }: World,
  processes: readonly Process[],
  terminals: readonly Terminal[] = own,
): World => ({ processes, terminals, named, outsiderReaps });
