// The file: entries for people, which are scripts with comments, and then the recording for the guard.
import { createHash } from "node:crypto";
import { errorAt, NoVerdict, quoted } from "../../spec/errors.js";
import { isProbeId } from "../../spec/probes.js";
import { MAX_LINE_LENGTH, MAX_STEPS } from "../../spec/script/limits.js";
import { parseScripts, type Scenario, splitLines } from "../../spec/script/parse.js";
import { parseResult, parseStep } from "../../spec/script/parse-step.js";
import { printStep } from "../../spec/script/print.js";
import { oneOf, wordsOf } from "../../spec/script/words.js";
import { isFatal } from "../../spec/trace.js";
import { READ_BACKS, type ReadBack, type Script, type Step } from "../../spec/vocabulary.js";
import { type Answer, observationOf, type Recorded, resultIn, wordsIn } from "./answers.js";

/** One known cause. */
export interface Entry extends Scenario {
  readonly name: string;
  /** What its `# cause:` comment says. */
  readonly title?: string;
}

export interface Recording {
  /** Of the generated scripts. An update takes it again, so that the file changes only where the target has. */
  readonly seed?: number;
  readonly distrust: readonly ReadBack[];
  /** What the target could do. */
  readonly capabilities: readonly string[];
  readonly scripts: readonly Recorded[];
}

export interface Baseline {
  /** The name of the profile that it was made under. */
  readonly profile?: string;
  readonly entries: readonly Entry[];
  /** A baseline of version 1 has none. */
  readonly recording?: Recording;
  /** The lines above the recording, and any comments within it. */
  readonly head: readonly string[];
  /** Of all but the comments. */
  readonly digest: string;
}

/** The baseline for a replay, which its deviations decide and its recorded scripts do not. */
export const withoutRecording = (baseline: Baseline): Baseline => ({
  ...baseline,
  recording: baseline.recording && { ...baseline.recording, scripts: [] },
});

export const sameId = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export const digestOf = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 10);

/** Equal for scripts that have the same steps. */
export const textOf = ({ steps }: Script): string => steps.map(printStep).join("\n");

export const codeOf = (line: string): string => (line.split("#", 1)[0] as string).trim();

export const commentOf = (line: string): string | undefined => /#.*/s.exec(line)?.[0];

/** A recording repeats a few thousand steps and facts, so each is read once. */
function once<T>(read: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    if (!known.has(text)) known.set(text, read(text));
    return known.get(text) as T;
  };
}

function checkFact(word: string): string {
  const [, key, value] = /^([\w.-]+)=(\S+)$/.exec(word) ?? [];
  if (!key || !value) throw new NoVerdict(`expected a fact such as p1.pgid=p1, found ${quoted(word)}`);
  if (value !== "?") observationOf(new Map([[key, value]]));
  return word;
}

