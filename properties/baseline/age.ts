// A baseline holds a target only to what was tested when it was made. What has been added since waits for an update.
import { CAPABILITIES, type Capability } from "../../spec/capabilities.js";
import { CHOICES } from "../../spec/choices.js";
import type { ProbeName } from "../../spec/probes.js";
import { type Profile, withChoices } from "../../spec/profile.js";
import type { TargetInfo } from "../../spec/target.js";
import type { Script } from "../../spec/vocabulary.js";
import { lackedBy } from "../generate/support.js";
import type { Baseline } from "./format.js";

/** What no baseline of version 1 knows. */
const LATER: readonly Capability[] = [
  "vfork",
  "procstat",
  "select",
  "poll",
  "isatty",
  "ttyname",
  "reran",
  "raw-mode",
  "tcsetattr-actions",
  "any-restart",
  "fresh-master",
  "shared-signals",
];
const LATER_PROBES: readonly ProbeName[] = ["inherited", "raw-keys", "vfork", "procstat", "reuse"];

const EARLIER = new Set(CAPABILITIES.filter((each) => !LATER.includes(each)));

export function asOfVersion1(script: Script): Script {
  const end = script.steps.findIndex((step) => lackedBy(step, EARLIER));
  return end < 0 ? script : { ...script, steps: script.steps.slice(0, end) };
}

export const profileAsOf = ({ recording }: Baseline, profile: Profile): Profile =>
  recording ? profile : withChoices(profile, { masterAfterLastClose: CHOICES.masterAfterLastClose.values });

/** Leaves out the faults of probes that were not made then, and says so. */
export function probesAsOf(baseline: Baseline | undefined, info: TargetInfo): [TargetInfo, notes: string[]] {
  const isCurrent = !baseline || baseline.recording?.capabilities.some((name) => LATER.some((each) => each === name));
  const later = isCurrent ? [] : LATER_PROBES.filter((name) => info.faults?.[name]);
  const faults =
    info.faults &&
    Object.fromEntries(Object.entries(info.faults).filter(([name]) => !later.some((each) => each === name)));
  return [
    { ...info, faults },
    later.map((name) => `The probe "${name}" has found a fault. The baseline is older than that probe, so update it.`),
  ];
}
