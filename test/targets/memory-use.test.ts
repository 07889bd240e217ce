// Each runs in a heap so small that to keep what it has finished with would end it.
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT, start, workspace } from "../support/command.js";

const here = workspace();
const SMALL_HEAP = { NODE_OPTIONS: "--max-old-space-size=64" };

const imports = `
import { Distinct } from "${join(ROOT, "dist/models/machine/distinct.js")}";
import { Trail } from "${join(ROOT, "dist/models/machine/trail.js")}";
import { copyOf } from "${join(ROOT, "dist/models/state/copy.js")}";
import { INITIAL_WORLD } from "${join(ROOT, "dist/models/state/world.js")}";`;

const printed = async (code) =>
  (await start(process.execPath, ["--input-type=module", "--eval", imports + code], { env: SMALL_HEAP }).ended).stdout;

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

it("a long run keeps no trace that has taught it nothing", async () => {
  const flags = "--adapter memory --seed 1 --runs 2000 --jobs 1 --no-scenarios --no-save";
  const { stdout } = await here.launch(["check", ...flags.split(" "), "--format", "json"], { env: SMALL_HEAP }).ended;
  expect(JSON.parse(stdout).stats.generated).toBe(2000);
});
