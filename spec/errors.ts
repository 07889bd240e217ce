import { distance } from "fastest-levenshtein";

/** Something that leaves a run without a verdict, and that the user can put right. It is shown without a stack. */
export class NoVerdict extends Error {
  override readonly name = "NoVerdict";
}

export const errorAt = (file: string, line: number, cause: string): NoVerdict =>
  new NoVerdict(`${file}:${line}: ${cause}`);

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Text from outside with its control characters spelt out, so that it cannot drive a terminal or break a line. */
export const printable = (text: string): string =>
  text.replace(
    /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufffe\uffff]/gu,
    (character) => `\\u{${character.charCodeAt(0).toString(16)}}`,
  );

export const quoted = (text: string): string => `"${printable(text.length > 60 ? `${text.slice(0, 60)}…` : text)}"`;

/** Says that a word is not known, with the nearest that is, or else with all of them if they are few. */
export function unknown(what: string, word: string, known: readonly string[]): string {
  const start = `unknown ${what} ${quoted(word)}`;
  const far = (candidate: string): number => distance(word.slice(0, 60).toLowerCase(), candidate.toLowerCase());
  const nearest = known.toSorted((a, b) => far(a) - far(b))[0];
  if (nearest !== undefined && far(nearest) <= Math.max(2, word.length / 3))
    return `${start}; did you mean "${nearest}"?`;
  return known.length <= 13 ? `${start}; expected one of: ${known.join(", ")}` : start;
}

export const tooNew = (what: string, version: unknown, latest: number): string =>
  `this ${what} is of format version ${printable(String(version))}, and this jobcheck reads up to version ${latest}; upgrade jobcheck`;
