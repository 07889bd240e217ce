// Each runs in a heap so small that to keep what it has finished with would end it.
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT, start, workspace } from "../support/command.js";

const here = workspace();
const SMALL_HEAP = { NODE_OPTIONS: "--max-old-space-size=64" };

const imports = `
import { Distinct } from "${join(ROOT, "dist/models/machine/distinct.js")}";
import { rememberedSearch } from "${join(ROOT, "dist/models/machine/memo.js")}";
import { typicalOutcomes } from "${join(ROOT, "dist/models/machine/step.js")}";
import { parseDeviation } from "${join(ROOT, "dist/spec/deviations/parse.js")}";
import { withDeviations } from "${join(ROOT, "dist/spec/profile.js")}";
import { linux } from "${join(ROOT, "dist/spec/profiles/linux.js")}";
import { parseScripts } from "${join(ROOT, "dist/spec/script/parse.js")}";
import { Trail } from "${join(ROOT, "dist/models/machine/trail.js")}";
import { copyOf } from "${join(ROOT, "dist/models/state/copy.js")}";
import { INITIAL_WORLD } from "${join(ROOT, "dist/models/state/world.js")}";`;

const printed = async (code, env = SMALL_HEAP) =>
  (await start(process.execPath, ["--input-type=module", "--eval", imports + code], { env }).ended).stdout;

it("a step with very many orders keeps one of the worlds that are alike", async () => {
  const code = `
    const outcome = () => ({
      result: "ok",
      citations: [],
      world: { ...INITIAL_WORLD, processes: Array(8).fill(INITIAL_WORLD.processes[0]).map(copyOf) },
    });
    const found = new Distinct(outcome());
    for (let run = 0; run < 100_000; run++) found.add(outcome());
    console.log(found.all.length);`;
  expect(await printed(code)).toBe("1\n");
});

it("and knows the states that it has crossed without keeping them whole", async () => {
  const code = `
    const trail = new Trail();
    const isCovered = (index) => trail.isCovered(() => Array(400).fill(index).join());
    let covered = 0;
    for (let index = 0; index < 60_000; index++) covered += isCovered(index);
    console.log(covered, isCovered(7), isCovered(50_000));`;
  expect(await printed(code)).toBe("0 true true\n");
});

it("learning remembers only so many outcomes, however few the steps that have them", async () => {
  const code = `
    const text = "p0: fork p1; p0: spawn p2; p1: fork p3; p1: spawn p4; p0: fork p5; p5: block INT; p0: kill 0 INT";
    const steps = parseScripts(text.replaceAll("; ", "\\n"))[0].steps.map(({ step }) => step);
    const profile = withDeviations(linux, [parseDeviation("signal kill.own-group: skip sometimes")]);
    const { world } = typicalOutcomes(steps, { profile }).at(-2);
    const held = Array.from({ length: 3000 }, () => ({ ...steps.at(-1) }));
    const most = { runs: 4000, isEnough: () => false };
    const counts = held.map((step) => rememberedSearch(world, step, { profile }, most).outcomes.length);
    console.log(Math.min(...counts) > 30, held.length);`;
  expect(await printed(code, { NODE_OPTIONS: "--max-old-space-size=160" })).toBe("true 3000\n");
});

it("a long run keeps no trace that has taught it nothing", async () => {
  const flags = "--adapter memory --seed 1 --runs 2000 --jobs 1 --no-scenarios --no-save";
  const { stdout } = await here.launch(["check", ...flags.split(" "), "--format", "json"], { env: SMALL_HEAP }).ended;
  expect(JSON.parse(stdout).stats.generated).toBe(2000);
});
