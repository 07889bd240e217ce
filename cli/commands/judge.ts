import { Review } from "../../properties/run/review.js";
import { defaultProfile } from "../../spec/profiles/index.js";
import { loadOptionalProfile, recordedProfile } from "../files/profiles.js";
import { judgeFile, type ReviewFor } from "../files/recordings.js";
import { deliver, prepare, type ReportFlags } from "./deliver.js";

export async function judge(files: readonly string[], flags: ReportFlags): Promise<number> {
  const baseline = prepare(flags);
  const given = await loadOptionalProfile(flags.profile);
  let review: Review | undefined;
  const reviewFor: ReviewFor = ({ info, profile }) => {
    review ??= new Review(
      given ?? (profile ? recordedProfile(profile) : defaultProfile(info?.system)),
      info,
      baseline,
      info !== undefined,
    );
    return review;
  };
  for (const file of files) await judgeFile(file, reviewFor);
  const report = reviewFor({}).report();
  // What the user gave as a script is there to be replayed already.
  const save = report.target ? flags.save : false;
  return deliver(report, { ...flags, save }, baseline);
}
