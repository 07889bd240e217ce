import { type CallName, isClone, isThreadAccess, type Script, type Step } from "./vocabulary.js";

/** A race is the last steps of a script. Those of each actor are its branch, and the two branches are taken at once. */

/** The calls whose parts the model knows. */
export const RACING_CALLS: readonly CallName[] = [
  "setpgid",
  "setsid",
  "fork",
  "exec",
  "exit",
  "wait",
  "kill",
  "killpg",
  "tcsetpgrp",
  "tiocsctty",
  "getpgid",
  "getpgrp",
  "getsid",
  "getppid",
  "tcgetpgrp",
  "tcgetsid",
];

const BEYOND_RACES: readonly CallName[] = ["pthread_create", "stall", "subreaper", "vfork"];

const isBeyondRaces = (step: Step): boolean =>
  ("blocking" in step && !!step.blocking) || isClone(step) || isThreadAccess(step) || BEYOND_RACES.includes(step.call);

const MOST_IN_BRANCH = 4;

export const hasRace = ({ steps }: Pick<Script, "steps">): boolean => steps.at(-1)?.racing === true;

export const raceOf = (steps: readonly Step[]): Step[] => steps.filter(({ racing }) => racing);

export const branchesOf = (race: readonly Step[]): Step[][] =>
  [...new Set(race.map(({ actor }) => actor))].map((actor) => race.filter((step) => step.actor === actor));

export const sendsSignal = (step: Step): boolean =>
  (step.call === "kill" || step.call === "killpg") && step.signal !== "0";

/** Why the race in these steps cannot be run, if they have one and it cannot. */
export function objectionToRace(steps: readonly Step[]): string | undefined {
  const race = raceOf(steps);
  if (race.length === 0) return undefined;
  const branches = branchesOf(race);
  const count = (call: CallName): number => race.filter((step) => step.call === call).length;
  if (steps.slice(-race.length).some(({ racing }) => !racing)) return "no step can follow a race";
  if (steps.some(isBeyondRaces))
    return `a script with a race has no blocking call, no option of fork, no read, write or change of a terminal from a second thread, and no ${BEYOND_RACES.join(" or ")}`;
  if (branches.length !== 2) return `a race is between two processes, not ${branches.length}`;
  if (branches.some(({ length }) => length > MOST_IN_BRANCH)) return `a branch has at most ${MOST_IN_BRANCH} steps`;
  if (branches.some((branch) => branch.slice(0, -1).some(({ call }) => call === "exit" || call === "exec")))
    return "exit and exec come last in a branch";
  if (count("fork") > 1) return "a race has at most one fork";
  const canReap =
    count("wait") > 0 ||
    steps.some((step) => step.call === "signal" && step.signal === "CHLD" && step.action === "ignore");
  return canReap && race.some(sendsSignal)
    ? "a race cannot send a signal while a process may be reaped, since its pid could then be anyone's"
    : undefined;
}

export const NO_RACES = { kind: "cut", reason: "the target lacks races" } as const;

/** What is left of a script for a target that has not declared races. */
export const withoutRace = (script: Script): Script =>
  hasRace(script) ? { ...script, steps: script.steps.filter(({ racing }) => !racing) } : script;
