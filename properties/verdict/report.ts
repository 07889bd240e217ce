import { type Capability, lackedOf } from "../../spec/capabilities.js";
import { CLAUSE_IDS, CLAUSES, type ClauseId } from "../../spec/clauses/index.js";
import type { Profile } from "../../spec/profile.js";
import { release } from "../../spec/release.js";
import type { TargetInfo } from "../../spec/target.js";
import type { Cause } from "./cause.js";
import type { Finding } from "./finding.js";
import type { Lack } from "./lacks.js";
import type { Tally } from "./tally.js";

export const REPORT_VERSION = 1;

/** The situations in which a real program's job control was tried, by how they came out. */
export interface ProgramResult {
  readonly name: string;
  readonly works: readonly string[];
  readonly broken: readonly string[];
  /** The target lacks what it takes, or the script was cut short. */
  readonly unknown: readonly string[];
}

/** A wrong answer in a baseline's recording that the target no longer gives. */
export interface Improvement {
  /** That a finding for it would have. */
  readonly id: string;
  /** In the shortest of the scripts that showed it. */
  readonly step: string;
  readonly was: string;
  readonly now: string;
  readonly script: string;
  readonly scripts: number;
}

/** The outcome of a run. It holds no times, so that one seed gives one report. */
export interface Report {
  readonly version: typeof REPORT_VERSION;
  /** The release that made it. */
  readonly jobcheck?: string;
  readonly profile: string;
  /** What the profile rests on, and whether it was ever run on its system. */
  readonly evidence: string;
  readonly target?: { readonly system: string; readonly release?: string; readonly machine?: string };
  /** Null where nothing was generated. */
  readonly seed: number | null;
  /** Which part of a campaign this is, from 1, and of how many. */
  readonly shard?: readonly [index: number, count: number];
  readonly stats: {
    /** Named scenarios and generated sequences together. */
    readonly sequences: number;
    readonly failed: number;
    /** Steps that ran and were judged, without read-back or shrinking. */
    readonly steps: number;
    readonly generated: number;
    /** Distinct pairs of a clause and the situation of the caller that it applied to. */
    readonly situations: number;
  };
  /** What is not in the baseline, worst first. Each of `findings` is in exactly one. */
  readonly causes: readonly Cause[];
  readonly findings: readonly Finding[];
  /** The same for what the baseline knows. */
  readonly knownCauses: readonly Cause[];
  readonly known: readonly Finding[];
  /** The ids of baseline entries whose scripts now pass. */
  readonly fixed: readonly string[];
  /** For a run with a baseline: its digest, how many of its scripts were run, and what got better or fails behind a mend. */
  readonly guard?: {
    readonly baseline: string;
    readonly scripts: number;
    readonly improved: readonly Improvement[];
    readonly uncovered: readonly Finding[];
  };
  readonly clauses: {
    readonly exercised: readonly ClauseId[];
    readonly notExercised: readonly ClauseId[];
    /** Those under which some trace failed, whatever cause that is put down to. */
    readonly broken?: readonly ClauseId[];
  };
  readonly unsupported: readonly Capability[];
  /** Where the scenarios were run: what it would take to support those. */
  readonly lacks?: readonly Lack[];
  /** How many sequences could not be judged to their end, by reason. */
  readonly incomplete: Readonly<Record<string, number>>;
  /** How many steps had something let pass without being judged, by what that was. Absent if none had. */
  readonly unjudged?: Readonly<Record<string, number>>;
  readonly notes: readonly string[];
  /** For `check --exhaustive`: how many transitions the bounded model has, and how many were run and judged. */
  readonly exhaustive?: { readonly processes: number; readonly transitions: number; readonly reached: number };
  /** Where the named scenarios were run. */
  readonly programs?: readonly ProgramResult[];
  /** For `check --races`: how many were generated, how many runs of them were judged, and how many of those overlapped. */
  readonly races?: { readonly generated: number; readonly runs: number; readonly overlapped: number };
  /** In a shard's report, so that `merge` can count each situation once. The values are not to be relied on. */
  readonly situations?: Readonly<Partial<Record<ClauseId, string>>>;
  /** The run was stopped from outside, or its log is cut off. It is then no pass, whatever it found. */
  readonly interrupted?: true;
}

export const evidenceOf = ({ evidence: { kind, text } }: Profile): string =>
  kind === "source" || kind === "manual" ? `${text}; not run on that system` : text;

function clausesOf(cited: readonly ClauseId[], profile: string, unsupported: readonly string[]): Report["clauses"] {
  // Calls share rules, and what a related call did says nothing of one that is missing.
  const exercised = cited.filter((id) => !unsupported.includes(id.split(".")[0] as string));
  const applies = (id: ClauseId): boolean => CLAUSES[id].profiles?.includes(profile) ?? true;
  return { exercised, notExercised: CLAUSE_IDS.filter((id) => applies(id) && !exercised.includes(id)) };
}

export function reportOf(
  profile: Profile,
  tally: Tally,
  info: TargetInfo | undefined,
  rest: Partial<Report> & { generated?: number },
): Report {
  const { sequences, failed, steps, coverage, broken, incomplete, unjudged } = tally.counts;
  const { generated = 0, ...given } = rest;
  const unsupported = info ? lackedOf(info.capabilities) : [];
  return {
    version: REPORT_VERSION,
    jobcheck: release(),
    profile: profile.name,
    evidence: evidenceOf(profile),
    target: info && { system: info.system, release: info.release, machine: info.machine },
    seed: null,
    stats: { sequences, failed, steps, generated, situations: coverage.length },
    causes: [],
    findings: [],
    knownCauses: [],
    known: [],
    fixed: [],
    clauses: {
      ...clausesOf(tally.coverage.clauses(), profile.name, unsupported),
      broken: CLAUSE_IDS.filter((id) => broken.has(id)),
    },
    unsupported,
    incomplete: Object.fromEntries([...incomplete].sort()),
    unjudged: unjudged.size > 0 ? Object.fromEntries([...unjudged].sort()) : undefined,
    notes: [],
    ...given,
    situations: given.shard && tally.coverage.situations(),
  };
}
