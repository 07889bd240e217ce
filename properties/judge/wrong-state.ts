import { match } from "ts-pattern";
import { ANYONE, type Citation, type Facet } from "../../models/machine/draft.js";
import type { World } from "../../models/state/world.js";
import { CLAUSES, type ClauseId } from "../../spec/clauses/index.js";
import { idName } from "../../spec/ids.js";
import { printValue } from "../../spec/script/print.js";
import { firstSignal, SIG, type SignalSet } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import type { CallName } from "../../spec/vocabulary.js";
import type { Mismatch } from "./compare.js";
import type { Failure } from "./failure.js";
import { othersThan } from "./wrong-result.js";

/** The kind of wrong answer, and the facets and signal of the clauses that decided the right one. */
interface Reading {
  readonly answer: string;
  readonly facets: readonly Facet[];
  readonly signal?: SignalSet;
  readonly otherwise?: ClauseId;
}

const missing = (signal: SignalSet): Reading => ({
  answer: `no-SIG${firstSignal(signal)}`,
  facets: ["signal", "pending", "state", "silence"],
  signal,
  otherwise: "signal.blocked-stays-pending",
});

/** SIGCHLD mostly follows from some other signal, so it is named last. */
function ofSignals(seen: SignalSet, expected: SignalSet): Reading {
  const wrong = seen ^ expected;
  const foremost = wrong & expected & ~SIG.CHLD || wrong & ~SIG.CHLD || wrong;
  const signal = foremost & -foremost;
  if (signal & expected) return missing(signal);
  const facets = ["pending", "silence", "signal"] as const;
  return { answer: `extra-SIG${firstSignal(signal)}`, facets, signal, otherwise: "signal.extra-documented" };
}

function ofRunState({ subject, seen, expected }: Mismatch, citations: readonly Citation[]): Reading {
  const isHeldBack = citations.some(
    ({ clause, facet, pid }) => clause === "access.recheck" && facet === "state" && pid === subject,
  );
  if (isHeldBack && seen === "running") return { answer: "ends", facets: [], otherwise: "signal.stop-resumes-call" };
  const moving = citations.findLast(
    ({ facet, pid, signals }) =>
      facet === "state" &&
      pid === subject &&
      (seen === "stopped" ? signals === SIG.CONT : seen === "running" && signals),
  );
  if (moving) return missing(moving.signals);
  const waking =
    seen === "blocked" &&
    citations.find(({ facet, pid, signals }) => facet === "signal" && pid === subject && signals !== SIG.CHLD);
  if (waking) return missing(waking.signals);
  const hasEnded = (state: unknown): boolean => state === "zombie" || state === "reaped";
  return { answer: hasEnded(seen) && !hasEnded(expected) ? "died" : (seen as string), facets: ["state"] };
}

const readingOf = (mismatch: Mismatch, citations: readonly Citation[]): Reading =>
  match(mismatch.field)
    .returnType<Reading>()
    .with("pgid", "sid", (field) => ({ answer: `wrong-${field}`, facets: [field] }))
    .with("ctty", () => ({ answer: mismatch.seen === NO_TERMINAL ? "no-ctty" : "wrong-ctty", facets: ["ctty"] }))
    .with("foreground", () => ({
      answer: "wrong-foreground",
      facets: ["foreground"],
      otherwise: "fg.only-by-tcsetpgrp",
    }))
    .with("catching", "ignoring", "blocking", (field) => ({ answer: `wrong-${field}`, facets: ["dispositions"] }))
    .with("caught", "pending", () => ofSignals(mismatch.seen as number, mismatch.expected as number))
    .with("state", "returned", () => ofRunState(mismatch, citations))
    .exhaustive();

/** Causes before effects: a wrong id explains a wrong signal, and a wrong signal a wrong state. */
function urgency({ field, seen, expected }: Mismatch): number {
  if (field === "caught" || field === "pending") return ((seen as number) ^ (expected as number)) === SIG.CHLD ? 9 : 6;
  // Someone could still ask for it, which is what is wrong.
  if (field === "foreground" && expected === "none") return 8;
  // What a sleeper would have reaped or caught follows from its waking.
  if (field === "state" && (seen === "blocked" || expected === "blocked")) return 5;
  return { sid: 0, pgid: 1, ctty: 2, foreground: 3, catching: 4, ignoring: 4, blocking: 4, returned: 5, state: 7 }[
    field
  ];
}

export const mostTelling = (mismatches: readonly Mismatch[]): Mismatch =>
  mismatches.reduce((best, next) => (urgency(next) < urgency(best) ? next : best));

/** `world` and `citations` are those of the allowed outcome that is nearest. */
export function wrongState(
  call: CallName,
  mismatch: Mismatch,
  world: World,
  citations: readonly Citation[],
): Omit<Failure, "index"> {
  const { field, subject } = mismatch;
  const { answer, facets, signal, otherwise = "call.no-side-effects" } = readingOf(mismatch, citations);
  const deciding = [subject, ANYONE].flatMap((pid) =>
    facets.flatMap((facet) =>
      citations.filter(
        (each) => each.facet === facet && each.pid === pid && (!signal || !each.signals || each.signals & signal),
      ),
    ),
  );
  const clause = deciding[0]?.clause ?? otherwise;
  const [seen, expected] = [printValue(field, mismatch.seen), printValue(field, mismatch.expected)];
  const who = field === "foreground" ? `tty${subject}` : idName(subject);
  // Where the rule is about any signal, the fault is the same whichever it was tried with.
  const lacked = /^no-(SIG\w+)/.exec(answer)?.[1];
  const isIncidental = lacked !== undefined && !/SIG[A-Z]/.test(CLAUSES[clause].rule);
  return {
    kind: "state",
    clause,
    related: othersThan(clause, [...deciding, ...citations.filter(({ facet }) => facet === "note")]),
    call,
    answer: isIncidental ? "no-signal" : answer,
    summary:
      seen === "blocked" && expected === "running"
        ? `after ${call}, ${who} is still asleep in a call that should have returned`
        : `after ${call}, ${who} has ${field}=${seen}, allowed: ${expected}${field === "state" && lacked ? ` (by ${lacked})` : ""}`,
    observed: `${who} ${field}=${seen}`,
    allowed: [`${who} ${field}=${expected}`],
    mismatch,
    world,
  };
}
