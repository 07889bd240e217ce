import type { ClauseId } from "../clauses/index.js";

export interface Choice {
  readonly clause: ClauseId;
  readonly question: string;
  /** Every answer that the model can play, the usual first, each in words for what such a system does. */
  readonly answers: Readonly<Record<string, string>>;
  /** The answers that POSIX allows, where that is not all of them. */
  readonly posix?: readonly string[];
  /** Why POSIX is read as allowing these. */
  readonly reason: string;
  /** It arises only once a system has left POSIX, so that it is never the best explanation of a failure. */
  readonly isSecondary?: true;
}

export const OUTSIDE = "The ioctl is outside POSIX.";
export const DOCUMENTED =
  "A system may raise further signals if it documents them. These are the ones that known systems raise.";
