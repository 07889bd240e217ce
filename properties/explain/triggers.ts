import { type Deviation, familyOf, withCondition } from "../../spec/deviations/deviation.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import { scriptOf } from "../../spec/trace.js";
import { type CallName, isBirth, isMaster, type Step } from "../../spec/vocabulary.js";
import type { Case, Example } from "../judge/failure.js";
import { expectation } from "./dependence.js";
import { isLesson, type Shown } from "./fault.js";
import type { Learner } from "./learner.js";

/**
 * The earlier steps of a shrunk example that make no difference to what is due, nor to what the edit that explains it
 * would do. So it is the target that needs them.
 */
export function triggersOf(example: Example, profile: Profile, explanation?: Deviation): Step[] {
  // The model gives out no ids, so it cannot tell which steps it takes to have one given out again.
  if (example.failure.answer === "reused-id") return [];
  const steps = scriptOf(example.trace).steps.slice(0, example.failure.index + 1);
  const models = [
    profile,
    ...(explanation ? [withDeviations(profile, [withCondition(explanation, [], "always")])] : []),
  ];
  const due = (some: readonly Step[]): string => models.map((model) => expectation(example, model, model, some)).join();
  const whole = due(steps);
  return steps.slice(0, -1).filter((step, index) => !isBirth(step) && due(steps.toSpliced(index, 1)) === whole);
}

/** Most scripts take some of these to set up. */
export const SETTING_UP: readonly CallName[] = [
  "exec",
  "exit",
  "wait",
  "setsid",
  "setpgid",
  "tiocsctty",
  "tcsetpgrp",
  "tcsetattr",
  "open",
  "type",
  "kill",
  "signal",
  "block",
];

/** Two faults that these set off may well be strangers. */
const COMMON: readonly CallName[] = [...SETTING_UP, "spawn", "close", "raise"];

/** As much of a step as tells which code of a system it goes through. */
export function triggerKindOf(step: Step): string {
  const fd = "fd" in step ? step.fd : "path" in step ? step.path : undefined;
  if (fd === "devtty") return fd;
  if (step.call === "signal" && step.signal === "CHLD" && step.action !== "default") return `CHLD ${step.action}`;
  return familyOf(step.call) + (fd && isMaster(fd) && step.call !== "type" ? " master" : "");
}

/** The kinds of an example's steps, up to the one that fails. A fork and a spawn are both a `birth`. */
export const kindsIn = ({ trace, failure }: Example): string[] =>
  scriptOf(trace)
    .steps.slice(0, failure.index + 1)
    .map((step) => (isBirth(step) ? "birth" : triggerKindOf(step)));

export const isRare = (kind: string): boolean => !COMMON.some((call) => kind.split(" ")[0] === call);

const KINDS = new WeakMap<Case["trace"], Map<Deviation | undefined, readonly string[]>>();

/** The kinds of what the target needs to show a case, and the model does not. */
export function triggerKindsOf(example: Case, profile: Profile, explanation?: Deviation): readonly string[] {
  if (!example.isShrunk) return [];
  const cached = KINDS.get(example.trace) ?? new Map<Deviation | undefined, readonly string[]>();
  const known = cached.get(explanation);
  if (known) return known;
  const last = scriptOf(example.trace).steps[example.failure.index];
  // Shrinking has tried the terminal's own name in the place of /dev/tty.
  const isOnDevtty = last && "fd" in last && last.fd === "devtty";
  const kinds = [...triggersOf(example, profile, explanation).map(triggerKindOf), ...(isOnDevtty ? ["devtty"] : [])];
  KINDS.set(example.trace, cached.set(explanation, kinds));
  return kinds;
}

export const triggerKinds = ({ fault, cases: [first] }: Shown, { profile }: Learner): readonly string[] =>
  first ? triggerKindsOf(first, profile, isLesson(fault) ? fault.deviation : undefined) : [];
