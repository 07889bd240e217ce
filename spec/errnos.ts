import { constants } from "node:os";
import { distance } from "fastest-levenshtein";
import { quoted } from "./errors.js";

/** Those that Node knows, and those of Linux's that it does not and that would pass for a slip of the pen. */
const ERRNOS: readonly string[] = [...Object.keys(constants.errno), "EBADE", "EBADFD", "EBADR", "ENONET"];

const lettersOf = (name: string): string => [...name].sort().join("");

/** A system may have errnos of its own, so only a name that is one letter off, or has its letters out of order, is refused. */
export function objectionToErrno(name: string): string | undefined {
  if (!/^E\D/.test(name) || ERRNOS.includes(name)) return undefined;
  const meant = ERRNOS.find((known) => distance(name, known) === 1 || lettersOf(name) === lettersOf(known));
  return meant && `unknown errno ${quoted(name)}; did you mean "${meant}"?`;
}
