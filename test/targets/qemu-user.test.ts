import { expect, it } from "vitest";
import { idsOf, workspace } from "../support/command.js";
import { expectExportsToTell } from "../support/targets.js";

const here = workspace();
const compiler = "aarch64-linux-gnu-gcc";

it("checks qemu-aarch64 through a cross-compiled agent, and exports what it finds", async () => {
  const agent = await here.agent("agent", { CC: compiler }, "--static");
  await here.jobcheck(
    "check",
    "--exec",
    // On two CPUs its exits race with its own second thread, which gives a finding that no seed decides: see docs/targets.md.
    `taskset -c 0 qemu-aarch64 ${agent}`,
    "--seed",
    "1",
    "--runs",
    "100",
    "--format",
    "json",
    "-o",
    "report.json",
  );
  const report = JSON.parse(here.read("report.json"));
  expect(report.target.machine).toBe("aarch64");
  expect(report.stats.generated).toBe(100);
  expect(idsOf(report.findings)).not.toEqual([]);
  // Its tcgetsid gives whatever was in memory, which shows in more ways than are shrunk.
  expect(report.findings.filter(({ confirmed, unshrunk }) => !(confirmed ?? unshrunk))).toEqual([]);
  await expectExportsToTell(here, "report.json", { compiler, run: (test) => `qemu-aarch64 ${test}` });
});
