import { NoVerdict, quoted, unknown } from "../errors.js";
import { idOf, isProcessId, MAX_PROCESSES } from "../ids.js";

/** Finds a word among those that are known, in any letter case. */
export function oneOf<Word extends string>(what: string, word: string, known: readonly Word[]): Word {
  const lower = word.toLowerCase();
  const found = known.find((candidate) => candidate.toLowerCase() === lower);
  if (found === undefined) throw new NoVerdict(unknown(what, word, known));
  return found;
}

export function parseId(word: string, expected: string, accepts: (id: number) => boolean): number {
  const id = idOf(word.toLowerCase());
  if (id !== undefined && accepts(id)) return id;
  if (id === undefined && /^-?p[1-9]\d+$/i.test(word)) {
    throw new NoVerdict(
      `${quoted(word)} is beyond the limit of ${MAX_PROCESSES} processes, p0 to p${MAX_PROCESSES - 1}`,
    );
  }
  throw new NoVerdict(`expected ${expected}, found ${quoted(word)}`);
}

export const parseName = (word: string): number => parseId(word, "a process name such as p1", isProcessId);

export const withoutSig = (word: string): string => word.replace(/^sig/i, "");

export const wordsOf = (text: string): string[] => text.split(/\s+/).filter((word) => word !== "");

/** Stands in place of a step where the target hung or crashed as the processes of a finished script were killed. */
export const CLEAN_UP = "clean-up";
