import type { Ledger } from "../../adapters/agent/ledger.js";
import { isFromAgent } from "../../adapters/agent/lines.js";
import { LogReader } from "../../adapters/agent/log.js";
import { FLOOD_BYTES } from "../../adapters/agent/protocol.js";
import { supportedTrace } from "../../properties/generate/support.js";
import type { Review } from "../../properties/run/review.js";
import { NoVerdict, printable } from "../../spec/errors.js";
import { type Scenario, ScriptReader } from "../../spec/script/parse.js";
import type { TargetInfo } from "../../spec/target.js";
import { readLines } from "./text.js";

/** Gives the review to add to. The first file to say something of its origin settles the profile. */
export type ReviewFor = (origin: { info?: TargetInfo; profile?: string }) => Review;

function logReader(file: string, reviewFor: ReviewFor, ledger: Ledger): LogReader {
  const reader: LogReader = new LogReader(
    file,
    {
      traced(trace, info, lines) {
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
  let [line, unread, steps] = [0, 0, 0];
  let malformed: unknown;
  const take = (scenario: Scenario | undefined): void => {
    if (!scenario || (scenario.steps.length === 0 && !scenario.interruption)) return;
    steps++;
    reviewFor(scenario).addScenario(scenario, scenario, file);
  };

  for await (const lines of readLines(file)) {
    for (const text of lines.map(withoutEnvelope)) {
      line++;
      if (!log && steps === 0 && isFromAgent(text)) log = logReader(file, reviewFor, ledger);
      if (log) log.push(text, line);
      else if (malformed) unread += text.length + 1;
      else {
        try {
          take(scripts.push(text));
        } catch (error) {
          malformed = error;
        }
      }
    }
    if (!log && malformed && (steps > 0 || unread > FLOOD_BYTES)) break;
  }
  if (log) return log.finish();
  if (malformed) throw malformed;
  take(scripts.finish());
  if (steps === 0) throw new NoVerdict(`${printable(file)}: the file has no steps, and no line from an agent`);
}
