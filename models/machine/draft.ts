import { type ChoiceName, type ChoiceValue, choiceEntry } from "../../spec/choices.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import { type Deviation, type Edit, familyOf, type SiteKind } from "../../spec/deviations/deviation.js";
import type { Profile } from "../../spec/profile.js";
import type { SignalSet } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import type { CallName, Step } from "../../spec/vocabulary.js";
import { Decider, NO_DEVIATIONS, type Watcher } from "../deviations/decisions.js";
import { type About, type Visit, Visits } from "../deviations/visit.js";
import { copyOf, copyOfTerminal, type Writable, withProcesses } from "../state/copy.js";
import { findProcess, nameBit, type Process, type Terminal, terminalAt, type World } from "../state/world.js";
import { Act, type ActName } from "./act.js";
import type { Trail } from "./trail.js";

/**
 * What a clause decided. Of the result: `gate` whether the call fails, `value` what it returns, and `note` the
 * definitions that those rest on. `signal` is one that was sent, `silence` one that was kept from acting, and `hidden` a
 * change that only a later call can show. `unjudged` is a point on which the profile lets anything pass for want of a sure
 * reading, and `reading` one that went by one of its `readings`. The others are parts of the read-back.
 */
export type Facet =
  | "gate"
  | "value"
  | "note"
  | "state"
  | "pgid"
  | "sid"
  | "ctty"
  | "foreground"
  | "dispositions"
  | "pending"
  | "signal"
  | "silence"
  | "hidden"
  | "unjudged"
  | "reading";

export const ANYONE = 0;
const IS = ["is"] as const;

export interface Citation {
  readonly clause: ClauseId;
  readonly facet: Facet;
  readonly pid: number;
  readonly signals: SignalSet;
  /** Whose call was at work: the step's actor, or a process that went on with a call of an earlier step. */
  readonly actor: number;
}

/** The sites that a step comes to, and the families of the calls that are at work there. */
export interface Reached {
  readonly names: Set<string>;
  readonly families: Set<CallName>;
}

export interface Sending {
  readonly pid: number;
  readonly signal: SignalSet;
  readonly clause: ClauseId;
}

/** What an act needs to know of the race that it is part of, and what it leaves for it. */
export interface Race {
  /** One bit for each process that has yet to call exec, which resets the handlers that have not run by then. */
  readonly execing: number;
  /** What a call has set out to send, a process at a time. */
  readonly sending: Sending[];
  /** Who was in a group when a signal was sent to it. */
  readonly toGroups: Omit<Sending, "clause">[];
}

/** The system that the model is asked about. */
export interface Setting {
  readonly profile: Profile;
  readonly privileged?: boolean;
  /** Take the first way through whatever the profile leaves open, so that only races give several outcomes. */
  readonly typical?: boolean;
  /** Of the errors that a call may give, follow only the first. All lead to the same state. */
  readonly oneError?: boolean;
  readonly watcher?: Watcher;
  readonly reached?: Reached;
}

/**
 * A world on its way through one step. Rules edit it as a kernel would. Where there is more than one way on they
 * `choose`, and the step is run again for each, which is how a plain function yields the set of allowed outcomes.
 */
export class Draft implements World {
  processes: readonly Process[];
  terminals: readonly Terminal[];
  named: number;
  readonly outsiderReaps: boolean;
  readonly citations: Citation[] = [];
  /** The choices made so far. A system answers one question in one way throughout a step. */
  chosen: Map<string, string> | undefined;
  /** Whether sites have to be asked about at all. For a plain profile they need not. */
  readonly isWatchful: boolean;
  readonly decider: Decider | undefined;
  /** The innermost effect that is under way. */
  within: string | undefined;
  /** The process that the innermost effect on a process is about. */
  subject: number | undefined;
  /** A call that goes on after a stop has been let past access control. */
  isUnchecked = false;
  /** The call at work has been asleep until now. */
  isWaking = false;
  /** What the SIGCHLD that is being sent says. */
  notice: Result | undefined;
  race: Race | undefined;
  /** Those of `step`. Steps have many shapes, which makes them slow to read. */
  actor: number;
  call: CallName;
  private ownProcesses = 0;
  /** For the call of a process that the step itself has made, facts are as they were when that call began. */
  private newborn: Visits | undefined;

  constructor(
    private readonly before: World,
    /** The call at work, which may be one that an earlier step began. */
    public step: Step,
    readonly setting: Setting,
    readonly trail: Trail,
  ) {
    this.actor = step.actor;
    this.call = step.call;
    this.processes = before.processes;
    this.terminals = before.terminals;
    this.named = before.named;
    this.outsiderReaps = before.outsiderReaps;
    const { deviations } = setting.profile;
    this.decider = deviations?.length ? new Decider(deviations, setting.typical ? undefined : trail) : undefined;
    this.isWatchful = this.decider !== undefined || setting.watcher !== undefined || setting.reached !== undefined;
    setting.reached?.families.add(familyOf(step.call));
  }

  /** All that a rule does, it does by some clause. */
  by<Name extends ActName>(name: Name): Act<Name> {
    return new Act(this, name);
  }

