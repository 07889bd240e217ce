import { type Bounds, orphaningAlphabet } from "../../models/explore/bounds.js";
import { type Counterexample, type Exploration, explore as search } from "../../models/explore/explore.js";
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
import { counted } from "../../spec/words.js";
import { printJson } from "../files/json.js";
import { emit } from "../files/output.js";
import { loadProfile } from "../files/profiles.js";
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
  if (holds === null) return [`? ${name}: not decided`];
  if (holds) return [`✓ ${name} holds within the bounds`];
  return [`✗ ${name}: ${summary}${departure ? ` (departure ${departure})` : ""}`, ...scriptLinesOf(script as string)];
}

function extentOf({ states, transitions, depth, stoppedBy }: Exploration): string {
  const size = `${counted(states.size, "state")} and ${counted(transitions, "transition")}`;
  if (!stoppedBy) return `Complete: ${size}. The farthest state takes ${counted(depth, "step")}.`;
  return `Stopped at ${stoppedBy} after ${size}. Only scripts of up to ${counted(depth, "step")} are covered.`;
}

export async function explore(flags: ExploreFlags): Promise<number> {
  prepare({ output: flags.output });
  const profile = await loadProfile(flags.profile ?? "posix");
  const deadline = Date.now() + 1000 * flags.time;
  const found = search({ profile }, flags, deadline);
  const orphaning = search({ profile }, flags, deadline, { alphabet: orphaningAlphabet(flags) });
  const { states, transitions, depth, stoppedBy } = found;
  const invariants = [...INVARIANT_NAMES, ...GUARANTEE_NAMES].map((name): Verdict => {
    const searches = name === "orphans-released" ? [orphaning, found] : [found];
    const counterexample = searches.map(({ counterexamples }) => counterexamples.get(name)).find(Boolean);
    if (counterexample) return refuted(name, counterexample, profile);
    return { name, holds: searches.some((each) => each.stoppedBy) ? null : true };
  });

  const { processes, terminals, signals = false } = flags;
  const evidence = evidenceOf(profile);
  const data = { version: 1, profile: profile.name, evidence, bounds: { processes, terminals, signals } };
  const figures = { complete: !stoppedBy, stoppedBy, states: states.size, transitions, depth };
  const lines = [
    `Profile: ${profile.name} (${evidence})`,
    `Bounds:  ${processes} process${processes === 1 ? "" : "es"}, ${counted(terminals, "terminal")}, the id and terminal calls${signals ? ", and signals" : ""}`,
    "",
    ...invariants.flatMap(describe),
    "",
    extentOf(found),
    "",
  ];
  emit(flags.format === "json" ? printJson({ ...data, ...figures, invariants }) : lines.join("\n"), flags.output);
  if (invariants.some(({ holds }) => holds === false)) return 1;
  return invariants.some(({ holds }) => holds === null) ? 2 : 0;
}
