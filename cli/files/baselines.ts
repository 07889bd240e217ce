import { closeSync, existsSync, openSync, rmSync } from "node:fs";
import { type Baseline, parseBaseline } from "../../properties/baseline/format.js";
import { type Update, updatedText } from "../../properties/baseline/update.js";
import { NoVerdict, printable } from "../../spec/errors.js";
import { assertWritable, writeOutput } from "./output.js";
import { readText } from "./text.js";

export interface BaselineFlags {
  readonly baseline?: string;
  readonly updateBaseline?: boolean;
}

/** Gives nothing where there is none yet, and one is to be made. */
export function loadBaseline({ baseline, updateBaseline }: BaselineFlags): Baseline | undefined {
  if (baseline === undefined && updateBaseline) throw new NoVerdict("--update-baseline needs --baseline FILE");
  if (baseline === undefined) return undefined;
  if (updateBaseline) assertWritable(baseline);
  if (existsSync(baseline)) return parseBaseline(readText(baseline, { toBeRewritten: updateBaseline }), baseline);
  if (updateBaseline) return undefined;
  throw new NoVerdict(`there is no baseline ${printable(baseline)}; --update-baseline makes one`);
}

/** Gives false if another update holds the lock. In a folder that cannot be written there is none to take. */
function locked(path: string, work: () => boolean): boolean {
  try {
    closeSync(openSync(`${path}.lock`, "wx"));
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "EEXIST" && work();
  }
  try {
    return work();
  } finally {
    rmSync(`${path}.lock`);
  }
}

/**
 * Recording takes minutes, so the file is read again: comments that were typed meanwhile are kept.
 * If more than comments has changed, the file is left alone, and the update goes beside it.
 */
export function saveBaseline(path: string, old: Baseline | undefined, update: Update): void {
  const isSaved = locked(path, () => {
    const isThere = existsSync(path);
    const now = isThere ? tryReading(path) : undefined;
    if (isThere && now?.baseline.digest !== (old ?? parseBaseline("", path)).digest) return false;
    const text = updatedText(now?.baseline ?? old, update);
    writeOutput(path, now?.text.includes("\r\n") ? text.replaceAll("\n", "\r\n") : text);
    return true;
  });
  if (isSaved) return;
  const beside = `${path}.${process.pid}.new`;
  writeOutput(beside, updatedText(old, update));
  const why = existsSync(`${path}.lock`) ? `is locked by ${path}.lock` : "was changed while this update ran";
  throw new NoVerdict(printable(`${path} ${why}, so it is left as it is; this update is in ${beside}`));
}

function tryReading(path: string): { text: string; baseline: Baseline } | undefined {
  try {
    const text = readText(path, { toBeRewritten: true });
    return { text, baseline: parseBaseline(text, path) };
  } catch (error) {
    if (error instanceof NoVerdict) return undefined;
    throw error;
  }
}
