import { extname } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { USUAL_CALLS } from "../models/explore/bounds.js";
import { unknown } from "../spec/errors.js";
import { PROFILES } from "../spec/profiles/index.js";
import { oneOf } from "../spec/script/words.js";
import { DEFAULT_LIMITS, MAX_SECONDS } from "../spec/target.js";
import { CALLS, type CallName } from "../spec/vocabulary.js";

export const integer =
  (min: number, max = Number.MAX_SAFE_INTEGER): ((text: string) => number) =>
  (text) => {
    if (/^-?\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Expected a whole number${min > Number.MIN_SAFE_INTEGER ? ` ${range}` : ""}.`);
  };

export function seconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0 && Number(text) <= MAX_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Expected a number of seconds above 0, and at most ${MAX_SECONDS}.`);
}

/** For a flag that takes a list, and may be repeated. */
export function commaList(text: string, earlier: readonly string[] = []): string[] {
  const items = text.split(",").map((item) => item.trim());
  if (items.includes("")) throw new InvalidArgumentError("Expected names with commas between.");
  return [...earlier, ...items];
}

export const callList = (text: string, earlier: readonly CallName[] = []): CallName[] => [
  ...earlier,
  ...commaList(text).map((name) => oneOf("call", name.toLowerCase() === "waitpid" ? "wait" : name, CALLS)),
];

function boundedCalls(text: string, earlier?: readonly CallName[]): CallName[] {
  const isAdding = text.startsWith("+");
  return [...new Set(callList(text.replaceAll("+", ""), earlier ?? (isAdding ? USUAL_CALLS : [])))];
}

export function shard(text: string): [number, number] {
  const [index = 0, count = 0] = /^(\d{1,6})\/(\d{1,6})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return [index, count];
  throw new InvalidArgumentError("Expected I/N, with I from 1 to N.");
}

const EXTENSIONS: Readonly<Record<string, string>> = {
  ".json": "json",
  ".xml": "junit",
  ".tap": "tap",
  ".html": "html",
};

/** With no `--format`, the name of the output file decides, if the command has that format. */
function inferFormat(command: Command): void {
  const format = EXTENSIONS[extname(command.getOptionValue("output") ?? "").toLowerCase()];
  const offered = command.options.find(({ long }) => long === "--format")?.description.split(", ");
  if (format && offered?.includes(format) && command.getOptionValueSource("format") === "default")
    command.setOptionValue("format", format);
}

export const formatOption = (formats: readonly string[]): Option =>
  new Option("--format <format>", formats.join(", ")).default("text").argParser((text) => {
    if (formats.includes(text.toLowerCase())) return text.toLowerCase();
    throw new InvalidArgumentError(unknown("format", text, formats));
  });

export const profileOption = (fallback: string): Option =>
  new Option(
    "--profile <name|file>",
    `${PROFILES.map(({ name }) => name).join(", ")}, or your own (default: ${fallback})`,
  );

export const seedOption = (): Option =>
  new Option("--seed <n>", "the seed of the generator (default: random)").argParser(integer(Number.MIN_SAFE_INTEGER));

export const stepTimeoutOption = (): Option =>
  new Option("--step-timeout <seconds>", `time for one step (default: ${DEFAULT_LIMITS.stepTimeout})`).argParser(
    seconds,
  );

export const withOutput = (command: Command): Command =>
  command.option("-o, --output <file>", "write to this file").hook("preAction", inferFormat);

export const terminalOption = (): Option =>
  new Option(
    "--terminal <path>",
    "a terminal of the target's, such as a spare serial port, to test in place of pseudo-terminals",
  );

export const withTargetOptions = (command: Command): Command =>
  command
    .addOption(new Option("--exec <command>", "a command whose input and output reach an agent").conflicts("adapter"))
    .option("--adapter <module>", "an implementation in JavaScript: a path, memory, or model:PROFILE")
    .addOption(terminalOption().conflicts("adapter"))
    .option(
      "--start-timeout <seconds>",
      `time for the target to start (default: ${DEFAULT_LIMITS.startTimeout})`,
      seconds,
    )
    .addOption(stepTimeoutOption());

export const withFindings = (command: Command): Command =>
  command
    .option("--all-findings", "show every finding of each cause, and all the caveats")
    .option("--caveats", "list all that was not checked or not judged, and what the target would have to provide");

/** What is replayed is in a file already, so by default nothing is saved. */
export const withSaving = (command: Command): Command =>
  command.option("--save <folder>", "where the script of each finding goes").option("--no-save", "save no scripts");

export const withBaselineOptions = (command: Command): Command =>
  command
    .option("--baseline <file>", "fail only for what differs from this recording")
    .option("--update-baseline", "record it anew, and say what that accepts or drops")
    .option("--save <folder>", "where the script of each finding goes", ".jobcheck")
    .option("--no-save", "save no scripts");

export const withBounds = (command: Command): Command =>
  command
    .option("--processes <n>", "how many processes the bounded model has", integer(1, 8), 3)
    .option("--terminals <n>", "how many terminals it has", integer(0, 2), 1)
    .option("--calls <names>", "its calls, with commas between; +exec,close adds to the usual ones", boundedCalls)
    .option("--signals", "add kill, dispositions, stops and the keys of the terminal to it")
    .option("--max-states <n>", "give up beyond this many states", integer(1, 10_000_000), 1_000_000);
