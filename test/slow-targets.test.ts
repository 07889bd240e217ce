// What is done for a target that is slow, intermittent or hard to watch. The in-memory kernel stands in for one.
import { afterEach, describe, expect, it, vi } from "vitest";
import { inProcess } from "../adapters/in-process/target.js";
import { describeFinding, memoryAdapter } from "../cli/library/index.js";
import { KnownHangs } from "../properties/generate/known-hangs.js";
import { Campaign } from "../properties/run/campaign.js";
import { Inquiry } from "../properties/run/inquiry.js";
import { Investigator } from "../properties/run/investigator.js";
import { Experiments } from "../properties/shrink/experiments.js";
import { linux } from "../spec/profiles/linux.js";
import { posix } from "../spec/profiles/posix.js";
import { parseScripts } from "../spec/script/parse.js";
import { scriptOf } from "../spec/trace.js";
import { script } from "./support/command.js";
import { having } from "./support/deviating.js";

const trusted = (adapter) => inProcess(adapter, { trusted: true });

/** Runs each script by itself, as a target outside this process. */
const remote = (info, runOne) => ({
  info,
  close: async () => {},
  async run(scripts) {
    const traces = [];
    for (const each of scripts) traces.push(await runOne(each));
    return traces;
  },
});

it("a fault that shows on every third run is shrunk, and told as one cause that does not repeat", async () => {
  const [sound, faulty] = [having(), having("call getsid: returns 0 when expected=success")].map(trusted);
  let runs = 0;
  const target = remote(sound.info, async (each) => (await (runs++ % 3 ? sound : faulty).run([each]))[0]);
  const { causes, findings } = await new Campaign(target, {
    profile: linux,
    seed: 1,
    runs: 24,
    scenarios: false,
  }).run();
  expect(causes).toHaveLength(1);
  expect(findings[0]).toMatchObject({ length: 1, confirmed: false });
});

it("the generator goes round a kind of step at which the agent had to cut the scenarios", async () => {
  const sound = trusted(memoryAdapter());
  const reason = "it cannot be watched";
  const target = remote(sound.info, async (each) => {
    const at = each.steps.findIndex(({ call }) => call === "type");
    const [trace] = await sound.run([{ ...each, steps: at < 0 ? each.steps : each.steps.slice(0, at) }]);
    return at < 0 ? trace : { ...trace, interruption: { kind: "cut", reason, step: each.steps[at] } };
  });
  const cutsIn = async (options) =>
    (await new Campaign(target, { profile: posix, seed: 1, ...options }).run()).incomplete[reason];
  const warned = (await cutsIn({ runs: 100 })) - (await cutsIn({ runs: 0 }));
  expect(warned).toBeGreaterThan(0);
  expect(2 * warned).toBeLessThan(await cutsIn({ runs: 100, scenarios: false }));
});

it("once time is up, a failure is reported as it stands, and the target is not asked again", async () => {
  const faulty = trusted(having("call setsid: returns 0"));
  const [trace] = await faulty.run(parseScripts(script("p0: getpgrp; p0: fork p1; p1: setsid")).map(scriptOf));
  const experiments = new Experiments(
    remote(faulty.info, () => expect.unreachable()),
    linux,
  );
  const inquiry = new Inquiry({ profile: linux, tolerant: linux });
  const clock = { isLate: () => true, isTimeUp: () => true };
  await new Investigator(inquiry, experiments, new KnownHangs(experiments.setting), clock).study([trace]);
  expect(inquiry.found.findings).toMatchObject([{ call: "setsid", length: 3, unshrunk: true }]);
  expect(describeFinding(inquiry.found.findings[0])).toContain("The script has not been shrunk.");
});

describe("a default run on a target that takes a second for each sequence", () => {
  afterEach(() => vi.useRealTimers());

  async function runOn(adapter, options) {
    vi.useFakeTimers({ toFake: ["Date"], now: 0 });
    const kernel = trusted(adapter);
    const target = remote(kernel.info, async (each) => {
      vi.advanceTimersByTime(each.steps.length > 40 ? 1000 : 50);
      return (await kernel.run([each]))[0];
    });
    return {
      ...(await new Campaign(target, { profile: linux, seed: 1, ...options }).run()),
      seconds: Date.now() / 1000,
    };
  }

  it("ends within a minute if a scenario fails, and says what that leaves out", async () => {
    const { seconds, causes, notes } = await runOn(having("call setsid: returns 0"));
    expect([seconds < 60, causes.length]).toEqual([true, 1]);
    expect(notes).toEqual([expect.stringMatching(/60 seconds.*--time 600/)]);
  });

  it.each([
    ["none fails", having(), {}],
    ["it is for a baseline", having("call setsid: returns 0"), { isThorough: true }],
  ])("generates its hundred sequences if %s", async (_, adapter, options) =>
    expect((await runOn(adapter, options)).stats.generated).toBeGreaterThanOrEqual(100),
  );
});
