import { FACT_NAMES, type FactName, NOT_APPLICABLE as NONE } from "../../spec/deviations/facts.js";
import { isProcessId } from "../../spec/ids.js";
import { SIG, type SignalSet } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { FD, isBirth, isMaster, masterOf } from "../../spec/vocabulary.js";
import { isEnding } from "../state/duties.js";
import {
  findGroup,
  findProcess,
  hasForegroundGroup,
  isBackground,
  isDescendant,
  isLink,
  isZombie,
  leadsGroup,
  leadsSession,
  membersOf,
  NOBODY,
  nameBit,
  type Process,
  type Terminal,
} from "../state/world.js";
import type { Visit } from "./visit.js";

/** All of a visit's facts, in the order of FACT_NAMES. */
export const readFacts = (visit: Visit): string => IN_ORDER.map((read) => spelt(read(visit))).join(" ");

export const readFact = (visit: Visit, name: FactName): string => spelt(READERS[name](visit));

const spelt = (value: ReturnType<Reader> = NONE): string => (typeof value === "string" ? value : value ? "yes" : "no");

type Reader = (visit: Visit) => string | boolean | undefined;
type ProcessReader = (process: Process, visit: Visit) => string | boolean | undefined;

const ofTarget =
  (read: ProcessReader): Reader =>
  (visit) =>
    visit.target && read(visit.target, visit);
const ofCaller =
  (read: ProcessReader): Reader =>
  (visit) =>
    read(visit.caller, visit);
const ofTerminal =
  (read: (terminal: Terminal, visit: Visit) => string | boolean): Reader =>
  (visit) =>
    visit.terminal && read(visit.terminal, visit);

const position: ProcessReader = (process, { world }) =>
  process.terminal === NO_TERMINAL ? "detached" : isBackground(world, process) ? "background" : "foreground";

const orphaned: ProcessReader = ({ pgid }, { world }) =>
  !membersOf(world, pgid).some((member) => !isZombie(member) && isLink(world, member));

const bitOf = ({ signal }: Visit): SignalSet | undefined => (signal && signal !== "0" ? SIG[signal] : undefined);

function descriptor({ fd, caller, step }: Visit): string | undefined {
  if (!fd) return undefined;
  if (step.call !== "open" && !(caller.descriptors & FD[fd])) return "closed";
  return fd === "devtty" || fd === "nontty" ? fd : isMaster(fd) ? "master" : "slave";
}

function relation(target: Process, { world, caller }: Visit): string {
  if (target.pid === caller.pid) return "caller";
  if (target.parent === caller.pid) return "child";
  if (target.pid === caller.parent) return "parent";
  return isDescendant(world, target, caller.pid) ? "grandchild" : "stranger";
}

function group({ world, group: id }: Visit): string | undefined {
  if (id === undefined) return undefined;
  const members = membersOf(world, id);
  if (members.length > 0) return members.every(isZombie) ? "zombies" : members.some(leadsGroup) ? "led" : "leaderless";
  const wasForeground = isProcessId(id) && world.terminals.some(({ pastForegrounds }) => pastForegrounds & nameBit(id));
  return wasForeground ? "former-foreground" : "missing";
}

function groupUsers({ world, caller, family, pid }: Visit): string | undefined {
  const members = family === "kill" && pid !== undefined && pid <= 0 ? membersOf(world, -pid || caller.pgid) : [];
  const own = members.filter(({ user }) => caller.user === undefined || user === caller.user).length;
  if (members.length === 0) return undefined;
  return own === members.length ? "own" : own === 0 ? "other" : "mixed";
}

function parentage(process: Process, { world }: Visit): string {
  const parent = findProcess(world, process.parent);
  if (!parent) return "adopted";
  return parent.pgid === process.pgid ? "group" : parent.sid === process.sid ? "session" : "elsewhere";
}

function ending({ world, target, caller }: Visit): string {
  if (target && isEnding(target)) return "target";
  if (!world.processes.some(isEnding)) return "nobody";
  return world.processes.some((each) => each.pid === caller.sid && isEnding(each)) ? "leader" : "other";
}

