import type { Process } from "./world.js";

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
