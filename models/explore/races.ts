import { RACING_CALLS } from "../../spec/races.js";
import type { Step } from "../../spec/vocabulary.js";
import type { World } from "../state/world.js";

/** The states, other than this one, that a step may lead to. */
export type Moves = (world: World, step: Step) => readonly World[];

/** The pairs of steps by two processes in which one changes something, and the other does so before or after it. */
export function racesIn(world: World, steps: readonly Step[], movesOf: Moves): [Step, Step][] {
  const racers = steps.filter(({ call }) => RACING_CALLS.includes(call));
  const moves = racers.map((step) => movesOf(world, step));
  const isMoving = (index: number): boolean => (moves[index]?.length ?? 0) > 0;
  return racers.flatMap((first, at) =>
    racers.flatMap((second, index): [Step, Step][] => {
      if (!isMoving(at) || first.actor === second.actor) return [];
      const isContender = isMoving(index) ? index > at : moves[at]?.some((after) => movesOf(after, second).length > 0);
      return isContender
        ? [
            [
              { ...first, racing: true },
              { ...second, racing: true },
            ],
          ]
        : [];
    }),
  );
}