const READERS: Readonly<Record<FactName, Reader>> = {
  expected: ({ about }) => about.expected,
  call: ({ step }) => step.call,
  signal: ({ signal }) => signal,
  within: ({ within }) => within,
  descriptor,
  empty: ({ step }) => (step.call === "read" || step.call === "write" ? !!step.empty : undefined),
  thread: ({ step, caller }) => !!step.thread || caller.isThreaded,
  "target-threaded": ofTarget(({ isThreaded }) => isThreaded),
  "caller-privileged": ofCaller(({ user }) => user === undefined),
  "target-state": ofTarget(({ state }) => state),
  target: ofTarget(relation),
  check: ({ about }) => about.check,
  event: ({ about }) => about.event,
  pid: ({ pid }) => (pid === undefined ? pid : pid === 0 ? "zero" : pid > 0 ? "process" : pid === -1 ? "all" : "group"),
  pgid: ({ pgid, target }) => {
    if (pgid === undefined || pgid <= 0) return pgid === undefined ? pgid : pgid === 0 ? "zero" : "negative";
    return pgid === target?.pid ? "own" : pgid === target?.pgid ? "present" : "other";
  },
  group,
  "group-is-pid": ({ world, group: id }) => (id === undefined ? id : findProcess(world, id) !== undefined),
  "group-users": groupUsers,
  "target-leads-group": ofTarget(leadsGroup),
  "target-leads-session": ofTarget(leadsSession),
  "target-in-group": ofTarget(({ pgid }, { caller }) => pgid === caller.pgid),
  "target-in-session": ofTarget(({ sid }, { caller }) => sid === caller.sid),
  "target-named": ofTarget(
    ({ pid }, { pid: named, step }) => pid === (isBirth(step) ? step.child : named || step.actor),
  ),
  subject: ofTarget(({ pid, parent }, { subject }) =>
    pid === subject.pid ? "self" : parent === subject.pid ? "child" : pid === subject.parent ? "parent" : "other",
  ),
  "subject-shares": ofTarget(({ pgid, sid }, { subject }) =>
    pgid === subject.pgid ? "group" : sid === subject.sid ? "session" : "nothing",
  ),
  "subject-leads": ({ subject }) => (leadsSession(subject) ? "session" : leadsGroup(subject) ? "group" : "nothing"),
  "target-action": ofTarget(({ catching, ignoring }, visit) => {
    const bit = bitOf(visit);
    return bit === undefined ? bit : catching & bit ? "catch" : ignoring & bit ? "ignore" : "default";
  }),
  "target-blocks": ofTarget(({ blocking }, visit) => {
    const bit = bitOf(visit);
    return bit === undefined ? bit : (blocking & bit) !== 0;
  }),
  "target-parent": ofTarget(parentage),
  "target-position": ofTarget(position),
  "caller-leads-group": ofCaller(leadsGroup),
  "caller-leads-session": ofCaller(leadsSession),
  "caller-position": ofCaller(position),
  terminal: ofTerminal(({ session }, { caller, index }) =>
    caller.terminal === index ? "own" : session === NOBODY ? "free" : "taken",
  ),
  "hung-up": ofTerminal((_, { world, index }) => !world.processes.some((p) => p.descriptors & FD[masterOf(index)])),
  "slave-closed": ofTerminal(({ wasClosed }) => wasClosed),
  "has-foreground": ofTerminal((terminal, { world }) => hasForegroundGroup(world, terminal)),
  option: ({ option }) => option,
  untraced: ({ step }) => (step.call === "wait" || step.call === "waitid" ? !!step.untraced : undefined),
  continued: ({ step }) => (step.call === "wait" || step.call === "waitid" ? !!step.continued : undefined),
  "target-exec": ofTarget(({ calledExec }) => calledExec),
  "target-orphaned": ofTarget(orphaned),
  "target-group": ofTarget(({ pgid, sid }, { world }) =>
    pgid === sid ? "session" : findProcess(world, pgid)?.pgid === pgid ? "led" : "leaderless",
  ),
  "target-alone": ofTarget(({ pid, pgid }, { world }) => membersOf(world, pgid).every((member) => member.pid === pid)),
  "target-held": ofTarget(({ call }) => call !== undefined),
  "target-restarts": ofTarget(({ restarting }) => restarting !== 0),
  "target-nocldstop": ofTarget(({ noChildStop }) => noChildStop),
  "target-nocldwait": ofTarget(({ noChildWait }) => noChildWait),
  "target-stalled": ofTarget(({ isStalled }) => isStalled),
  "target-exit-signal": ofTarget(({ exitSignal }) => exitSignal === "sigchld"),
  "target-raised": ofTarget(({ raised, pending }) => (raised & pending) !== 0),
  "group-in-session": ({ world, group: id, caller }) => {
    const member = id === undefined ? undefined : findGroup(world, id);
    return member && member.sid === caller.sid;
  },
  "caller-orphaned": ofCaller(orphaned),
  "caller-leader-lives": ofCaller(({ sid }, { world }) => (findProcess(world, sid)?.state ?? "zombie") !== "zombie"),
  "caller-has-children": ofCaller(({ pid }, { world }) => world.processes.some(({ parent }) => parent === pid)),
  "caller-lost-terminal": ofCaller(({ sid }, { world }) => findProcess(world, sid)?.lostTerminal ?? false),
  "caller-in-foreground-id": ofTerminal(({ foreground }, { caller }) => foreground === caller.pgid),
  "used-before": ofTerminal(({ pastForegrounds }) => pastForegrounds !== 0),
  "has-input": ofTerminal(({ lines }) => lines > 0),
  tostop: ofTerminal(({ tostop }) => tostop),
  isig: ofTerminal(({ isig }) => isig),
  noflsh: ofTerminal(({ noflsh }) => noflsh),
  icanon: ofTerminal(({ icanon }) => icanon),
  "caller-vforked": ofCaller(({ isBorrowing }) => isBorrowing),
  "target-in-vfork": ofTarget(({ call }) => call?.call === "vfork"),
  "second-terminal": ofTerminal((_, { index }) => index === 1),
  ending,
};

const IN_ORDER: readonly Reader[] = FACT_NAMES.map((name) => READERS[name]);
