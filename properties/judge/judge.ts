import type { Setting } from "../../models/machine/draft.js";
import { type Outcome, outcomes, TooManyOrders } from "../../models/machine/step.js";
import { checkState, checkTransition, isExcused, type Violation } from "../../models/state/invariants.js";
import { fits } from "../../models/state/results.js";
import { distinctWorlds, INITIAL_WORLD, type World } from "../../models/state/world.js";
import { idName } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { isErrno, type Observation, type Trace, type TraceStep } from "../../spec/trace.js";
import { blameState, mostTelling } from "./blame-state.js";
import { compare, without } from "./compare.js";
import type { Coverage } from "./coverage.js";
import { diagnose } from "./diagnose.js";
import { type Failure, failureId } from "./failure.js";
import { otherChoice } from "./other-choice.js";
import { Aliases, clausesAgainstReuse, isStillRemembered, reusedId } from "./reuse.js";
import { ofInvariant } from "./violations.js";

/** With read-back there are a handful. Only a long trace that shows almost nothing comes near this. */
const MAX_WORLDS = 4096;

export interface Verdict {
  readonly failures: readonly Failure[];
  /** How many steps were judged. */
  readonly steps: number;
  /** A failure left the state unknown, so the steps after it were not judged. */
  readonly derailed: boolean;
  /** Why the rest could not be judged, where that is no fault of the system's. */
  readonly undecided?: string;
  /** The worlds that are possible at the end. */
  readonly worlds: readonly World[];
  /** The most worlds that were possible at once. */
  readonly width: number;
}

/** Follows the set of worlds that a trace still permits. */
export class Judge {
  readonly failures: Failure[] = [];
  worlds: readonly World[];
  steps = 0;
  derailed = false;
  undecided: string | undefined;
  private readonly setting: Setting;
  private readonly aliases = new Aliases();
  private previous: Observation | undefined;

  constructor(
    private readonly profile: Profile,
    private readonly trace: Trace,
    private readonly coverage?: Coverage,
  ) {
    this.setting = { profile, privileged: trace.privileged };
    // A trace of results alone may come from a program whose outsider never reaps.
    const isObserved = trace.start !== undefined || trace.steps.some(({ seen }) => seen);
    this.worlds = isObserved ? [INITIAL_WORLD] : [INITIAL_WORLD, { ...INITIAL_WORLD, outsiderReaps: false }];
    this.previous = this.trusted(trace.start);
    const mismatches = this.previous ? compare(INITIAL_WORLD, this.previous, profile) : [];
    if (mismatches.length === 0) return;
    const start: Outcome = { result: "ok", world: INITIAL_WORLD, citations: [] };
    this.failures.push({ ...blameState("setsid", start, mostTelling(mismatches)), index: -1 });
    this.derailed = true;
  }

  get isOver(): boolean {
    return this.derailed || this.undecided !== undefined;
  }

  step(given: TraceStep): void {
    const current = this.inOwnTerms(given);
    if (!current) return;
    const { step, seen } = current;
    const before = this.worlds;
    const allowed =
      before.length === 1
        ? outcomes(before[0] as World, step, this.setting)
        : before.flatMap((world) => outcomes(world, step, this.setting));
    const possible = this.fitting(allowed, current, this.profile);

    const violation = this.violation(current, possible[0]?.world === before[0]);
    if (possible.length > 0) {
      this.coverage?.record(before[0] as World, current, possible);
      this.worlds = distinctWorlds(possible.map(({ world }) => world));
      if (violation) this.fail(ofInvariant(violation, current));
      this.derailed = violation !== undefined;
    } else {
      const { failures, worlds } = this.explain(allowed, current);
      for (const failure of failures) {
        const kind = violation && failure.kind === "state" ? "invariant" : failure.kind;
        this.fail({ ...failure, kind, invariant: violation?.invariant });
      }
      this.worlds = distinctWorlds(worlds);
      this.derailed = worlds.length === 0;
    }
    if (this.worlds.length > MAX_WORLDS) this.undecided = "the trace shows too little to tell which state it is in";
    this.previous = seen;
    this.steps++;
  }

  private fitting(allowed: readonly Outcome[], { result, seen }: TraceStep, profile: Profile): Outcome[] {
    return allowed.filter(
      (outcome) =>
        (result === undefined || fits(outcome.world, outcome.result, result)) &&
        (!seen || compare(outcome.world, seen, profile, this.trace.lateSigchld).length === 0),
    );
  }

