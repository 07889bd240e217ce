import { match } from "ts-pattern";
import { NoVerdict, quoted } from "../errors.js";
import { UNUSED } from "../ids.js";
import { SIGNALS, type SignalSet, signalSet } from "../signals.js";
import { type Observation, type SeenProcess, STATES } from "../trace.js";
import { parseResult } from "./parse-step.js";
import { oneOf, parseId, parseName, withoutSig, wordsOf } from "./words.js";

export const PROCESS_KEYS = [
  "state",
  "pgid",
  "sid",
  "ctty",
  "caught",
  "pending",
  "catching",
  "ignoring",
  "blocking",
  "returned",
] as const;

const NOTHING_SEEN: Observation = { processes: [], foreground: [], complete: false };

const parseSeenId = (word: string): number => parseId(word, "an id", (id) => id >= -1 && id !== UNUSED);

const parseSignals = (list: string): SignalSet =>
  list.toLowerCase() === "none"
    ? 0
    : signalSet(list.split(",").map((name) => oneOf("signal", withoutSig(name), SIGNALS)));

const parseValue = (key: (typeof PROCESS_KEYS)[number], value: string): unknown =>
  match(key)
    .with("state", () => oneOf("state", value, STATES))
    .with("pgid", "sid", () => parseSeenId(value))
    .with(
      "ctty",
      () => ["none", "tty0", "tty1", "both"].indexOf(oneOf("terminal", value, ["none", "tty0", "tty1", "both"])) - 1,
    )
    .with("returned", () => parseResult(value.replace(/^(\w+):/, "$1 ")))
    .with("caught", "pending", "catching", "ignoring", "blocking", () => parseSignals(value))
    .exhaustive();

/** Adds a line such as `p1 pgid=p1 caught=HUP` to what has been seen after a step. */
export function parseObservation(text: string, seen: Observation = NOTHING_SEEN): Observation {
  const [subject = "", ...words] = wordsOf(text);
  const pairs = words.map((word): [string, string] => {
    const [key, value, ...rest] = word.split("=");
    if (!key || !value || rest.length > 0) throw new NoVerdict(`expected key=value, found ${quoted(word)}`);
    return [key, value];
  });
  if (pairs.length === 0) throw new NoVerdict('expected an observation such as "= p1 pgid=p1"');

  if (/^tty[01]$/i.test(subject)) {
    const foreground = [seen.foreground[0], seen.foreground[1]];
    for (const [key, value] of pairs) {
      oneOf("key of a terminal", key, ["foreground"]);
      foreground[Number(subject[3])] = parseSeenId(value);
    }
    return { ...seen, foreground };
  }

  const pid = parseName(subject);
  const process: Record<string, unknown> = { ...seen.processes.find((other) => other.pid === pid), pid };
  for (const [word, value] of pairs) {
    const key = oneOf("key of a process", word, PROCESS_KEYS);
    process[key] = parseValue(key, value);
  }
  return {
    ...seen,
    processes: [...seen.processes.filter((other) => other.pid !== pid), process as unknown as SeenProcess],
  };
}
