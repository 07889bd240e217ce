import { beforeAll, expect, it } from "vitest";
import { workspace } from "../support/command.js";
import { expectExportsToTell, inGvisor } from "../support/targets.js";

const here = workspace();
let exec = [];
let findings = [];
let causes = [];

beforeAll(async () => {
  exec = ["--exec", inGvisor(await here.agent("agent", {}, "--static"))];
  await here.jobcheck("check", ...exec, "--seed", "1", "--runs", "0", "-o", "report.json");
  ({ findings, causes } = JSON.parse(here.read("report.json")));
});

it("one run finds many causes, the hang first among its scripts, each in a short script", () => {
  expect(causes.length).toBeGreaterThanOrEqual(25);
  expect(causes.find(({ blocks }) => !blocks)).toMatchObject({ severity: "fatal", title: "setsid never returns" });
  expect(findings.filter(({ kind }) => kind === "hang")).toMatchObject([{ length: 3, confirmed: true }]);
  // Its waitpid picks a child at random, and what does not come every time cannot be shrunk for sure.
  const steady = causes.filter(({ guess }) => !guess?.includes("oldest child"));
  expect(Math.max(...steady.map(({ script }) => script.match(/^p\d+:/gm)?.length ?? 0))).toBeLessThanOrEqual(10);
});

it.each([
  ["the hang-up", /Closing the last master/],
  ["typed keys", /\^C|\^\\|\^Z/],
  ["tcgetsid with TIOCGSID", /tcgetsid|TIOCGSID/],
])("%s is one cause", (_, title) => expect(causes.filter((cause) => title.test(cause.title))).toHaveLength(1));

it("a background read that sends no SIGTTIN is found", () =>
  expect(findings).toContainEqual(expect.objectContaining({ clause: "read.sigttin" })));

// A recording of the scenarios too would take a third of CI's time.
it("the guard is quiet, and fails for another wrong answer in a call that is known to be wrong", async () => {
  const flags = [...exec, "--baseline", "known.jc"];
  const recorded = await here.report(
    "check",
    ...flags,
    "--update-baseline",
    "--seed",
    "1",
    "--runs",
    "12",
    "--length",
    "10",
    "--no-scenarios",
  );
  const again = await here.report("check", ...flags);
  expect(again).toMatchObject({ status: 0, causes: [], fixed: [], guard: { improved: [] } });
  const titlesOf = (some) => some.map(({ title }) => title).sort();
  expect([titlesOf(again.knownCauses), again.knownCauses.length > 3]).toEqual([titlesOf(recorded.causes), true]);

  here.write("worse.c", "int __real_setsid(void); int __wrap_setsid(void) { return __real_setsid() < 0 ? -1 : 1; }");
  const agent = await here.agent("worse", { LDFLAGS: "worse.c -Wl,--wrap=setsid" }, "--static");
  const worse = await here.report("check", ...flags.with(1, inGvisor(agent)));
  expect(worse).toMatchObject({ status: 1, findings: [{ call: "setsid", change: { was: "0", now: "1" } }] });
});

it("each exported test fails there and passes on the stock kernel", () =>
  expectExportsToTell(here, "report.json", { run: inGvisor }));
