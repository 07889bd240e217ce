// What the entries of a baseline let pass, and whether each still shows. All of it goes by what is written.
import { CLAUSE_IDS } from "../../spec/clauses/index.js";
import { type Deviation, printDeviation } from "../../spec/deviations/deviation.js";
import { NoVerdict, quoted } from "../../spec/errors.js";
import { isProbeId } from "../../spec/probes.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import { hasRace } from "../../spec/races.js";
import { printStep, printTrace } from "../../spec/script/print.js";
import { isFatal, type Observation, type SeenProcess, scriptOf, type Trace } from "../../spec/trace.js";
import type { ReadBack, Step } from "../../spec/vocabulary.js";
import { judge } from "../judge/judge.js";
import { type Finding, findingOf } from "../verdict/finding.js";
import { firstSteps, rulingAt, type Standard } from "../verdict/ruling.js";
import { profileAsOf } from "./age.js";
import { type Baseline, type Entry, sameId } from "./format.js";

/** The entries that have a script. The others are of the agent's probes. */
export const scripted = ({ entries }: Baseline): Entry[] => entries.filter(({ name }) => !isProbeId(name));

/** In version 1, `sometimes` marks a guess, which excuses only the script of its entry. */
export const deviationsOf = ({ deviations = [] }: Entry, { recording }: Baseline): readonly Deviation[] =>
  deviations.filter(({ mode }) => recording || mode !== "sometimes");

export const standardOf = (baseline: Baseline, profile: Profile): Standard => ({
  profile,
  tolerant: withDeviations(
    profileAsOf(baseline, profile),
    baseline.entries.flatMap((entry) => deviationsOf(entry, baseline)),
  ),
});

/** What another profile refuses would pass unseen, wherever the target does as recorded. */
export function assertRecordedUnder({ recording, profile: recorded }: Baseline, { name }: Profile): void {
  if (recording && recorded && recorded.toLowerCase() !== name.toLowerCase())
    throw new NoVerdict(
      `the baseline was recorded under ${quoted(recorded)}, not ${quoted(name)}; leave out --profile, or record it anew with --update-baseline`,
    );
}

export const distrustOf = ({ recording, entries }: Baseline): readonly ReadBack[] =>
  recording?.distrust ?? [...new Set(entries.flatMap(({ distrust = [] }) => distrust))];

function isSeenSo(said: Observation | undefined, seen: Observation | undefined): boolean {
  const isSo = (process: SeenProcess): boolean => {
    const now = seen?.processes.find(({ pid }) => pid === process.pid) ?? { pid: process.pid, state: "reaped" };
    return (Object.keys(process) as (keyof SeenProcess)[]).every((key) => now[key] === process[key]);
  };
  return (
    !said ||
    (said.processes.every(isSo) &&
      said.foreground.every((id, at) => (id ?? seen?.foreground[at]) === seen?.foreground[at]))
  );
}

/** Whether a trace has all that an entry says, of its steps from one on. */
function goesAsWritten({ start, steps, interruption }: Entry, trace: Trace, from = 0): boolean {
  if (interruption && (trace.interruption?.kind !== interruption.kind || trace.steps.length !== steps.length))
    return false;
  return (
    isSeenSo(start, trace.start) &&
    steps.every(({ result, seen }, at) => {
      const live = trace.steps[at];
      return (
        at < from || (live && (!result || `${live.result} `.startsWith(`${result} `)) && isSeenSo(seen, live.seen))
      );
    })
  );
}

/** The entry whose own script a trace begins with, where that goes as the entry says. */
export function ownEntryOf(trace: Trace, entries: readonly Entry[], { tolerant }: Standard): Entry | undefined {
  const made = scriptOf(trace).steps.map(printStep);
  return entries.find((entry) => {
    const { steps } = scriptOf(entry);
    if (!steps.every((step, at) => printStep(step) === made[at])) return false;
    // A race that is known to fail can end in many ways.
    if (hasRace({ steps })) return isFatal(trace.interruption) === isFatal(entry.interruption);
    const guesses = entry.deviations?.filter(({ mode }) => mode === "sometimes") ?? [];
    const isGuessed = (): boolean =>
      trace.steps.length >= steps.length &&
      judge(firstSteps(trace, steps.length), withDeviations(tolerant, guesses)).failures.length === 0;
    return goesAsWritten(entry, trace) || (guesses.length > 0 && isGuessed());
  });
}

/** `changed` fails in another way than the entry says. */
export type Showing = "shown" | "fixed" | "changed" | "unchecked";

/** What one run of an entry's script says of it. */
export function showingOf(entry: Entry, trace: Trace, { profile, tolerant }: Standard): Showing {
  const last = scriptOf(entry).steps.length - 1;
  if (isFatal(trace.interruption))
    return entry.interruption && goesAsWritten(entry, trace, last + 1) ? "shown" : "changed";
  if (trace.steps.length <= last) return "unchecked";
  const distrust = [...new Set([...(trace.distrust ?? []), ...(entry.distrust ?? [])])];
  const { kind } = rulingAt({ ...trace, distrust }, entry.start ? -1 : last, profile, tolerant);
  if (kind === "allowed" || kind === "open") return "fixed";
  return goesAsWritten(entry, trace, last) || hasRace(scriptOf(entry)) ? "shown" : "changed";
}

/** An entry as a report has it. One that the profile has nothing against keeps the clause of its id. */
export function findingIn(entry: Entry, { profile }: Standard): Finding {
  const { name: id, deviations, title = id, intermittent } = entry;
  const failure = judge(entry, profile).failures.at(-1);
  const { steps } = scriptOf(entry);
  const finding: Finding = failure
    ? findingOf({ failure, trace: entry }, profile)
    : {
        id,
        kind: "result",
        clause: CLAUSE_IDS.find((clause) => id.toLowerCase().startsWith(`${clause}/`)) ?? "baseline.holds",
        related: [],
        call: (steps.at(-1) as Step).call,
        length: steps.length,
        script: printTrace({ ...entry, name: undefined }),
        summary: title,
        observed: entry.steps.at(-1)?.result ?? "",
        allowed: [],
      };
  return {
    ...finding,
    id: sameId(id, finding.id) ? finding.id : id,
    deviation: deviations?.[0] && printDeviation(deviations[0]),
    confirmed: intermittent ? false : undefined,
  };
}