/** Reads the lines from `recording` to `end`. */
function parseRecording(lines: readonly string[], first: number, file: string): Recording {
  const [stepOf, factOf] = [once(parseStep), once(checkFact)];
  const resultOf = once((text) => (text === "-" || isFatal({ kind: text }) ? text : parseResult(text)));
  const answerOf = (text: string): Answer => {
    const facts = wordsIn(text).map(factOf);
    return [resultOf(resultIn(text)), ...(facts.length > 0 ? [facts.join(" ")] : [])].join(" | ");
  };
  const scripts: { name: string; steps: Step[]; answers: Answer[]; others?: Answer[] }[] = [];
  const recording = { seed: undefined as number | undefined, distrust: [] as ReadBack[], capabilities: [] as string[] };
  const take = (code: string): void => {
    const [word = "", ...values] = code.split(" ");
    const script = scripts.at(-1);
    const [text = "", answer] = code.split(" -> ");
    if (word === "==") scripts.push({ name: values.join(" "), steps: [], answers: ["-"] });
    else if (!script && word === "seed" && Number.isSafeInteger(Number(values[0]))) recording.seed = Number(values[0]);
    else if (!script && word === "can") recording.capabilities = values;
    else if (!script && word === "distrust")
      recording.distrust = values.map((each) => oneOf("read-back", each, READ_BACKS));
    else if (!script) throw new NoVerdict(`expected "== NAME", found ${quoted(code)}`);
    else if (word === "start") script.answers[0] = answerOf(`- ${values.join(" ")}`);
    else if (word === "varies") script.others ??= [];
    else if (word === "or" && script.others) script.others.push(answerOf(values.join(" ")));
    else if (script.others || script.steps.length === MAX_STEPS) throw new NoVerdict("no step can follow here");
    else if (answer !== undefined && script.answers.length <= script.steps.length)
      throw new NoVerdict("a step with an answer cannot follow one without");
    else {
      script.steps.push(stepOf(text));
      if (answer !== undefined) script.answers.push(answerOf(answer));
    }
  };
  const end = lines.findLastIndex((line) => codeOf(line) !== "");
  if (codeOf(lines[end] as string) !== "end")
    throw errorAt(file, end + 1, 'the recording lacks its last line, "end", so the file is cut short');
  for (let index = first + 1; index < end; index++) {
    try {
      const line = lines[index] as string;
      if (line.length > MAX_LINE_LENGTH)
        throw new NoVerdict(`the line is longer than the limit of ${MAX_LINE_LENGTH} characters`);
      const code = wordsOf(codeOf(line)).join(" ");
      if (code !== "") take(code);
    } catch (error) {
      if (!(error instanceof NoVerdict)) throw error;
      throw errorAt(
        file,
        index + 1,
        `${error.message}. Delete the scripts of the recording, and --update-baseline records anew`,
      );
    }
  }
  return { ...recording, scripts };
}

function printRecorded({ name, steps, answers, others }: Recorded): string[] {
  return [
    `== ${name}`,
    ...(answers[0] === "-" ? [] : [`start${answers[0]?.slice(1)}`]),
    ...steps.map((step, at) => printStep(step) + (answers[at + 1] === undefined ? "" : ` -> ${answers[at + 1]}`)),
    ...(others ? ["varies", ...others.map((answer) => `or ${answer}`)] : []),
  ];
}

export const printRecording = ({ seed, distrust, capabilities, scripts }: Recording): string[] => [
  "recording",
  ...(seed === undefined ? [] : [`seed ${seed}`]),
  ["can", ...capabilities].join(" "),
  ...(distrust.length > 0 ? [["distrust", ...distrust].join(" ")] : []),
  ...scripts.flatMap(printRecorded),
  "end",
];

function entryOf(scenario: Scenario, block: readonly string[], file: string): Entry {
  const { name, line, steps } = scenario;
  if (!name?.includes("/"))
    throw errorAt(file, line, 'an entry of a baseline starts with "== ID", the id of its finding');
  if (steps.length === 0 && !scenario.interruption && !isProbeId(name))
    throw errorAt(file, line, `the entry ${name} has no script`);
  const title = block.map((text) => /^\s*#\s*cause:\s*(\S.*)/i.exec(text)?.[1]).find(Boolean);
  // A script cannot spell a hang or a crash that comes after its last step.
  const kind = /^call\.returns\/\w+\/(hang|crash)/i.exec(name)?.[1]?.toLowerCase() as "hang" | "crash" | undefined;
  return {
    ...scenario,
    name,
    title,
    interruption: scenario.interruption ?? (kind && { kind, reason: "so the entry says" }),
  };
}

export function parseBaseline(text: string, file: string): Baseline {
  const lines = splitLines(text);
  const codes = lines.map(codeOf);
  const first = codes.findIndex((code) => code.toLowerCase() === "recording");
  const above = first < 0 ? lines : lines.slice(0, first);
  const scenarios = parseScripts(lines.slice(0, first < 0 ? undefined : first + 1).join("\n"), file);
  const entries = scenarios.map((scenario, at) =>
    entryOf(scenario, above.slice(scenario.line, (scenarios[at + 1]?.line ?? above.length + 1) - 1), file),
  );
  return {
    profile: codes
      .slice(0, above.length)
      .map((code) => /^profile\s+(.+)/i.exec(code)?.[1])
      .find(Boolean),
    entries,
    recording: first < 0 ? undefined : parseRecording(lines, first, file),
    head: [...above, ...lines.slice(above.length).flatMap((line) => commentOf(line) ?? [])],
    digest: digestOf(codes.filter(Boolean).join("\n")),
  };
}
