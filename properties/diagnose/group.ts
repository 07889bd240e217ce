// Which faults are told as one cause. A duplicate costs a minute and a hidden fault a release, so there are two rules.
import { type Deviation, printEdit, printSite } from "../../spec/deviations/deviation.js";
import { PARENTS } from "../../spec/deviations/sites.js";
import { isFatal, scriptOf } from "../../spec/trace.js";
import { groupedBy } from "../../spec/words.js";
import { type Case, failureId } from "../judge/failure.js";
import type { Diagnosis, Fault } from "./diagnose.js";
import { View } from "./judging.js";

/** What an edit is a part of: its site's declared parent, a call's order of checks, one check, or just itself. */
export function parentOf(deviation: Deviation): string {
  const { kind, name, edit, value, family } = deviation;
  if (edit === "first" || edit === "last") return `the order of checks in ${family}`;
  const parent = (edit === "skip" || value === "proceed") && PARENTS[`${kind} ${name}`];
  return parent || (kind === "check" ? printSite(deviation) : printEdit(deviation));
}

const factsOf = ({ deviation }: Fault): string[] =>
  deviation?.when.flatMap(({ fact }) => (fact === "expected" ? [] : fact)) ?? [];

const callsOf = ({ trace, failure }: Case): string[] =>
  scriptOf(trace)
    .steps.slice(0, failure.index + 1)
    .map(({ call }) => call);

function contains(whole: Case, part: Case): boolean {
  const rest = callsOf(whole);
  return callsOf(part).every((call) => rest.includes(call) && rest.splice(rest.indexOf(call), 1));
}

/** The first of each group is the one to tell it by. */
export function grouped({ profile, faults }: Diagnosis): Fault[][] {
  const explained = faults.filter(({ deviation, cases }) => deviation && cases.length > 0);
  const groups = groupedBy(explained, ({ deviation }) => parentOf(deviation as Deviation)).flatMap((parts) => {
    // A call has many branches. Where two conditions have been confirmed and ask about different things, they are two faults.
    const apart: Fault[][] = [];
    for (const part of parts.toSorted((a, b) => +!a.isConfirmed - +!b.isConfirmed)) {
      const isOwn = part.isConfirmed && part.deviation?.kind === "call";
      const isAkin = (other: Fault): boolean => factsOf(other).some((fact) => factsOf(part).includes(fact));
      const home = apart.find((group) => group.some(isAkin)) ?? (isOwn ? undefined : apart[0]);
      if (home) home.push(part);
      else apart.push([part]);
    }
    return apart;
  });

  const homes = new Map<string, Fault[]>();
  for (const fault of faults.filter(({ deviation }) => !deviation)) {
    const [own] = fault.cases as [Case];
    const { failures, steps, derailed } = View.of(own.trace, profile).verdict;
    // The profile has nothing to go on from the step at which it loses track, so what fails later may only follow from that.
    const last = derailed ? Math.min(steps - 1, own.failure.index) : own.failure.index;
    const before = isFatal(own.failure) ? [] : failures.filter(({ index }) => index === last);
    const ids = [own.failure, ...before].map(failureId);
    // Only a script that has been shrunk can show that it needs other steps.
    const isMinimal = own.isShrunk && own.confirmed;
    const isPart = (other: Case): boolean =>
      ids.includes(failureId(other.failure)) && (!isMinimal || contains(own, other));
    const known = isMinimal ? undefined : homes.get(ids.join());
    const home = known ?? groups.find((group) => group.some(({ cases }) => cases.some(isPart))) ?? [];
    if (home.push(fault) === 1) groups.push(home);
    if (!isMinimal) homes.set(ids.join(), home);
  }
  return groups;
}

/** The faults of a group that a report tells of: of those that are there for their likeness, one for each new kind of failure. */
export function toldOf([head, ...parts]: readonly Fault[]): Fault[] {
  const own = [head as Fault, ...parts.filter(({ deviation }) => deviation)];
  const ids = new Set(own.flatMap(({ cases }) => cases.map(({ failure }) => failureId(failure))));
  const isNew = ({ deviation, cases }: Fault): boolean =>
    !deviation && ids.size < ids.add(failureId((cases[0] as Case).failure)).size;
  return [...own, ...parts.filter(isNew)];
}
