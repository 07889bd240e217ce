import { type Deviation, familyOf, printEdit, printSite, withCondition } from "../../spec/deviations/deviation.js";
import type { FactName } from "../../spec/deviations/facts.js";
import { isProcessId } from "../../spec/ids.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import { printScript } from "../../spec/script/print.js";
import { isErrno, isFatal, scriptOf } from "../../spec/trace.js";
import type { Example, Failure } from "../judge/failure.js";
import { succeeds } from "../judge/wrong-result.js";
import { conditionFor, hedgesOf, isContrived, valuesOf } from "./conditions.js";
import { dependsOn, mayBeBehind } from "./dependence.js";
import { fitted } from "./evidence.js";
import { type Case, type Fault, isLesson, type Lesson } from "./fault.js";
import type { Learner } from "./learner.js";
import { upTo } from "./search.js";
import { isRare, triggerKindOf, triggerKindsOf } from "./triggers.js";

const EVIDENCE_STEPS = 1500;

/** One act that the model comes to in two places: such as before a move and after it. */
const TWINS = [
  ["test signal.extra-documented/orphans", "test signal.extra-documented/leaver"],
  ["effect tiocnotty.leader", "effect tiocnotty.member"],
  ["signal exit.zombie", "signal exit.subreaper"],
  ["signal tiocnotty.leader", "signal exit.sighup-foreground"],
];

const inAnyCall = (deviation: Deviation): Deviation =>
  withCondition({ ...deviation, family: undefined }, [], "sometimes");

/** Whether two deviations make the same edit of the same site, in whichever calls. */
export const isShared = (a: Deviation, b: Deviation): boolean => printEdit(inAnyCall(a)) === printEdit(inAnyCall(b));

/** A fault in code that calls share leaves none of them right, but for a condition that does not name them. */
function isInSharedCode(a: Lesson, learner: Learner): boolean {
  const all = learner.lessons.filter(({ deviation }) => isShared(deviation, a.deviation));
  const [anywhere, model] = [inAnyCall(a.deviation), learner.without(...all)];
  const traces = [
    ...all.flatMap(({ cases }) => cases.map(upTo)),
    ...learner.corpus.reaching(anywhere, model, EVIDENCE_STEPS),
  ];
  const facts = new Set<FactName>([
    "signal",
    ...all.flatMap(({ deviation }) => deviation.when.map(({ fact }) => fact)),
  ]);
  facts.delete("call");
  return fitted([anywhere], model, traces).every((evidence) => conditionFor(evidence, [...facts]).exceptions === 0);
}

const SHARED = new WeakMap<Profile, Map<string, boolean>>();

function remembered(lesson: Lesson, learner: Learner): boolean {
  const [answers, edit] = [SHARED.get(learner.model) ?? new Map(), printEdit(inAnyCall(lesson.deviation))];
  if (!answers.has(edit)) SHARED.set(learner.model, answers.set(edit, isInSharedCode(lesson, learner)));
  return answers.get(edit);
}

function lookAlike(a: Failure, b: Failure): boolean {
  if (isFatal(a) || isFatal(b)) return a.kind === b.kind && familyOf(a.call) === familyOf(b.call);
  // A call that is not atomic shows that against many others.
  const [x, y] = [a.contenders, b.contenders];
  if (x && y) return x.every((call) => y.includes(call)) || y.every((call) => x.includes(call));
  const [one, other] = [a.mismatch, b.mismatch];
  if (one?.expected === "blocked" && other?.expected === "blocked") return one.seen === other.seen;
  return a.clause === b.clause && a.answer === b.answer && !a.clause.startsWith("call.");
}

const scopeOf = (deviation: Deviation): string[] =>
  hedgesOf(deviation).flatMap(({ fact, values, isNegated }) =>
    fact === "call" ? [] : `${fact} ${isNegated} ${values}`,
  );

const haveAHedge = (x: Deviation, y: Deviation): boolean => scopeOf(x).some((each) => scopeOf(y).includes(each));

