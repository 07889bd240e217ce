import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { judge } from "../properties/judge/judge.js";
import { linux } from "../spec/profiles/linux.js";
import { posix } from "../spec/profiles/posix.js";
import { parseScripts } from "../spec/script/parse.js";
import { fixture, script } from "./support/command.js";

const traces = parseScripts(readFileSync(fixture("stock-linux.jc"), "utf8"));
const RESULTS = ["ok", "0", "p0", "p1", "p2", "other", "stopped", "EPERM", "ESRCH", "ENOTTY", "EINVAL", "EIO", "EINTR"];

it("linux accepts the results that the stock kernel gave", () => {
  expect(traces.length).toBeGreaterThan(100);
  for (const trace of traces) expect(judge(trace, linux)).toMatchObject({ failures: [], steps: trace.steps.length });
});

it("linux rejects them with any one changed", () => {
  const accepted = traces.flatMap((trace) =>
    trace.steps.flatMap(({ step, result }, index) =>
      // A result may leave out a status, and a new process may be given any free id.
      RESULTS.filter((other) => result && !result.startsWith(other) && !("child" in step && /^p|other/.test(other)))
        .filter(
          (other) =>
            judge({ ...trace, steps: trace.steps.with(index, { step, result: other }) }, linux).failures.length === 0,
        )
        .map((other) => `${trace.name}: step ${index}: ${other}`),
    ),
  );
  expect(accepted).toEqual([]);
});

it.each([
  ["p1", 0],
  ["other", 0],
  ["p0", 1],
])(
  "posix takes any id that is no group's once a foreground id has been reused and has gone again: %s",
  (id, failures) => {
    const gone = "p0: tiocsctty tty0 -> ok; p0: spawn p1 group=0; p0: tcsetpgrp tty0 p1 -> ok; p1: setpgid 0 p0 -> ok";
    const again = `p1: setpgid 0 0 -> ok; = tty0 foreground=other; p1: setpgid 0 p0 -> ok; = tty0 foreground=${id}`;
    expect(judge(parseScripts(script(`${gone}; ${again}`))[0], posix).failures).toHaveLength(failures);
  },
);

it.each([
  ["p0: pthread_create; p0: fork p2; p0: exec", 0],
  ["p0: pthread_create; p0: exec; p0: fork p2", 1],
  ["p0: fork p2; p0: exec", 1],
])("linux lets wait pass over the oldest child only where threads had children: %s", (middle, failures) => {
  const [trace] = parseScripts(script(`p0: fork p1; ${middle}; p1: exit; p2: exit; p0: wait -1 -> p2 exited:0`));
  expect(judge(trace, linux).failures).toHaveLength(failures);
});
