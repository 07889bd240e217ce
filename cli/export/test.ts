import { readFileSync } from "node:fs";
import type { Failure } from "../../properties/judge/failure.js";
import { ruleOf } from "../../properties/report/describe.js";
import { printable } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { hasRace } from "../../spec/races.js";
import { printTrace } from "../../spec/script/print.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import { scriptInC } from "./script.js";

/** Each optional part of the harness, and what in a script calls for it. */
const PARTS: Readonly<Record<string, RegExp>> = {
  USES_RACE: /line_up/,
  USES_STATES: /line_up|AWAIT|SETTLE|state_of|state\[|_exit|\bkill|SIG_DFL|execv|spawn_as/,
  USES_ROUNDS: /run \d+ times/,
  USES_THREADS: /THREAD\(/,
  USES_FORK: /fork_as/,
  USES_EXEC: /execv|spawn_as/,
  USES_SPAWN: /spawn_as/,
  USES_SIGNALS: /BIT\(|mask\(|signals\(/,
  USES_MASK: /mask\(/,
  USES_SIGNAL_SETS: /signals\(/,
  USES_RESTART: /record_then_ignore/,
  USES_MODES: /set_modes/,
  USES_TYPE: /type\(/,
  USES_TIOCGSID: /tiocgsid\(/,
  USES_TERMINALS: /(tty|master)[01]/,
};

/** The harness without the parts that the script does not use. */
function harnessFor(script: string): string {
  const open: (boolean | undefined)[] = [];
  const kept = readFileSync(new URL("./harness.c", import.meta.url), "utf8")
    .split("\n")
    .filter((line) => {
      const part = PARTS[line.slice("#ifdef ".length)];
      if (line.startsWith("#if")) open.push(part?.test(script));
      const isOurs = /^#(if|else|endif)/.test(line) && open.at(-1) !== undefined;
      if (isOurs && line === "#else") open.push(!open.pop());
      const isKept = !isOurs && !open.includes(false);
      if (line === "#endif") open.pop();
      return isKept;
    });
  return kept.join("\n");
}

const WIDTH = 110;

/** Nothing in it can end the comment, start another, or join lines. */
const commented = (text: string): string[] =>
  (printable(text).match(new RegExp(`.{1,${WIDTH}}(?= |$)|\\S+`, "g")) ?? [""]).map((line, index) =>
    ` * ${(index > 0 ? line.trimStart() : line).replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)|\\$/g, "$& .")}`.trimEnd(),
  );

export function testInC(
  trace: Trace & { intermittent?: boolean },
  failure: Failure,
  profile: Profile,
  seenOn?: string,
): string {
  const rounds = hasRace(scriptOf(trace)) ? 2000 : trace.intermittent || failure.answer.endsWith("=any") ? 100 : 1;
  const body = [
    ...(rounds > 1 ? [`/* The fault does not always show, so this is run ${rounds} times. */`] : []),
    ...scriptInC(trace, failure, profile),
  ];
  const script = body.join("\n");
  const header = [
    `${failure.clause}: ${failure.summary}`,
    "",
    ...printTrace({ ...trace, name: undefined, distrust: undefined })
      .trimEnd()
      .split("\n")
      .map((line) => `    ${line}`),
    "",
    ruleOf(failure.clause),
    `Found by jobcheck${seenOn ? ` on ${seenOn}` : ""}, under the profile ${profile.name}.`,
    "",
    `Build: cc ${script.includes("THREAD(") ? "-pthread " : ""}test.c`,
    "Exit status: 0 pass; 1 the fault is there; 77 an earlier step went differently. The test is script(), at the end.",
  ];
  return [
    "/*",
    ...header.flatMap(commented),
    " */",
    ...(rounds > 1 ? [`#define ROUNDS ${rounds}`] : []),
    harnessFor(script),
    "static long script(void) {",
    ...body.map((line) => line && `  ${line}`),
    "}",
    "",
  ].join("\n");
}
