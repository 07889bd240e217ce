import { expect, it } from "vitest";
import { inProcess } from "../adapters/in-process/target.js";
import { memoryAdapter } from "../cli/library/index.js";
import { withPrograms } from "../properties/programs/breaks.js";
import { needs } from "../properties/programs/needs.js";
import { posix } from "../spec/profiles/posix.js";
import { scriptOf } from "../spec/trace.js";
import { FAULTS } from "./faults/index.js";

async function brokenOn(adapter) {
  const ran = await inProcess(adapter, { trusted: true }).run(needs().map(scriptOf));
  const traces = new Map(ran.map((trace) => [trace.name, trace]));
  const { programs } = withPrograms({ causes: [], knownCauses: [] }, traces, posix);
  return programs.filter(({ broken }) => broken.length > 0).map(({ name }) => name);
}

it("no program is broken on the sound kernel", async () => expect(await brokenOn(memoryAdapter())).toEqual([]));

it.each([
  ["keys-act-only-in-canonical-mode", ["bash", "fish", "zsh"]],
  ["signal-does-not-end-poll", ["bash", "fish"]],
  ["master-sleeps-through-last-close", ["python"]],
  ["master-gives-eagain-after-last-close", ["python"]],
  ["icanon-cannot-be-cleared", ["bash", "fish", "script", "sudo", "tmux", "zsh"]],
])("%s breaks %j", async (name, programs) =>
  expect(await brokenOn(FAULTS.find((each) => each.name === name).adapter())).toEqual(programs),
);
