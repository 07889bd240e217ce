import { describe, expect, it } from "vitest";
import { inProcess } from "../adapters/in-process/target.js";
import { check, memoryAdapter, replay } from "../cli/library/index.js";
import { minimise } from "../properties/shrink/confirm.js";
import { Experiments } from "../properties/shrink/experiments.js";
import { shrink } from "../properties/shrink/shrink.js";
import { renumbered } from "../properties/shrink/simplify.js";
import { posix } from "../spec/profiles/posix.js";
import { parseScripts } from "../spec/script/parse.js";
import { objectionTo } from "../spec/script/parse-step.js";
import { printScript } from "../spec/script/print.js";
import { scriptOf } from "../spec/trace.js";
import { FAULTS } from "./faults/index.js";
import { altered, replacing } from "./support/altered.js";
import { idsOf } from "./support/command.js";

const OPTIONS = { profile: "posix", seed: 1, runs: 8 };

const setsidGivesZero = { setsid: replacing(Number.isInteger, 0) };
const wrongErrno = { tcgetsid: replacing("EBADF", "EIO") };

describe("all faults, once each", () => {
  it("a shallow fault hides no other, and the ids are the same on any seed", async () => {
    const adapter = altered({
      ...setsidGivesZero,
      ...wrongErrno,
      setpgid: replacing("EACCES", "EBUSY"),
      tcdrain: () => "ENOSYS",
    });
    const expected = [
      "call.implemented/tcdrain/ENOSYS",
      "setpgid.eacces-after-exec/EBUSY",
      "setsid.returns-pgid/0",
      "tcgetsid.ebadf/EIO",
    ];
    for (const seed of [1, 2]) expect(idsOf((await check(adapter, { ...OPTIONS, seed })).findings)).toEqual(expected);
  });

  it("a broken read-back call is reported once, and the rest is checked without it", async () => {
    const withoutSessions = ({ processes, foreground }) => ({
      foreground,
      processes: processes.map((each) => ({ ...each, sid: 0 })),
    });
    const report = await check(
      altered({ getsid: replacing(Number.isInteger, 0), ...wrongErrno }, withoutSessions),
      OPTIONS,
    );
    expect(report.findings.map(({ call }) => call)).toEqual(["getsid", "tcgetsid"]);
    const replayed = await replay(
      altered({ getsid: replacing(Number.isInteger, 0) }, withoutSessions),
      "p0: fork p1\np1: setsid",
    );
    expect(replayed).toMatchObject({
      findings: [],
      stats: { steps: 2 },
      notes: [expect.stringMatching(/^getsid is wrong/)],
    });
  });

  it("a finding that does not repeat says so", async () => {
    let calls = 0;
    const { findings } = await check(altered({ getppid: (truly) => (++calls === 1 ? "EIO" : truly()) }), OPTIONS);
    expect(findings).toMatchObject([{ call: "getppid", confirmed: false }]);
  });

  it.each([
    [
      "crash",
      () => {
        throw new Error("panic");
      },
    ],
    ["hang", () => new Promise(() => {})],
  ])("a %s is a finding with a minimal script, and the run goes on", async (kind, fail) => {
    const adapter = altered({ ...wrongErrno, tcsendbreak: (truly, { fd }) => (fd === "tty0" ? fail() : truly()) });
    const { findings } = await check(adapter, { ...OPTIONS, stepTimeout: 0.3 });
    expect(findings).toMatchObject([{ kind, script: `p0: tcsendbreak tty0 -> ${kind}\n` }, { call: "tcgetsid" }]);
  });

  it("what an adapter lacks is reported as unsupported, never as passed", async () => {
    const sound = memoryAdapter();
    const report = await check(
      { ...sound, capabilities: sound.capabilities.filter((name) => name !== "tcgetsid") },
      OPTIONS,
    );
    expect(report).toMatchObject({ findings: [], unsupported: ["tcgetsid"] });
    expect(report.clauses.notExercised).toContain("tcgetsid.ebadf");
    const scripts = report.incomplete["the target lacks tcgetsid"];
    expect(report.lacks).toEqual([{ capabilities: ["tcgetsid"], needs: "tcgetsid", scripts: expect.any(Number) }]);
    expect(report.lacks[0].scripts).toBe(scripts);
  });
});

it("once time is up, shrinking stops at the shortest script so far", async () => {
  const fault = FAULTS.find(({ name }) => name === "setsid-returns-zero");
  const experiments = new Experiments(inProcess(fault.adapter(), { trusted: true }), posix);
  const [long] = parseScripts("p0: getpgrp\np0: fork p1\np0: getpgrp\np1: setsid\n");
  const [example] = await experiments.examples(scriptOf(long));
  const lengthIf = async (isTimeUp) =>
    (await minimise(example, experiments, { isTimeUp: () => isTimeUp })).trace.steps.length;
  expect([await lengthIf(true), await lengthIf(false)]).toEqual([4, 2]);
});

it("shrinking gives only scripts that can be spelt", async () => {
  const { steps } = scriptOf(parseScripts("p0: fork p3\np0: wait p5 blocking\np0: kill p5 HUP\np0: getsid p5\n")[0]);
  const shrunk = await shrink(steps, async (tried) => (tried.length === 4 ? tried : undefined));
  expect(shrunk.map(objectionTo).filter(Boolean)).toEqual([]);
  expect(printScript({ steps: renumbered(steps) })).toBe(
    "p0: fork p1\np0: wait p2 blocking\np0: kill p2 HUP\np0: getsid unused\n",
  );
});
