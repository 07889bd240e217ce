import { readdirSync, readFileSync } from "node:fs";
import { parseScripts } from "../../spec/script/parse.js";
import { scriptOf } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { accessTable } from "./table.js";

const FOLDER = new URL("./", import.meta.url);
const CALIBRATION = "read-back.jc";

const cache = new Map<string, readonly Script[]>();

function read(file: string): readonly Script[] {
  if (!cache.has(file)) cache.set(file, parseScripts(readFileSync(new URL(file, FOLDER), "utf8"), file).map(scriptOf));
  return cache.get(file) as readonly Script[];
}

/** The named scenarios. They carry no results: the model judges them under any profile. */
export const scenarios = (): Script[] => [
  ...readdirSync(FOLDER)
    .filter((file) => file.endsWith(".jc"))
    .sort()
    .flatMap(read),
  ...parseScripts(accessTable()).map(scriptOf),
];

/** The few that move each id that is read back, in the plainest way. */
export const calibrations = (): readonly Script[] => read(CALIBRATION);
