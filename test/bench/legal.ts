import { parseArgs } from "node:util";
import { modelAdapter } from "../../models/machine/player.js";
import { PROFILES } from "../../spec/profiles/index.js";
import { posix } from "../../spec/profiles/posix.js";
import { combinedVariations, legalChoices, type Sample, sampleOf } from "../faults/legal.js";

const OPTIONS = { steps: { type: "string", default: "1000000" }, only: { type: "string" } } as const;

const SEQUENCES = 100;

/** Systems that `posix` must not accuse: legal variations in combination, and each profile's model. */
export async function legal(args: string[]): Promise<void> {
  const { steps, only } = parseArgs({ args, options: OPTIONS }).values;
  const kinds: [string, (seed: number) => Promise<Sample>][] = [
    ["variations", (seed) => sampleOf(combinedVariations(seed), posix, seed, SEQUENCES)],
    ...PROFILES.map((profile): (typeof kinds)[number] => [
      profile.name,
      (seed) => {
        const player = legalChoices(profile, seed);
        const system = { name: `${profile.name}, seed ${seed}`, adapter: () => modelAdapter(player) };
        return sampleOf(system, player, seed, SEQUENCES);
      },
    ]),
  ];
  for (const [name, sample] of kinds.filter(([each]) => only?.split(",").includes(each) ?? true)) {
    const alarms = new Map<string, string>();
    let judged = 0;
    for (let seed = 1; judged < +steps; seed++) {
      const found = await sample(seed);
      judged += found.steps;
      for (const [id, text] of found.alarms) if (text.length < (alarms.get(id)?.length ?? 1e9)) alarms.set(id, text);
    }
    console.log(`${name}: ${alarms.size} findings under posix in ${judged} steps`);
    for (const [id, text] of alarms) console.log(`== ${id}\n${text}`);
    if (alarms.size > 0) process.exitCode = 1;
  }
}
