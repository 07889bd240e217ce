import { isFatal, scriptOf } from "../../spec/trace.js";
import type { Step } from "../../spec/vocabulary.js";
import { blameReader } from "../explain/read-back.js";
import { type Failure, failureId, isExplainedBy } from "../judge/failure.js";
import type { Examiner, Specimen } from "./experiments.js";
import { comesTo, shortcuts } from "./shortcuts.js";
import { shrink } from "./shrink.js";

/** A process that stopped or died for no known reason may only be the effect of a signal that it should not have got. */
const isVague = ({ answer, kind }: Failure): boolean =>
  kind !== "result" && (answer === "died" || answer === "stopped");

const isSame = (candidate: Failure, original: Failure): boolean =>
  failureId(candidate) === failureId(original) ||
  // If it shows where the choice plays no part, the choice only happened to fit.
  failureId(candidate) === original.plainId ||
  // So too for a clause: the same wrong answer comes sooner, under another that applied all along.
  (candidate.index < original.index && isExplainedBy(original, candidate)) ||
  (original.kind === "hang" && candidate.kind === "hang") ||
  (candidate.call === original.call && isVague(original) && candidate.answer.startsWith("extra-"));

/** A handler that did not run says more than a process that did not die, and is worth a step in a short script. */
const obscures = (candidate: Failure, current: Failure): boolean =>
  current.mismatch?.field === "caught" &&
  candidate.mismatch?.field === "state" &&
  current.index <= 4 &&
  candidate.index === current.index - 1;

/** Gives nothing if the failure does not come again. */
async function minimise(original: Specimen, examiner: Examiner): Promise<Specimen | undefined> {
  const { distrust } = original.trace;
  let best: Specimen | undefined;
  const wanted = (): Failure => (best ?? original).failure;
  const stillFails = async (steps: readonly Step[]): Promise<readonly Step[] | undefined> => {
    const found = (await examiner.specimens({ steps, distrust }, true)).find(
      ({ failure }) => isSame(failure, wanted()) && !obscures(failure, wanted()),
    );
    best = found ?? best;
    return found && steps.slice(0, Math.max(1, found.failure.index + 1));
  };
  const start = await stillFails(scriptOf(original.trace).steps.slice(0, Math.max(1, original.failure.index + 1)));
  if (!start) return undefined;
  const { setting, target } = examiner;

  const isWorthAsking = !target.isInProcess && comesTo(wanted(), start, setting);
  const steps = await shrink(
    start,
    stillFails,
    [(current) => shortcuts(current, wanted(), examiner)],
    (candidate) => !isWorthAsking || comesTo(wanted(), candidate, setting),
  );
  const { failure, trace } = best as Specimen;
  return {
    failure,
    trace: {
      ...trace,
      steps: trace.steps.slice(0, steps.length),
      interruption: isFatal(failure) ? trace.interruption : undefined,
    },
  };
}

/** Shrinks a failure, finds out whether a read-back call is to blame, and runs the result once more with no haste. */
export async function investigate(
  specimen: Specimen,
  examiner: Examiner,
): Promise<{ best: Specimen; isConfirmed: boolean }> {
  const first = await minimise(specimen, examiner);
  if (!first) return { best: specimen, isConfirmed: false };
  const ofReader = await blameReader(first, examiner);
  const shrunk = ofReader ? ((await minimise(ofReader, examiner)) ?? ofReader) : first;
  const again = (await examiner.specimens(scriptOf(shrunk.trace))).find(({ failure }) =>
    isSame(failure, shrunk.failure),
  );
  return { best: again ?? shrunk, isConfirmed: again !== undefined };
}
