import { constants } from "node:os";
import { errorAt, NoVerdict, unknown } from "../../spec/errors.js";
import { idName, P0 } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { hasRace, withoutRace } from "../../spec/races.js";
import type { Scenario } from "../../spec/script/parse.js";
import type { Target, TargetInfo } from "../../spec/target.js";
import { isErrno, type Trace } from "../../spec/trace.js";
import { isBirth, READ_BACKS, type Script } from "../../spec/vocabulary.js";
import { probesAsOf } from "../baseline/age.js";
import type { Baseline } from "../baseline/format.js";
import { Guard } from "../baseline/guard.js";
import { outcomeOf } from "../baseline/outcome.js";
import type { Sample } from "../diagnose/evidence.js";
import { faultyReader } from "../diagnose/read-back.js";
import { KnownHangs } from "../generate/known-hangs.js";
import { partToRepeat } from "../generate/support.js";
import type { Case, Failure } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { laterViolation } from "../judge/violations.js";
import { Repeater, TRIES } from "../races/repeat.js";
import { calibrations } from "../scenarios/index.js";
import { Experiments } from "../shrink/experiments.js";
import { withProbes } from "../verdict/probes.js";
import { type Report, reportOf } from "../verdict/report.js";
import { assertJudgedEnough, hasFindings } from "../verdict/status.js";
import { Inquiry } from "./inquiry.js";
import { Investigator } from "./investigator.js";

const MOST_NOTES = 10;
/** Traces are studied some at a time, so that each has others as evidence and a long log need not be held whole. */
const BATCH_STEPS = 8000;

const ERRNOS = Object.keys(constants.errno);

/** A system may have errnos of its own, so a trace that has one is judged all the same. */
const mayBeMisspelt = (result: string): boolean => isErrno(result) && /^E\D/.test(result) && !ERRNOS.includes(result);

const isOfReadBack = ({ mismatch }: Failure): boolean => READ_BACKS.some((field) => field === mismatch?.field);

interface Given extends Sample {
  readonly where: (index: number) => string;
  readonly isReplay?: boolean;
  /** Told why the trace was not judged to its end, if it was not. */
  readonly onUndecided?: (reason: string) => void;
}

/** Judges the traces that it is given, as they are: with no target to ask, nothing is shrunk or confirmed. */
export class Review {
  readonly inquiry: Inquiry;
  /** With a baseline nothing is learned. */
  readonly guard: Guard | undefined;
  private readonly shortfalls: string[] = [];
  private readonly remarks: string[] = [];
  /** Told of each trace as it comes. */
  onTrace: ((trace: Trace) => void) | undefined;
  private waiting: Given[] = [];
  private waitingSteps = 0;
  private hasEvidence = false;
  private isCalibrated = false;

  constructor(
    readonly profile: Profile,
    readonly info?: TargetInfo,
    private readonly baseline?: Baseline,
    /** Whether what the agent's probes found belongs in the report. A replay is about its own scripts. */
    private readonly hasProbes = false,
  ) {
    this.inquiry = new Inquiry({ profile, tolerant: profile });
    this.guard = baseline && new Guard(baseline, profile);
  }

  /** Something was asked for and not judged, which rules out a pass. */
  fallShort(note: string): void {
    if (this.shortfalls.length < MOST_NOTES) this.shortfalls.push(note);
  }

  add(given: Given): void {
    this.onTrace?.(given.trace);
    this.waiting.push(given);
    this.waitingSteps += given.trace.steps.length + 1;
    if (this.waitingSteps > BATCH_STEPS) this.flush();
  }

  /** A trace as it stands in a file. */
  addScenario(
    trace: Trace,
    { line, steps }: Scenario,
    file: string,
    isReplay = false,
    repeats?: Case["repeats"],
  ): void {
    const named = new Set([P0]);
    for (const { step, result, line: at = line } of isReplay ? [] : steps) {
      if (!named.has(step.actor) && result !== undefined && result !== "skipped")
        throw errorAt(file, at, `${idName(step.actor)} has a result, but no earlier step forks or spawns it`);
      if (isBirth(step)) named.add(step.child);
      if (result && mayBeMisspelt(result)) this.remark(`${file}:${at} has an ${unknown("errno", result, ERRNOS)}`);
    }
    this.add({
      trace,
      isReplay,
      repeats,
      where: (index) => `${file}:${steps[index]?.line ?? line}`,
      onUndecided: (reason) => this.fallShort(`${file}:${line} was not judged to its end: ${reason}.`),
    });
  }

