import { printEdit } from "../../../spec/deviations/deviation.js";
import { type Fault, isExact, isLesson, isVague, type Shown } from "../fault.js";
import type { Learner } from "../learner.js";
import { HINTS } from "./hints.js";
import { areAkin, mayComeOf } from "./kin.js";

export interface Dependent extends Shown {
  /** The faults without which it cannot be shown. */
  readonly needs: readonly Fault[];
}

/** Sorts things into groups, so that any two that are related are in one. */
export function grouped<T>(items: readonly T[], areRelated: (a: T, b: T) => boolean): T[][] {
  let groups: T[][] = [];
  for (const item of items) {
    const joined = groups.filter((group) => group.some((other) => areRelated(other, item)));
    groups = [...groups.filter((group) => !joined.includes(group)), [...joined.flat(), item]];
  }
  return groups;
}

const preferring = <T>(items: readonly T[], isBetter: (item: T) => boolean): readonly T[] =>
  items.some(isBetter) ? items.filter(isBetter) : items;

function keepsCompany({ fault }: Shown, { fault: other }: Shown): boolean {
  const [companion] = isLesson(fault) ? fault.companions : [];
  return isLesson(other) && printEdit(other.deviation) === companion;
}

/** A guess that takes another fault to show. Anything may follow from a fault, so where and how it shows says nothing. */
export const isSequel = ({ fault, needs }: Dependent, all: readonly Dependent[]): boolean =>
  isVague(fault) && all.some((other) => needs.includes(other.fault) && !other.needs.includes(fault));

/**
 * Sorts faults into causes. One that is poorly explained, or that takes another to show, may join a cause. It never makes
 * one cause of two others.
 */
export function groupsOf<T extends Dependent>(all: readonly T[], learner: Learner): T[][] {
  const follows = (a: T, b: T): boolean => a.needs.find((need) => all.some(({ fault }) => fault === need)) === b.fault;
  const sequels = all.filter((each) => isSequel(each, all));
  const areAlike = (a: T, b: T): boolean =>
    keepsCompany(a, b) ||
    keepsCompany(b, a) ||
    (!sequels.includes(a) && !sequels.includes(b) && areAkin(a, b, learner));
  const groups = grouped(all, (a, b) => isVague(a.fault) === isVague(b.fault) && areAlike(a, b));
  // A guess that has been put down to one fault does not draw that fault into another's cause.
  const comesOf = (a: T, b: T): boolean => a !== b && mayComeOf(a, b, learner) && !mayComeOf(b, a, learner);
  const derived = new Set(groups.flatMap((group) => group.filter((a) => group.some((b) => comesOf(a, b)))));
  const isPartOf = (part: readonly T[], whole: readonly T[]): boolean => {
    // What was only ever seen as the rest of a guess is a part of that guess.
    const isGuess = (a: T): boolean => isVague(a.fault) || all.some((b) => isVague(b.fault) && keepsCompany(a, b));
    const firm = part.filter((a) => !isGuess(a));
    // A script that could not be shrunk passes through many faults.
    const shrunk = preferring(part, ({ cases }) => cases.some(({ isShrunk }) => isShrunk));
    if (firm.length === 0)
      return preferring(shrunk, (a) => !derived.has(a)).some((a) => whole.some((b) => follows(a, b) || areAlike(a, b)));
    const leaving = firm.filter((a) => !part.some((b) => follows(a, b)));
    return leaving.length > 0 && leaving.every((a) => whole.some((b) => follows(a, b)));
  };

  for (let index = 0; index < groups.length; index++) {
    const part = groups[index] as T[];
    const whole = groups.find((other) => other !== part && isPartOf(part, other));
    if (!whole) continue;
    whole.push(...groups.splice(index, 1).flat());
    index = -1;
  }
  return groups;
}

/** Among more groups than this, nearly every guess has something in common with a stranger. */
const CROWD = 16;

export const isCrowded = (groups: readonly unknown[]): boolean => groups.length > CROWD;

/**
 * Puts each group that is in doubt with one that it has a hint of. Gives the groups of each cause. As a group goes to only
 * one other, it never makes one cause of two.
 */
export function clustersOf<T extends Dependent>(groups: readonly T[][], learner: Learner): T[][][] {
  const all = groups.flat();
  const clusters = groups.map((group) => [group]);
  const speakersOf = (group: readonly T[]): readonly T[] =>
    preferring(group, ({ cases }) => cases.some(({ isShrunk }) => isShrunk)).filter((each) => !isSequel(each, all));
  for (const hint of isCrowded(groups) ? [] : HINTS)
    for (const part of groups.filter((group) => !group.some(({ fault }) => isExact(fault)))) {
      const own = clusters.find(([head]) => head === part);
      const speakers = preferring(speakersOf(part), ({ fault }) => !isVague(fault));
      const isHinted = (group: readonly T[]): boolean =>
        speakers.some((a) => speakersOf(group).some((b) => hint(a, b, learner)));
      const whole = own && clusters.find((other) => other !== own && other.some(isHinted));
      whole?.push(...clusters.splice(clusters.indexOf(own as T[][]), 1).flat());
    }
  return clusters;
}
