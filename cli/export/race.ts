import { nameBit, type World } from "../../models/state/world.js";
import type { Mismatch } from "../../properties/judge/compare.js";
import { NoVerdict } from "../../spec/errors.js";
import { idName } from "../../spec/ids.js";
import { branchesOf } from "../../spec/races.js";
import { PROCESS_KEYS } from "../../spec/script/parse-observation.js";
import { printStep } from "../../spec/script/print.js";
import { signalsIn } from "../../spec/signals.js";
import { NO_TERMINAL, type Observation, type TraceStep } from "../../spec/trace.js";
import { isBirth, slaveOf } from "../../spec/vocabulary.js";
import { callInC, signalsInC, slotOf } from "./calls.js";
import { expectResult, expectState } from "./expectations.js";

/** Lines that end the round as a pass unless this was read back. */
function requireSeen({ field, subject, seen }: Omit<Mismatch, "expected">, world: World): string[] {
  const who = slotOf(subject);
  if (field === "ctty") {
    const terminal = seen === NO_TERMINAL ? 0 : (seen as number);
    return [`CALL(${who}, tcgetpgrp(${slaveOf(terminal)}));`, `EXPECT(error ${seen === NO_TERMINAL ? "!=" : "=="} 0);`];
  }
  if (field === "caught" || field === "pending") {
    const read = field === "caught" ? field : "signals(PENDING)";
    return [`CALL(${who}, ${read});`, `EXPECT(value == (${signalsInC(signalsIn(seen as number))}));`];
  }
  const value = field === "foreground" ? idName(seen as number) : seen;
  return expectState({ field, subject, seen, expected: value }, [value], "getpgrp", world);
}

const factsIn = (seen: Observation | undefined): Omit<Mismatch, "expected">[] => [
  ...(seen?.processes ?? []).flatMap((process) =>
    PROCESS_KEYS.flatMap((field) =>
      process[field] === undefined ? [] : { field, subject: process.pid, seen: process[field] },
    ),
  ),
  ...(seen?.foreground ?? []).flatMap((id, subject) =>
    id === undefined ? [] : { field: "foreground" as const, subject, seen: id },
  ),
];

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
  const facts = factsIn(race.at(-1)?.seen).flatMap((fact) => requireSeen(fact, world));
  return [
    ...live.map(({ pid }) => `CALL(${slotOf(pid)}, caught = 0);`),
    "under_test = 1;",
    ...starts,
    "finish_race();",
    ...[...results, ...facts].map((line) => line.replace(/^EXPECT/, "AS_SEEN")),
    'if (self < 0) end(1, "FAIL: no order of the two branches gives this");',
    "return 0;",
  ];
}
