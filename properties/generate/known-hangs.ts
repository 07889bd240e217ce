import type { Setting } from "../../models/machine/draft.js";
import { type Outcome, typicalOutcome } from "../../models/machine/step.js";
import { findProcess, INITIAL_WORLD, type World } from "../../models/state/world.js";
import type { Target } from "../../spec/target.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { CallName, Script, Step } from "../../spec/vocabulary.js";
import { SITUATION_BITS, situationOf } from "../judge/situation.js";

/** Steps of one call, decided by the same clauses, whose callers' situations agree with `bits` within `mask`. */
export interface KnownHang {
  readonly call: CallName;
  readonly path: string;
  readonly bits: number;
  readonly mask: number;
}

/** A call that has hung on this many paths is avoided altogether. */
const HOPELESS = 4;
/** A step that has hung so often is avoided, though it does not do so every time. */
const TOO_OFTEN = 3;
const CUT = { kind: "cut", reason: "the next step was like one that hung or crashed" } as const;

function likenessOf(world: World, step: Step, { citations }: Outcome): KnownHang {
  const clauses = citations.flatMap(({ clause, facet }) => (facet === "gate" || facet === "value" ? clause : []));
  const actor = findProcess(world, step.actor);
  const hasChild = world.processes.some(({ parent }) => parent === step.actor);
  const bits = actor ? situationOf(world, actor) | (+hasChild << SITUATION_BITS) : 0;
  return { call: step.call, path: `${step.call} ${[...new Set(clauses)].sort()}`, bits, mask: -1 };
}

function* likenesses(steps: readonly Step[], setting: Setting): Generator<KnownHang> {
  let world = INITIAL_WORLD;
  for (const step of steps) {
    const outcome = typicalOutcome(world, step, setting);
    yield likenessOf(world, step, outcome);
    world = outcome.world;
  }
}

/**
 * Each hang or crash costs a time limit and a restart, so scripts are cut short before steps like those that had one.
 * Only what all the fatal steps of a kind have in common is avoided.
 */
export class KnownHangs {
  /** The first trace of each. */
  readonly traces: Trace[] = [];
  private readonly byPath = new Map<string, KnownHang>();
  private readonly suspects = new Map<string, number>();

  constructor(
    private readonly setting: Setting,
    known: readonly KnownHang[] = [],
  ) {
    this.add(known);
  }

  get known(): KnownHang[] {
    return [...this.byPath.values()];
  }

  add(knownHangs: readonly KnownHang[]): void {
    for (const knownHang of knownHangs) {
      const { bits, mask } = this.byPath.get(knownHang.path) ?? knownHang;
      this.byPath.set(knownHang.path, { ...knownHang, mask: mask & knownHang.mask & ~(bits ^ knownHang.bits) });
    }
  }

  avoid(trace: Trace): void {
    if (isFatal(trace.interruption)) this.add([...likenesses(scriptOf(trace).steps, this.setting)].slice(-1));
  }

  /** Avoids it, and keeps the trace if it is the first of its kind. */
  learn(trace: Trace): void {
    const count = this.byPath.size;
    this.avoid(trace);
    if (this.byPath.size > count) this.traces.push(trace);
  }

  /** Runs scripts, as many as there is time for. */
  async run(target: Target, scripts: readonly Script[], isOver: () => boolean = () => false): Promise<Trace[]> {
    const traces: Trace[] = [];
    while (traces.length < scripts.length && !(traces.length > 0 && isOver())) {
      const whole = scripts.slice(traces.length);
      const safe = whole.map((script) => this.safePart(script));
      for (const [index, trace] of (await target.run(safe, this.byPath.size > 0 && !target.isInProcess)).entries()) {
        if (await this.comesAgain(target, trace)) this.learn(trace);
        traces.push(safe[index] !== whole[index] && !trace.interruption ? { ...trace, interruption: CUT } : trace);
      }
    }
    return traces;
  }

  /** A target that has worn out goes down in whatever step comes next, and that step is no known hang. */
  private async comesAgain(target: Target, trace: Trace): Promise<boolean> {
    if (!isFatal(trace.interruption)) return false;
    const script = scriptOf(trace);
    const path = [...likenesses(script.steps, this.setting)].at(-1)?.path ?? "";
    const count = (this.suspects.get(path) ?? 0) + 1;
    this.suspects.set(path, count);
    if (target.isInProcess || this.byPath.has(path) || count >= TOO_OFTEN) return true;
    if (isFatal((await target.run([script], true))[0]?.interruption)) return true;
    this.traces.push(trace);
    return false;
  }

  safePart(script: Script): Script {
    if (this.byPath.size === 0) return script;
    const first = [...likenesses(script.steps, this.setting)].findIndex((each) => this.isLikeOne(each));
    return first < 0 ? script : { ...script, steps: script.steps.slice(0, first) };
  }

  isAhead(before: World, step: Step, outcome: Outcome): boolean {
    return this.known.some(({ call }) => call === step.call) && this.isLikeOne(likenessOf(before, step, outcome));
  }

  private isLikeOne({ call, path, bits }: KnownHang): boolean {
    const knownHang = this.byPath.get(path);
    return (
      (!!knownHang && !((knownHang.bits ^ bits) & knownHang.mask)) ||
      this.known.filter((each) => each.call === call).length >= HOPELESS
    );
  }
}
