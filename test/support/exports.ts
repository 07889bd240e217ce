import { testInC } from "../../cli/export/test.js";
import { soleOutcome } from "../../models/machine/step.js";
import { INITIAL_WORLD } from "../../models/state/world.js";
import { judge } from "../../properties/judge/judge.js";
import { play } from "../../properties/shrink/play.js";
import { linux } from "../../spec/profiles/linux.js";
import { parseScripts } from "../../spec/script/parse.js";
import { SIG } from "../../spec/signals.js";
import { scriptOf } from "../../spec/trace.js";
import { script } from "./command.js";

const SETTING = { profile: linux, privileged: true };

/** The steps before the first whose outcome depends on scheduling. */
export function certainPart(steps) {
  let world = INITIAL_WORLD;
  const end = steps.findIndex((step) => {
    world = soleOutcome(world, step, SETTING)?.world;
    return !world;
  });
  return end < 0 ? steps : steps.slice(0, end);
}

/** Wrong accounts of a step: of its result, and of each thing that it did to a process. */
function liesAbout({ step, result, seen }, earlier) {
  const about = (pid, fields) => ({
    step,
    result,
    seen: { complete: false, foreground: [], processes: [{ pid, state: "running", ...fields }] },
  });
  const stateOf = (observation, pid) => observation?.processes.find((each) => each.pid === pid)?.state ?? "running";
  return [
    ...(step.call === "exit" || "child" in step || result === "skipped" ? [] : [{ step, result: "EDOM" }]),
    ...seen.processes.flatMap(({ pid, state, caught, returned }) => [
      ...(state === "blocked" || state !== stateOf(earlier, pid)
        ? [about(pid, { state: state === "running" ? stateOf(earlier, pid) : "running" })]
        : []),
      ...(returned ? [about(pid, { returned: "EDOM" })] : []),
      ...(caught & ~SIG.CHLD ? [about(pid, { caught: caught & SIG.CHLD })] : []),
    ]),
  ];
}

/** Tests in C, one for each way in which a kernel could be said to have got the last of these steps wrong. */
export function exportsOf(steps) {
  const played = play({ steps }, SETTING).steps;
  return liesAbout(played.at(-1), played.at(-2)?.seen).flatMap((lie) => {
    const trace = { privileged: true, steps: [...played.slice(0, -1), lie] };
    const [failure] = judge(trace, linux).failures;
    return failure ? [testInC(trace, failure, linux)] : [];
  });
}

/** Compiles a test with warnings as errors, and gives the command that runs it. */
export async function built(here, name, source) {
  await here.sh(`cc -Wall -Wextra -Werror -pthread ${here.write(`${name}.c`, source)} -o ${name}`);
  return `./${name}`;
}

export const stepsOf = (text) => scriptOf(parseScripts(script(text))[0]).steps;

/** What a test exits with on a sound kernel: only root can become a user. */
export const soundStatus = (steps) => (process.getuid() !== 0 && steps.some(({ call }) => call === "setuid") ? 77 : 0);
