import type { ClauseId } from "../../spec/clauses/index.js";
import { type Deviation, familyOf, meets } from "../../spec/deviations/deviation.js";
import { OPTION_FLAGS } from "../../spec/deviations/facts.js";
import { firstSignal, type Signal, type SignalSet } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { type CallName, type Descriptor, fieldsOf, type Step, terminalNamed } from "../../spec/vocabulary.js";
import { findProcess, type Process, type Terminal, type World } from "../state/world.js";
import { readFact, readFacts } from "./facts.js";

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
  /** What the call is about to report of a child. */
  readonly event?: string;
}

/** The visits of one step in one world. It is run once for each way through it and each model, and comes to the same ones. */
export class Visits {
  readonly caller: Process;
  readonly family: CallName;
  /** The process and the group that the step's arguments name. */
  readonly pid: number | undefined;
  readonly pgid: number | undefined;
  readonly fd: Descriptor | undefined;
  readonly signal: Signal | "0" | undefined;
  readonly option: string | undefined;
  private readonly known: Visit[] = [];

  constructor(
    readonly world: World,
    readonly step: Step,
  ) {
    const fields = fieldsOf(step);
    const { pid, pgid, fd, path } = fields as { pid?: number; pgid?: number; fd?: Descriptor; path?: Descriptor };
    const isOnItself = step.call === "setpgrp" || step.call === "getpgrp";
    this.caller = findProcess(world, step.actor) as Process;
    this.family = familyOf(step.call);
    this.pid = step.call === "killpg" ? -step.pgid : isOnItself ? 0 : pid;
    this.pgid = step.call === "killpg" ? undefined : step.call === "setpgrp" ? 0 : pgid;
    this.fd = fd ?? path;
    this.signal = fields.signal as Signal | undefined;
    const setting = fields.group === undefined ? (fields.key ?? fields.mode ?? fields.action) : "group";
    this.option = OPTION_FLAGS.find((name) => fields[name]) ?? (setting as string | undefined);
  }

  about(
    { target: named, signal, group, clause, expected, check, event }: About,
    within: string | undefined,
    subject: number | undefined,
  ): Visit {
    const target = named && findProcess(this.world, named.pid);
    // A process that the step itself makes is not in the world before it, and may change meanwhile.
    if (named && !target)
      return new Visit(this, { target: named, signal, group, clause, expected, check, event }, within, subject);
    for (const each of this.known) {
      const other = each.about;
      const isSame = other.target === target && other.signal === signal && other.group === group;
      if (
        isSame &&
        other.clause === clause &&
        other.expected === expected &&
        other.check === check &&
        other.event === event &&
        each.within === within &&
        each.concerns === subject
      )
        return each;
    }
    const visit = new Visit(this, { target, signal, group, clause, expected, check, event }, within, subject);
    this.known.push(visit);
    return visit;
  }
}

/** One coming to a site. Facts are as they were before the step, so that they do not depend on the order within it. */
export class Visit {
  readonly world: World;
  readonly step: Step;
  readonly family: CallName;
  readonly caller: Process;
  readonly target: Process | undefined;
  readonly subject: Process;
  /** The index of the terminal that the step names, else that of the target or the caller. */
  readonly index: number;
  readonly terminal: Terminal | undefined;
  readonly fd: Descriptor | undefined;
  readonly pid: number | undefined;
  readonly pgid: number | undefined;
  readonly group: number | undefined;
  readonly signal: Signal | "0" | undefined;
  readonly option: string | undefined;
  private text: string | undefined;

  constructor(
    { world, step, family, caller, pid, pgid, fd, signal, option }: Visits,
    readonly about: About,
    readonly within: string | undefined,
    /** The pid that the effect under way is about, if it is about one. */
    readonly concerns: number | undefined,
  ) {
    const named = findProcess(world, pid || step.actor);
    this.world = world;
    this.step = step;
    this.family = family;
    this.caller = caller;
    this.pid = pid;
    this.pgid = pgid;
    this.fd = fd;
    this.option = option;
    this.signal = about.signal ? firstSignal(about.signal) : signal;
    this.target = about.target ?? named;
    this.subject = (concerns === undefined ? named : findProcess(world, concerns)) ?? caller;
    this.group = about.group ?? (pgid === 0 ? named?.pid : (pgid ?? (pid && pid < -1 ? -pid : undefined)));
    const ofCaller = fd === "devtty" && step.call !== "open" ? caller.devtty : (this.target?.terminal ?? NO_TERMINAL);
    this.index = (fd && terminalNamed(fd)) ?? (ofCaller === NO_TERMINAL ? caller.terminal : ofCaller);
    this.terminal =
      fd === "nontty" || fd === "badfd" || this.index === NO_TERMINAL ? undefined : world.terminals[this.index];
  }

  /** Whether a deviation at the site applies here. */
  isWithin({ family, when }: Deviation): boolean {
    if (family && family !== this.family) return false;
    for (const requirement of when) if (!meets(requirement, readFact(this, requirement.fact))) return false;
    return true;
  }

  facts(): string {
    this.text ??= readFacts(this);
    return this.text;
  }
}
