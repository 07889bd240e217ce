import type { Ledger } from "../../adapters/agent/ledger.js";
import { isFromAgent } from "../../adapters/agent/lines.js";
import { LogReader } from "../../adapters/agent/log.js";
import { supportedTrace } from "../../properties/generate/support.js";
import type { Review } from "../../properties/run/review.js";
import { errorAt, messageOf, NoVerdict, printable } from "../../spec/errors.js";
import { type Scenario, ScriptReader } from "../../spec/script/parse.js";
import type { TargetInfo } from "../../spec/target.js";
import { MAX_MEGABYTES, readLines } from "./text.js";

/** Gives the review to add to. The first file to say something of its origin settles the profile. */
export type ReviewFor = (origin: { info?: TargetInfo; profile?: string }) => Review;

/** A stream may have any number of scripts, but one of them has to end within this many lines and `MAX_MEGABYTES`. */
const MAX_LINES = 1_000_000;

function logReader(file: string, reviewFor: ReviewFor, ledger: Ledger, onTrace: () => void): LogReader {
  const reader: LogReader = new LogReader(
    file,
    {
      traced(trace, info, lines) {
        onTrace();
        const review = reviewFor({ info, profile: reader.profile });
        // A pack is written without knowing what the target lacks.
        const judged = supportedTrace(trace, new Set(info.capabilities), review.profile);
        review.add({ trace: judged, isShrunk: false, where: (index) => `${file}:${lines[index] ?? lines[0]}` });
        if (judged.interruption?.kind === "damaged")
          review.fallShort(`A line is missing after ${file}:${lines.at(-1)}, so its script was judged only that far.`);
      },
      lacks: (note, info) => reviewFor({ info, profile: reader.profile }).fallShort(note),
    },
    ledger,
  );
  return reader;
}

/** Docker keeps each line of a container's output as JSON. */
function withoutEnvelope(line: string): string {
  if (!line.startsWith('{"')) return line;
  try {
    const { log } = JSON.parse(line);
    return typeof log === "string" ? log.replace(/\r?\n$/, "") : line;
  } catch {
    return line;
  }
}

/** Judges a file as a stream. Until a line of the agent's turns up, it is taken for a `.jc` file. */
export async function judgeFile(file: string, reviewFor: ReviewFor, ledger: Ledger): Promise<void> {
  const scripts = new ScriptReader(file);
  let log: LogReader | undefined;
  let [line, size, steps] = [0, 0, 0];
  let lastEnd = { line, size };
  let encoding = "utf-8";
  let malformed: unknown;
  const noteEnd = (): void => {
    lastEnd = { line, size };
  };
  const take = (scenario: Scenario | undefined): void => {
    if (!scenario || (scenario.steps.length === 0 && !scenario.interruption)) return;
    steps++;
    noteEnd();
    reviewFor(scenario).addScenario(scenario, scenario, file);
  };

  for await (const lines of readLines(file, (name) => (encoding = name))) {
    for (const text of lines.map(withoutEnvelope)) {
      line++;
      size += text.length + 1;
      if (!log && steps === 0 && isFromAgent(text)) log = logReader(file, reviewFor, ledger, noteEnd);
      if (log) log.push(text, line);
      else if (!malformed) {
        try {
          take(scripts.push(text));
        } catch (error) {
          malformed = error;
        }
      }
    }
    const isEndless = line - lastEnd.line > MAX_LINES || size - lastEnd.size > MAX_MEGABYTES << 20;
    if (!log && malformed && (steps > 0 || isEndless)) break;
    if (isEndless)
      throw errorAt(file, line, `no script has ended within the limit of ${MAX_LINES} lines or ${MAX_MEGABYTES} MB`);
  }
  if (log) return log.finish();
  // Noise on a serial line can look like that mark.
  if (malformed && steps === 0 && encoding !== "utf-8")
    throw new NoVerdict(
      `${messageOf(malformed)} (the file was read as ${encoding}, since it starts with that byte-order mark)`,
    );
  if (malformed) throw malformed;
  take(scripts.finish());
  if (steps === 0) throw new NoVerdict(`${printable(file)}: the file has no steps, and no line from an agent`);
}
