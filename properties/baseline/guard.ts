import type { Capability } from "../../spec/capabilities.js";
import type { Profile } from "../../spec/profile.js";
import { hasRace } from "../../spec/races.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import type { Standard } from "../verdict/ruling.js";
import { asOfVersion1 } from "./age.js";
import { type Recorded, traceOf } from "./answers.js";
import { type Change, type Comparison, compare, settle } from "./compare.js";
import {
  assertRecordedUnder,
  distrustOf,
  ownEntryOf,
  type Showing,
  scripted,
  showingOf,
  standardOf,
} from "./entries.js";
import { type Baseline, type Entry, textOf } from "./format.js";
import { namedScripts } from "./plan.js";

/** One script of a guard, and what its runs have shown so far. */
export interface Check {
  readonly script: Script;
  readonly recorded?: Recorded;
  /** Those whose own script it is. */
  readonly entries: Entry[];
  readonly runs: Comparison[];
  /** Names the place of a step, for a trace that the user gave. */
  where?: (index: number) => string;
}

/** Sets traces beside a baseline. It runs nothing, so it is the same guard for a live target and for a log. */
export class Guard {
  readonly standard: Standard;
  readonly checks: readonly Check[];
  /** The entries that some trace with no recording needed. */
  readonly met = new Set<Entry>();
  private readonly strangers: Check[] = [];
  private readonly byText = new Map<string, Check>();
  private readonly byName = new Map<string, Check>();
  private readonly showings = new Map<Entry, Showing[]>();

  constructor(
    readonly baseline: Baseline,
    profile: Profile,
  ) {
    assertRecordedUnder(baseline, profile);
    this.standard = standardOf(baseline, profile);
    const distrust = distrustOf(baseline);
    const add = ({ name, steps }: Script, recorded?: Recorded): Check => {
      const text = textOf({ steps });
      const check = this.byText.get(text) ?? { script: { name, steps, distrust }, recorded, entries: [], runs: [] };
      this.byText.set(text, check);
      if (name) this.byName.set(name, check);
      return check;
    };
    for (const recorded of baseline.recording?.scripts ?? []) add(recorded, recorded);
    for (const entry of scripted(baseline)) add(scriptOf(entry)).entries.push(entry);
    for (const script of baseline.recording ? [] : namedScripts().map(asOfVersion1))
      if (script.steps.length > 0) add(script);
    this.checks = [...this.byText.values()];
  }

  /** The checks that have been run. */
  get done(): Check[] {
    return [...this.checks.filter(({ runs }) => runs.length > 0), ...this.strangers];
  }

  /** What the target could do when it was recorded, and no longer can. */
  lostOf(capabilities: readonly Capability[]): string[] {
    return this.baseline.recording?.capabilities.filter((name) => !capabilities.some((each) => each === name)) ?? [];
  }

  take(check: Check, trace: Trace): Comparison {
    const comparison = check.recorded ? compare(check.recorded, trace, this.standard) : this.judged(trace);
    check.runs.push(comparison);
    for (const entry of check.entries) this.note(entry, showingOf(entry, trace, this.standard));
    return comparison;
  }

  /** Takes a trace from a file or a log, whether or not the baseline has its script. */
  takeAny(given: Trace, where: Check["where"]): void {
    const trace = { ...given, distrust: [...new Set([...(given.distrust ?? []), ...distrustOf(this.baseline)])] };
    const text = textOf(scriptOf(trace));
    const named = this.byName.get(trace.name ?? "");
    const check =
      this.byText.get(text) ??
      (named && `${textOf(named.script)}\n`.startsWith(text && `${text}\n`) ? named : undefined);
    // A trace that was written by hand says too little to be set beside a recording.
    if (check && (trace.start?.complete || !check.recorded)) {
      check.where = where;
      this.take(check, trace);
      return;
    }
    const comparison = this.judged(trace);
    if (comparison !== "same") this.strangers.push({ script: scriptOf(trace), entries: [], runs: [comparison], where });
  }

  /** With no recording, a failure is known only if it is an entry's own script, or the deviations allow it. */
  private judged(trace: Trace): Comparison {
    const entries = scripted(this.baseline);
    const { failures, observations } = judge(trace, this.standard.tolerant);
    const own = failures.length > 0 ? ownEntryOf(trace, entries, this.standard) : undefined;
    const isFollowed = ({ deviations }: Entry): boolean =>
      observations.some((each) => each.isFollowed && deviations?.includes(each.deviation));
    for (const entry of entries) if (entry === own || isFollowed(entry)) this.met.add(entry);
    const failure = failures.find(
      (each) => !own || each.index >= scriptOf(own).steps.length || (isFatal(each) && !own.interruption),
    );
    return failure ? { kind: "worse", trace, index: failure.index, now: failure.observed, failure } : "same";
  }

  private note(entry: Entry, showing: Showing): void {
    this.showings.set(entry, [...(this.showings.get(entry) ?? []), showing]);
  }

  /** An entry is there if its script showed it once, and fixed if that passed each time. Undefined if it was not run. */
  showingOf(entry: Entry): Showing | undefined {
    const showings = this.showings.get(entry) ?? [];
    return (["shown", "changed", "fixed", "unchecked"] as const).find((each) => showings.includes(each));
  }

  /** To pass a few times proves nothing of an entry that is known to come and go. */
  isSteady(entry: Entry): boolean {
    const { recorded } = this.byText.get(textOf(scriptOf(entry))) as Check;
    return !entry.intermittent && !recorded?.others && !hasRace(scriptOf(entry));
  }

  get fixed(): Entry[] {
    return scripted(this.baseline).filter((entry) => this.showingOf(entry) === "fixed" && this.isSteady(entry));
  }

  get changes(): (Change & Pick<Check, "script" | "where">)[] {
    return this.done.flatMap(({ runs, script, where }) => {
      const change = settle(runs);
      return typeof change === "string" ? [] : { ...change, script, where };
    });
  }

  /** An entry's own script, and those that the recording shows to fail under its id or by one of its deviations. */
  checksFor(entry: Entry): Check[] {
    const { profile, tolerant } = this.standard;
    const ids = judge(entry, profile).failures.slice(-1).map(failureId);
    return this.checks.filter(({ entries, recorded, script }) => {
      if (entries.includes(entry) || !recorded) return entries.includes(entry);
      const trace = traceOf(recorded, { distrust: script.distrust });
      const { failures } = judge(trace, profile);
      if (failures.length === 0 || failures.some((failure) => ids.includes(failureId(failure))))
        return failures.length > 0;
      return judge(trace, tolerant).observations.some(
        (each) => each.isFollowed && entry.deviations?.includes(each.deviation),
      );
    });
  }
}