  /** The process as it is now, for changing. Earlier references to it are stale. */
  edit(pid: number): Writable<Process> {
    let index = 0;
    while ((this.processes[index] as Process).pid !== pid) index++;
    if (!(this.ownProcesses & nameBit(pid))) {
      if (this.processes === this.before.processes) this.processes = this.processes.slice();
      (this.processes as Process[])[index] = copyOf(this.processes[index] as Process);
      this.ownProcesses |= nameBit(pid);
    }
    return this.processes[index] as Process;
  }

  editTerminal(index: number): Writable<Terminal> {
    if (terminalAt(this, index) === terminalAt(this.before, index)) {
      const terminals = this.terminals.slice();
      terminals[index] = copyOfTerminal(terminalAt(this, index));
      this.terminals = terminals;
    }
    return terminalAt(this, index);
  }

  add(process: Writable<Process>): Process {
    this.processes = [...this.processes, process];
    this.named |= nameBit(process.pid);
    this.ownProcesses |= nameBit(process.pid);
    return process;
  }

  /** Takes back a process that was added in this step, name and all. */
  withdraw(pid: number): void {
    this.reap(pid);
    this.named &= ~nameBit(pid);
  }

  reap(pid: number): void {
    this.processes = this.processes.filter((process) => process.pid !== pid);
  }

  /** Any of these, where nothing says which. */
  oneOf<T>(options: readonly T[]): T {
    if (options.length === 1) return options[0] as T;
    if (!this.setting.typical) return options[this.trail.pick(options.length)] as T;
    this.trail.hasPassedOver = true;
    return options[0] as T;
  }

  /** The profile's answer to a question that POSIX leaves open, or each of its answers. It may have one for each `kind`. */
  choose<Name extends ChoiceName>(name: Name, about?: About, kind = ""): ChoiceValue<Name> {
    const other = this.isWatchful && this.deviation("choice", name, IS, about);
    if (other) return other.value as ChoiceValue<Name>;
    const values: readonly ChoiceValue<Name>[] = this.setting.profile.choices[name];
    if (values.length === 1) return values[0] as ChoiceValue<Name>;
    if (this.setting.profile.readings?.includes(name)) this.cite(choiceEntry(name).clause, "reading");
    if (this.setting.typical) return this.oneOf(values);
    const question = kind ? name + kind : name;
    this.chosen ??= new Map();
    const answer = this.chosen.get(question) ?? this.oneOf(values);
    this.chosen.set(question, answer);
    return answer as ChoiceValue<Name>;
  }

  allows<Name extends ChoiceName>(name: Name, value: ChoiceValue<Name>): boolean {
    return (this.setting.profile.choices[name] as readonly string[]).includes(value);
  }

  cite(clause: ClauseId, facet: Facet, pid = ANYONE, signals = 0): void {
    this.citations.push({ clause, facet, pid, signals, actor: this.actor });
  }

  /** Does something as part of another call than the step's own. */
  during<T>(step: Step, work: () => T): T {
    const outer = this.step;
    [this.step, this.actor, this.call] = [step, step.actor, step.call];
    this.setting.reached?.families.add(familyOf(step.call));
    const { newborn } = this;
    if (this.isWatchful && !findProcess(this.before, step.actor))
      this.newborn = new Visits(withProcesses(this, this.processes.map(copyOf)), step);
    const result = work();
    this.newborn = newborn;
    [this.step, this.actor, this.call] = [outer, outer.actor, outer.call];
    return result;
  }

  visit(about: About = {}): Visit {
    const { before, step, trail } = this;
    if (trail.visits?.step === step) return trail.visits.about(about, this.within, this.subject);
    if (this.newborn?.step === step) return this.newborn.about(about, this.within, this.subject);
    if (!findProcess(before, step.actor)) return new Visits(this, step).about(about, this.within, this.subject);
    trail.visits = new Visits(before, step);
    return trail.visits.about(about, this.within, this.subject);
  }

  /** The deviations at sites of this name, of whatever kind. */
  deviationsAt(name: string): readonly Deviation[] {
    this.setting.reached?.names.add(name);
    return this.decider?.at(name) ?? NO_DEVIATIONS;
  }

  mayDeviateAt(name: string): boolean {
    return this.deviationsAt(name).length > 0 || this.setting.watcher !== undefined;
  }

  follows(deviation: Deviation, visit: Visit): boolean {
    return this.decider?.follows(deviation, visit) ?? false;
  }

  /** The deviation, among those with these edits, that is followed at a site. */
  deviation(
    kind: SiteKind,
    name: string,
    edits: readonly Edit[],
    about?: About,
    truth?: boolean,
  ): Deviation | undefined {
    const { watcher } = this.setting;
    let visit: Visit | undefined;
    if (watcher) {
      visit = this.visit(about);
      watcher({ kind, name }, visit, truth);
    }
    for (const each of this.deviationsAt(name)) {
      if (each.kind !== kind || !edits.includes(each.edit)) continue;
      visit ??= this.visit(about);
      if (this.follows(each, visit)) return each;
    }
    return undefined;
  }

  finish(): World {
    const { processes, terminals, named, outsiderReaps, before } = this;
    if (processes === before.processes && terminals === before.terminals) return before;
    return { processes, terminals, named, outsiderReaps };
  }
}
