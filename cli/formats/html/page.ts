import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { type ClauseResult, resultFor, resultsByClause } from "../../../properties/report/by-clause.js";
import { ruleOf, severityWords } from "../../../properties/report/describe.js";
import type { Cause } from "../../../properties/verdict/cause.js";
import type { Report } from "../../../properties/verdict/report.js";
import type { ClauseId } from "../../../spec/clauses/index.js";
import { PROFILES } from "../../../spec/profiles/index.js";
import { posix } from "../../../spec/profiles/posix.js";
import { Markup, markup } from "../markup.js";
import { fixesOf, headingOf, programRowsOf, summaryOf, targetOf, verdictOf } from "../text.js";
import { causeSection } from "./finding.js";

export interface Column {
  readonly label?: string;
  readonly report: Report;
}

const CELLS: Readonly<Record<ClauseResult["status"], string>> = {
  passed: "✓ passed",
  failed: "✗ failed",
  known: "✗ known",
  involved: "involved",
  "not-exercised": "not exercised",
};

const asset = (name: string): string => readFileSync(new URL(name, import.meta.url), "utf8");
const causesOf = ({ causes, knownCauses }: Report): Cause[] => [...causes, ...knownCauses];
const anchorOf = (column: number, report: Report, cause: Cause): string =>
  `cause-${column}-${causesOf(report).indexOf(cause)}`;
const titleOf = ({ label, report }: Column): string => label ?? targetOf(report);

function row(clause: ClauseId, columns: readonly Column[]): Markup {
  const results = columns.map(({ report }) => resultFor(report, clause));
  const cells = results.map(({ status, causes: [first], reason }, index) => {
    const link =
      first && markup`<a href="#${anchorOf(index, (columns[index] as Column).report, first)}">${CELLS[status]}</a>`;
    return markup`<td class="${status}" title="${reason}">${link ?? CELLS[status]}</td>`;
  });
  const isQuiet = results.every(({ status }) => status !== "failed" && status !== "known");
  return markup`<tr${isQuiet && markup` class="quiet"`}><th><code>${clause}</code></th>${cells}<td class="rule">${ruleOf(clause)}</td></tr>\n`;
}

function matrix(columns: readonly Column[]): Markup {
  const clauses = [...new Set(columns.flatMap(({ report }) => resultsByClause(report).map(({ clause }) => clause)))];
  const hasFindings = columns.some(({ report }) => causesOf(report).length > 0);
  return markup`<h2>Clauses</h2>
<input type="checkbox" id="all"${!hasFindings && markup` checked`}> <label for="all">Show all ${clauses.length} clauses, not only those that are broken</label>
<table><thead><tr><th>Clause</th>${columns.map(
    (column) => markup`<th>${titleOf(column)}<small>${column.report.profile}</small></th>`,
  )}<th>Rule</th></tr></thead><tbody>
${clauses.sort().map((clause) => row(clause, columns))}</tbody></table>
<p><small>An involved clause has a part in a finding whose cause breaks another.</small></p>`;
}

const headline = (column: Column): Markup =>
  markup`<p><b>${titleOf(column)}</b>, under ${column.report.profile}: ${verdictOf(column.report)}</p>`;

const card = (column: Column): Markup =>
  markup`<div class="card"><h3>${titleOf(column)}</h3><p>${[
    ...headingOf(column.report),
    ...summaryOf(column.report, { caveats: true }),
    ...programRowsOf(column.report).map((row) => row.join(": ")),
  ].map((line) => markup`${line}<br>`)}</p></div>`;

/** What there is to mend, worst first. */
function contents(column: Column, index: number): Markup {
  const { report } = column;
  const items = report.causes.map(
    (cause) =>
      markup`<li><a href="#${anchorOf(index, report, cause)}">${cause.title}</a> <small>${severityWords(cause.severity, report.profile)}</small></li>`,
  );
  const fixes = fixesOf(report).map(([, text]) => markup`<p>✓ ${text}</p>`);
  return markup`${items.length > 0 && markup`<h2>To mend on ${titleOf(column)}</h2><ol>${items}</ol>\n`}${fixes}`;
}

function causes(column: Column, index: number): Markup {
  const { report } = column;
  // A user's own profile is not at hand. It changes only the pictures, never what the report says.
  const profile = PROFILES.find(({ name }) => name === report.profile) ?? posix;
  const sections = causesOf(report).map((cause) =>
    causeSection(cause, report, anchorOf(index, report, cause), profile),
  );
  return markup`${sections.length > 0 && markup`<h2>Causes on ${titleOf(column)}</h2>\n`}${sections}`;
}

/** It opens on the causes, or for several targets on the matrix. One file that loads nothing, and can run no script but its own. */
export function htmlReport(columns: readonly Column[]): string {
  const script = asset("./player.js");
  const told = [...columns.map(contents), ...columns.map(causes)];
  const hash = createHash("sha256").update(script).digest("base64");
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>jobcheck: ${columns.map(titleOf).join(", ")}</title><style>${new Markup(asset("./style.css"))}</style></head>
<body><h1>jobcheck report</h1>${columns.map(headline)}
${columns.length > 1 ? [matrix(columns), ...told] : [...told, matrix(columns)]}
<h2>What was run, and what was not</h2><div class="cards">${columns.map(card)}</div><script>${new Markup(script)}</script></body></html>
`.text;
}
