import { isProcessId } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { isErrno, type Trace } from "../../spec/trace.js";
import { isBirth, isSlave, type Script, type Step } from "../../spec/vocabulary.js";
import type { Failure } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { succeeds } from "../judge/wrong-result.js";

/** The steps with another way to the end that one of them serves, if this way has one for it. */
type Way = (steps: readonly Step[], step: Step, failure: Failure) => readonly Step[] | undefined;

/** Steps that are alike go wrong alike, so all of them are changed. */
const respelling =
  (respell: (step: Step, failure: Failure) => Step | Step[] | false): Way =>
  (steps, step, failure) =>
    respell(step, failure) ? steps.flatMap((each) => respell(each, failure) || each) : undefined;

/** A child that is spawned has called exec, so only it can change its group. */
const bySpawn: Way = (steps, { call }) => {
  const respelt = (step: Step): Step => {
    if (step.call === "fork") return { actor: step.actor, call: "spawn", child: step.child };
    return step.call === "setpgid" && isProcessId(step.pid) ? { ...step, actor: step.pid } : step;
  };
  return call === "fork" ? steps.map(respelt) : undefined;
};

const continued = respelling(
  (step, { mismatch }) =>
    isBirth(step) &&
    mismatch?.seen === "stopped" && [step, { actor: step.actor, call: "kill", pid: step.child, signal: "CONT" }],
);

const withIdsSpeltOut = respelling((step) => {
  if (step.call !== "setpgid" || (step.pid !== 0 && step.pgid !== 0)) return false;
  const pid = step.pid || step.actor;
  return { ...step, pid, pgid: step.pgid || pid };
});

const byOpen = respelling(
  (step) => step.call === "tiocsctty" && isSlave(step.fd) && { actor: step.actor, call: "open", path: step.fd },
);

/** As in a shell, the job takes the terminal for itself too. */
const byTheJob = respelling(
  (step) =>
    step.call === "tcsetpgrp" &&
    isProcessId(step.pgid) &&
    step.pgid !== step.actor && [
      { actor: step.pgid, call: "block", signals: ["TTOU"] },
      { ...step, actor: step.pgid },
      { actor: step.pgid, call: "unblock", signals: ["TTOU"] },
    ],
);

/** posix_spawn makes the group or the session. */
const atBirth: Way = (steps, step) => {
  if (step.call !== "setpgid" && step.call !== "setsid") return undefined;
  const child = (step.call === "setpgid" && step.pid) || step.actor;
  const birth = steps.find((each) => each.call === "fork" && each.child === child);
  const place = step.call === "setsid" ? { setsid: true } : { group: step.pgid === child ? 0 : step.pgid };
  const spawn = birth && ({ actor: birth.actor, call: "spawn", child, ...place } as const);
  return spawn && steps.flatMap((each) => (each === step ? [] : each === birth ? spawn : each));
};

const WAYS: readonly Way[] = [bySpawn, continued, withIdsSpeltOut, byOpen, byTheJob, atBirth];

const turnsAside = ({ mismatch, observed, allowed, answer }: Failure): boolean =>
  !!mismatch || answer === "reused-id" || (isErrno(observed) && allowed.some(succeeds));

/**
 * A fault in a call that most scenarios set up with hides all that they are about. These are the same scenario with a way
 * round the first such fault. They depend on nothing but the trace, so they too are the same on every seed.
 */
export function detoursFrom(script: Script, trace: Trace, profile: Profile): Script[] {
  const { steps } = script;
  for (const failure of judge(trace, profile).failures.filter(turnsAside)) {
    const step = failure.index < steps.length - 1 ? steps[failure.index] : undefined;
    const detours = WAYS.map((way) => step && way(steps, step, failure)).filter((each) => !!each);
    if (detours.length > 0) return detours.map((each) => ({ steps: each }));
  }
  return [];
}
