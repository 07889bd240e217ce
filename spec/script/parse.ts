import type { Deviation } from "../deviations/deviation.js";
import { parseDeviation } from "../deviations/parse.js";
import { errorAt, NoVerdict, printable, quoted, tooNew } from "../errors.js";
import { objectionToRace } from "../races.js";
import { type Interruption, type Observation, scriptOf, type Trace, type TraceStep } from "../trace.js";
import { READ_BACKS, type ReadBack } from "../vocabulary.js";
import { BASELINE_VERSION, FORMAT_VERSION, MAX_LINE_LENGTH, MAX_STEPS } from "./limits.js";
import { parseObservation } from "./parse-observation.js";
import { parseResult, parseStep } from "./parse-step.js";
import { CLEAN_UP, oneOf, wordsOf } from "./words.js";

export interface Scenario extends Trace {
  /** The line on which it starts. */
  readonly line: number;
  /** It does not fail on every run. Only baselines care. */
  readonly intermittent?: boolean;
  /** The profile under which it was found, for the commands that have no target to go by. */
  readonly profile?: string;
  /** What is known to be behind it. Only baselines care. */
  readonly deviations?: readonly Deviation[];
}

interface Unfinished {
  name?: string;
  line: number;
  privileged?: boolean;
  profile?: string;
  intermittent?: boolean;
  deviations?: Deviation[];
  distrust?: ReadBack[];
  start?: Observation;
  steps: TraceStep[];
  interruption?: Interruption;
}

export const HAS_ZERO_BYTES =
  "it has zero bytes, so it is binary data, or UTF-16 with no byte-order mark; save it as UTF-8 text";

const OTHER_FILES = [
  ["jc> ", "a pack: give it to an agent as its input, and judge the log"],
  ["jc< ", "an agent's log: use judge"],
  ["{", "JSON: for a report use merge or export"],
] as const;

/** Reads a `.jc` file a line at a time, so that a large one need not be held whole. */
export class ScriptReader {
  private current: Unfinished | undefined;
  private privileged: boolean | undefined;
  private profile: string | undefined;
  private line = 0;
  /** The line that says `version 2`, until the recording that it promises has begun. */
  private promise: number | undefined;
  private isInRecording = false;

  constructor(private readonly file: string) {}

  /** Gives the scenario that this line ends, if any. */
  push(raw: string): Scenario | undefined {
    this.line++;
    if (this.isInRecording) return undefined;
    const finished = raw.trimStart().startsWith("==") ? this.endScenario() : undefined;
    try {
      if (raw.includes("\0")) throw new NoVerdict(HAS_ZERO_BYTES);
      if (raw.length > MAX_LINE_LENGTH)
        throw new NoVerdict(`the line is longer than the limit of ${MAX_LINE_LENGTH} characters`);
      const text = (raw.split("#", 1)[0] as string).trim();
      if (text.startsWith("==")) {
        this.scenario().name = printable(text.slice(2).trim()) || undefined;
        return finished;
      }
      if (text.startsWith("=")) this.observe(text.slice(1));
      else if (text !== "" && !this.directive(text)) this.step(text);
      return undefined;
    } catch (error) {
      throw error instanceof NoVerdict ? errorAt(this.file, this.line, error.message) : error;
    }
  }

  finish(): Scenario | undefined {
    if (this.promise === undefined) return this.endScenario();
    const cause =
      "a file of format version 2 is a baseline, and this one lacks its recording: it is cut short, or you need to upgrade jobcheck";
    throw errorAt(this.file, this.promise, cause);
  }

  private endScenario(): Scenario | undefined {
    const finished = this.current;
    this.current = undefined;
    const objection = finished && objectionToRace(scriptOf(finished).steps);
    const first = finished?.steps.find(({ step }) => step.racing);
    if (objection) throw errorAt(this.file, first?.line ?? finished.line, objection);
    return finished;
  }

  private scenario(): Unfinished {
    this.current ??= { line: this.line, steps: [] };
    return this.current;
  }

  private directive(text: string): boolean {
    if (!/^(version|profile|privileged|distrust|intermittent|deviation|recording)\b/i.test(text)) return false;
    const [word, ...values] = wordsOf(text.toLowerCase());
    const value = values.join(" ");
    if (word === "privileged") this.privileged = oneOf("answer", value, ["yes", "no"]) === "yes";
    else if (word === "profile") this.profile = value;
    else if (word === "distrust")
      this.scenario().distrust = values.map((field) => oneOf("read-back", field, READ_BACKS));
    else if (word === "deviation") this.deviate(value);
    else if (word === "intermittent") this.scenario().intermittent = true;
    else if (word === "recording") [this.isInRecording, this.promise] = [true, undefined];
    else if (value === `${BASELINE_VERSION}`) this.promise = this.line;
    else if (!/^[1-9]\d*$/.test(value)) throw new NoVerdict(`expected a version number, found ${quoted(value)}`);
    else if (Number(value) > FORMAT_VERSION) throw new NoVerdict(tooNew("file", value, BASELINE_VERSION));
    return true;
  }

  private deviate(text: string): void {
    const scenario = this.scenario();
    scenario.deviations ??= [];
    scenario.deviations.push(parseDeviation(text));
  }

  private step(text: string): void {
    const [, mistake] = OTHER_FILES.find(([start]) => text.startsWith(start)) ?? [];
    if (mistake) throw new NoVerdict(`this is no script, but ${mistake}`);
    const scenario = this.scenario();
    if (scenario.steps.length === MAX_STEPS)
      throw new NoVerdict(`the scenario is longer than the limit of ${MAX_STEPS} steps`);
    if (scenario.steps.length === 0) Object.assign(scenario, { privileged: this.privileged, profile: this.profile });
    const arrow = text.indexOf("->");
    const outcome =
      arrow < 0
        ? undefined
        : text
            .slice(arrow + 2)
            .trim()
            .toLowerCase();
    if (scenario.interruption) throw new NoVerdict(`no step can follow a ${scenario.interruption.kind}`);
    const spelling = arrow < 0 ? text : text.slice(0, arrow);
    if (outcome === "hang" || outcome === "crash") {
      const step = spelling.trim().toLowerCase() === CLEAN_UP ? undefined : parseStep(spelling);
      scenario.interruption = { kind: outcome, reason: "so the trace says", step };
      return;
    }
    const step = parseStep(spelling);
    scenario.steps.push({
      step,
      result: outcome === undefined ? undefined : parseResult(outcome, step),
      line: this.line,
    });
  }

  private observe(text: string): void {
    const scenario = this.scenario();
    const last = scenario.steps.pop();
    if (last) scenario.steps.push({ ...last, seen: parseObservation(text, last.seen) });
    else scenario.start = parseObservation(text, scenario.start);
  }
}

export const splitLines = (text: string): string[] => text.split(/\r\n|\r|\n/);

/** Reads the scenarios of a `.jc` text. Bad input throws an error that names the file, the line and the cause. */
export function parseScripts(text: string, file = "script"): Scenario[] {
  const reader = new ScriptReader(file);
  return [...splitLines(text).map((line) => reader.push(line)), reader.finish()].filter(
    (scenario) => scenario !== undefined,
  );
}
