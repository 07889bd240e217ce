import { reportedForeground } from "../../models/effects/terminals.js";
import { type Outcome, outcomes } from "../../models/machine/step.js";
import { findProcess, INITIAL_WORLD, type World } from "../../models/state/world.js";
import { idName } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { printValue } from "../../spec/script/print.js";
import { type Result, scriptOf, type Trace } from "../../spec/trace.js";
import type { Mismatch } from "./compare.js";
import { Judge } from "./fold.js";

/** A finding's script as the model follows it, for those who draw it or turn it into a test. */
export interface Story {
  /** The likeliest world before each step. */
  readonly worlds: readonly World[];
  /** All that the last step may do, the likeliest first. */
  readonly outcomes: readonly Outcome[];
}

export function retell(trace: Trace, profile: Profile): Story {
  const setting = { profile, privileged: trace.privileged };
  const { steps } = scriptOf(trace);
  const worlds: World[] = [];
  let possible: readonly World[] = [INITIAL_WORLD];
  let allowed: Outcome[] = [{ result: "ok", world: INITIAL_WORLD, citations: [] }];
  for (const [index, step] of steps.entries()) {
    worlds.push(possible[0] as World);
    allowed = possible.flatMap((world) => outcomes(world, step, setting));
    const judge = new Judge(profile, { privileged: trace.privileged, distrust: trace.distrust, steps: [] });
    judge.worlds = possible;
    // The steps of a race are shown in the order in which they are written.
    judge.step(step.racing ? { step: { ...step, racing: false } } : (trace.steps[index] ?? { step }));
    possible = judge.isOver ? [(allowed[0] as Outcome).world] : judge.worlds;
  }
  return { worlds, outcomes: allowed };
}

export const allowedResults = (allowed: readonly Outcome[]): Result[] => [
  ...new Set(allowed.map(({ result }) => result)),
];

type Reading = Pick<Mismatch, "field" | "subject">;

function valueIn(world: World, { field, subject }: Reading, profile: Profile): number | string {
  if (field === "foreground") return reportedForeground(world, subject, profile);
  const process = findProcess(world, subject);
  if (!process || field === "state") return process?.state ?? "reaped";
  if (field === "returned") return process.result ?? "nothing";
  return field === "ctty" ? process.terminal : process[field];
}

/** What may be read back in the place where something else was. */
export const allowedValues = (allowed: readonly Outcome[], reading: Reading, profile: Profile): (number | string)[] => [
  ...new Set(allowed.map(({ world }) => valueIn(world, reading, profile))),
];

export const describeValues = ({ field }: Reading, values: readonly (number | string)[]): string[] =>
  values.map((value) => printValue(field, value));

/** As an observation spells it. */
export const subjectOf = ({ field, subject }: Reading): string =>
  `${field === "foreground" ? `tty${subject}` : idName(subject)} ${field}`;
