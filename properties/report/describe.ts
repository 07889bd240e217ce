import { CLAUSES, type ClauseId } from "../../spec/clauses/index.js";
import { printable } from "../../spec/errors.js";
import { INVARIANTS } from "../../spec/invariants.js";
import type { Finding } from "./finding.js";

export const counted = (count: number, noun: string): string =>
  `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${count === 1 ? "" : "s"}`;

export const ruleOf = (clause: ClauseId): string => `${CLAUSES[clause].rule} (${CLAUSES[clause].source})`;

export const scriptLinesOf = (script: string): string[] =>
  script.split("\n").flatMap((line) => (line === "" ? [] : `    ${printable(line)}`));

/** What a reader should know besides the rule. */
export const remarksOn = ({ invariant, departure, posixAllows, confirmed, where }: Finding): string[] =>
  [
    invariant && `It breaks the invariant ${invariant}: ${INVARIANTS[invariant].text}`,
    departure && `The profile departs from this rule: ${departure}`,
    posixAllows && "POSIX allows what was seen: it differs only from the profile.",
    confirmed === false && "It did not repeat when it was run again.",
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
