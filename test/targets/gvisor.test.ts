import { beforeAll, expect, it } from "vitest";
import { workspace } from "../support/command.js";
import { expectExportsToTell, inGvisor } from "./support.js";

const here = workspace();
let flags = [];
let findings = [];
let causes = [];

beforeAll(async () => {
  flags = ["--exec", inGvisor(await here.agent("agent", {}, "--static")), "--baseline", "known.jc"];
  await here.jobcheck(
    "check",
    ...flags,
    "--update-baseline",
    "--seed",
    "1",
    "--runs",
    "16",
    "--format",
    "json",
    "-o",
    "report.json",
  );
  ({ findings, causes } = JSON.parse(here.read("report.json")));
});

it("one run finds many causes, the hang first, each in a short script", () => {
  expect(causes.length).toBeGreaterThanOrEqual(25);
  expect(causes[0]).toMatchObject({ severity: "fatal", title: "setsid never returns" });
  expect(findings.filter(({ kind }) => kind === "hang")).toMatchObject([{ length: 3, confirmed: true }]);
  // Its waitpid picks a child at random, and what does not come every time cannot be shrunk for sure.
  const steady = causes.filter(({ clause }) => clause !== "wait.order");
  expect(Math.max(...steady.map(({ script }) => script.match(/^p\d+:/gm)?.length ?? 0))).toBeLessThanOrEqual(10);
});

it.each([
  ["the hang-up", /Closing the last master/],
  ["typed keys", /\^C|\^\\|\^Z/],
  ["background reads", /^read .*background/],
  ["tcgetsid with TIOCGSID", /tcgetsid|TIOCGSID/],
])("%s is one cause", (_, title) => expect(causes.filter((cause) => title.test(cause.title))).toHaveLength(1));

// It has so many rare faults that another seed finds some that a short run did not.
it("with the baseline, another seed reports no known deviation, and calls none fixed", async () => {
  const again = await here.report("check", ...flags, "--seed", "2", "--runs", "4");
  const stored = findings.flatMap(({ deviation }) => deviation ?? []);
  expect(again.findings.filter(({ deviation }) => stored.includes(deviation))).toEqual([]);
  expect(again.fixed).toEqual([]);
  expect(again.knownCauses.length).toBeGreaterThanOrEqual(25);
});

it("each exported test fails there and passes on the stock kernel", () =>
  expectExportsToTell(here, "report.json", { run: inGvisor }));
