import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { LogReader } from "../../adapters/agent/log.js";
import type { Trace } from "../../spec/trace.js";

const FOLDER = fileURLToPath(new URL("../fixtures/recorded/", import.meta.url));

/** The console logs of a system that cannot be booted here, by the name of its profile. */
export const logsOf = (system: string): string[] =>
  readdirSync(FOLDER + system).map((file) => `${FOLDER}${system}/${file}`);

export function tracesOf(system: string): Trace[] {
  const traces: Trace[] = [];
  for (const file of logsOf(system)) {
    const reader = new LogReader(file, {
      traced: (trace) => traces.push(trace),
      lacks(note) {
        throw new Error(note);
      },
    });
    for (const [index, row] of gunzipSync(readFileSync(file)).toString().split("\n").entries())
      reader.push(row, index + 1);
    reader.finish();
  }
  return traces;
}