const shareAHedge = (a: Fault, b: Fault): boolean => isLesson(a) && isLesson(b) && haveAHedge(a.deviation, b.deviation);

export const isLapse = ({ kind, value }: Deviation): boolean =>
  kind === "check" && (value === "proceed" || value === "0");

/** One check that is out of its place is so with respect to several others. */
export const isOneDisorder = (x: Deviation, y: Deviation): boolean =>
  x.family === y.family && [x, y].every(({ edit }) => edit === "first" || edit === "last");

function isSameAct(x: Deviation, y: Deviation): boolean {
  // A call sets its errno once for several checks.
  if (
    x.kind === "check" &&
    y.kind === "check" &&
    x.family === y.family &&
    x.value === y.value &&
    isErrno(x.value ?? "")
  )
    return true;
  if (isOneDisorder(x, y) || printEdit(x) === printEdit(y)) return true;
  if (printSite(x) !== printSite(y))
    return x.edit === y.edit && TWINS.some((pair) => pair.includes(printSite(x)) && pair.includes(printSite(y)));
  // A signal that goes astray both reaches some and skips others, and a wrong id need not always be the same one.
  const isWrongId = ({ edit, value = "" }: Deviation): boolean => edit === "returns" && !isErrno(value);
  // A call that goes wrong in two ways on one kind of occasion has one wrong branch.
  const isUnhedged = scopeOf(x).length + scopeOf(y).length === 0;
  if (haveAHedge(x, y) || (isUnhedged && [x.value, y.value].includes("signal"))) return true;
  const fieldOf = ({ edit, value = "" }: Deviation): string | false => edit === "sets" && value.replace(/=.*/, "");
  if (fieldOf(x) && fieldOf(x) === fieldOf(y)) return true;
  return x.kind === "signal" || x.kind === "check" || (isWrongId(x) && isWrongId(y));
}

/** One wrong value in several places: a status that all calls take from one field, or a change whose place is not known. */
const isSameWrong = (x: Deviation, y: Deviation, isPlaceUnknown: boolean): boolean =>
  x.edit === y.edit &&
  x.value === y.value &&
  (x.edit === "sets"
    ? isPlaceUnknown || (x.kind === "effect" && y.kind === "effect")
    : x.edit === "returns" && !!x.value?.includes(":"));

const OF_RECEIVER = /^target-(state|action|blocks|threaded) /;

/** Signals from several senders that go astray for the state of their receiver do so on the way that they share. */
const isOfOneReceiver = (x: Deviation, y: Deviation): boolean =>
  [x, y].every(({ kind, edit }) => kind === "signal" && edit === "skip") &&
  scopeOf(x).some((each) => OF_RECEIVER.test(each) && scopeOf(y).includes(each));

/** The two events that have many consequences, most of which show only in later calls. */
const EVENTS = ["close.master-sighup", "ctty.controlling-process/exit"];
const EVENTS_OF = new WeakMap<Lesson, readonly string[]>();

/** The events that a lesson is about: without one, something else would be expected wherever the lesson has shown. */
function eventsOf(lesson: Lesson, learner: Learner): readonly string[] {
  const known = EVENTS_OF.get(lesson);
  if (known) return known;
  const events = EVENTS.filter((name) => {
    const absent = withDeviations(learner.profile, [{ kind: "effect", name, edit: "skip", when: [], mode: "always" }]);
    return lesson.cases.length > 0 && lesson.cases.every((each) => dependsOn(each, learner.profile, absent));
  });
  EVENTS_OF.set(lesson, events);
  return events;
}

/** An event that is carried out in part is one fault, however many of its consequences are missing. */
const isOfOneEvent = (a: Lesson, b: Lesson, learner: Learner): boolean =>
  [a, b].some(({ deviation }) => deviation.edit === "skip") &&
  eventsOf(a, learner).some((name) => eventsOf(b, learner).includes(name));

