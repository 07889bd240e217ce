import type { ClauseId } from "../../spec/clauses/index.js";
import type { InvariantName } from "../../spec/invariants.js";
import type { Profile } from "../../spec/profile.js";
import { posix } from "../../spec/profiles/posix.js";
import { hasRace } from "../../spec/races.js";
import { parseScripts } from "../../spec/script/parse.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { CallName } from "../../spec/vocabulary.js";
import type { Case } from "../judge/failure.js";
import { type Failure, failureId, failureKey } from "../judge/failure.js";
import { Judge } from "../judge/fold.js";
import { judge, type Verdict } from "../judge/judge.js";
import { ordersOf } from "../races/orders.js";
import { type Abridged, abridged, unabridged } from "./abridge.js";
import { rulingAt } from "./ruling.js";

export interface Change {
  readonly kind: "worse" | "changed" | "lost";
  /** In how many of the guard's scripts. */
  readonly scripts: number;
  /** The parts of the answer that differ, in the shortest of those, and its name. Absent where nothing was recorded. */
  readonly was?: string;
  readonly now?: string;
  readonly script?: string;
  /** The finding's own script was shrunk from that one. */
  readonly isShrunk?: boolean;
}

/** One way in which a cause shows. */
export interface Finding {
  /** The same on any seed: the clause, the call, and the kind of wrong answer. */
  readonly id: string;
  readonly kind: Failure["kind"];
  readonly clause: ClauseId;
  /** The other clauses that the expectation rests on. */
  readonly related: readonly ClauseId[];
  readonly call: CallName;
  /** The number of steps in `script`. */
  readonly length: number;
  /** `.jc` text, with what was seen. */
  readonly script: string;
  readonly summary: string;
  readonly observed: string;
  readonly allowed: readonly string[];
  readonly invariant?: InvariantName;
  /** Whether it showed again when it was run again. Absent where there was no target to ask. */
  readonly confirmed?: boolean;
  /** Set where `posix` accepts what was seen, so that it is only a difference from the profile. */
  readonly posixAllows?: true;
  /** How the profile itself departs from the clause, where that is why the rule and what is allowed disagree. */
  readonly departure?: string;
  /** The deviation that explains it, where one does. */
  readonly deviation?: string;
  /** No experiment has confirmed that deviation. */
  readonly guessed?: true;
  /** The script is as it was found, and may have steps that it does not need. */
  readonly unshrunk?: true;
  /** In a report of an earlier release: the entry of the baseline that a finding was put down to. */
  readonly followsFrom?: string;
  /** Where a baseline has recorded something else. */
  readonly change?: Change;
  /** For a race: how often it showed in so many tries, where it was run, and what each order would have given. */
  readonly race?: { readonly shown?: number; readonly tries?: number; readonly orders: readonly string[] };
  /** The file and line of the step, for a trace or script that the user gave. */
  readonly where?: string;
  /** For a crash of an adapter: the frames of its exception. */
  readonly stack?: readonly string[];
}

type Verdicts = Pick<Finding, "posixAllows" | "departure">;

/** Whether `posix` accepts a step in the state that the profile's own departures have led to. */
function isPosixFromThere(trace: Trace, index: number, profile: Profile): boolean {
  const before = judge({ ...trace, steps: trace.steps.slice(0, index) }, profile);
  const last = trace.steps[index];
  if (!last || last.step.racing || before.failures.length > 0 || before.worlds.length === 0) return false;
  const judging = new Judge(posix, { ...trace, start: undefined, steps: [last] });
  judging.worlds = before.worlds;
  judging.step(last);
  return judging.steps === 1 && judging.failures.length === 0;
}

/** Whether read-back that the script leaves out, such as a terminal that an open acquired, has `posix` refuse a result. */
function isRuledOut(whole: Trace, { kind, index }: Failure): boolean {
  const [first] = kind === "result" ? judge({ ...whole, steps: whole.steps.slice(0, index + 1) }, posix).failures : [];
  return first?.kind === "result" && first.index === index;
}

