import { parseArgs } from "node:util";
import type { Baseline } from "../../../properties/baseline/format.js";
import { Guard } from "../../../properties/baseline/guard.js";
import { runGuard } from "../../../properties/baseline/live.js";
import { nameFor, type Planned, planFor } from "../../../properties/baseline/plan.js";
import { Recorder } from "../../../properties/baseline/record.js";
import { inOtherSettings } from "../../../properties/baseline/settings.js";
import { shapeOf } from "../../../properties/generate/arbitraries.js";
import { mix } from "../../../properties/generate/dice.js";
import { ScriptSource } from "../../../properties/generate/source.js";
import { NoVerdict } from "../../../spec/errors.js";
import { linux } from "../../../spec/profiles/linux.js";
import type { Target } from "../../../spec/target.js";
import { MAIN } from "../command.js";
import { bootCommand, booted, buildKernel, type Choice, MUTANT_SETTINGS } from "./build.js";
import { AT_ONCE, drawn, shuffled } from "./draw.js";

const OPTIONS = {
  skip: { type: "string", default: "0" },
  draws: { type: "string", default: "4" },
  /** Further mutants for each draw, of each of the two kinds. */
  tries: { type: "string", default: "30" },
  cpu: { type: "string", default: "0" },
} as const;

/** These stand for "any script": sequences of up to 80 steps, and as many again that are made of them in other settings. */
const FURTHER_SEQUENCES = 100;

const settingOf = ({ info }: Target) => ({ profile: linux, privileged: info.privileged });

/** A baseline with no entries. They word a report, and have no part in whether a guard fails. */
async function recorded(target: Target, scripts: readonly Planned[]): Promise<Baseline> {
  const recorder = new Recorder(target, settingOf(target), { ran() {}, isStopped: () => false });
  await recorder.record(scripts);
  await recorder.rehearse();
  const recording = { distrust: [], capabilities: target.info.capabilities, scripts: recorder.scripts };
  return { entries: [], head: [], digest: "", recording };
}

function further(target: Target): Planned[] {
  const { capabilities } = target.info;
  const plain = new ScriptSource(2, shapeOf({ ...settingOf(target), capabilities })).take(FURTHER_SEQUENCES);
  const varied = inOtherSettings(plain, new Set(capabilities), settingOf(target));
  const every = Math.ceil(varied.length / FURTHER_SEQUENCES);
  const all = [...plain, ...varied.filter((_, at) => at % every === 0)];
  return all.map((script) => ({ ...script, name: nameFor("generated", script), isSpare: true }));
}

/** The first script for which a guard fails, other than for a fix. It ends there. */
async function flaggedBy(baseline: Baseline, command: string): Promise<string | undefined> {
  return booted(command, async (target) => {
    if (Object.keys(target.info.faults ?? {}).length > 0) return "a probe";
    const guard = new Guard(baseline, linux);
    let [count, isOver] = [0, false];
    const ran = (): void => {
      if (++count % 16 === 0) isOver = guard.changes.some(({ isTentative }) => !isTentative);
    };
    await runGuard(guard, guard.checks, target, { ran, skipped() {}, isStopped: () => isOver });
    return guard.changes.find(({ kind }) => kind !== "fixed")?.script.name;
  }).catch((error) => {
    if (error instanceof NoVerdict) return "no verdict";
    throw error;
  });
}

/** Twenty mutants and a baseline, and then one more: is it flagged? */
export async function guard(args: string[]): Promise<void> {
  const { skip, draws, tries, cpu } = parseArgs({ args, options: OPTIONS }).values;
  const all = buildKernel();
  const command = bootCommand(MAIN);
  const boot = (mutants: readonly Choice[]): string => command(mutants, +cpu);
  const totals = {
    anywhere: { flagged: 0, missed: 0, hidden: 0 },
    "in one setting": { flagged: 0, missed: 0, hidden: 0 },
  };
  for (let draw = +skip + 1; draw <= +skip + +draws; draw++) {
    const known = await drawn(all, draw, AT_ONCE, boot);
    console.log(`Draw ${draw}: ${known.map(({ id }) => id)}`);
    const [baseline, wider] = await booted(boot(known), async (target) => [
      await recorded(target, planFor(target.info.capabilities, settingOf(target), { seed: 1 })),
      await recorded(target, further(target)),
    ]);
    const alarm = (await flaggedBy(baseline, boot(known))) ?? (await flaggedBy(wider, boot(known)));
    console.log(`  Unchanged, it is ${alarm ? `flagged by ${alarm}` : "quiet"}`);
    if (alarm) continue;
    const others = shuffled(all, 1000 + draw).filter((each) => !known.includes(each));
    const beside = others
      .filter((each) => known.some((other) => other.function === each.function))
      .map((each) => {
        const settings = MUTANT_SETTINGS.slice(0, each.file.startsWith("drivers/tty") ? undefined : 3);
        return { ...each, setting: settings[mix(draw, each.id) % settings.length] };
      });
    for (const [kind, mutants] of [
      ["anywhere", others],
      ["in one setting", beside],
    ] as const) {
      for (const mutant of mutants.slice(0, +tries)) {
        const worse = boot([...known, mutant]);
        const by = await flaggedBy(baseline, worse);
        const outcome = by ? "flagged" : (await flaggedBy(wider, worse)) ? "missed" : "hidden";
        totals[kind][outcome]++;
        console.log(
          `  ${mutant.id} ${mutant.function} ${mutant.change} ${(mutant as Choice).setting ?? ""}: ${outcome} ${by ?? ""}`,
        );
      }
    }
  }
  for (const [kind, { flagged, missed, hidden }] of Object.entries(totals))
    console.log(
      `One more mutant, ${kind}: ${flagged} flagged, ${missed} missed, and ${hidden} that no script was seen to show`,
    );
}
