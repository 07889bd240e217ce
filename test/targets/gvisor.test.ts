import { beforeAll, expect, it } from "vitest";
import { workspace } from "../support/command.js";
import { expectExportsToTell, inGvisor } from "../support/targets.js";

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

it("the guard is quiet, and lists every cause as left to do", async () => {
  const again = await here.report("check", ...flags);
  expect(again).toMatchObject({ status: 0, causes: [], fixed: [], guard: { improved: [] } });
  expect(again.guard.scripts).toBeGreaterThan(800);
  expect(again.knownCauses.map(({ title }) => title).sort()).toEqual(causes.map(({ title }) => title).sort());
});

it("the guard fails for another wrong answer in a call that is known to be wrong", async () => {
  here.write("worse.c", "int __real_setsid(void); int __wrap_setsid(void) { return __real_setsid() < 0 ? -1 : 1; }");
  const agent = await here.agent("worse", { LDFLAGS: "worse.c -Wl,--wrap=setsid" }, "--static");
  const worse = await here.report("check", ...flags.with(1, inGvisor(agent)), "--shard", "1/16");
  expect(worse).toMatchObject({ status: 1, findings: [{ call: "setsid", change: { was: "0", now: "1" } }] });
});

it("each exported test fails there and passes on the stock kernel", () =>
  expectExportsToTell(here, "report.json", { run: inGvisor }));
