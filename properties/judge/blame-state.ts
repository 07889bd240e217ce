import { match } from "ts-pattern";
import { ANYONE, type Citation, type Facet } from "../../models/machine/draft.js";
import type { Outcome } from "../../models/machine/step.js";
import { findGroup, terminalAt } from "../../models/state/world.js";
import { CLAUSES, type ClauseId } from "../../spec/clauses/index.js";
import { idName } from "../../spec/ids.js";
import { printValue } from "../../spec/script/print.js";
import { firstSignal, SIG, type SignalSet } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import type { CallName } from "../../spec/vocabulary.js";
import { othersThan } from "./blame-result.js";
import type { Mismatch } from "./compare.js";
import type { Failure } from "./failure.js";

/** The citations that bear on a mismatch, the most telling first, and the clause to name if there are none. */
interface Blame {
  readonly citations: readonly Citation[];
  readonly otherwise: ClauseId;
  readonly answer: string;
}

function citing({ citations }: Outcome, facet: Facet, pid: number, signals = -1): Citation[] {
  const relevant = citations.filter(
    (citation) => citation.facet === facet && (signals === -1 || citation.signals & signals),
  );
  return [
    ...relevant.filter((citation) => citation.pid === pid),
    ...relevant.filter((citation) => citation.pid === ANYONE && pid !== ANYONE),
  ];
}

/** SIGCHLD mostly follows from some other signal, so it is blamed last. */
function foremost(signals: SignalSet): SignalSet {
  const others = signals & ~SIG.CHLD || signals;
  return others & -others;
}

function missingSignal(outcome: Outcome, pid: number, signal: SignalSet): Blame {
  const citations = [...citing(outcome, "signal", pid, signal), ...citing(outcome, "state", pid, signal)];
  return { citations, otherwise: "signal.blocked-stays-pending", answer: `no-SIG${firstSignal(signal)}` };
}

function blameSignals(outcome: Outcome, { subject, seen, expected }: Mismatch): Blame {
  const wrong = (seen as number) ^ (expected as number);
  const signal = foremost(wrong & (expected as number) & ~SIG.CHLD || wrong);
  if (signal & (expected as number)) return missingSignal(outcome, subject, signal);
  const citations = [
    ...citing(outcome, "silence", subject, signal),
    ...citing(outcome, "signal", subject, signal),
    ...citing(outcome, "state", subject),
  ];
  return { citations, otherwise: "signal.extra-documented", answer: `extra-SIG${firstSignal(signal)}` };
}

function blameRunState(outcome: Outcome, { subject, seen, expected }: Mismatch): Blame {
  const citations = citing(outcome, "state", subject);
  // The signal that should have moved it from the state in which it was found.
  const cause = citations.findLast(({ signals }) =>
    seen === "stopped" ? signals === SIG.CONT : seen === "running" && signals !== 0,
  );
  if (cause) return missingSignal(outcome, subject, cause.signals);
  const hasEnded = (state: unknown): boolean => state === "zombie" || state === "reaped";
  const answer = hasEnded(seen) && !hasEnded(expected) ? "died" : (seen as string);
  const silences = hasEnded(expected)
    ? []
    : [...citing(outcome, "silence", subject), ...citing(outcome, "signal", subject)];
  return { citations: [...citations.toReversed(), ...silences], otherwise: "call.no-side-effects", answer };
}

function blameForeground(outcome: Outcome, { subject }: Mismatch): Blame {
  const hasGroup = findGroup(outcome.world, terminalAt(outcome.world, subject).foreground);
  return {
    citations: citing(outcome, "foreground", ANYONE),
    otherwise: hasGroup ? "fg.only-by-tcsetpgrp" : "fg.none-when-gone",
    answer: "wrong-foreground",
  };
}

const blameOf = (outcome: Outcome, mismatch: Mismatch): Blame =>
  match(mismatch.field)
    .returnType<Blame>()
    .with("pgid", "sid", (field) => ({
      citations: citing(outcome, field, mismatch.subject),
      otherwise: "call.no-side-effects",
      answer: `wrong-${field}`,
    }))
    .with("ctty", () => ({
      citations: citing(outcome, "ctty", mismatch.subject),
      otherwise: "call.no-side-effects",
      answer: mismatch.seen === NO_TERMINAL ? "no-ctty" : "wrong-ctty",
    }))
    .with("catching", "ignoring", "blocking", (field) => ({
      citations:
        field === "blocking"
          ? citing(outcome, "dispositions", mismatch.subject).toReversed()
          : citing(outcome, "dispositions", mismatch.subject),
      otherwise: "signal.action",
      answer: `wrong-${field}`,
    }))
    .with("caught", "pending", () => blameSignals(outcome, mismatch))
    .with("state", "returned", () => blameRunState(outcome, mismatch))
    .with("foreground", () => blameForeground(outcome, mismatch))
    .exhaustive();

/** Causes before effects: a wrong id explains a wrong signal, and a wrong signal a wrong state. */
function urgency({ field, seen, expected }: Mismatch): number {
  if (field === "caught" || field === "pending") return ((seen as number) ^ (expected as number)) === SIG.CHLD ? 9 : 6;
  // Someone could still ask for it, which is what is wrong.
  if (field === "foreground" && expected === "none") return 8;
  return { sid: 0, pgid: 1, ctty: 2, foreground: 3, catching: 4, ignoring: 4, blocking: 4, returned: 5, state: 7 }[
    field
  ];
}

export const mostTelling = (mismatches: readonly Mismatch[]): Mismatch =>
  mismatches.reduce((best, next) => (urgency(next) < urgency(best) ? next : best));

/** Names the clause that a wrong state breaks, going by the allowed outcome that is nearest to it. */
export function blameState(call: CallName, outcome: Outcome, mismatch: Mismatch): Omit<Failure, "index"> {
  const { citations, otherwise, answer } = blameOf(outcome, mismatch);
  const { field, subject } = mismatch;
  const clause = citations[0]?.clause ?? otherwise;
  const [seen, expected] = [printValue(field, mismatch.seen), printValue(field, mismatch.expected)];
  const who = field === "foreground" ? `tty${subject}` : idName(subject);
  // Where the rule is about any signal, the fault is the same whichever it was tried with.
  const signal = /^no-(SIG\w+)/.exec(answer)?.[1];
  const isIncidental = signal !== undefined && !/SIG[A-Z]/.test(CLAUSES[clause].rule);
  const context = outcome.citations.filter((citation) => citation.facet === "note");
  return {
    kind: "state",
    clause,
    related: othersThan(clause, [...citations, ...context]),
    call: citations[0]?.call ?? call,
    answer: isIncidental ? "no-signal" : answer,
    summary: `after ${call}, ${who} has ${field}=${seen}, allowed: ${expected}${field === "state" && signal ? ` (by ${signal})` : ""}`,
    observed: `${who} ${field}=${seen}`,
    allowed: [`${who} ${field}=${expected}`],
    mismatch,
    world: outcome.world,
  };
}
