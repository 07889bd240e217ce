// A baseline for a target with no host attached: what to pack, and how logs become a recording.
import type { Capability } from "../../spec/capabilities.js";
import type { Profile } from "../../spec/profile.js";
import { hasRace } from "../../spec/races.js";
import type { TargetInfo } from "../../spec/target.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { isFatalAnswer } from "../baseline/answers.js";
import { type Baseline, textOf } from "../baseline/format.js";
import { type Check, Guard } from "../baseline/guard.js";
import { outcomeOf } from "../baseline/outcome.js";
import { nameFor, planFor, type Wishes } from "../baseline/plan.js";
import { distinct, RUNS } from "../baseline/record.js";
import { Take } from "../baseline/takes.js";
import type { Report } from "../verdict/report.js";
import { type Renewal, renewalOf } from "./recording.js";
import type { Review } from "./review.js";

/** One hang or crash would end the run, so a script that is known to have one stays out. */
export const isPackable = ({ recorded, entries, script }: Check): boolean =>
  !hasRace(script) &&
  ![...(recorded?.answers ?? []), ...(recorded?.others ?? [])].some(isFatalAnswer) &&
  !entries.some(({ interruption }) => isFatal(interruption));

export const guardScripts = (baseline: Baseline, profile: Profile): Script[] =>
  new Guard(baseline, profile).checks.filter(isPackable).map(({ script }) => script);

/** Each script several times, so that a log shows what varies. */
export function scriptsToRecord(
  old: Baseline | undefined,
  profile: Profile,
  capabilities: readonly Capability[],
  wishes: Wishes,
): Script[] {
  const checks = old ? new Guard({ ...old, profile: undefined }, profile).checks : [];
  const fatal = new Set(checks.filter((check) => !isPackable(check)).map(({ script }) => textOf(script)));
  const own = checks.flatMap(({ entries, script }) =>
    entries.length > 0 ? { steps: script.steps, name: nameFor("fault", script) } : [],
  );
  const scripts = [...planFor(capabilities, { profile }, wishes), ...own].filter(
    (script) => !fatal.has(textOf(script)),
  );
  return Array.from({ length: RUNS }, () => scripts).flat();
}

/** Keeps what the traces of `judge --update-baseline` show. */
export class LogRecorder {
  private readonly runs = new Map<string, Trace[]>();
  private readonly guard: Guard | undefined;

  constructor(
    private readonly old: Baseline | undefined,
    private readonly profile: Profile,
  ) {
    this.guard = old && new Guard({ ...old, profile: undefined }, profile);
  }

  add(trace: Trace): void {
    this.guard?.takeAny(trace, undefined);
    const script = scriptOf(trace);
    // Only an agent tells all that a guard will compare.
    if (!trace.start?.complete || hasRace(script)) return;
    const name = trace.name ?? nameFor("generated", script);
    this.runs.set(name, [...(this.runs.get(name) ?? []), trace]);
  }

  renewal(report: Report, { inquiry: { distrust } }: Review, info: TargetInfo | undefined): Renewal {
    const { old, guard, profile } = this;
    const recorded = [...this.runs].flatMap(([name, traces]) =>
      takesOf(name, traces).flatMap((take) => take.recorded ?? []),
    );
    // What the logs do not have stays as it was recorded.
    const left = guard?.checks.flatMap(({ recorded, runs }) => (runs.length === 0 && recorded) || []) ?? [];
    const capabilities = info?.capabilities ?? old?.recording?.capabilities ?? [];
    const recording = { seed: old?.recording?.seed, capabilities, distrust, scripts: distinct([...recorded, ...left]) };
    return renewalOf(old, profile, recording, {
      report,
      guarded: guard && { ...report, ...outcomeOf(guard) },
      traces: [...this.runs.values()].map(([trace]) => ({ ...(trace as Trace), distrust })),
      showingOf: (entry) =>
        guard?.showingOf(entry) === "fixed" && !guard.isSteady(entry)
          ? "unchecked"
          : (guard?.showingOf(entry) ?? "unchecked"),
    });
  }
}

/** A script cannot be run again once it has been ended early, so its longer runs stand in. */
function takesOf(name: string, traces: readonly Trace[]): Take[] {
  const takes: Take[] = [];
  for (const trace of traces.toSorted((a, b) => scriptOf(b).steps.length - scriptOf(a).steps.length)) {
    const script = { name, steps: scriptOf(trace).steps };
    const known = takes.find((take) => `${textOf(take.script)}\n`.startsWith(`${textOf(script)}\n`));
    (known ?? (takes[takes.push(new Take(script, true)) - 1] as Take)).add(trace);
  }
  return takes;
}
