import { courseOf, hasOpenOrder } from "../../properties/baseline/settings.js";
import type { Failure } from "../../properties/judge/failure.js";
import { ruleOf } from "../../properties/report/describe.js";
import { printable } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { hasRace } from "../../spec/races.js";
import { printTrace } from "../../spec/script/print.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import { agentRunning } from "./crash.js";
import { harnessFor, usesPthreads } from "./harness.js";
import { scriptInC } from "./script.js";
import { tablesFor } from "./tables.js";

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
  const { steps } = scriptOf(trace);
  // A fault in the order that the system picks can repeat by chance.
  const mayVary = (): boolean => failure.index >= 0 && hasOpenOrder(courseOf(steps, { profile }), failure.index);
  const rounds = hasRace({ steps }) ? 2000 : trace.intermittent || mayVary() ? 100 : 1;
  const body = [
    ...(rounds > 1 ? [`/* The fault may not show each time, so this is run ${rounds} times. */`] : []),
    ...scriptInC(trace, failure, profile),
  ];
  const script = body.join("\n");
  const isLate = trace.interruption?.kind === "crash" && !trace.interruption.step;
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
    `Build: cc ${isLate || usesPthreads(script) ? "-pthread " : ""}test.c`,
    `It exits with 0 for a pass, 1 for the fault, and 77 if an earlier step goes differently.${isLate ? "" : " See script()."}`,
  ];
  const comment = ["/*", ...header.flatMap(commented), " */"];
  if (isLate) return [...comment, agentRunning(scriptOf(trace))].join("\n");
  return [
    ...comment,
    ...(rounds > 1 ? [`#define ROUNDS ${rounds}`] : []),
    harnessFor(script, tablesFor(`${seenOn ?? ""} ${profile.name}`)),
    "static long script(void) {",
    ...body.map((line) => line && `  ${line}`),
    "}",
    "",
  ].join("\n");
}
