import type { ClauseId } from "../../spec/clauses/index.js";
import { idName } from "../../spec/ids.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { type Descriptor, isMaster } from "../../spec/vocabulary.js";
import { type AccessClauses, checkAccess } from "../effects/access.js";
import { checkDescriptor, terminalOf } from "../effects/descriptors.js";
import { groupExists } from "../effects/membership.js";
import { wakeHeldBack } from "../effects/sleep.js";
import { foregroundId, inForeground } from "../effects/terminals.js";
import type { Draft } from "../machine/draft.js";
import { type Check, type Checks, despite, type Rule, when } from "../machine/rule.js";
import {
  findGroup,
  findProcess,
  hasForegroundGroup,
  isBackground,
  isUnused,
  NOBODY,
  type Process,
  terminalAt,
} from "../state/world.js";

/** A caller with no controlling terminal may be told that, whatever is wrong with its descriptor. */
const checkHasTerminal = (caller: Process, clause: ClauseId): Check | undefined =>
  when(caller.terminal === NO_TERMINAL, "no-terminal-either", ["proceed", "ENOTTY"], clause);

export const tcgetpgrp: Rule<"tcgetpgrp"> = {
  checks: (world, caller, { fd }) => {
    const index = terminalOf(world, caller, fd);
    const ofDescriptor = checkDescriptor(world, caller, fd, {
      badDescriptor: "tcgetpgrp.ebadf",
      notTerminal: "tcgetpgrp.enotty",
    });
    if (index === NO_TERMINAL) return [ofDescriptor, checkHasTerminal(caller, "tcgetpgrp.enotty")];
    const isOwn = !isMaster(fd) && index === caller.terminal;
    return [
      ofDescriptor,
      when(isMaster(fd), "master", "ENOTTY", "tcgetpgrp.enotty"),
      when(!isMaster(fd) && !isOwn, "not-controlling", "ENOTTY", "tcgetpgrp.enotty"),
      despite(isOwn && isBackground(world, caller), "background-query", "tcgetpgrp.background-allowed"),
    ];
  },
  effect: (world, caller, { fd }) => {
    const terminal = terminalAt(world, terminalOf(world, caller, fd));
    if (
      terminal.session === NOBODY &&
      terminal.foreground === NOBODY &&
      caller.terminal !== terminalOf(world, caller, fd)
    )
      return world
        .by("tcgetpgrp.no-foreground")
        .returns(world.choose("masterWithoutSession") === "zero" ? "0" : "other");
    const id = foregroundId(world, terminal, world.setting.profile);
    if (hasForegroundGroup(world, terminal)) return world.by("tcgetpgrp.returns-foreground").returns(id);
    return world.by("tcgetpgrp.no-foreground").returns(id);
  },
};

function checkTcgetsid(world: Draft, caller: Process, { fd }: { fd: Descriptor }): Checks {
  const index = terminalOf(world, caller, fd);
  const ofDescriptor = checkDescriptor(world, caller, fd, {
    badDescriptor: "tcgetsid.ebadf",
    notTerminal: "tcgetsid.enotty",
  });
  if (index === NO_TERMINAL) return [ofDescriptor, checkHasTerminal(caller, "tcgetsid.enotty")];
  const terminal = terminalAt(world, index);
  const isOwn = !isMaster(fd) && index === caller.terminal;
  // While the foreground id is only a pid, the terminal may or may not count as having a foreground group.
  const lacksForeground =
    isOwn &&
    !hasForegroundGroup(world, terminal) &&
    (!findProcess(world, terminal.foreground) || world.choose("pidOnlyForeground") !== "yes");
  return [
    ofDescriptor,
    when(isMaster(fd), "master", "ENOTTY", "tcgetsid.enotty"),
    when(terminal.session === NOBODY, "no-session", "ENOTTY", "tcgetsid.enotty"),
    when(terminal.session !== NOBODY && !isMaster(fd) && !isOwn, "not-controlling", "ENOTTY", "tcgetsid.enotty"),
    despite(lacksForeground, "no-foreground", "tcgetsid.returns-sid"),
    despite(isOwn && isBackground(world, caller), "background-query", "tcgetsid.background-allowed"),
  ];
}

const sessionOf = (world: Draft, caller: Process, fd: Descriptor): Result =>
  idName(terminalAt(world, terminalOf(world, caller, fd)).session);

export const tcgetsid: Rule<"tcgetsid"> = {
  checks: checkTcgetsid,
  effect: (world, caller, { fd }) => world.by("tcgetsid.returns-sid").returns(sessionOf(world, caller, fd)),
};

export const tiocgsid: Rule<"tiocgsid"> = {
  checks: checkTcgetsid,
  effect: (world, caller, { fd }) => world.by("tcgetsid.same-as-ioctl").returns(sessionOf(world, caller, fd)),
};

const TCSETPGRP_ACCESS: AccessClauses = {
  foreground: "tcsetpgrp.sets-foreground",
  signalled: "tcsetpgrp.sigttou-background",
  blockedOrIgnored: "tcsetpgrp.blocked-or-ignored",
  orphaned: "tcsetpgrp.eio-orphaned",
};

/** POSIX has one error for an id that is no group's in this session. Systems tell several cases apart. */
function checkNewForeground(world: Draft, caller: Process, index: number, pgid: number): Check | undefined {
  const clause = "tcsetpgrp.eperm-not-in-session";
  if (pgid < 0) return when(true, "negative-pgid", ["EINVAL", "EPERM"], "tcsetpgrp.einval-unsupported");
  if (pgid === 0 || isUnused(world, pgid)) return when(true, "unused-id", ["EPERM", "EINVAL"], clause);
  const member = groupExists(world, pgid) ? (findGroup(world, pgid) ?? caller) : undefined;
  const process = findProcess(world, pgid);
  if (member) return when(member.sid !== caller.sid, "other-session", "EPERM", clause);
  if (process?.sid === caller.sid) return when(true, "plain-pid", "EPERM", clause);
  if (process || world.processes.some(({ sid }) => sid === pgid)) return when(true, "no-such-group", "EPERM", clause);
  const isRecorded = index !== NO_TERMINAL && terminalAt(world, index).foreground === pgid;
  return when(true, isRecorded ? "emptied-foreground" : "no-such-id", "EPERM", clause);
}

export const tcsetpgrp: Rule<"tcsetpgrp"> = {
  checks: (world, caller, step) => {
    const index = terminalOf(world, caller, step.fd);
    return [
      checkDescriptor(world, caller, step.fd, { badDescriptor: "tcsetpgrp.ebadf", notTerminal: "tcsetpgrp.enotty" }),
      when(index !== NO_TERMINAL && isMaster(step.fd), "master", "ENOTTY", "tcsetpgrp.enotty"),
      when(
        caller.terminal === NO_TERMINAL || (index !== NO_TERMINAL && index !== caller.terminal),
        "not-controlling",
        "ENOTTY",
        "tcsetpgrp.enotty",
      ),
      checkAccess(world, caller, step, TCSETPGRP_ACCESS),
      checkNewForeground(world, caller, index, step.pgid),
    ];
  },
  effect: (world, caller, { fd, pgid }) => {
    const index = terminalOf(world, caller, fd);
    world.by("tcsetpgrp.sets-foreground").setTerminal(index, inForeground(world, index, pgid));
    wakeHeldBack(world, index);
    return world.by("tcsetpgrp.sets-foreground").returns("ok");
  },
};
