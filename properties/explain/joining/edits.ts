import { type Deviation, printEdit, printSite, ROLES, withCondition } from "../../../spec/deviations/deviation.js";
import { isErrno } from "../../../spec/trace.js";
import { hedgesOf } from "../fitting/conditions.js";

/** One act that the model comes to in two places: such as before a move and after it. */
const TWINS = [
  ["test signal.extra-documented/orphans", "test signal.extra-documented/leaver"],
  ["effect tiocnotty.leader", "effect tiocnotty.member"],
  ["signal exit.zombie", "signal exit.subreaper"],
  ["signal tiocnotty.leader", "signal exit.sighup-foreground"],
];

export const inAnyCall = (deviation: Deviation): Deviation =>
  withCondition({ ...deviation, family: undefined }, [], "sometimes");

/** Whether two deviations make the same edit of the same site, in whichever calls. */
export const isShared = (a: Deviation, b: Deviation): boolean => printEdit(inAnyCall(a)) === printEdit(inAnyCall(b));

const scopeOf = (deviation: Deviation): string[] =>
  hedgesOf(deviation).flatMap(({ fact, values, isNegated }) =>
    fact === "call" ? [] : `${fact} ${isNegated} ${values}`,
  );

export const haveAHedge = (x: Deviation, y: Deviation): boolean => scopeOf(x).some((each) => scopeOf(y).includes(each));

export const haveOneScope = (x: Deviation, y: Deviation): boolean =>
  scopeOf(x).length > 0 && scopeOf(x).join() === scopeOf(y).join();

export const isLapse = ({ kind, value }: Deviation): boolean =>
  kind === "check" && (value === "proceed" || value === "0");

/** One check that is out of its place is so with respect to several others. */
export const isOneDisorder = (x: Deviation, y: Deviation): boolean =>
  x.family === y.family && [x, y].every(({ edit }) => edit === "first" || edit === "last");

export function isSameAct(x: Deviation, y: Deviation): boolean {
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

/** One id often has several roles, so which of them it was given for is in doubt. */
const withAnyRole = ({ value = "" }: Deviation): string =>
  value.replace(/=(.*)/, (whole, id) => (ROLES.includes(id) ? "=" : whole));

/** One wrong value in several places: a status that all calls take from one field, or a change whose place is not known. */
export const isSameWrong = (x: Deviation, y: Deviation, isPlaceUnknown: boolean): boolean =>
  x.edit === y.edit &&
  withAnyRole(x) === withAnyRole(y) &&
  (x.edit === "sets"
    ? isPlaceUnknown || (x.kind === "effect" && y.kind === "effect")
    : x.edit === "returns" && !!x.value?.includes(":"));

const OF_RECEIVER = /^target-(state|action|blocks|threaded) /;

/** Signals from several senders that go astray for the state of their receiver do so on the way that they share. */
export const isOfOneReceiver = (x: Deviation, y: Deviation): boolean =>
  [x, y].every(({ kind, edit }) => kind === "signal" && edit === "skip") &&
  scopeOf(x).some((each) => OF_RECEIVER.test(each) && scopeOf(y).includes(each));

const onlyCallOf = ({ when }: Deviation): string | undefined =>
  when.find(({ fact, values, isNegated }) => fact === "call" && !isNegated && values.length === 1)?.values[0];

/** Where code that calls share is wrong for one of them alone, that call has a copy of its own. */
export function isInOneCopy(x: Deviation, y: Deviation): boolean {
  const call = onlyCallOf(x) ?? onlyCallOf(y);
  return (
    !!call &&
    [x, y].every((each) => each.kind !== "call" && each.kind !== "check" && (onlyCallOf(each) ?? each.family) === call)
  );
}
