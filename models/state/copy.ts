import type { Process, Terminal } from "./world.js";

export type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

/** Spelt out, because a spread of so many fields would take a fifth of the model's time. */
export const copyOf = (process: Process): Writable<Process> => ({
  pid: process.pid,
  parent: process.parent,
  pgid: process.pgid,
  sid: process.sid,
  state: process.state,
  terminal: process.terminal,
  calledExec: process.calledExec,
  user: process.user,
  isSubreaper: process.isSubreaper,
  isThreaded: process.isThreaded,
  status: process.status,
  descriptors: process.descriptors,
  revoked: process.revoked,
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
  tostop: terminal.tostop,
  isig: terminal.isig,
  noflsh: terminal.noflsh,
  keys: terminal.keys,
  rows: terminal.rows,
  extent: terminal.extent,
  hasOutput: terminal.hasOutput,
  lines: terminal.lines,
  pastForegrounds: terminal.pastForegrounds,
});
