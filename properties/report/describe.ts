import { CLAUSES, type ClauseId } from "../../spec/clauses/index.js";
import { printable } from "../../spec/errors.js";
import { INVARIANTS } from "../../spec/invariants.js";
import { isProbeId, PROBE_OUTCOMES } from "../../spec/probes.js";
import { callNames, counted, listed } from "../../spec/words.js";
import type { Cause, Severity } from "../verdict/cause.js";
import type { Change, Finding } from "../verdict/finding.js";
import type { Report } from "../verdict/report.js";

export const ruleOf = (clause: ClauseId): string => `${CLAUSES[clause].rule} (${CLAUSES[clause].source})`;

export const scriptLinesOf = (script: string): string[] =>
  script.split("\n").flatMap((line) => (line === "" ? [] : `    ${printable(line)}`));

/** The old and the new answer. */
function linesOnChange({ was, now, script, scripts, isShrunk }: Change): string[] {
  if (was === undefined) return [];
  const others = scripts > 1 ? ` and ${counted(scripts - 1, "more script")}` : "";
  return [
    `Was: ${was}`,
    `Now: ${now}`,
    `In the recording's ${script}${others}${isShrunk ? "; the script above is shrunk from that" : ""}.`,
  ];
}

/** What a reader should know besides the rule. */
export const remarksOn = ({
  invariant,
  departure,
  posixAllows,
  confirmed,
  where,
  race,
  unshrunk,
  stack = [],
}: Finding): string[] =>
  [
    ...stack.map((frame) => `    ${frame}`),
    invariant && `It breaks the invariant ${invariant}: ${INVARIANTS[invariant].text}`,
    departure && `The profile departs from this rule: ${departure}`,
    posixAllows && "POSIX allows what was seen: it differs only from the profile.",
    confirmed === false && "It did not repeat when it was run again.",
    unshrunk && "The script has not been shrunk.",
    race?.shown && `It showed in ${race.shown} of ${race.tries} tries.`,
    ...(race?.orders ?? []).map((order, index) => `${index === 0 ? "In order" : "      or"}: ${order}`),
    where && `At ${where}.`,
  ].filter((remark) => typeof remark === "string");

/** A finding as a few readable lines. */
export function describeFinding(finding: Finding, replay?: string): string {
  const { clause, summary, script } = finding;
  const after = [ruleOf(clause), ...remarksOn(finding), ...(replay ? [replay] : [])];
  return [
    printable(`✗ ${clause}: ${summary}`),
    ...scriptLinesOf(script),
    ...after.map((line) => `  ${printable(line)}`),
  ].join("\n");
}

const MOST_CALLS = 3;

export const severityWords = (severity: Severity, profile: string): string =>
  ({
    fatal: "fatal",
    posix: "against POSIX",
    profile: `differs only from ${profile}`,
    baseline: "differs from the baseline",
  })[severity];

export const findingsOf = ({ findings: ids }: Cause, { findings, known }: Report): Finding[] =>
  ids.flatMap((id) => findings.find((each) => each.id === id) ?? known.find((each) => each.id === id) ?? []);

/** The other ways in which a cause showed, in one line. */
function symptomsOf([first, ...others]: readonly Finding[]): string | undefined {
  if (others.length === 0) return undefined;
  const calls = callNames(others.map(({ call }) => call)).filter((name) => name !== callNames([first?.call ?? ""])[0]);
  if (calls.length === 0) return `It shows in ${counted(others.length, "more way")} in the same call.`;
  const named =
    calls.length > MOST_CALLS + 1 ? [...calls.slice(0, MOST_CALLS), `${calls.length - MOST_CALLS} more calls`] : calls;
  return `Also seen in ${listed(named)}.`;
}

/** What a reader should know of a cause besides its title and its script. */
export function remarksOnCause(cause: Cause, report: Report): string[] {
  const findings = findingsOf(cause, report);
  const rule = `${cause.clause}: ${ruleOf(cause.clause)}`;
  const { change, id, observed } = findings[0] as Finding;
  const ofProbe = isProbeId(id) && [
    ...(PROBE_OUTCOMES.some((how) => how === observed) ? [] : [`It got ${observed}.`]),
    ...(cause.blocks ? [`Until it is mended, this goes unchecked: ${cause.blocks}.`] : []),
    `A test in C: jobcheck export ${id}`,
  ];
  return [
    ...(change ? linesOnChange(change) : []),
    ...(ofProbe || []),
    ...(cause.departure ? [`Under ${report.profile}: ${cause.departure}`, `That departs from ${rule}`] : [rule]),
    ...remarksOn({ ...(findings[0] as Finding), departure: undefined, posixAllows: undefined }),
    cause.condition && `When: ${cause.condition}.`,
    cause.guess && `A guess that no experiment has confirmed: ${cause.guess}.`,
    symptomsOf(findings),
    cause.breaks.length > 0 ? `Breaks: ${cause.breaks.join(", ")}.` : undefined,
    ...(cause.also ?? []).map((title) => `Likely the same fault: ${title}.`),
  ].filter((line) => line !== undefined);
}

const LABEL_COLUMN = 76;

/** A cause as a few readable lines. `number` is its place in the report. */
export function describeCause(cause: Cause, report: Report, number?: number, replay?: string): string {
  const [{ kind, allowed, summary, length }] = findingsOf(cause, report) as [Finding];
  const lines = scriptLinesOf(cause.script);
  const last = lines.pop() ?? "";
  const isFatal = kind === "hang" || kind === "crash";
  const remark = isFatal && length > 0 ? summary.replace(/^[^:]*: /, "") : `expected: ${allowed.join(" or ")}`;
  const heading = `✗ ${number ? `${number}. ` : ""}${printable(cause.title)}`;
  return [
    `${heading.padEnd(LABEL_COLUMN)}  [${printable(severityWords(cause.severity, report.profile))}]`,
    ...lines,
    `${last.padEnd(LABEL_COLUMN / 2)}  # ${printable(remark)}`,
    ...[...remarksOnCause(cause, report), ...(replay ? [replay] : [])].map((line) => `  ${printable(line)}`),
  ].join("\n");
}
