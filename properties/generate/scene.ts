import { holds } from "../../models/effects/descriptors.js";
import { childrenOf, findProcess, NOBODY, type Process, type World } from "../../models/state/world.js";
import type { Capability } from "../../spec/capabilities.js";
import { MAX_PROCESSES, P0, UNUSED } from "../../spec/ids.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import { DESCRIPTORS, type Descriptor, masterOf, slaveOf } from "../../spec/vocabulary.js";
import type { Dice } from "./dice.js";

/** A world, with ways to pick actors and arguments that mean something in it. */
export class Scene {
  readonly running: readonly Process[];

  constructor(
    readonly world: World,
    readonly dice: Dice,
    private readonly maxProcesses: number,
    /** Ids that recent steps did something to. Faults tend to show when those are used again. */
    private readonly recent: readonly number[],
    readonly has: (capability: Capability) => boolean,
  ) {
    this.running = world.processes.filter(({ state }) => state === "running");
  }

  /** The name of the next new process, if there is room for `count` more. */
  nextName(count = 1): number | undefined {
    const used = 32 - Math.clz32(this.world.named);
    return used + count <= MAX_PROCESSES && this.world.processes.length + count <= this.maxProcesses
      ? P0 + used
      : undefined;
  }

  actor(prefer?: (process: Process) => boolean): Process {
    const preferred = prefer && this.dice.chance(85) ? this.actorWho(prefer) : undefined;
    return preferred ?? this.actorWho(() => true) ?? (this.running[0] as Process);
  }

  actorWho(fits: (process: Process) => boolean): Process | undefined {
    return this.choose(this.running.filter(fits));
  }

  processWho(fits: (process: Process) => boolean): Process | undefined {
    return this.choose(this.world.processes.filter(fits));
  }

  parentOf(process: Process): Process | undefined {
    const parent = findProcess(this.world, process.parent);
    return parent?.state === "running" ? parent : undefined;
  }

  /** Any name that has been used, reaped or not. */
  anyName(): number {
    return (
      (this.dice.chance(50) && this.dice.any(this.recent)) || P0 + this.dice.below(32 - Math.clz32(this.world.named))
    );
  }

  oddId(): number {
    return this.dice.of([0, -1, UNUSED]);
  }

  /** An id of any kind, meant as a process. */
  pid(caller: Process): number {
    const roll = this.dice.below(100);
    if (roll < 12) return this.oddId();
    if (roll < 32) return this.dice.of([0, caller.pid]);
    return (roll < 60 && this.choose(childrenOf(this.world, caller.pid))?.pid) || this.anyName();
  }

  /** An id of any kind, meant as a group. */
  pgid(caller: Process): number {
    const roll = this.dice.below(100);
    if (roll < 10) return this.oddId();
    if (roll < 40) return this.anyName();
    const member = this.processWho((process) => roll < 55 || process.sid === caller.sid);
    return member?.pgid ?? caller.pgid;
  }

  /** The caller's own terminal, else one that is in use, else mostly the first. */
  terminal(caller: Process): number {
    if (caller.terminal !== NO_TERMINAL && this.dice.chance(90)) return caller.terminal;
    const used = this.world.terminals.findIndex(({ session }) => session !== NOBODY);
    return used >= 0 && this.dice.chance(60) ? used : +this.dice.chance(25);
  }

  /** A descriptor of any kind, mostly the slave of the caller's terminal. */
  fd(caller: Process, mayBeMaster = true): Descriptor {
    const roll = this.dice.below(100);
    if (roll < 25 && holds(caller, "devtty")) return "devtty";
    if (roll < 82) return slaveOf(this.terminal(caller));
    if (roll < 91 && mayBeMaster) return masterOf(this.terminal(caller));
    return this.dice.of(mayBeMaster ? DESCRIPTORS : ["tty0", "tty1", "devtty", "nontty", "badfd"]);
  }

  private choose(processes: readonly Process[]): Process | undefined {
    if (processes.length < 2 || !this.dice.chance(30)) return this.dice.any(processes);
    const id = this.dice.any(this.recent);
    return this.dice.any(processes.filter(({ pid, pgid }) => pid === id || pgid === id)) ?? this.dice.any(processes);
  }
}
