import type { ClauseId } from "../../spec/clauses/index.js";
import { isFatal } from "../../spec/trace.js";
import type { Finding } from "./finding.js";
import { plainTitle } from "./plain-title.js";

/** Worst first: a hang or a crash, a breach of the standard, and a mere difference from the profile or the baseline. */
export const SEVERITIES = ["fatal", "posix", "profile", "baseline"] as const;
export type Severity = (typeof SEVERITIES)[number];

/** One thing to mend. */
export interface Cause {
  /** What the target does wrong. */
  readonly title: string;
  readonly severity: Severity;
  /** The clause that is broken, which need not be the one under which it first shows. */
  readonly clause: ClauseId;
  /** The ids of the ways in which it showed. The first is that of `script`. */
  readonly findings: readonly string[];
  readonly script: string;
  /** The programs that it breaks by itself. */
  readonly breaks: readonly string[];
  /** How the profile itself departs from the clause, where it does. */
  readonly departure?: string;
  /** Where the title is only what was seen: the deviation that fits best, in words. */
  readonly guess?: string;
  /** For a faulty probe: what could not be checked because of it. */
  readonly blocks?: string;
  /** When the title holds, if not always. */
  readonly condition?: string;
  /** In a report of an earlier release: the titles of what else was likely to be the same fault. */
  readonly also?: readonly string[];
}

export const severityOf = (finding: Finding): Severity =>
  isFatal(finding)
    ? "fatal"
    : finding.clause === "baseline.holds"
      ? "baseline"
      : finding.posixAllows
        ? "profile"
        : "posix";

const rank = (severity: Severity): number => SEVERITIES.indexOf(severity);

/** The finding that shows a cause best comes first: the worst, then one that repeats, then the shortest. */
export const byMerit = (a: Finding, b: Finding): number =>
  rank(severityOf(a)) - rank(severityOf(b)) ||
  +(a.confirmed === false) - +(b.confirmed === false) ||
  a.length - b.length ||
  byId(a, b);

export const byId = (a: Finding, b: Finding): number => (a.id < b.id ? -1 : +(a.id > b.id));

const stepsIn = ({ script }: Cause): number => script.match(/^p\d+:/gm)?.length ?? 0;

/** A probe that keeps other checks from running comes first. Within a severity, what breaks more programs comes first. Then, what has more symptoms or takes fewer steps. */
export const worstFirst = (a: Cause, b: Cause): number =>
  +!a.blocks - +!b.blocks ||
  rank(a.severity) - rank(b.severity) ||
  b.breaks.length - a.breaks.length ||
  b.findings.length - a.findings.length ||
  stepsIn(a) - stepsIn(b) ||
  (a.title < b.title ? -1 : +(a.title > b.title));

/** `findings` are in order of merit. Without a title and a clause of its own, a cause has those of the first. */
export function causeOf(
  findings: readonly Finding[],
  known?: Pick<Cause, "title" | "clause" | "also" | "guess" | "condition" | "blocks">,
): Cause {
  const first = findings[0] as Finding;
  const { title, clause } = known ?? { title: plainTitle(first), clause: first.clause };
  return {
    title,
    severity: severityOf(first),
    clause,
    findings: findings.map(({ id }) => id),
    script: first.script,
    breaks: [],
    blocks: known?.blocks,
    condition: known?.condition,
    guess: known?.guess,
    also: known?.also,
    departure: findings.find((finding) => finding.clause === clause)?.departure,
  };
}

/** An id that none of the others is, in any case of letters. */
export function uniqueId(id: string, taken: readonly string[]): string {
  let unique = id;
  for (let count = 2; taken.some((other) => other.toLowerCase() === unique.toLowerCase()); count++)
    unique = `${id}/${count}`;
  return unique;
}
