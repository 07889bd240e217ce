import type { Setting } from "../../models/machine/draft.js";
import { typicalOutcomes } from "../../models/machine/step.js";
import { findProcess, INITIAL_WORLD, type World } from "../../models/state/world.js";
import { idName } from "../../spec/ids.js";
import { branchesOf, raceOf } from "../../spec/races.js";
import { PROCESS_KEYS } from "../../spec/script/parse-observation.js";
import { printValue } from "../../spec/script/print.js";
import { type Observation, scriptOf, type Trace } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import type { Mismatch } from "../judge/compare.js";
import { allowedValues, subjectOf } from "../judge/story.js";

export function* interleavings([a, ...as]: readonly Step[], [b, ...bs]: readonly Step[]): Generator<Step[]> {
  if (!a || !b) yield a ? [a, ...as] : b ? [b, ...bs] : [];
  if (!a || !b) return;
  for (const rest of interleavings(as, [b, ...bs])) yield [a, ...rest];
  for (const rest of interleavings([a, ...as], bs)) yield [b, ...rest];
}

type Reading = Pick<Mismatch, "field" | "subject">;

const readingsIn = (seen: Observation | undefined): Reading[] => [
  ...(seen?.processes ?? []).flatMap((process) =>
    PROCESS_KEYS.flatMap((field) => (process[field] === undefined ? [] : { field, subject: process.pid })),
  ),
  ...(seen?.foreground ?? []).flatMap((id, subject): Reading[] =>
    id === undefined ? [] : [{ field: "foreground", subject }],
  ),
];

/** Each step's handlers are told after that step, and a race's all at its end. */
function withAllCaught(worlds: readonly World[]): World {
  const last = worlds.at(-1) as World;
  const caughtBy = (pid: number): number =>
    worlds.reduce((set, world) => set | (findProcess(world, pid)?.caught ?? 0), 0);
  return { ...last, processes: last.processes.map((process) => ({ ...process, caught: caughtBy(process.pid) })) };
}

/** Each order of the race's steps, with what it would usually have given. Of orders that give the same, only the first. */
export function ordersOf(trace: Trace, setting: Setting): string[] {
  const { steps } = scriptOf(trace);
  const race = raceOf(steps);
  const start = typicalOutcomes(steps.slice(0, -race.length), setting).at(-1)?.world ?? INITIAL_WORLD;
  const [first = [], second = []] = branchesOf(race);
  const lines = new Map<string, string>();
  for (const order of interleavings(first, second)) {
    const outcomes = typicalOutcomes(order, setting, start);
    const resultOf = (step: Step): string | undefined => outcomes[order.indexOf(step)]?.result;
    const end = { result: "", citations: [], world: withAllCaught(outcomes.map(({ world }) => world)) };
    const state = readingsIn(trace.steps.at(-1)?.seen).map(
      (reading) =>
        `; ${subjectOf(reading)}=${printValue(reading.field, allowedValues([end], reading, setting.profile)[0] ?? "")}`,
    );
    const key = race.map(resultOf) + state.join();
    if (!lines.has(key))
      lines.set(
        key,
        order.map((step) => `${idName(step.actor)} ${step.call} -> ${resultOf(step)}`).join(", ") + state.join(""),
      );
  }
  return [...lines.values()];
}
