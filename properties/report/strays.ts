import { isErrno, isFatal } from "../../spec/trace.js";
import type { Finding } from "../verdict/finding.js";

const OF_SIGNALS = ["caught", "pending", "state", "stopped", "died", "EINTR"];

/** What kind of thing was wrong: the signals, another part of the read-back, one errno, or a success. */
function wrongOf(finding: Finding): string {
  const { kind, observed } = finding;
  if (isFatal(finding)) return kind;
  const what = /(\w+)=/.exec(observed)?.[1] ?? observed;
  if (OF_SIGNALS.includes(what)) return "signals";
  return kind !== "result" || isErrno(what) ? what : "success";
}

/**
 * The findings of guesses that show another kind of wrong than any of `sure`, by that kind. A guess lets much pass, so
 * among many faults it comes to cover findings of others.
 */
export function straysAmong(guessed: readonly Finding[], sure: readonly Finding[]): Finding[][] {
  const kinds = sure.map(wrongOf);
  const others = new Set(guessed.map(wrongOf).filter((kind) => !kinds.includes(kind)));
  return [...others].map((kind) => guessed.filter((each) => wrongOf(each) === kind));
}
