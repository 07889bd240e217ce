import { type Deviation, printDeviation, withCondition } from "../../spec/deviations/deviation.js";
import { parseDeviation } from "../../spec/deviations/parse.js";
import { type Profile, withChoices, withDeviations } from "../../spec/profile.js";
import { linux } from "../../spec/profiles/linux.js";
import { posix } from "../../spec/profiles/posix.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import { judge } from "../judge/judge.js";
import { findingsOf } from "../report/describe.js";
import { play } from "../shrink/play.js";
import { type Cause, worstFirst } from "../verdict/cause.js";
import type { Finding } from "../verdict/finding.js";
import type { ProgramResult, Report } from "../verdict/report.js";
import { fateOf, type Need, needs } from "./needs.js";

/** Whether a fault spoils a situation by itself. The programs were traced on Linux, so that is what it is laid over. */
function spoils(
  findings: readonly Finding[],
  stated: readonly Deviation[],
  need: Need,
  trace: Trace,
  model: Profile,
): boolean {
  const { interruption, privileged } = trace;
  if (findings.some((each) => isFatal(each) && isFatal(interruption) && each.call === interruption?.step?.call))
    return true;
  const texts = new Set(findings.flatMap(({ deviation }) => deviation ?? []));
  // One that holds only at times may not do so where the program goes.
  const isAtWork = (deviation: Deviation): boolean =>
    deviation.mode !== "sometimes" ||
    judge(trace, model).observations.some(
      (each) => each.isFollowed && printDeviation(each.deviation) === printDeviation(deviation),
    );
  const deviations = [...stated, ...[...texts].map(parseDeviation)].filter(isAtWork);
  const alone = withDeviations(
    linux,
    deviations.map((each) => withCondition(each, each.when, "always")),
  );
  return deviations.length > 0 && fateOf(need, play(scriptOf(need), { profile: alone, privileged })) !== "works";
}

/** The scenario that tells of a situation. A system is not to blame for a choice that its profile leaves to it. */
function tellingFor(need: Need, traces: ReadonlyMap<string, Trace>, { choices }: Profile): Need {
  const trace = traces.get(need.name as string);
  const port = needs().find(
    (each) => each.isPort && each.program === need.program && each.situation === need.situation,
  );
  if (!port || !trace || fateOf(need, trace) !== "broken") return need;
  return judge(trace, withChoices(posix, choices)).failures.length === 0 ? port : need;
}

/** Adds which programs work, and to each cause those that it breaks. `traces` are the target's, by the name of a need. */
export function withPrograms(
  report: Report,
  traces: ReadonlyMap<string, Trace>,
  model: Profile,
  statedFor: (id: string) => readonly Deviation[] | undefined = () => undefined,
): Report {
  if (traces.size === 0) return report;
  const all = [...report.causes, ...report.knownCauses];
  const telling = needs().flatMap((need) => (need.isPort ? [] : tellingFor(need, traces, model)));
  const results = telling.map((need) => {
    const trace = traces.get(need.name as string);
    const fate = trace ? fateOf(need, trace) : "unknown";
    const causes =
      fate === "broken"
        ? all.filter((cause) =>
            spoils(
              findingsOf(cause, report),
              cause.findings.flatMap((id) => statedFor(id) ?? []),
              need,
              trace as Trace,
              model,
            ),
          )
        : [];
    return { ...need, fate, causes };
  });
  const programs = [...new Set(results.map(({ program }) => program))].map((name): ProgramResult => {
    const own = results.filter(({ program }) => program === name);
    const situations = (fate: string): string[] => own.flatMap((each) => (each.fate === fate ? each.situation : []));
    return { name, works: situations("works"), broken: situations("broken"), unknown: situations("unknown") };
  });
  const withBreaks = (causes: readonly Cause[]): Cause[] =>
    causes
      .map((cause) => ({
        ...cause,
        breaks: [
          ...new Set([
            ...cause.breaks,
            ...results.flatMap((each) => (each.causes.includes(cause) ? each.program : [])),
          ]),
        ],
      }))
      .sort(worstFirst);
  return { ...report, causes: withBreaks(report.causes), knownCauses: withBreaks(report.knownCauses), programs };
}