const stepsOf = ({ trace, failure }: Example, last = 1): string =>
  printScript({ steps: scriptOf(trace).steps.slice(0, failure.index + last) });

/** Calls that never return from one and the same state have got stuck in something that they share. */
function isStuckAlike(a: Example, b: Example): boolean {
  return (
    isFatal(a.failure) && a.failure.kind === b.failure.kind && a.failure.index > 1 && stepsOf(a, 0) === stepsOf(b, 0)
  );
}

const isFelledAlike = (a: Example, b: Example): boolean =>
  a.failure.call === b.failure.call &&
  !["kill", "killpg", "raise"].includes(a.failure.call) &&
  [a, b].every(({ trace, failure }) => trace.steps[failure.index]?.result === "died");

const wrongErrno = ({ failure: { kind, observed } }: Example): string | undefined =>
  kind === "result" && isErrno(observed) && observed !== "EINTR" ? observed : undefined;

/** Calls that have no business to fail, and give one errno after the same step, have run into what that step broke. */
function isBrokenAlike(a: Case, b: Case, { profile }: Learner): boolean {
  if (!wrongErrno(a) || wrongErrno(a) !== wrongErrno(b)) return false;
  const [own] = triggerKindsOf(a, profile);
  return own !== undefined && own === triggerKindsOf(b, profile)[0];
}

/** Where a system went down says nothing, if that was after its script or does not come again. */
export const isInNoStep = ({ failure, trace, confirmed }: Case): boolean =>
  isFatal(failure) && !failure.contenders && (confirmed === false || !trace.interruption?.step);

export const isVague = (fault: Fault): boolean => !isLesson(fault) || isContrived(fault.deviation);

const saysOnlyWhatWasSeen = (fault: Fault): boolean =>
  isVague(fault) && (!isLesson(fault) || fault.deviation.kind !== "test");

/** A signal that no rule calls for, or an id that is no process's, comes from one place, whichever calls lead there. */
function isOneNeedlessChange({ failure: a }: Case, { failure: b }: Case): boolean {
  const isNoId = ({ mismatch }: Failure): boolean =>
    (mismatch?.field === "pgid" || mismatch?.field === "sid") && !isProcessId(mismatch.seen as number);
  return a.answer === b.answer && (a.answer.startsWith("extra-") || (isNoId(a) && isNoId(b)));
}

/** A fault with those of its cases that need it, the best first. It may have been handed others. */
export interface Shown {
  readonly fault: Fault;
  readonly cases: readonly Case[];
}

/** A call that fails where it should succeed is not a part of an event, though it fails after one too. */
const isMissing = ({ deviation, followed }: Lesson): boolean =>
  deviation.kind === "call" &&
  isErrno(deviation.value ?? "") &&
  hedgesOf(deviation).length === 0 &&
  (followed.size === 0 || valuesOf(followed, "expected").includes("success"));

const triggerKinds = ({ cases: [first] }: Shown, { profile }: Learner): readonly string[] =>
  first ? triggerKindsOf(first, profile) : [];

/** No condition fits it, however many parts that has. */
const isErratic = ({ fault }: Shown): boolean => !isLesson(fault) || fault.deviation.mode === "sometimes";

/** What two faults both take, though the model sees no need for it, is where the target goes wrong. */
function shareATrigger(one: Shown, other: Shown, learner: Learner): boolean {
  const shared = triggerKinds(one, learner).filter((kind) => triggerKinds(other, learner).includes(kind));
  return shared.some(isRare) || (shared.length > 0 && isErratic(one) && isErratic(other));
}

