import type { World } from "../../models/state/world.js";
import type { Mismatch } from "../../properties/judge/compare.js";
import { idName } from "../../spec/ids.js";
import { PROCESS_KEYS } from "../../spec/script/parse-observation.js";
import { signalsIn } from "../../spec/signals.js";
import { NO_TERMINAL, type Observation } from "../../spec/trace.js";
import { slaveOf } from "../../spec/vocabulary.js";
import { signalsInC, slotOf } from "./calls.js";
import { expectState } from "./expectations.js";

function expectSeen({ field, subject, seen }: Omit<Mismatch, "expected">, world: World): string[] {
  const who = slotOf(subject);
  if (field === "ctty") {
    const terminal = seen === NO_TERMINAL ? 0 : (seen as number);
    return [
      `CALL(${who}, ask_terminal(${slaveOf(terminal)}));`,
      `EXPECT(error ${seen === NO_TERMINAL ? "!=" : "=="} 0);`,
    ];
  }
  if (
    field === "caught" ||
    field === "pending" ||
    field === "catching" ||
    field === "ignoring" ||
    field === "blocking"
  ) {
    const read = field === "caught" ? field : `signals_in(${field.toUpperCase()}) & (${signalsInC(signalsIn(-1))})`;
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

/** For a fault that lies in no one fact: the test passes at the first of `results` and `seen` that is different now. */
export const failIfAsSeen = (
  results: readonly string[],
  seen: Observation | undefined,
  world: World,
  why: string,
): string[] => [
  ...[...results, ...factsIn(seen).flatMap((fact) => expectSeen(fact, world))].map((line) =>
    line.replace(/^EXPECT/, "AS_SEEN"),
  ),
  `if (own_slot < 0) end(1, "FAIL: ${why}");`,
];
