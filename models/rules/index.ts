import type { CallName } from "../../spec/vocabulary.js";
import type { Rule } from "../machine/rule.js";
import { close, open, tiocnotty, tiocsctty } from "./controlling-terminal.js";
import { tcgetpgrp, tcgetsid, tcsetpgrp, tiocgsid } from "./foreground.js";
import { setpgid, setpgrp, setsid } from "./groups.js";
import { getpgid, getpgrp, getppid, getsid, procstat } from "./ids.js";
import { read, write } from "./io.js";
import { exec, exit, fork, setuid, spawn, subreaper, vfork } from "./lifecycle.js";
import { poll } from "./polling.js";
import { isatty, lineControl, tcgetattr, tcsetattr, tcsetwinsize, tiocexcl, ttyname } from "./settings.js";
import { block, kill, killpg, raise, signal, sigtimedwait, unblock } from "./signals.js";
import { pthreadCreate, reran, stall } from "./threads.js";
import { type } from "./typing.js";
import { vhangup } from "./vhangup.js";
import { getrusage, wait } from "./wait.js";

const RULES: { readonly [Name in CallName]: Rule<Name> } = {
  fork,
  vfork,
  spawn,
  exec,
  exit,
  wait,
  waitid: wait,
  getrusage,
  subreaper,
  setuid,
  pthread_create: pthreadCreate,
  stall,
  getppid,
  setsid,
  setpgid,
  setpgrp,
  getpgrp,
  getpgid,
  getsid,
  procstat,
  open,
  close,
  tiocsctty,
  tiocnotty,
  vhangup,
  tiocexcl,
  tcgetpgrp,
  tcgetsid,
  tiocgsid,
  tcsetpgrp,
  read,
  write,
  select: poll,
  poll,
  isatty,
  ttyname,
  tcgetattr,
  tcsetattr,
  tcdrain: lineControl,
  tcflow: lineControl,
  tcflush: lineControl,
  tcsendbreak: lineControl,
  tcsetwinsize,
  type,
  signal,
  block,
  unblock,
  kill,
  killpg,
  raise,
  reran,
  sigtimedwait,
};

/** Each with all three fields, since every step reads them. */
const OF_ONE_SHAPE = new Map(
  Object.entries(RULES).map(([call, { skips, checks, effect }]) => [call, { skips, checks, effect }]),
);

export const ruleFor = (call: CallName): Rule<CallName> => OF_ONE_SHAPE.get(call) as Rule<CallName>;
