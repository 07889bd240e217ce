// Runs the scripts of a guard on a target, and again where one run does not settle them.
import { hasRace } from "../../spec/races.js";
import type { Target } from "../../spec/target.js";
import { isFatal, type Trace } from "../../spec/trace.js";
import { KnownHangs } from "../generate/known-hangs.js";
import { supportedPart } from "../generate/support.js";
import { isFatalAnswer } from "./answers.js";
import { type Job, runAll } from "./batches.js";
import { settle } from "./compare.js";
import type { Check, Guard } from "./guard.js";

/** Runs before "each time" is believed. What happens one time in ten is then missed by one guard in 800. */
const RUNS_TO_BE_SURE = 64;
/** Runs before that is believed where the guard has failed anyway, or where nothing depends on it. */
const RUNS_ONCE_FAILED = 3;
/** Runs before an update drops a race. */
const RUNS_OF_A_RACE = 1000;

export interface Watcher {
  /** Told of the first run of each script. It is cut where the target lacks what it takes. */
  ran(trace: Trace): void;
  /** Told of a script that is left out, once the guard has failed, for being like one that now hangs or crashes. */
  skipped(): void;
  isStopped(): boolean;
}

const hangsAfter = ({ recorded }: Check): number | undefined =>
  recorded?.answers.at(-1) === "hang" && !recorded.others ? recorded.answers.length - 2 : undefined;

/** With `isUpdate`, entries that come and go are run until they show, too. */
export async function runGuard(
  guard: Guard,
  checks: readonly Check[],
  target: Target,
  watcher: Watcher,
  isUpdate = false,
): Promise<void> {
  const setting = { profile: guard.standard.profile, privileged: target.info.privileged };
  const can = new Set(target.info.capabilities);
  const isSupported = guard.lostOf(target.info.capabilities).length === 0;
  const knownHangs = new KnownHangs(setting);
  const lacks = new Map<Check, string | undefined>();
  let hasFailed = false;

  const jobOf = (check: Check): Job | undefined => {
    if (watcher.isStopped()) return undefined;
    const part = isSupported && check.recorded ? { script: check.script } : supportedPart(check.script, can, setting);
    lacks.set(check, part.lacks);
    const isRisky = knownHangs.safePart(part.script) !== part.script && check.entries.length === 0;
    return isRisky
      ? undefined
      : { script: part.script, hangsAfter: check.entries.length > 0 ? undefined : hangsAfter(check) };
  };
  const take = (check: Check, ran: Trace): void => {
    const lack = lacks.get(check);
    const cut = lack ? ({ kind: "cut", reason: `the target lacks ${lack}` } as const) : undefined;
    const trace = { ...ran, interruption: ran.interruption ?? cut };
    if (check.runs.length === 0) watcher.ran(trace);
    const change = guard.take(check, trace);
    if (typeof change === "string" || change.isTentative) return;
    hasFailed = true;
    if (isFatal(trace.interruption) && !isFatalAnswer(check.recorded?.answers[change.index + 1]))
      knownHangs.learn(trace);
  };
  const isOfRace = ({ script }: Check): boolean => hasRace(script);
  const wanted = checks.filter((check) => isUpdate || !isOfRace(check));
  await runAll(target, wanted, jobOf, take);
  for (const { runs } of watcher.isStopped() ? [] : wanted) if (runs.length === 0) watcher.skipped();

  const isEntryInDoubt = ({ entries }: Check): boolean =>
    entries.some((entry) => guard.showingOf(entry) === "fixed" && (isUpdate || guard.isSteady(entry)));
  const isInDoubt = (check: Check): boolean => {
    if (check.runs.length === 0 || lacks.get(check)) return false;
    if (isEntryInDoubt(check)) return check.runs.length < (isOfRace(check) ? RUNS_OF_A_RACE : RUNS_TO_BE_SURE);
    const settled = settle(check.runs);
    if (settled === "same" || settled === "diverged" || !settled.isTentative) return false;
    return check.runs.length < (hasFailed ? RUNS_ONCE_FAILED : RUNS_TO_BE_SURE);
  };
  for (const check of wanted.toSorted((a, b) => b.entries.length - a.entries.length)) {
    for (let count = -1; count < check.runs.length && isInDoubt(check); ) {
      count = check.runs.length;
      await runAll(target, Array<Check>(Math.min(count, RUNS_TO_BE_SURE)).fill(check), jobOf, take);
    }
    hasFailed ||= check.runs.length > 0 && typeof settle(check.runs) !== "string";
  }
}
