import type { Case } from "../judge/failure.js";
import { hedgesOf, isContrived } from "./fitting/conditions.js";
import type { Earlier } from "./search.js";

/** Something that the target does wrong: a deviation, or a failure that none explains. */
export interface Fault {
  /** The first ones are those that it was learned from. */
  readonly cases: readonly Case[];
}

export interface Lesson extends Fault, Earlier {
  readonly examples: readonly Case[];
  /** How often it has been learned anew. */
  readonly revisions: number;
  /** The edits that it was found together with, and has never been seen without. */
  readonly companions: Set<string>;
  readonly cases: Case[];
}

export const isLesson = (fault: Fault): fault is Lesson => "deviation" in fault;

export const byWorth = (a: Case, b: Case): number =>
  +(a.confirmed === false) - +(b.confirmed === false) || a.failure.index - b.failure.index;

export const isVague = (fault: Fault): boolean => !isLesson(fault) || isContrived(fault.deviation);

/** No condition fits it, however many parts that has. */
export const isErratic = (fault: Fault): boolean => !isLesson(fault) || fault.deviation.mode === "sometimes";

/** It holds wherever its site is come to. */
export const isExact = (fault: Fault): boolean =>
  isLesson(fault) && !isErratic(fault) && hedgesOf(fault.deviation).length === 0;

/** A fault with those of its cases that need it, the best first. It may have been handed others. */
export interface Shown {
  readonly fault: Fault;
  readonly cases: readonly Case[];
}
