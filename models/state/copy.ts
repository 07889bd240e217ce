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
  status: process.status,
  descriptors: process.descriptors,
  revoked: process.revoked,
  devtty: process.devtty,
  lostTerminal: process.lostTerminal,
  formerForeground: process.formerForeground,
  defersRelease: process.defersRelease,
  catching: process.catching,
  ignoring: process.ignoring,
  blocking: process.blocking,
  pending: process.pending,
  flagged: process.flagged,
  call: process.call,
  interrupted: process.interrupted,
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
  rows: terminal.rows,
  lines: terminal.lines,
  pastForegrounds: terminal.pastForegrounds,
});
