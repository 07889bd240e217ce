import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cachedAgent } from "../../../adapters/agent/build.js";
import { execTarget } from "../../../adapters/agent/target.js";
import { KnownHangs } from "../../../properties/generate/known-hangs.js";
import type { Case } from "../../../properties/judge/failure.js";
import { Racing } from "../../../properties/races/racing.js";
import { Campaign } from "../../../properties/run/campaign.js";
import { Tally } from "../../../properties/verdict/tally.js";
import type { Profile } from "../../../spec/profile.js";
import type { Target } from "../../../spec/target.js";

const SOURCE = fileURLToPath(new URL("./faults.c", import.meta.url));

export const RACY_FAULTS: readonly string[] = [...readFileSync(SOURCE, "utf8").matchAll(/is_at_work\("(.*?)"\)/g)].map(
  ([, name]) => name,
);

/** Builds the faults in a folder, and gives the command for an agent that has one of them. */
export function racyAgents(folder: string): (fault: string) => string {
  const library = join(folder, "racy.so");
  execFileSync("cc", ["-O2", "-fno-builtin", "-shared", "-fPIC", SOURCE, "-o", library]);
  return (fault) => `RACY_FAULT=${fault} LD_PRELOAD='${library}' '${cachedAgent()}'`;
}

export async function withAgent<T>(command: string, use: (target: Target) => Promise<T>): Promise<T> {
  const target = await execTarget(command).connect();
  return use(target).finally(() => target.close());
}

/** `linux`, with whatever this kernel itself does otherwise, so that a race is not failed for that. */
export async function modelOf(target: Target): Promise<Profile> {
  const campaign = new Campaign(target, { seed: 1, runs: 64 });
  await campaign.run();
  return campaign.inquiry.diagnosis.model;
}

/** Generates races until one fails, or until `isOver`. */
export async function firstRacyCase(
  target: Target,
  model: Profile,
  seed: number,
  isOver: (races: number) => boolean,
): Promise<Case | undefined> {
  const found: Case[] = [];
  const knownHangs = new KnownHangs({ profile: model, privileged: target.info.privileged });
  const racing = new Racing({
    target,
    model: () => model,
    admit: (each) => found.push(each),
    knownHangs,
    tally: new Tally(model),
    distrust: [],
    study: async () => {},
  });
  await racing.run(seed, (races) => found.length > 0 || isOver(races));
  return found[0];
}