  async replay(target: Target, scenario: Scenario, file: string): Promise<Trace> {
    const setting = { profile: this.profile, privileged: target.info.privileged };
    const { script, lacks } = partToRepeat(scenario, new Set(target.info.capabilities), setting);
    const isRace = hasRace(script) && !lacks && target.info.raceCpus;
    const raced = isRace ? await new Repeater(target, this.profile).failures(script, TRIES, false) : undefined;
    const tries = scenario.intermittent && !hasRace(script) && !lacks ? TRIES : 1;
    const { trace, hasFailed } = raced?.found[0]
      ? { trace: raced.found[0].trace, hasFailed: true }
      : await this.untilFailure(target, lacks ? withoutRace(script) : script, tries);
    if (!this.isCalibrated && !this.guard && judge(trace, this.profile).failures.some(isOfReadBack))
      await this.calibrate(target);
    const cut = lacks && ({ kind: "cut", reason: `the target lacks ${lacks}` } as const);
    const repeats = raced && { shown: raced.found.length, tries: raced.tries };
    if (repeats ? repeats.shown === 0 : tries > 1 && !hasFailed)
      this.remark(
        `The ${repeats ? "race" : "script"} at ${file}:${scenario.line} passed ${repeats?.tries ?? tries} tries, which does not prove that it always does.`,
      );
    this.addScenario({ ...trace, interruption: trace.interruption ?? cut }, scenario, file, true, repeats);
    return trace;
  }

  /** The first trace that fails, or else the last. */
  private async untilFailure(
    target: Target,
    script: Script,
    tries: number,
  ): Promise<{ trace: Trace; hasFailed: boolean }> {
    for (let made = 1; ; made++) {
      const [trace] = (await target.run([script])) as [Trace];
      const hasFailed = tries > 1 && judge(trace, this.profile).failures.length > 0;
      if (hasFailed || made === tries) return { trace, hasFailed };
    }
  }

  /** A wrong state may be the fault of the call that read it back. */
  private async calibrate(target: Target): Promise<void> {
    this.isCalibrated = true;
    const experiments = new Experiments(target, this.profile);
    const clock = { isLate: () => false, isTimeUp: () => false };
    await new Investigator(this.inquiry, experiments, new KnownHangs(experiments.setting), clock).calibrate(
      calibrations(),
    );
  }

  /** Throws if nothing was judged. With `mayBeIdle`, such a report is `interrupted`. */
  report({ mayBeIdle = false } = {}): Report {
    this.flush();
    const { profile, guard, inquiry, info } = this;
    const { tally } = inquiry;
    const guarded = guard && outcomeOf(guard);
    const rest = {
      ...guarded,
      notes: [...(guarded?.notes ?? []), ...this.shortfalls, ...this.remarks],
      interrupted: this.shortfalls.length > 0 || undefined,
    };
    const report = guard ? reportOf(profile, tally, info, rest) : inquiry.report(info, rest);
    if (!this.hasEvidence && report.findings.length + report.known.length === 0) {
      const cause = this.shortfalls[0] ?? this.remarks[0] ?? "no step has a result. To run a script, use replay";
      if (mayBeIdle) return { ...report, interrupted: true };
      throw new NoVerdict(`nothing was judged: ${cause}`);
    }
    if (!this.hasProbes || !info) return report;
    const [known, ofProbes] = probesAsOf(this.baseline, info);
    const whole = withProbes(
      { ...report, notes: [...report.notes, ...ofProbes] },
      known,
      profile,
      this.baseline?.entries,
    );
    if (!hasFindings(whole) && !whole.interrupted) assertJudgedEnough(tally);
    return whole;
  }

  remark(note: string): void {
    if (this.remarks.length < MOST_NOTES) this.remarks.push(note);
  }

  flush(): void {
    const { waiting } = this;
    [this.waiting, this.waitingSteps] = [[], 0];
    if (!this.guard) this.suspectReaders(waiting.map(({ trace }) => trace));
    const samples = waiting.map((given) => this.count({ ...given, trace: this.inquiry.trusted(given.trace) }));
    if (!this.guard) this.inquiry.take(samples);
  }

  private suspectReaders(traces: readonly Trace[]): void {
    for (;;) {
      const suspect = faultyReader(
        traces.map((trace) => this.inquiry.trusted(trace)),
        this.profile,
      );
      if (!suspect) return;
      this.inquiry.giveUp(suspect.field, suspect.call);
    }
  }

  private count(given: Given): Sample {
    const { trace, where, isReplay, onUndecided } = given;
    const { undecided, steps, derailed } = this.inquiry.tally.judge(trace);
    this.guard?.takeAny(trace, where);
    this.hasEvidence ||= trace.steps
      .slice(0, steps)
      .some(({ result, seen }) => result !== "skipped" && (result !== undefined || seen));
    const skipped = isReplay ? trace.steps.findIndex(({ result }) => result === "skipped") : -1;
    if (skipped >= 0)
      this.remark(
        `${where(skipped)} was skipped: it cannot be made in that state, or by a process that is not running.`,
      );
    if (undecided) onUndecided?.(undecided);
    // Whoever replays a script wants to see its end, and the invariants need no model to be checked there.
    return { ...given, later: isReplay && derailed ? laterViolation(trace, steps, this.profile) : undefined };
  }
}