/** What the standard itself says to a failure. It is shown the script alone, so that what went before cannot derail it. */
function byPosix({ script, failure }: Abridged, whole: Trace, profile: Profile): Verdicts {
  const { privileged } = whole;
  if (profile.evidence.kind === "standard" || isFatal(failure)) return {};
  const [told] = parseScripts(script);
  if (!told) return {};
  const earlier = judge({ ...told, privileged }, posix).failures.filter(({ index }) => index < failure.index);
  const steps = told.steps.map((each, at) => (earlier.some(({ index }) => index === at) ? { step: each.step } : each));
  const verdict = judge({ ...told, steps, privileged }, posix);
  const objection = verdict.failures.find(({ index }) => index === failure.index);
  const isSameRule = objection && failure.allowed.every((each) => objection.allowed.includes(each));
  const departures = failure.contenders
    ? []
    : profile.departures.filter(({ clauses }) => clauses.includes(failure.clause));
  // The profile's own errors may come in any order, as far as the standard goes.
  const inAnyOrder = judge({ ...told, privileged }, { ...profile, order: {} });
  const isAccepted = ({ steps: judged, failures }: Verdict): boolean =>
    judged > failure.index && failures.every(({ index }) => index !== failure.index);
  const isAfterDeparture = earlier.length > 0 && isPosixFromThere({ ...told, privileged }, failure.index, profile);
  return {
    posixAllows:
      (isAccepted(verdict) && !isRuledOut(whole, failure)) || isAccepted(inAnyOrder) || isAfterDeparture || undefined,
    departure: isSameRule ? undefined : departures.map(({ text }) => text).join(" ") || undefined,
  };
}

/** Where several things are wrong after a step, one that the standard forbids is the one to show. */
function graverView({ failure, trace }: Case, profile: Profile): [Abridged, Verdicts] | undefined {
  for (const mismatch of failure.mismatch ? (failure.mismatches ?? []) : []) {
    const told =
      mismatch === failure.mismatch ? undefined : abridged({ failure: { ...failure, mismatch }, trace }, profile, true);
    const verdicts = told && byPosix(told, trace, profile);
    if (told && !verdicts?.posixAllows) return [told, verdicts as Verdicts];
  }
  return undefined;
}

const FINDINGS = new WeakMap<Trace, Map<string, Finding | undefined>>();

/**
 * A case as the profile sees it. `tolerant` has a baseline's deviations too, for a case that the profile alone cannot follow to its last
 * step. Gives nothing if neither refuses that step: then only a learned model did, and that is no ground for a finding.
 */
export function refusalIn(example: Case, profile: Profile, tolerant: Profile = profile): Finding | undefined {
  const key = `${failureKey(example.failure)} ${example.isShrunk} ${example.confirmed}`;
  const made = FINDINGS.get(example.trace) ?? new Map<string, Finding | undefined>();
  if (made.has(key)) return made.get(key);
  const { failure } = rulingAt(example.trace, example.failure.index, profile, tolerant);
  const told =
    abridged(example, profile) ?? (failure && (abridged(example, tolerant) ?? unabridged({ ...example, failure })));
  FINDINGS.set(example.trace, made.set(key, told && findingFrom(told, example, profile)));
  return made.get(key);
}

/** For a failure that the judge has given under one of those two. */
export const findingOf = (example: Case, profile: Profile, tolerant: Profile = profile): Finding =>
  refusalIn(example, profile, tolerant) ?? findingFrom(unabridged(example), example, profile);

function findingFrom(plainest: Abridged, example: Case, profile: Profile): Finding {
  const verdicts = byPosix(plainest, example.trace, profile);
  const [told, ofPosix] = (verdicts.posixAllows && graverView(example, profile)) || [plainest, verdicts];
  const { kind, clause, related, call, summary, observed, allowed, invariant, index } = told.failure;
  const [recorded] = parseScripts(told.script);
  return {
    id: failureId(told.failure),
    kind,
    clause,
    related,
    call,
    length: index + 1,
    script: told.script,
    summary,
    observed,
    allowed,
    invariant,
    ...ofPosix,
    confirmed: example.confirmed,
    unshrunk: (example.isShrunk === false && index > 0) || undefined,
    where: example.where,
    stack: kind === "crash" ? example.trace.interruption?.stack : undefined,
    race:
      recorded && hasRace(scriptOf(recorded))
        ? { ...example.repeats, orders: ordersOf(recorded, { profile, privileged: example.trace.privileged }) }
        : undefined,
  };
}
