import type { ClauseId } from "../../spec/clauses/index.js";
import { FACT_NAMES, type FactName, NOT_APPLICABLE as NONE, OPTION_FLAGS } from "../../spec/deviations/facts.js";
import { isProcessId } from "../../spec/ids.js";
import { firstSignal, SIG, type Signal, type SignalSet } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { type Descriptor, FD, fieldsOf, isMaster, masterOf, type Step, terminalNamed } from "../../spec/vocabulary.js";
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
  type World,
} from "../state/world.js";

/** What a site is about, as far as the step does not say. */
export interface About {
  readonly target?: Process;
  readonly signal?: SignalSet;
  readonly group?: number;
  /** The clause at work, where the site serves several. */
  readonly clause?: ClauseId;
  /** At a call's own site: what its checks came to, and which of them decided that. */
  readonly expected?: "success" | "error" | "signal";
  readonly check?: string;
}

/** One coming to a site. Facts are as they were before the step, so that they do not depend on the order within it. */
export class Occasion {
  readonly caller: Process;
  readonly target: Process | undefined;
  /** The index of the terminal that the step names, else that of the target or the caller. */
  readonly index: number;
  readonly terminal: Terminal | undefined;
  readonly fd: Descriptor | undefined;
  /** The process and the group that the step's arguments name. */
  readonly pid: number | undefined;
  readonly pgid: number | undefined;
  readonly group: number | undefined;

  constructor(
    readonly world: World,
    readonly step: Step,
    readonly about: About,
    readonly within: string | undefined,
  ) {
    const fields = fieldsOf(step) as { pid?: number; pgid?: number; fd?: Descriptor; path?: Descriptor };
    const isOnItself = step.call === "setpgrp" || step.call === "getpgrp";
    this.caller = findProcess(world, step.actor) as Process;
    this.pid = step.call === "killpg" ? -step.pgid : isOnItself ? 0 : fields.pid;
    this.pgid = step.call === "killpg" ? undefined : step.call === "setpgrp" ? 0 : fields.pgid;
    const named = findProcess(world, this.pid || step.actor);
    this.target = about.target ? (findProcess(world, about.target.pid) ?? about.target) : named;
    this.group =
      about.group ??
      (this.pgid === 0 ? named?.pid : (this.pgid ?? (this.pid && this.pid < -1 ? -this.pid : undefined)));
    this.fd = fields.fd ?? fields.path;
    const ofCaller = fields.fd === "devtty" ? this.caller.devtty : (this.target?.terminal ?? NO_TERMINAL);
    this.index = (this.fd && terminalNamed(this.fd)) ?? (ofCaller === NO_TERMINAL ? this.caller.terminal : ofCaller);
    this.terminal = this.fd === "nontty" || this.fd === "badfd" ? undefined : world.terminals[this.index];
  }

  get signal(): Signal | "0" | undefined {
    return this.about.signal ? firstSignal(this.about.signal) : (fieldsOf(this.step).signal as Signal | undefined);
  }

  fact(name: FactName): string {
    return spelt(READERS[name](this));
  }

  /** All of them, in the order of FACT_NAMES. */
  facts(): string {
    return IN_ORDER.map((read) => spelt(read(this))).join(" ");
  }
}

const spelt = (value: ReturnType<Reader> = NONE): string => (typeof value === "string" ? value : value ? "yes" : "no");

type Reader = (occasion: Occasion) => string | boolean | undefined;
type ProcessReader = (process: Process, occasion: Occasion) => string | boolean | undefined;

const ofTarget =
  (read: ProcessReader): Reader =>
  (occasion) =>
    occasion.target && read(occasion.target, occasion);
const ofCaller =
  (read: ProcessReader): Reader =>
  (occasion) =>
    read(occasion.caller, occasion);
const ofTerminal =
  (read: (terminal: Terminal, occasion: Occasion) => string | boolean): Reader =>
  (occasion) =>
    occasion.terminal && read(occasion.terminal, occasion);

const position: ProcessReader = (process, { world }) =>
  process.terminal === NO_TERMINAL ? "detached" : isBackground(world, process) ? "background" : "foreground";

const orphaned: ProcessReader = ({ pgid }, { world }) =>
  !membersOf(world, pgid).some((member) => !isZombie(member) && isLink(world, member));

