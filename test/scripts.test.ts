import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Lines } from "../adapters/agent/lines.js";
import { LogReader } from "../adapters/agent/log.js";
import { frame } from "../adapters/agent/protocol.js";
import { inProcess } from "../adapters/in-process/target.js";
import { parseProfile } from "../cli/files/profile-format.js";
import { parseReport } from "../cli/files/report-format.js";
import { memoryAdapter } from "../cli/library/index.js";
import { parseBaseline } from "../properties/baseline/format.js";
import { scripts } from "../properties/generate/arbitraries.js";
import { judge } from "../properties/judge/judge.js";
import { NoVerdict } from "../spec/errors.js";
import { posix } from "../spec/profiles/posix.js";
import { parseScripts } from "../spec/script/parse.js";
import { parseStep } from "../spec/script/parse-step.js";
import { printStep, printTrace } from "../spec/script/print.js";
import { CALLS, DESCRIPTORS } from "../spec/vocabulary.js";
import { blindStep } from "./bench/blind.js";

const said = (step) => Object.fromEntries(Object.entries(step).filter(([, value]) => (value ?? false) !== false));

describe("printing and parsing", () => {
  it("a step comes back as it was, in any letter case", () => {
    const property = fc.property(blindStep, (step) => {
      expect(said(parseStep(printStep(step)))).toEqual(said(step));
      expect(said(parseStep(printStep(step).toUpperCase().replaceAll(" ", "\t ")))).toEqual(said(step));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it("a trace prints the same after a round trip, and still passes", async () => {
    const target = inProcess(memoryAdapter());
    const property = fc.asyncProperty(scripts({ maxSteps: 30 }), async (script) => {
      const text = printTrace((await target.run([script]))[0]);
      const [again] = parseScripts(text);
      expect(printTrace(again)).toBe(text);
      expect(judge(again, posix).failures).toEqual([]);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it("a protocol line comes back as it was, whatever is around it, and never as another when it is damaged", () => {
    const payloads = fc.stringMatching(/^[a-z0-9][a-z0-9 .=:]{0,60}$/);
    const property = fc.property(payloads, fc.stringMatching(/^[\w [\].]{0,20}$/), fc.nat(), (payload, noise, at) => {
      const line = frame(payload, "jc<").trimEnd();
      expect(new Lines().push(`${noise}${line}\r`)).toEqual([payload]);
      const [damaged] = new Lines().push([...line].toSpliced(at % line.length, 1).join(""));
      expect(typeof damaged !== "string" || damaged === payload).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

const bytes = fc.uint8Array({ maxLength: 200 }).map((array) => Buffer.from(array).toString("latin1"));
const sentences = (words) =>
  fc.array(
    fc.array(fc.constantFrom(...words), { maxLength: 6 }).map((line) => line.join(" ")),
    { maxLength: 6 },
  );

const SCRIPT_WORDS = [
  ...CALLS,
  ...DESCRIPTORS,
  ..."p0: p0: p0: p1: p1 -p1 0 -1 unused -> -> = == ok hang EPERM pgid=p1 caught=HUP state=x version 2 distrust thread __proto__".split(
    " ",
  ),
];
const scriptLike = sentences(SCRIPT_WORDS).map((lines) => lines.join("\n"));

const OPENING = ["hello 1 can=fork", "begin 0 p0.pid=5 p0.state=running", "step 0 p0: fork p1"];
const LOG_WORDS =
  "done done step end begin echo pack bye 0 0 1 ok - 6 eperm 6:killed:hup p1.pid=6 p0.pgid=x p0.caught=hup p9.state=reaped tty0.foreground=? p0.returned=1 p0: exit".split(
    " ",
  );
const logLike = sentences(LOG_WORDS).map((lines) => [...OPENING, ...lines].map((line) => frame(line, "jc<")).join(""));

const jsonLike = (start) =>
  fc
    .dictionary(
      fc.constantFrom("choices", "order", "reactions", "departures", "findings", "stats", "shard", "version"),
      fc.jsonValue(),
    )
    .map((more) => JSON.stringify({ ...start, ...more }));

function readLog(text) {
  const reader = new LogReader("log", { traced: (trace) => judge(trace, posix), lacks: () => {} });
  for (const [index, line] of text.split("\n").entries()) reader.push(line, index + 1);
  reader.finish();
}

it.each([
  ["scripts", (text) => parseScripts(text).map((trace) => judge(trace, posix)), scriptLike],
  ["baselines", (text) => parseBaseline(text, "file"), scriptLike],
  ["logs", readLog, logLike],
  ["profiles", (text) => parseProfile(text, "file"), jsonLike({ name: "mine", extends: "posix" })],
  ["reports", (text) => parseReport(text, "file"), jsonLike({ version: 1, profile: "posix", seed: 1 })],
])("the parser of %s takes any text, or says in one clean line why not", (_, parse, plausible) => {
  const property = fc.property(fc.oneof(bytes, plausible, plausible), (text) => {
    try {
      parse(text);
    } catch (error) {
      if (!(error instanceof NoVerdict) || /\p{Cc}/u.test(error.message)) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
