import { NoVerdict, printable } from "../../spec/errors.js";
import { parseScripts, type Scenario } from "../../spec/script/parse.js";
import { readText } from "./text.js";

/** The scenarios of a `.jc` file, of which there must be at least one with a step. */
export function readScenarios(file: string): Scenario[] {
  const scenarios = parseScripts(readText(file), file).filter(
    ({ steps, interruption }) => steps.length > 0 || interruption,
  );
  if (scenarios.length === 0) throw new NoVerdict(`${printable(file)}: the file has no steps`);
  return scenarios;
}
