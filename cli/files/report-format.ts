import * as v from "valibot";
import { KINDS } from "../../properties/judge/failure.js";
import { type Cause, causeOf, SEVERITIES, worstFirst } from "../../properties/verdict/cause.js";
import type { Finding } from "../../properties/verdict/finding.js";
import { REPORT_VERSION, type Report } from "../../properties/verdict/report.js";
import { CAPABILITIES } from "../../spec/capabilities.js";
import { CLAUSE_IDS } from "../../spec/clauses/index.js";
import { NoVerdict, printable, quoted } from "../../spec/errors.js";
import { INVARIANT_NAMES } from "../../spec/invariants.js";
import { CALLS } from "../../spec/vocabulary.js";
import { parseDocument, word } from "./json.js";

const count = v.pipe(v.number(), v.integer(), v.minValue(0));
const clause = word("clause", CLAUSE_IDS);
const list = <T>(item: v.GenericSchema<unknown, T> | v.GenericSchema<string, T>): v.GenericSchema<unknown, T[]> =>
  v.optional(v.array(item), []) as v.GenericSchema<unknown, T[]>;

const finding = v.object({
  id: v.string(),
  kind: word("kind", KINDS),
  clause,
  related: list(clause),
  call: word("call", CALLS),
  length: count,
  script: v.string(),
  summary: v.optional(v.string(), ""),
  observed: v.optional(v.string(), ""),
  allowed: list(v.string()),
  invariant: v.optional(word("invariant", INVARIANT_NAMES)),
  posixAllows: v.optional(v.literal(true)),
  departure: v.optional(v.string()),
  deviation: v.optional(v.string()),
  guessed: v.optional(v.literal(true)),
  unshrunk: v.optional(v.literal(true)),
  followsFrom: v.optional(v.string()),
  change: v.optional(
    v.object({
      kind: word("change", ["worse", "changed", "lost"] as const),
      scripts: count,
      was: v.optional(v.string()),
      now: v.optional(v.string()),
      script: v.optional(v.string()),
      isShrunk: v.optional(v.boolean()),
    }),
  ),
  confirmed: v.optional(v.boolean()),
  where: v.optional(v.string()),
  stack: v.optional(v.array(v.string())),
  race: v.optional(v.object({ shown: v.optional(count), tries: v.optional(count), orders: list(v.string()) })),
});

const cause = v.object({
  title: v.string(),
  severity: word("severity", SEVERITIES),
  clause,
  findings: v.pipe(v.array(v.string()), v.nonEmpty("name at least one finding")),
  script: v.string(),
  breaks: list(v.string()),
  blocks: v.optional(v.string()),
  condition: v.optional(v.string()),
  guess: v.optional(v.string()),
  also: v.optional(v.array(v.string())),
  departure: v.optional(v.string()),
});

const improvement = v.object({
  id: v.string(),
  step: v.string(),
  was: v.string(),
  now: v.string(),
  script: v.string(),
  scripts: count,
});

/** Only what the first design of the format promised is required. */
const schema = v.object({
  version: v.literal(REPORT_VERSION),
  jobcheck: v.optional(v.string()),
  profile: v.string(),
  evidence: v.optional(v.string(), "not stated"),
  target: v.optional(
    v.object({ system: v.string(), release: v.optional(v.string()), machine: v.optional(v.string()) }),
  ),
  seed: v.nullable(v.number()),
  stats: v.object({
    sequences: count,
    failed: count,
    steps: count,
    generated: v.optional(count, 0),
    situations: v.optional(count, 0),
  }),
  causes: list(cause),
  findings: v.array(finding),
  knownCauses: list(cause),
  known: list(finding),
  fixed: list(v.string()),
  guard: v.optional(
    v.object({ baseline: v.string(), scripts: count, improved: list(improvement), uncovered: list(finding) }),
  ),
  clauses: v.optional(
    v.object({ exercised: list(clause), notExercised: list(clause), broken: v.optional(v.array(clause)) }),
    {
      exercised: [],
      notExercised: [],
    },
  ),
  unsupported: list(word("capability", CAPABILITIES)),
  lacks: v.optional(
    v.array(v.object({ capabilities: list(word("capability", CAPABILITIES)), needs: v.string(), scripts: count })),
  ),
  incomplete: v.optional(v.record(v.string(), count), {}),
  unjudged: v.optional(v.record(v.string(), count)),
  notes: list(v.string()),
  shard: v.optional(v.tuple([count, v.pipe(count, v.maxValue(999_999))])),
  situations: v.optional(v.record(clause, v.string())),
  exhaustive: v.optional(v.object({ processes: count, transitions: count, reached: count })),
  programs: v.optional(
    v.array(
      v.object({ name: v.string(), works: list(v.string()), broken: list(v.string()), unknown: list(v.string()) }),
    ),
  ),
  races: v.optional(v.object({ generated: count, runs: count, overlapped: count })),
  interrupted: v.optional(v.literal(true)),
});

/** In a report from before there were causes, each finding is one. */
function withEveryFinding(causes: readonly Cause[], findings: readonly Finding[], file: string): Cause[] {
  const named = causes.flatMap((each) => each.findings);
  const stray = named.find((id) => !findings.some((each) => each.id === id));
  if (stray !== undefined)
    throw new NoVerdict(printable(`${file}: not a valid report: a cause names ${quoted(stray)}, which is no finding`));
  const alone = findings.filter(({ id }) => !named.includes(id)).map((each) => causeOf([each]));
  return [...causes, ...alone].sort(worstFirst);
}

export function parseReport(text: string, file: string): Report {
  const report = parseDocument(text, file, { name: "report", version: REPORT_VERSION, schema });
  return {
    ...report,
    causes: withEveryFinding(report.causes, report.findings, file),
    knownCauses: withEveryFinding(report.knownCauses, report.known, file),
  };
}
