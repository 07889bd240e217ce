// --time is for the whole run. The clock here is a false one, which the target moves on by what each step would take.
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { inProcess } from "../adapters/in-process/target.js";
import { diagnose } from "../properties/diagnose/diagnose.js";
import { Campaign } from "../properties/run/campaign.js";
import { OVERDUE } from "../properties/run/deadline.js";
import { statusOf } from "../properties/verdict/status.js";
import { linux } from "../spec/profiles/linux.js";
import { parseScripts } from "../spec/script/parse.js";
import { scriptOf } from "../spec/trace.js";
import { script } from "./support/command.js";
import { having } from "./support/deviating.js";

beforeEach(() => vi.useFakeTimers({ toFake: ["Date", "setTimeout", "clearTimeout"], now: 0 }));
afterEach(() => vi.useRealTimers());

const FAULTS = [
  "call setsid: returns 0",
  "signal tty.intr: skip",
  "call getppid: returns 0",
  "effect fork.inherits-ctty: skip",
];

function slow(msForAStep, ...faults) {
  const quick = inProcess(having(...faults), { trusted: true });
  return {
    info: quick.info,
    close: async () => {},
    async run(scripts) {
      const traces = await quick.run(scripts);
      for (const _ of traces.flatMap(({ steps }) => steps)) await vi.advanceTimersByTimeAsync(msForAStep);
      return traces;
    },
  };
}

const check = (target, options) => new Campaign(target, { profile: linux, scenarios: false, ...options }).run();

it.each([1, 2, 3])("a sound target is kept busy for most of the time, and passes within it: seed %i", async (seed) => {
  const report = await check(slow(100), { seed, time: 60, length: 20 });
  expect(statusOf(report)).toBe(0);
  expect(Date.now()).toBeGreaterThan(40_000);
  expect(Date.now()).toBeLessThan(60_000);
});

it.each([1, 2, 3])("a faulty target's run ends in time, with what is unshrunk marked: seed %i", async (seed) => {
  const target = slow(40, ...FAULTS);
  // Each try at a shorter script is so slow that there is time for only a few.
  const run = async (scripts, hasty) => {
    if (hasty) await vi.advanceTimersByTimeAsync(4000);
    return target.run(scripts);
  };
  const { findings } = await check({ ...target, run }, { seed, time: 60, length: 30 });
  expect(Date.now()).toBeLessThan(60_000);
  const long = findings.filter(({ length }) => length > 8);
  expect(long.length).toBeGreaterThan(0);
  expect(long.filter(({ unshrunk }) => !unshrunk)).toEqual([]);
});

it("a run whose time ends in the scenarios is no pass", async () => {
  const report = await check(slow(20), { seed: 1, time: 20, scenarios: true });
  expect([statusOf(report), report.notes]).toEqual([2, expect.arrayContaining([OVERDUE])]);
});

it("a run whose time ends while the target is silent is no pass", async () => {
  const running = check({ ...slow(0), run: () => new Promise(() => {}) }, { seed: 1, time: 4 });
  await vi.advanceTimersByTimeAsync(4000);
  expect(statusOf(await running)).toBe(2);
});

it("a diagnosis that has no time keeps the earlier explanations, and tells the rest as it was seen", async () => {
  const scripts = parseScripts(script("== a; p0: fork p1; p1: setsid; == b; p0: fork p1; p1: getppid")).map(scriptOf);
  const samples = (await slow(0, ...FAULTS).run(scripts)).map((trace) => ({ trace }));
  const earlier = diagnose(linux, samples.slice(0, 1)).deviations;
  const { faults } = diagnose(linux, samples, { isTimeUp: () => true, earlier });
  expect(faults.map(({ deviation, cases }) => [deviation?.name, cases[0].failure.call])).toEqual([
    ["setsid", "setsid"],
    [undefined, "getppid"],
  ]);
});
