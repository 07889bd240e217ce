// JavaScript lets a misspelt option through, and the run would then be another than the one that was asked for.
import * as v from "valibot";
import { CAPABILITIES } from "../../spec/capabilities.js";
import { NoVerdict, printable, unknown } from "../../spec/errors.js";
import { MAX_STEPS } from "../../spec/script/limits.js";
import { MAX_SECONDS } from "../../spec/target.js";
import { CALLS } from "../../spec/vocabulary.js";

export function whole(min: number, max = Number.MAX_SAFE_INTEGER): v.GenericSchema {
  const range = max < Number.MAX_SAFE_INTEGER ? ` from ${min} to ${max}` : min >= 0 ? ` of at least ${min}` : "";
  const isValid = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= min && Number(value) <= max;
  return v.custom(isValid, `must be a whole number${range}`);
}

const seconds = v.custom(
  (value) => typeof value === "number" && value > 0 && value <= MAX_SECONDS,
  `must be a number of seconds above 0, and at most ${MAX_SECONDS}`,
);
const flag = v.boolean("must be true or false");
const text = v.string("must be a string");
const object = v.custom((value) => typeof value === "object" && value !== null, "must be an object");
const listOf = (what: string, known: readonly string[]): v.GenericSchema =>
  v.array(
    v.picklist(known, ({ input }) => `has an ${unknown(what, String(input), known)}`),
    "must be an array",
  );

/** An option means one thing, whichever function takes it. */
const OPTIONS = {
  profile: v.union([text, object], "must be a name, a path, or what a profile file holds"),
  profiles: v.pipe(v.array(v.union([text, object]), "must be an array"), v.nonEmpty("must name a profile")),
  baseline: text,
  only: text,
  terminal: text,
  against: object,
  on: object,
  exhaustive: object,
  seed: whole(Number.MIN_SAFE_INTEGER),
  runs: whole(0),
  length: whole(1, MAX_STEPS),
  processes: whole(1, 8),
  terminals: whole(0, 2),
  maxStates: whole(1, 10_000_000),
  time: seconds,
  startTimeout: seconds,
  stepTimeout: seconds,
  scenarios: flag,
  races: flag,
  signals: flag,
  capabilities: listOf("capability", CAPABILITIES),
  calls: v.pipe(
    listOf("call", CALLS),
    v.check((calls) => `${calls}` !== "", "must name a call"),
  ),
} satisfies Record<string, v.GenericSchema>;

export type OptionName = keyof typeof OPTIONS;

export function checkOptions(taker: string, options: object, names: readonly OptionName[]): void {
  if (typeof options !== "object" || options === null) throw new NoVerdict(`${taker}: the options must be an object`);
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name as OptionName)) throw new NoVerdict(`${taker}: ${unknown("option", name, names)}`);
    const [issue] = (value !== undefined && v.safeParse(OPTIONS[name as OptionName], value).issues) || [];
    if (issue) throw new NoVerdict(printable(`${taker}: ${name} ${issue.message}`));
  }
}

export function checkText(taker: string, given: unknown): void {
  if (typeof given !== "string") throw new NoVerdict(`${taker}: a script is given as a string, not as ${typeof given}`);
}
