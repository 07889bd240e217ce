import { Ledger } from "../../adapters/agent/ledger.js";
import { isPackable, LogRecorder } from "../../properties/run/offline.js";
import { Review } from "../../properties/run/review.js";
import { profileFor } from "../../spec/profiles/index.js";
import { counted } from "../../spec/words.js";
import { loadBaseline } from "../files/baselines.js";
import { chosenProfile, recordedProfile } from "../files/profiles.js";
import { judgeFile, type ReviewFor } from "../files/recordings.js";
import { deliver, deliverUpdate, prepare, type ReportFlags } from "./deliver.js";

/** Says what of a recording the logs leave unchecked. */
function remarkOnRest({ guard, info }: Review, remark: (note: string) => void): void {
  const rest = guard?.checks.filter(({ recorded, runs }) => recorded && runs.length === 0) ?? [];
  const fatal = rest.filter((check) => !isPackable(check)).length;
  if (!info) return;
  if (rest.length > fatal)
    remark(
      `Not in the log, and so not checked: ${counted(rest.length - fatal, "script")} of the recording. pack --baseline packs them.`,
    );
  if (fatal > 0) remark(`Not checked offline: ${counted(fatal, "script")} that the recording shows to hang or crash.`);
}

export async function judge(files: readonly string[], flags: ReportFlags): Promise<number> {
  prepare(flags);
  const baseline = loadBaseline(flags);
  const given = await chosenProfile(flags.profile, baseline?.profile);
  let made: Review | undefined;
  let recorder: LogRecorder | undefined;
  const reviewFor: ReviewFor = ({ info, profile: named }) => {
    if (made) return made;
    const profile = profileFor(info, given ?? (named ? recordedProfile(named) : undefined));
    recorder = flags.updateBaseline ? new LogRecorder(baseline, profile) : undefined;
    made = new Review(profile, info, recorder ? undefined : baseline, info !== undefined);
    made.onTrace = (trace) => recorder?.add(trace);
    return made;
  };
  const ledger = new Ledger();
  for (const file of files) await judgeFile(file, reviewFor, ledger);
  const review = reviewFor({});
  for (const note of ledger.shortfalls) review.fallShort(note);
  for (const note of ledger.remarks) review.remark(note);
  review.flush();
  remarkOnRest(review, (note) => review.remark(note));
  const report = review.report();
  // What the user gave as a script is there to be replayed already.
  const saving = { ...flags, save: report.target ? flags.save : false };
  if (!recorder) return deliver(report, saving);
  return deliverUpdate(
    report,
    saving,
    baseline,
    report.interrupted ? undefined : recorder.renewal(report, review, review.info),
  );
}
