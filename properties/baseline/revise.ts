// Which entries an update keeps, and which it adds. This words the file; what the guard lets pass is in the recording.
import { type Deviation, printDeviation } from "../../spec/deviations/deviation.js";
import { isProbeId } from "../../spec/probes.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import { parseScripts } from "../../spec/script/parse.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import { failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { uniqueId } from "../verdict/cause.js";
import type { Finding } from "../verdict/finding.js";
import type { Showing } from "./entries.js";
import { type Entry, sameId, textOf } from "./format.js";
import type { Addition, Update } from "./update.js";

/** A cause that the target has now. */
export interface Found {
  readonly title: string;
  /** The best first. */
  readonly findings: readonly Finding[];
  readonly deviations: readonly Deviation[];
}

const traceIn = ({ script }: Finding): Trace | undefined => parseScripts(script)[0];

const isAllowedBy = (deviations: readonly Deviation[], trace: Trace | undefined, profile: Profile): boolean =>
  !!trace &&
  deviations.length > 0 &&
  judge(trace, profile).failures.length > 0 &&
  judge(trace, withDeviations(profile, deviations)).failures.length === 0;

/** Whether an entry and a cause are about one fault. For an entry that is `shown`, the look of its failure is enough. */
function isOf(entry: Entry, isShown: boolean, { findings, deviations }: Found, profile: Profile): boolean {
  const [best] = findings as [Finding];
  const firm = entry.deviations?.filter(({ mode }) => mode !== "sometimes") ?? [];
  if (isAllowedBy(firm, traceIn(best), profile)) return true;
  if (!isShown) return false;
  const id = judge(entry, profile).failures.slice(-1).map(failureId)[0] ?? entry.name;
  const isItsScript = (finding: Finding): boolean => {
    const trace = traceIn(finding);
    return !!trace && textOf(scriptOf(trace)) === textOf(scriptOf(entry));
  };
  const isAlike = (finding: Finding): boolean => sameId(finding.id, id) && (!entry.deviations || isFatal(finding));
  return findings.some((each) => isAlike(each) || isItsScript(each)) || isAllowedBy(deviations, entry, profile);
}

/** `traces` are what the target does now. A deviation that none of them follows is dropped. */
export function revise(
  entries: readonly Entry[],
  showingOf: (entry: Entry) => Showing | undefined,
  causes: readonly Found[],
  traces: readonly Trace[],
  profile: Profile,
): Pick<Update, "revisions" | "additions"> {
  const stated = entries.flatMap(({ deviations = [] }) => deviations.filter(({ mode }) => mode !== "sometimes"));
  const tolerant = withDeviations(profile, stated);
  const followed = new Set(
    (stated.length > 0 ? traces : []).flatMap((trace) =>
      judge(trace, tolerant).observations.flatMap(({ isFollowed, deviation }) => (isFollowed ? deviation : [])),
    ),
  );
  const kept = stated.filter((deviation) => followed.has(deviation));
  const lasts = (entry: Entry): boolean => !["fixed", "changed"].includes(showingOf(entry) ?? "unchecked");
  const ownerOf = (cause: Found): Entry | undefined =>
    entries.find((entry) => lasts(entry) && isOf(entry, true, cause, profile)) ??
    entries.find((entry) => !lasts(entry) && isOf(entry, false, cause, profile));
  const owners = causes.map(ownerOf);

  const revisions = entries.map((entry) => {
    const own = causes.filter((_, at) => owners[at] === entry);
    if (!lasts(entry) && own.length === 0) return undefined;
    const isWanting = ({ findings }: Found): boolean =>
      findings.some((each) => each.deviation && !isAllowedBy(kept, traceIn(each), profile));
    const more = own.filter(isWanting).flatMap(({ deviations }) => deviations);
    const all = [
      ...(entry.deviations ?? []).filter((each) => kept.includes(each) || showingOf(entry) === "unchecked"),
      ...more,
    ];
    const deviations = [...new Map(all.map((each) => [printDeviation(each), each])).values()];
    return { deviations, script: lasts(entry) ? undefined : own[0]?.findings[0]?.script };
  });

  const taken = entries.map(({ name }) => name);
  const additions = causes.flatMap(({ title, findings, deviations }, at): Addition[] => {
    const { id, summary, script, confirmed, race } = findings[0] as Finding;
    if (owners[at]) return [];
    taken.push(isProbeId(id) ? id : uniqueId(id, taken));
    return [
      { id: taken.at(-1) as string, title, summary, script, deviations, intermittent: confirmed === false || !!race },
    ];
  });
  return { revisions, additions };
}
