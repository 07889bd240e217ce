import { printable } from "../../spec/errors.js";

function shellWord(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  if (printable(word) === word) return `'${word.replaceAll("'", `'\\''`)}'`;
  // Spelt for printf, so that the line can be shown on a terminal and still be pasted into any shell.
  const spelt = [...Buffer.from(word)].map((byte) =>
    /[\w ./=:-]/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte) : `\\${byte.toString(8).padStart(3, "0")}`,
  );
  return `"$(printf -- '${spelt.join("")}')"`;
}

export const shellWords = (words: readonly string[]): string => words.map(shellWord).join(" ");