/** Whether a guess may be what another fault leads to, where that holds more widely than was learned. */
function mayComeOf(guess: Shown, { fault, cases: [first] }: Shown, learner: Learner): boolean {
  const isExact = isLesson(fault) && !isVague(fault) && hedgesOf(fault.deviation).length === 0;
  if (!isVague(guess.fault) || guess.cases.length === 0 || !first || isExact) return false;
  const step = scriptOf(first.trace).steps[first.failure.index];
  const changesState = !!first.failure.mismatch || first.failure.answer === "succeeds";
  if (isErratic(guess) && step && changesState && triggerKinds(guess, learner).includes(triggerKindOf(step)))
    return true;
  // A step that does nothing can be made to explain much.
  if (!isLesson(fault) || (!isErratic(guess) && fault.deviation.kind === "effect")) return false;
  const model = learner.without(guess.fault);
  return guess.cases.every((each) => mayBeBehind(fault.deviation, each, model));
}

const onlyCallOf = ({ when }: Deviation): string | undefined =>
  when.find(({ fact, values, isNegated }) => fact === "call" && !isNegated && values.length === 1)?.values[0];

/** Where code that calls share is wrong for one of them alone, that call has a copy of its own. */
function isInOneCopy(x: Deviation, y: Deviation): boolean {
  const call = onlyCallOf(x) ?? onlyCallOf(y);
  return (
    !!call &&
    [x, y].every((each) => each.kind !== "call" && each.kind !== "check" && (onlyCallOf(each) ?? each.family) === call)
  );
}

/** Whether two faults are one that was learned in parts, a call or a condition at a time. */
export function areAkin(one: Shown, other: Shown, learner: Learner): boolean {
  const [a, b] = [one.fault, other.fault];
  const inSomeCases = (holds: (x: Case, y: Case) => boolean): boolean =>
    one.cases.some((x) => other.cases.some((y) => holds(x, y)));
  const isOneRefusal = (x: Case, y: Case): boolean =>
    !!wrongErrno(x) &&
    wrongErrno(x) === wrongErrno(y) &&
    familyOf(x.failure.call) === familyOf(y.failure.call) &&
    x.failure.allowed.some(succeeds) === y.failure.allowed.some(succeeds);
  // What takes the very same steps to show is the rest of the same fault.
  if (inSomeCases((x, y) => (x === one.cases[0] || y === other.cases[0]) && stepsOf(x) === stepsOf(y))) return true;
  const isEitherVague = isVague(a) || isVague(b);
  const isEitherBare = [a, b].some(saysOnlyWhatWasSeen);
  if (isEitherBare && inSomeCases(isOneRefusal)) return true;
  if (isVague(a) && isVague(b) && inSomeCases(isOneNeedlessChange)) return true;
  if (shareATrigger(one, other, learner) || mayComeOf(one, other, learner) || mayComeOf(other, one, learner))
    return true;
  const areNeedless = (x: Case, y: Case): boolean =>
    shareAHedge(a, b) || (isEitherBare && [x, y].every(({ failure }) => failure.allowed.some(succeeds)));
  if (inSomeCases((x, y) => areNeedless(x, y) && isBrokenAlike(x, y, learner))) return true;
  if (inSomeCases((x, y) => isInNoStep(x) && isInNoStep(y))) return true;
  if (!isLesson(a) && !isLesson(b))
    return inSomeCases((x, y) => lookAlike(x.failure, y.failure) || isStuckAlike(x, y) || isFelledAlike(x, y));
  if (!isLesson(a) || !isLesson(b)) return false;
  const [x, y] = [a.deviation, b.deviation];
  if (isSameAct(x, y) || (![a, b].some(isMissing) && isOfOneEvent(a, b, learner))) return true;
  // Systems tell apart several ways to break one rule. One that lacks the rule lacks them all.
  if (isLapse(x) && isLapse(y) && x.family === y.family && a.clause && a.clause === b.clause) return true;
  if (isSameWrong(x, y, isEitherVague) || isOfOneReceiver(x, y) || isInOneCopy(x, y)) return true;
  if (isEitherVague && x.kind !== "call" && x.kind !== "check" && x.name === y.name && !x.family) return true;
  if (x.kind === "call" || !isShared(x, y)) return false;
  return x.family === y.family || shareAHedge(a, b) || (!!a.clause && a.clause === b.clause) || remembered(a, learner);
}
