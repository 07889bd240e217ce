import { nameBit, type World } from "../../models/state/world.js";
import { NoVerdict } from "../../spec/errors.js";
import { branchesOf } from "../../spec/races.js";
import { printStep } from "../../spec/script/print.js";
import type { TraceStep } from "../../spec/trace.js";
import { isBirth } from "../../spec/vocabulary.js";
import { failIfAsSeen } from "./as-seen.js";
import { callInC, slotOf } from "./calls.js";
import { expectResult } from "./expectations.js";

/** The end of `script()` for a race. It fails in a round in which all is as it was seen, since no order gives that. */
export function raceInC(race: readonly TraceStep[], before: World): string[] {
  const steps = race.map(({ step }) => step);
  if (before.processes.some(({ pid, calledExec }) => calledExec && steps.some(({ actor }) => actor === pid)))
    throw new NoVerdict("a race of a process that has called exec cannot be exported; replay it instead");
  const world = {
    ...before,
    named: steps.reduce((named, step) => named | (isBirth(step) ? nameBit(step.child) : 0), before.named),
  };
  const live = before.processes.filter(({ state }) => state === "running");
  const starts = branchesOf(steps).flatMap((branch, side) => {
    const calls = branch.map((step) => `RACING(${steps.indexOf(step)}, ${callInC(step, before, ["0"])})`);
    return [
      `/* ${branch.map(printStep).join("; ")} */`,
      `START(${slotOf(branch[0]?.actor as number)}, (line_up(${side}), ${calls.join(", ")}));`,
    ];
  });
  const results = race.flatMap(({ step, result }, place) =>
    result === undefined || result === "skipped" || step.call === "exec" || step.call === "exit"
      ? []
      : [
          `RESULT(${place});`,
          isBirth(step) && !result.startsWith("E")
            ? "EXPECT(value > 0);"
            : expectResult([result], step.call, step.actor, world),
        ],
  );
  return [
    ...live.map(({ pid }) => `CALL(${slotOf(pid)}, ((void)(caught = 0), 0));`),
    "under_test = 1;",
    ...starts,
    "finish_race();",
    ...failIfAsSeen(results, race.at(-1)?.seen, world, "no order of the two branches gives this"),
    "return 0;",
  ];
}
