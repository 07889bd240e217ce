import { SIG } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { type Descriptor, FD, isMaster, slaveOf, terminalNamed } from "../../spec/vocabulary.js";
import { holds, isHeld } from "../effects/descriptors.js";
import {
  findProcess,
  hasForegroundGroup,
  isBackground,
  isLink,
  isZombie,
  leadsSession,
  membersOf,
  NOBODY,
  type Terminal,
} from "../state/world.js";
import type { Predicates, Taken } from "./in-play.js";
import { onGroup } from "./processes.js";

const indexOf = ({ caller }: Taken, fd: Descriptor): number =>
  !holds(caller, fd) ? NO_TERMINAL : fd === "devtty" ? caller.devtty : (terminalNamed(fd) ?? NO_TERMINAL);

const terminalBehind = (taken: Taken, fd: Descriptor): Terminal | undefined =>
  taken.before.terminals[indexOf(taken, fd)];

function onAccess(taken: Taken & { readonly step: { readonly fd: Descriptor } }): void {
  const { before, caller, step, note } = taken;
  const terminal = terminalBehind(taken, step.fd);
  if (!terminal || indexOf(taken, step.fd) !== caller.terminal || !isBackground(before, caller)) return;
  note(true, "fg.background-definition");
  note(!hasForegroundGroup(before, terminal), "fg.none-when-gone");
  const signal = step.call === "read" ? SIG.TTIN : SIG.TTOU;
  const isChecked = step.call !== "write" || terminal.tostop;
  note(isChecked && !((caller.blocking | caller.ignoring) & signal), "orphan.definition");
}

function onAcquisition({ before, after, caller, note }: Taken): void {
  if (!leadsSession(caller) || caller.terminal !== NO_TERMINAL) return;
  const index = findProcess(after, caller.pid)?.terminal ?? NO_TERMINAL;
  note(caller.lostTerminal, "ctty.reacquire");
  if (index === NO_TERMINAL) return;
  const hasMembers = before.processes.some((other) => other.sid === caller.sid && other !== caller && !isZombie(other));
  note(hasMembers, "ctty.shared-by-session", "ctty");
}

export const OF_TERMINALS: Predicates = {
  open: (taken) => {
    const { caller, step, note } = taken;
    if (terminalNamed(step.path) === undefined || step.noctty) return;
    note(leadsSession(caller) && caller.terminal === NO_TERMINAL, "ctty.open-may-acquire", "ctty");
    onAcquisition(taken);
  },
  close: (taken) => {
    const { after, step, note } = taken;
    const index = indexOf(taken, step.fd);
    const terminal = terminalBehind(taken, step.fd);
    if (!terminal) return;
    if (isMaster(step.fd)) {
      note(terminal.session !== NOBODY, "close.master-sighup", "silence");
      note(isHeld(after, step.fd), "close.master-sighup", "ctty");
      return;
    }
    const isLast = !after.processes.some(
      ({ descriptors, devtty }) => descriptors & FD[slaveOf(index)] || (descriptors & FD.devtty && devtty === index),
    );
    note(terminal.session !== NOBODY, isLast ? "ctty.last-close" : "ctty.close-keeps", "ctty");
    note(isLast && terminal.lines > 0, "close.last-drains");
  },
  tiocsctty: (taken) => {
    taken.note(terminalBehind(taken, taken.step.fd)?.session === taken.caller.pid, "tiocsctty.repeat", "foreground");
    onAcquisition(taken);
  },
  tcgetpgrp: (taken) => {
    const terminal = terminalBehind(taken, taken.step.fd);
    if (!taken.succeeded || !terminal || terminal.session === NOBODY || hasForegroundGroup(taken.before, terminal))
      return;
    taken.note(true, findProcess(taken.before, terminal.foreground) ? "fg.pid-only-match" : "fg.none-when-gone");
  },
  tcsetpgrp: (taken) => {
    taken.note(taken.succeeded, "fg.one-per-session", "foreground");
    onGroup(taken, taken.step.pgid);
    onAccess(taken);
  },
  read: (taken) => {
    const { before, caller, step, note } = taken;
    const terminal = isMaster(step.fd) ? undefined : terminalBehind(taken, step.fd);
    if (terminal) onAccess(taken);
    if (!terminal?.hungUp) return;
    const isRefused =
      (caller.blocking | caller.ignoring) & SIG.TTIN ||
      !membersOf(before, caller.pgid).some((each) => isLink(before, each));
    note(terminal.lines > 0, "close.master-flush");
    note(
      indexOf(taken, step.fd) === caller.terminal && isBackground(before, caller) && isRefused,
      "hangup.read-eof-or-eio",
    );
    note(true, "io.eio-extra");
  },
  write: onAccess,
  tcsetattr: onAccess,
  tcdrain: onAccess,
  tcflow: onAccess,
  tcflush: onAccess,
  tcsendbreak: onAccess,
  tcsetwinsize: (taken) => {
    taken.note(taken.succeeded, "tcsetwinsize.sigwinch", "silence");
    onAccess(taken);
  },
  type: (taken) => {
    const terminal = terminalBehind(taken, taken.step.fd);
    const isSignalling = terminal?.isig && terminal.session !== NOBODY && taken.step.key !== "line";
    taken.note(isSignalling && !hasForegroundGroup(taken.before, terminal), "fg.none-when-gone", "silence");
  },
};