  private explain(allowed: readonly Outcome[], current: TraceStep): ReturnType<typeof diagnose> {
    const diagnosis = diagnose(this.worlds, allowed, current, this.setting, this.trace.lateSigchld);
    const other = otherChoice(
      this.worlds,
      current.step,
      this.setting,
      (all, profile) => this.fitting(all, current, profile).length > 0,
    );
    const [first] = diagnosis.failures;
    if (!other || !first) return diagnosis;

    const answer = isErrno(first.answer) ? first.answer : other.answer;
    return {
      failures: [{ ...first, clause: other.clause, related: [], answer, plainId: failureId(first) }],
      worlds: diagnosis.worlds,
    };
  }

  private fail(failure: Omit<Failure, "index">): void {
    this.failures.push({ ...failure, index: this.steps });
    this.coverage?.add(failure.clause);
  }

  private trusted(seen: Observation | undefined): Observation | undefined {
    return seen && this.trace.distrust?.length ? without(seen, this.trace.distrust) : seen;
  }

  /** Deals with distrust and with pids that are given out again. Gives nothing if that is the end of the trace. */
  private inOwnTerms(given: TraceStep): TraceStep | undefined {
    const step = this.aliases.resolve(given.step);
    const seen = this.trusted(given.seen);
    const world = this.worlds[0] as World;
    const reused = reusedId(world, step, given.result);
    if (reused === undefined || !("child" in step))
      return step === given.step && seen === given.seen ? given : { step, result: given.result, seen };

    const [clause, ...related] = clausesAgainstReuse(world, reused);
    if (clause) {
      const summary = `${step.call} gave ${idName(reused)}, an id that is not free`;
      this.fail({
        kind: "result",
        clause,
        related,
        call: step.call,
        answer: "reused-id",
        summary,
        observed: idName(reused),
        allowed: ["a free id"],
      });
      this.derailed = true;
      this.steps++;
    } else if (isStillRemembered(world, reused)) {
      this.undecided = "a new process has the id that a session or a terminal still remembers";
    }
    this.aliases.add(reused, step.child);
    return this.isOver ? undefined : { step, result: idName(step.child), seen };
  }

  /** Checks the invariants on what was read back. A world that did not change, and still fits, has been checked. */
  private violation({ step, result, seen }: TraceStep, isUnchanged: boolean): Violation | undefined {
    const across =
      this.previous && result !== undefined ? checkTransition(this.previous, step, result, seen) : undefined;
    if (across && !isExcused(this.profile, across)) return across;
    return seen && !isUnchanged ? checkState(seen).find((violation) => !isExcused(this.profile, violation)) : undefined;
  }
}

function ofInterruption({ interruption, steps }: Trace): Failure[] {
  if (interruption?.kind !== "hang" && interruption?.kind !== "crash") return [];
  const { kind, reason, step } = interruption;
  const call = (step ?? steps.at(-1)?.step)?.call ?? "setsid";
  const summary = `${kind} ${step ? "in" : "after"} ${call}: ${reason}`;
  return [
    {
      kind,
      index: step ? steps.length : steps.length - 1,
      clause: "call.returns",
      related: [],
      call,
      answer: kind,
      summary,
      observed: kind,
      allowed: ["an end to the step"],
    },
  ];
}

export function judge(trace: Trace, profile: Profile, coverage?: Coverage): Verdict {
  const judging = new Judge(profile, trace, coverage);
  let width = 1;
  try {
    for (const step of trace.steps) {
      if (judging.isOver) break;
      judging.step(step);
      width = Math.max(width, judging.worlds.length);
    }
  } catch (error) {
    if (!(error instanceof TooManyOrders)) throw error;
    judging.undecided = error.message;
  }
  const { failures, steps, derailed, undecided } = judging;
  const { interruption } = trace;
  const isUnobserved = !derailed && (interruption?.kind === "cut" || interruption?.kind === "damaged");
  // Nothing that went before excuses a hang or a crash.
  return {
    failures: [...failures, ...ofInterruption(trace)],
    steps,
    derailed,
    worlds: judging.isOver ? [] : judging.worlds,
    width,
    undecided: undecided ?? (isUnobserved ? interruption.reason : undefined),
  };
}
