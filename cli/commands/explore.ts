import { alphabetsOf, type Bounds } from "../../models/explore/bounds.js";
import { describeCovered } from "../../models/explore/covered.js";
import type { Counterexample } from "../../models/explore/explore.js";
import { scriptLinesOf } from "../../properties/report/describe.js";
import { evidenceOf } from "../../properties/verdict/report.js";
import {
  GUARANTEE_NAMES,
  GUARANTEES,
  type GuaranteeName,
  INVARIANT_NAMES,
  type InvariantName,
} from "../../spec/invariants.js";
import type { Profile } from "../../spec/profile.js";
import { printTrace } from "../../spec/script/print.js";
import { CALLS } from "../../spec/vocabulary.js";
import { listed } from "../../spec/words.js";
import { printJson } from "../files/json.js";
import { emit } from "../files/output.js";
import { loadProfile } from "../files/profiles.js";
import { type Searched, searchAll } from "../workers/searches.js";
import { prepare } from "./deliver.js";

interface ExploreFlags extends Bounds {
  readonly profile?: string;
  readonly time: number;
  readonly format: string;
  readonly output?: string;
}

interface Verdict {
  readonly name: InvariantName | GuaranteeName;
  /** Null where the search stopped early, and so proves nothing. */
  readonly holds: boolean | null;
  /** What is wrong, or why it is not decided. */
  readonly summary?: string;
  readonly script?: string;
  /** The departure in which the profile owns up to it. */
  readonly departure?: string;
}

function refuted(name: Verdict["name"], { violation, steps }: Counterexample, { departures }: Profile): Verdict {
  const breach = "breach" in violation && violation.breach;
  const departure = departures.find(({ excuses, clauses }) =>
    name in GUARANTEES
      ? clauses.includes(GUARANTEES[name as GuaranteeName].clause)
      : breach && excuses?.[name as InvariantName] === breach,
  )?.id;
  return { name, holds: false, summary: violation.text, script: printTrace({ steps }), departure };
}

function describe({ name, holds, summary, script, departure }: Verdict): string[] {
  if (holds === null) return [`? ${name}: not decided: ${summary}`];
  if (holds) return [`✓ ${name} holds in what was covered`];
  return [`✗ ${name}: ${summary}${departure ? ` (departure ${departure})` : ""}`, ...scriptLinesOf(script as string)];
}

function verdictOn(name: Verdict["name"], searches: readonly Searched[], profile: Profile): Verdict {
  const [shortest] = searches
    .flatMap(({ counterexamples }) => counterexamples.get(name) ?? [])
    .sort((a, b) => a.steps.length - b.steps.length);
  if (shortest) return refuted(name, shortest, profile);
  const stops = searches.flatMap(({ covered: { stoppedBy } }, index) =>
    stoppedBy ? `search ${index + 1} stopped at ${stoppedBy}` : [],
  );
  return stops.length > 0 ? { name, holds: null, summary: listed(stops) } : { name, holds: true };
}

export async function explore(flags: ExploreFlags): Promise<number> {
  prepare({ output: flags.output });
  const profile = await loadProfile(flags.profile ?? "posix");
  const { processes, terminals, calls, signals = false, races, maxStates } = flags;
  const bounds = { processes, terminals, calls, signals, races, maxStates };
  const deadline = Date.now() + 1000 * flags.time;
  const searches = await searchAll({ profile, bounds, deadline, alphabets: alphabetsOf(bounds) });
  const invariants = [...INVARIANT_NAMES, ...GUARANTEE_NAMES].map((name) => verdictOn(name, searches, profile));
  const covered = searches.map((each) => each.covered);
  const notCovered = CALLS.filter((call) => !covered.some((each) => each.calls.includes(call)));

  const evidence = evidenceOf(profile);
  const stoppedBy = covered.find((each) => each.stoppedBy)?.stoppedBy;
  const total = (field: "states" | "transitions"): number => covered.reduce((sum, each) => sum + each[field], 0);
  const data = {
    version: 1,
    profile: profile.name,
    evidence,
    bounds: { processes, terminals, signals },
    complete: !stoppedBy,
    stoppedBy,
    states: total("states"),
    transitions: total("transitions"),
    depth: covered[0]?.depth,
    covered,
    notCovered,
    invariants,
  };
  const lines = [
    `Profile: ${profile.name} (${evidence})`,
    "",
    ...invariants.flatMap(describe),
    "",
    ...covered.map((each, index) => `Search ${index + 1}: ${describeCovered(each).join("\n  ")}`),
    races ? "After a race the invariants of a state are checked, and the guarantees are not." : "No races (--races).",
    `Not covered (--calls): ${notCovered.join(", ") || "no call"}.`,
    "",
  ];
  emit(flags.format === "json" ? printJson(data) : lines.join("\n"), flags.output);
  if (invariants.some(({ holds }) => holds === false)) return 1;
  return stoppedBy ? 2 : 0;
}
