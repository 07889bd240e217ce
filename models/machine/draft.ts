import type { ChoiceName, ChoiceValue } from "../../spec/choices.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import type { Profile } from "../../spec/profile.js";
import type { SignalSet } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import type { CallName } from "../../spec/vocabulary.js";
import { copyOf, type Writable } from "../state/copy.js";
import { nameBit, type Process, type Terminal, terminalAt, type World } from "../state/world.js";
import type { Trail } from "./trail.js";

/**
 * What a clause decided. Of the result: `gate` whether the call fails, `value` what it returns, and `note` the
 * definitions that those rest on. `signal` is one that was sent or thrown away, and `silence` one that must not be sent.
 */
export type Facet =
  "gate" | "value" | "note" | "state" | "pgid" | "sid" | "ctty" | "foreground" | "dispositions" | "signal" | "silence";

export const ANYONE = 0;

export interface Citation {
  readonly clause: ClauseId;
  readonly facet: Facet;
  readonly pid: number;
  readonly signals: SignalSet;
  /** The call at work, which for a signal to a stopped process is that of an earlier step. */
  readonly call: CallName;
}

/** The system that the model is asked about. */
export interface Setting {
  readonly profile: Profile;
  readonly privileged?: boolean;
  /** Take the first way through whatever the profile leaves open, so that only races give several outcomes. */
  readonly typical?: boolean;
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
  chosen: Partial<Record<ChoiceName, string>> | undefined;
  private ownProcesses = 0;

  constructor(
    private readonly before: World,
    public call: CallName,
    readonly setting: Setting,
    readonly trail: Trail,
  ) {
    this.processes = before.processes;
    this.terminals = before.terminals;
    this.named = before.named;
    this.outsiderReaps = before.outsiderReaps;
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
      this.terminals = this.terminals.with(index, { ...terminalAt(this, index) });
    }
    return terminalAt(this, index);
  }

  add(process: Process): void {
    this.processes = [...this.processes, process];
    this.named |= nameBit(process.pid);
  }

  reap(pid: number): void {
    this.processes = this.processes.filter((process) => process.pid !== pid);
  }

  /** Any of these, where nothing says which. */
  oneOf<T>(options: readonly T[]): T {
    return options[options.length === 1 || this.setting.typical ? 0 : this.trail.pick(options.length)] as T;
  }

  /** The profile's answer to a question that POSIX leaves open, or each of its answers. */
  choose<Name extends ChoiceName>(name: Name): ChoiceValue<Name> {
    const values: readonly ChoiceValue<Name>[] = this.setting.profile.choices[name];
    if (values.length === 1 || this.setting.typical) return values[0] as ChoiceValue<Name>;
    this.chosen ??= {};
    this.chosen[name] ??= this.oneOf(values);
    return this.chosen[name] as ChoiceValue<Name>;
  }

  allows<Name extends ChoiceName>(name: Name, value: ChoiceValue<Name>): boolean {
    return (this.setting.profile.choices[name] as readonly string[]).includes(value);
  }

  cite(clause: ClauseId, facet: Facet, pid = ANYONE, signals = 0, call: CallName = this.call): void {
    this.citations.push({ clause, facet, pid, signals, call });
  }

  note(applies: boolean, clause: ClauseId): void {
    if (applies) this.cite(clause, "note");
  }

  returns(result: Result, clause: ClauseId): Result {
    this.cite(clause, "value");
    return result;
  }

  finish(): World {
    const { processes, terminals, named, outsiderReaps, before } = this;
    if (processes === before.processes && terminals === before.terminals) return before;
    return { processes, terminals, named, outsiderReaps };
  }
}
