import { NoVerdict } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import type { Scenario } from "../../spec/script/parse.js";
import type { Target, TargetInfo } from "../../spec/target.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import { supportedPart } from "../generate/support.js";
import { type Failure, failureId, isExplainedBy } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { laterViolation } from "../judge/violations.js";
import { type Baseline, sameId } from "../report/baseline.js";
import { findingOf } from "../report/finding.js";
import { type Report, reportOf } from "../report/report.js";
import type { Specimen } from "../shrink/experiments.js";
import { Tally } from "./tally.js";

const MOST_NOTES = 10;

/** Judges the traces that it is given, as they are. For each fault it keeps the one that shows it soonest. */
export class Review {
  private readonly tally = new Tally();
  private readonly shortest = new Map<string, Specimen & { where: string }>();
  private readonly shortfalls: string[] = [];
  private readonly remarks: string[] = [];
  private readonly passed = new Set<string>();
  private hasEvidence = false;

  constructor(
    readonly profile: Profile,
    private readonly info?: TargetInfo,
    private readonly baseline?: Baseline,
  ) {}

  /** Something was asked for and not judged, which rules out a pass. */
  fallShort(note: string): void {
    if (this.shortfalls.length < MOST_NOTES) this.shortfalls.push(note);
  }

  /** `where` names the place of a step. Gives why the trace was not judged to its end, if it was not. */
  add(trace: Trace, where: (index: number) => string, isReplay = false): string | undefined {
    const verdict = this.tally.judge(trace, this.profile);
    const { undecided, steps } = verdict;
    // Whoever replays a script wants to see its end, and the invariants need no model to be checked there.
    const failures = [
      ...verdict.failures,
      ...(isReplay && verdict.derailed ? laterViolation(trace, steps, this.profile) : []),
    ];
    this.hasEvidence ||= trace.steps
      .slice(0, steps)
      .some(({ result, seen }) => result !== "skipped" && (result !== undefined || seen));
    const skipped = isReplay ? trace.steps.findIndex(({ result }) => result === "skipped") : -1;
    if (skipped >= 0 && this.remarks.length < MOST_NOTES)
      this.remarks.push(
        `${where(skipped)} was skipped: it cannot be made in that state, or by a process that is not running.`,
      );
    if (trace.name && failures.length === 0 && !undecided) this.passed.add(trace.name.toLowerCase());
    for (const failure of failures) {
      const best = this.shortest.get(failureId(failure))?.failure.index ?? Number.POSITIVE_INFINITY;
      if (failure.index < best) this.shortest.set(failureId(failure), { failure, trace, where: where(failure.index) });
    }
    return undecided;
  }

  /** A trace as it stands in a file. */
  addScenario(trace: Trace, { line, steps }: Scenario, file: string, isReplay = false): void {
    const undecided = this.add(trace, (index) => `${file}:${steps[index]?.line ?? line}`, isReplay);
    if (undecided) this.fallShort(`${file}:${line} was not judged to its end: ${undecided}.`);
  }

  async replay(target: Target, scenario: Scenario, file: string): Promise<Trace> {
    const setting = { profile: this.profile, privileged: target.info.privileged };
    const { script, lacks } = supportedPart(scriptOf(scenario), new Set(target.info.capabilities), setting);
    const [trace] = (await target.run([script])) as [Trace];
    const cut = lacks && ({ kind: "cut", reason: `the target lacks ${lacks}` } as const);
    this.addScenario({ ...trace, interruption: trace.interruption ?? cut }, scenario, file, true);
    return trace;
  }

  report(): Report {
    if (!this.hasEvidence && this.shortest.size === 0) {
      const cause = this.shortfalls[0] ?? this.remarks[0] ?? "no step has a result. To run a script, use replay";
      throw new NoVerdict(`nothing was judged: ${cause}`);
    }
    const entries = this.baseline?.entries ?? [];
    const isKnown = (id: string): boolean => entries.some(({ name }) => sameId(name, id));
    const causes: Failure[] = entries.flatMap((entry) => judge(entry, this.profile).failures);
    const all = [...this.shortest]
      .sort(([, a], [, b]) => a.failure.index - b.failure.index)
      .filter(([id, { failure }]) => {
        const isNew = !causes.some((cause) => isExplainedBy(failure, cause));
        causes.push(failure);
        return isNew || isKnown(id);
      })
      .map(([, specimen]) => findingOf(specimen, this.profile, { where: specimen.where }))
      .sort((a, b) => (a.id < b.id ? -1 : 1));
    const fixed = entries.filter(
      ({ name, intermittent }) =>
        !intermittent && this.passed.has(name.toLowerCase()) && !all.some(({ id }) => sameId(id, name)),
    );
    return reportOf(this.profile, this.tally, this.info, {
      findings: all.filter(({ id }) => !isKnown(id)),
      known: all.filter(({ id }) => isKnown(id)),
      fixed: fixed.map(({ name }) => name),
      notes: [...this.shortfalls, ...this.remarks],
      interrupted: this.shortfalls.length > 0 || undefined,
    });
  }
}
