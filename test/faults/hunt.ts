import { inProcess } from "../../adapters/in-process/target.js";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { judge } from "../../properties/judge/judge.js";
import { Campaign } from "../../properties/run/campaign.js";
import type { Finding } from "../../properties/verdict/finding.js";
import type { Adapter } from "../../spec/adapter.js";
import { extendProfile, type Profile } from "../../spec/profile.js";
import { posix2024 } from "../../spec/profiles/posix.js";
import type { Script } from "../../spec/vocabulary.js";
import type { Fault } from "./fault.js";

export const profileFor = ({ narrow }: Fault): Profile =>
  narrow ? extendProfile(posix2024, { name: "narrowed", evidence: posix2024.evidence, ...narrow }) : posix2024;

export const shortestLength = ({ script }: Fault): number => script.trim().split("\n").length;

export const shapeFor = (fault: Fault) => shapeOf({ ...fault.adapter(), profile: profileFor(fault) });

/** How many steps are judged up to the first that fails. Infinite if none does. */
export async function stepsToDetection(fault: Fault, scripts: Iterable<Script>): Promise<number> {
  const target = inProcess(fault.adapter(), { trusted: true });
  const profile = profileFor(fault);
  let steps = 0;
  for (const script of scripts) {
    const [trace] = await target.run([script]);
    const verdict = judge(trace, profile);
    if (verdict.failures.length > 0) return steps + Math.max(1, verdict.failures[0].index + 1);
    steps += verdict.steps;
  }
  return Number.POSITIVE_INFINITY;
}

/** A default run with the named scenarios off. It is stopped once it has a finding that is `enough`. */
export async function hunt(
  adapter: Adapter,
  profile: Profile,
  seed: number,
  runs: number,
  isEnough: (finding: Finding) => boolean = () => false,
): Promise<readonly Finding[]> {
  const campaign: Campaign = new Campaign(inProcess(adapter, { trusted: true }), {
    profile,
    seed,
    runs,
    scenarios: false,
    onProgress: ({ causes }) =>
      causes().length > 0 &&
      campaign.report().findings.some((finding) => finding.confirmed && isEnough(finding)) &&
      campaign.abandon("found"),
  });
  // What a stopped run had yet to study has not been shrunk.
  return (await campaign.run()).findings.filter(({ confirmed }) => confirmed !== undefined);
}
