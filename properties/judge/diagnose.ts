import type { Setting } from "../../models/machine/draft.js";
import { type Outcome, outcomes } from "../../models/machine/step.js";
import { fits } from "../../models/state/results.js";
import { findProcess, NOBODY, type World } from "../../models/state/world.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import { isErrno, isSuccess, type Result, type TraceStep } from "../../spec/trace.js";
import { type CallName, VOCABULARY } from "../../spec/vocabulary.js";
import { blameResult, succeeds } from "./blame-result.js";
import { blameState, mostTelling } from "./blame-state.js";
import { compare, type Mismatch } from "./compare.js";
import { AS_IF_ORPHANED, CATCH_ALLS, type Failure } from "./failure.js";

/** Read-back shows all that these do, so the state is known even when their result is wrong. */
const TRANSPARENT: readonly CallName[] = ["setsid", "setpgid", "setpgrp", "tcsetpgrp", "tiocsctty"];

interface Candidate {
  readonly outcome: Outcome;
  readonly hasResult: boolean;
  /** It succeeds if the call did, and fails if the call did. */
  readonly isAlike: boolean;
  readonly mismatches: readonly Mismatch[];
}

const distance = ({ hasResult, isAlike, mismatches }: Candidate): number =>
  (hasResult ? 0 : isAlike ? 100 : 200) + mismatches.length;

const isOffStage = (result: Result | undefined): boolean => result === "stopped" || result === "died";

/** The calls that can take a process out of a group. */
const LEAVING: readonly CallName[] = ["setsid", "setpgid", "setpgrp", "spawn", "exit", "wait", "kill", "killpg"];
const VAGUE_CLAUSES: readonly ClauseId[] = [...CATCH_ALLS, "exit.reparent", "orphan.by-setpgid-setsid"];

/** A wrong test for orphaning shows under many calls, as a handler, a continuation or a death. It is one fault. */
function asIfOrphaned(before: World, call: CallName, failure: Omit<Failure, "index">): Omit<Failure, "index"> {
  const { clause, answer, mismatch } = failure;
  const isContinued = answer === "running" && mismatch?.expected === "stopped";
  const isSuspect = isContinued || ["extra-SIGHUP", "extra-SIGCONT", "died"].includes(answer);
  const isPossible = LEAVING.includes(call) && before.processes.some(({ state }) => state === "stopped");
  if (!isSuspect || !isPossible || !VAGUE_CLAUSES.includes(clause)) return failure;
  return { ...failure, clause: "signal.extra-documented", answer: AS_IF_ORPHANED };
}

function blame(
  before: World,
  nearest: Candidate,
  allowed: readonly Outcome[],
  { step, result }: TraceStep,
): Omit<Failure, "index">[] {
  const { outcome, mismatches } = nearest;
  // A caller that a signal stopped or spared has a wrong state, not a wrong result, unless access control decided it.
  const isByFate =
    (isOffStage(result) || isOffStage(outcome.result)) &&
    mismatches.length > 0 &&
    !outcome.citations.some(({ facet }) => facet === "gate");
  const ofResult =
    nearest.hasResult || isByFate
      ? []
      : [
          blameResult(
            step.call,
            result as Result,
            allowed.map((each) => each.result),
            allowed,
          ),
        ];
  if (mismatches.length === 0 || !(nearest.isAlike || isByFate)) return ofResult;

  const mismatch = mostTelling(mismatches);
  const resumed = mismatch.field === "returned" ? findProcess(before, mismatch.subject)?.call : undefined;
  if (!resumed) return [...ofResult, asIfOrphaned(before, step.call, blameState(step.call, outcome, mismatch))];
  const late = blameResult(resumed.call, mismatch.seen as Result, [mismatch.expected as Result], [outcome]);
  const clause =
    late.clause === "call.no-side-effects" || mismatch.seen === "EINTR" ? "signal.stop-resumes-call" : late.clause;
  return [
    ...ofResult,
    {
      ...late,
      clause,
      related: late.related.filter((other) => other !== clause),
      summary: `once continued, ${late.summary}`,
      mismatch,
    },
  ];
}

/**
 * Explains a step that no outcome fits, and finds the worlds from which judging can safely go on, so that a shallow
 * fault does not hide what follows it. There are none if the step may have changed something that cannot be seen.
 */
export function diagnose(
  before: readonly World[],
  allowed: readonly Outcome[],
  current: TraceStep,
  setting: Setting,
  lateSigchld?: boolean,
): { failures: Omit<Failure, "index">[]; worlds: World[] } {
  const { step, result, seen } = current;
  const mismatchesOf = (world: World): Mismatch[] => (seen ? compare(world, seen, setting.profile, lateSigchld) : []);
  const candidates = allowed.map((outcome): Candidate => {
    const hasResult = result === undefined || fits(outcome.world, outcome.result, result);
    const isAlike = hasResult || (isSuccess(result) && succeeds(outcome.result));
    return { outcome, hasResult, isAlike, mismatches: mismatchesOf(outcome.world) };
  });
  const nearest = candidates.reduce((best, next) => (distance(next) < distance(best) ? next : best));
  const failures = blame(before[0] as World, nearest, allowed, current);
  if (!seen?.complete || result === undefined) return { failures, worlds: [] };

  // A handler that ran, or did not, leaves nothing behind. But the same may have befallen a process that is stopped.
  const leavesNoMark = (world: World): boolean =>
    mismatchesOf(world).every(
      ({ field }) => field === "caught" && world.processes.every(({ state }) => state !== "stopped"),
    );
  const isShown = VOCABULARY[step.call].query || TRANSPARENT.includes(step.call);
  const alike = candidates
    .filter(({ hasResult, isAlike }) => hasResult || (isAlike && isShown))
    .map(({ outcome }) => outcome.world);
  if (alike.length > 0) return { failures, worlds: alike.filter(leavesNoMark) };
  if (!isErrno(result) && !(isShown && isSuccess(result))) return { failures, worlds: [] };
  const unchanged = before
    .flatMap((world) => outcomes(world, { ...step, actor: NOBODY }, setting))
    .map(({ world }) => world);
  return { failures, worlds: unchanged.filter(leavesNoMark) };
}