const bitOf = ({ signal }: Occasion): SignalSet | undefined => (signal && signal !== "0" ? SIG[signal] : undefined);

function descriptor({ fd, caller, step }: Occasion): string | undefined {
  if (!fd) return undefined;
  if (step.call !== "open" && !(caller.descriptors & FD[fd])) return "closed";
  return fd === "devtty" || fd === "nontty" ? fd : isMaster(fd) ? "master" : "slave";
}

function relation(target: Process, { world, caller }: Occasion): string {
  if (target.pid === caller.pid) return "caller";
  if (target.parent === caller.pid) return "child";
  if (target.pid === caller.parent) return "parent";
  return isDescendant(world, target, caller.pid) ? "grandchild" : "stranger";
}

function group({ world, group: id }: Occasion): string | undefined {
  if (id === undefined) return undefined;
  const members = membersOf(world, id);
  if (members.length > 0) return members.every(isZombie) ? "zombies" : members.some(leadsGroup) ? "led" : "leaderless";
  const wasForeground = isProcessId(id) && world.terminals.some(({ pastForegrounds }) => pastForegrounds & nameBit(id));
  return wasForeground ? "former-foreground" : "missing";
}

function parentage(process: Process, { world }: Occasion): string {
  const parent = findProcess(world, process.parent);
  if (!parent) return "adopted";
  return parent.pgid === process.pgid ? "group" : parent.sid === process.sid ? "session" : "elsewhere";
}

function option({ step }: Occasion): string | undefined {
  const fields = fieldsOf(step);
  const flag = OPTION_FLAGS.find((name) => fields[name]);
  return (flag ?? (fields.group === undefined ? (fields.key ?? fields.mode ?? fields.action) : "group")) as string;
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
  pid: ({ pid }) => (pid === undefined ? pid : pid === 0 ? "zero" : pid > 0 ? "process" : pid === -1 ? "all" : "group"),
  pgid: ({ pgid, target }) => {
    if (pgid === undefined || pgid <= 0) return pgid === undefined ? pgid : pgid === 0 ? "zero" : "negative";
    return pgid === target?.pid ? "own" : pgid === target?.pgid ? "present" : "other";
  },
  group,
  "target-leads-group": ofTarget(leadsGroup),
  "target-leads-session": ofTarget(leadsSession),
  "target-in-group": ofTarget(({ pgid }, { caller }) => pgid === caller.pgid),
  "target-in-session": ofTarget(({ sid }, { caller }) => sid === caller.sid),
  "target-named": ofTarget(
    ({ pid }, { pid: named, step }) => pid === ("child" in step ? step.child : named || step.actor),
  ),
  "target-action": ofTarget(({ catching, ignoring }, occasion) => {
    const bit = bitOf(occasion);
    return bit === undefined ? bit : catching & bit ? "catch" : ignoring & bit ? "ignore" : "default";
  }),
  "target-blocks": ofTarget(({ blocking }, occasion) => {
    const bit = bitOf(occasion);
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
  "has-foreground": ofTerminal((terminal, { world }) => hasForegroundGroup(world, terminal)),
  option,
  untraced: ({ step }) => (step.call === "wait" || step.call === "waitid" ? !!step.untraced : undefined),
  continued: ({ step }) => (step.call === "wait" || step.call === "waitid" ? !!step.continued : undefined),
  "target-exec": ofTarget(({ calledExec }) => calledExec),
  "target-orphaned": ofTarget(orphaned),
  "target-group": ofTarget(({ pgid, sid }, { world }) =>
    pgid === sid ? "session" : findProcess(world, pgid)?.pgid === pgid ? "led" : "leaderless",
  ),
  "target-alone": ofTarget(({ pid, pgid }, { world }) => membersOf(world, pgid).every((member) => member.pid === pid)),
  "target-held": ofTarget(({ call }) => call !== undefined),
  "target-nocldstop": ofTarget(({ flagged }) => (flagged & SIG.CHLD) !== 0),
  "target-nocldwait": ofTarget(({ noChildWait }) => noChildWait),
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
  "second-terminal": ofTerminal((_, { index }) => index === 1),
};

const IN_ORDER: readonly Reader[] = FACT_NAMES.map((name) => READERS[name]);
