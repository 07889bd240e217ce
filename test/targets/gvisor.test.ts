import { beforeAll, expect, it } from "vitest";
import { workspace } from "../support/command.js";
import { expectExportsToTell, inGvisor } from "./support.js";

const here = workspace();
let flags = [];
let findings = [];

beforeAll(async () => {
  flags = ["--exec", inGvisor(await here.agent("agent", {}, "--static")), "--baseline", "known.jc"];
  await here.jobcheck(
    "check",
    ...flags,
    "--update-baseline",
    "--seed",
    "1",
    "--runs",
    "128",
    "--format",
    "json",
    "-o",
    "report.json",
  );
  ({ findings } = JSON.parse(here.read("report.json")));
});

it("one run finds many differences, and the hang, each in a short script", () => {
  expect(new Set(findings.map(({ clause }) => clause)).size).toBeGreaterThanOrEqual(18);
  expect(findings.filter(({ kind }) => kind === "hang")).toMatchObject([{ length: 3, confirmed: true }]);
  // Its waitpid picks a child at random, and what does not come every time cannot be shrunk for sure.
  const steady = findings.filter(({ clause }) => clause !== "wait.order");
  expect(Math.max(...steady.map(({ length }) => length))).toBeLessThanOrEqual(10);
});

it("with the baseline, another seed passes", async () => {
  expect(await here.report("check", ...flags, "--seed", "2", "--runs", "48")).toMatchObject({
    status: 0,
    findings: [],
  });
});

it("each exported test fails there and passes on the stock kernel", () =>
  expectExportsToTell(here, "report.json", { run: inGvisor }));
