import { printable } from "../../spec/errors.js";

const KEPT_LINES = 8;
/** How kernels begin to tell of their end. A backtrace follows, and would push that line out of sight. */
const ALARM = /\bpanic(ked)?\b|\bfatal (\w+ ){0,2}(trap|fault)\b|\buvm_fault\(|\bBUG:|\bOops\b/i;

/** What a target has printed of late, other than the protocol. */
export class LastWords {
  private readonly recent: string[] = [];
  private alarm: string | undefined;

  add(line: string): void {
    if (line.trim() === "") return;
    if (ALARM.test(line) && !(this.alarm && /panic/i.test(this.alarm))) this.alarm = line;
    if (this.recent.push(line) > KEPT_LINES) this.recent.shift();
  }

  /** The target has gone on, so an alarm was not its end. */
  survived(): void {
    this.alarm = undefined;
  }

  clear(): void {
    this.recent.length = 0;
    this.survived();
  }

  /** The last lines that `isShown`, with the line of a panic first if it is not among them. */
  excerpt(unfinished: readonly string[], count = KEPT_LINES, isShown = (_line: string) => true): string[] {
    const last = [...this.recent, ...unfinished].filter((line) => line.trim() !== "" && isShown(line)).slice(-count);
    const alarm =
      this.alarm === undefined || last.includes(this.alarm) ? [] : [this.alarm.replace(/^.*jc[<>] .*?(?=panic)/i, "")];
    return [...alarm, ...last].map((line) => printable(line.trimEnd().slice(0, 200)));
  }
}
