// Regressions beside known faults. Each is near enough to a known one to pass for it, and must not.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { inProcess } from "../../adapters/in-process/target.js";
import { check, judge, memoryAdapter, record } from "../../cli/library/index.js";
import { parseBaseline } from "../../properties/baseline/format.js";
import { judge as judgeTrace } from "../../properties/judge/judge.js";
import { statusOf } from "../../properties/verdict/status.js";
import { posix2024 } from "../../spec/profiles/posix.js";
import { FAULTS } from "../faults/index.js";
import { crash, during, onlyWhile, swap, when, wrap } from "../faults/patch.js";
import { canCombine, patched, together } from "../faults/patched.js";
import { altered } from "../support/altered.js";
import { script } from "../support/command.js";
import { having } from "../support/deviating.js";

const OPTIONS = { profile: "posix-2024", seed: 1, runs: 8 };
const seeded = (name) => FAULTS.find((fault) => fault.name === name).adapter;
const kernel = (...parts) => together(parts.map((part) => (typeof part === "string" ? seeded(part) : patched(part))))();
const baselineOf = async (adapter, options) => (await record(adapter, { ...OPTIONS, ...options })).baseline;

/** Records one kernel, sees that it passes, and gives what the guard says of the other. */
async function guarded(before, after, options) {
  const baseline = await baselineOf(before, options);
  const stepTimeout = options?.stepTimeout;
  expect(await check(before, { baseline, stepTimeout })).toMatchObject({
    causes: [],
    fixed: [],
    guard: { improved: [] },
  });
  return { baseline, ...(await check(after, { baseline, stepTimeout })) };
}

/** A patch that is at work in one kind of call alone. */
function inCalls(test, patch) {
  let isOn = false;
  const gate = wrap("systemCall", ({ real }, caller, call) => {
    isOn = test(caller, call);
    return real();
  });
  return [...onlyWhile(() => isOn, [patch]), ...gate];
}

describe("a fault is new", () => {
  it("where a panic on tty1 has spread to every terminal", async () => {
    const panic = (test) => kernel(crash("setForeground", (_, _caller, terminal) => test(terminal)));
    const { causes, findings } = await guarded(
      panic(({ name }) => name === "tty1"),
      panic(() => true),
    );
    expect(causes).toMatchObject([{ severity: "fatal", script: expect.stringMatching(/tcsetpgrp tty0 \S+ -> crash/) }]);
    expect(findings[0].change).toMatchObject({ kind: "worse", now: "crash" });
  });

  it("where a hang on tty1 has", async () => {
    const hanging = (fds) =>
      altered({
        tcsetpgrp: (truly, { fd }) =>
          ((answer) => (answer === 0 && fds.includes(fd) ? new Promise(() => {}) : answer))(truly()),
      });
    const { causes } = await guarded(hanging(["tty1"]), hanging(["tty0", "tty1"]), { stepTimeout: 0.25 });
    expect(causes).toMatchObject([{ title: "tcsetpgrp never returns" }]);
  });

  it("where tcsetpgrp sends no SIGTTOU after exec, and tcflow is known to send none", async () => {
    const unchecked = inCalls(
      (caller, { call }) => call === "tcsetpgrp" && caller.hasExeced,
      when("checkAccess", () => true, undefined),
    );
    const { causes } = await guarded(kernel("tcflow-not-checked"), kernel("tcflow-not-checked", unchecked), {
      runs: 0,
    });
    expect(causes).toContainEqual(
      expect.objectContaining({ script: expect.stringMatching(/(exec|spawn)[\s\S]*tcsetpgrp/) }),
    );
  });

  it("where setsid keeps the terminal after exec, and is known to from a thread", async () => {
    const known = "effect setsid.no-ctty: skip when thread=yes";
    const { causes } = await guarded(having(known), having(known, "effect setsid.no-ctty: skip when target-exec=yes"), {
      profile: "linux",
      runs: 0,
    });
    expect(causes).toMatchObject([{ script: expect.stringMatching(/exec[\s\S]*setsid/) }]);
  });

  it("where setpgid fails one time in five, and is known for a wrong errno", async () => {
    const known = swap("setpgid", "EACCES", "EPERM");
    let calls = 0;
    const flaky = when("setpgid", (_, caller, pid) => pid !== 0 && pid !== caller.pid && ++calls % 5 === 0, "EPERM");
    const { causes } = await guarded(kernel(known), kernel(known, flaky));
    expect(causes).toContainEqual(
      expect.objectContaining({ title: expect.stringMatching(/^setpgid fails with EPERM/) }),
    );
  });

  it("where wait 0 goes by the caller's pid, and wait is known to pick another child", async () => {
    const profile = { version: 1, name: "oldest", extends: "posix-2024", choices: { waitOrder: "oldest" } };
    const known = wrap("waitCandidates", ({ real }, _) => [...real()].reverse());
    const byPid = wrap("selects", ({ real }, caller, pid, child) =>
      pid === 0 ? child.group.id === caller.pid : real(),
    );
    const baseline = await baselineOf(kernel(known), { profile, runs: 0 });
    expect(parseBaseline(baseline, "").entries).toMatchObject([{ title: expect.stringContaining("waitpid") }]);
    const { causes } = await check(kernel(known, byPid), { baseline, profile });
    expect(causes).toContainEqual(expect.objectContaining({ script: expect.stringContaining("wait 0 -> ECHILD") }));
  });

  it("where a group's leader acquires a terminal, and setpgid is known for a wrong errno", async () => {
    const known = swap("setpgid", "EINVAL", "EPERM");
    const byGroup = wrap(
      "mayAcquire",
      ({ kernel }, process) => kernel.leadsGroup(process) && !process.session.terminal,
    );
    const { causes } = await guarded(kernel(known), kernel(known, during("open", byGroup)), { runs: 0 });
    expect(causes).toMatchObject([{ script: expect.stringMatching(/setpgid[\s\S]*open tty0/) }]);
  });

  it("where one change mends an entry and breaks a rule, and the update says that it accepts that", async () => {
    const anySession = wrap("findGroupIn", ({ kernel }, _, pgid) => kernel.findGroup(pgid));
    const after = kernel(during("setpgid", anySession));
    const { baseline, causes, fixed } = await guarded(kernel("setpgid-missing-group-esrch"), after);
    expect(fixed).toHaveLength(1);
    expect(causes).toContainEqual(
      expect.objectContaining({ title: "setpgid succeeds where it should fail with EPERM" }),
    );
    const { changes } = await record(after, { baseline, runs: 8 });
    expect(changes).toContain(
      "accepts what the guard would fail for: setpgid succeeds where it should fail with EPERM",
    );
  });

  it("in a trace where ^C sends nothing, and ^\\ is known to", async () => {
    const baseline = await baselineOf(having("signal tty.intr: skip when signal=QUIT"), { profile: "linux" });
    const typed = (key) =>
      judge(script(`p0: tiocsctty tty0 -> ok; p0: getpgrp; p0: type master0 ${key} -> ok; = p0 caught=none`), {
        baseline,
      });
    expect([statusOf(typed("quit")), statusOf(typed("intr"))]).toEqual([0, 1]);
  });

  it("where a known crash is mended and another call hangs; the entry is fixed, and goes", async () => {
    const after = altered({ tcsendbreak: (truly, { fd }) => (fd === "nontty" ? new Promise(() => {}) : truly()) });
    const options = { stepTimeout: 0.25 };
    const { baseline, causes, fixed } = await guarded(kernel("tcsetpgrp-crashes-after-leader"), after, options);
    expect([causes.map(({ title }) => title), fixed]).toEqual([
      ["tcsendbreak never returns"],
      ["call.returns/tcsetpgrp/crash"],
    ]);
    const updated = (await record(after, { ...options, baseline, runs: 8 })).baseline;
    expect(parseBaseline(updated, "").entries.map(({ name }) => name)).toEqual(["call.returns/tcsendbreak/hang"]);
  });
});

it("a sound kernel that loses its terminals, or exec, fails the guard", async () => {
  const sound = memoryAdapter();
  const baseline = await baselineOf(sound);
  for (const lost of ["terminals", "exec"]) {
    const report = await check(
      { ...sound, capabilities: sound.capabilities.filter((name) => name !== lost) },
      { baseline },
    );
    expect(report.causes).toMatchObject([
      { title: `The target has lost the capability ${lost}`, severity: "baseline" },
    ]);
  }
});

it("any further fault that makes a recorded script show something new and refused fails the guard", async () => {
  const pool = FAULTS.filter(({ narrow, adapter }) => !narrow && canCombine(adapter));
  const some = (length) =>
    fc.uniqueArray(fc.constantFrom(...pool.map(({ name }) => name)), { minLength: length, maxLength: length });
  const refusalsOn = async (names, scripts) => {
    const target = inProcess(kernel(...names), { trusted: true });
    const found = [];
    for (const each of scripts) {
      const { failures } = judgeTrace((await target.run([each]))[0], posix2024);
      found.push(...failures.map(({ index, observed }) => `${each.name} ${index} ${observed}`));
    }
    return found;
  };
  let shown = 0;
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 8 }).chain(some), some(4), async (known, others) => {
    const baseline = await baselineOf(kernel(...known), { runs: 16, length: 12 });
    const { scripts, distrust } = parseBaseline(baseline, "").recording;
    const trusted = scripts.map((each) => ({ ...each, distrust }));
    const old = new Set(await refusalsOn(known, trusted));
    expect(statusOf(await check(kernel(...known), { baseline }))).toBe(0);
    for (const other of others) {
      if ((await refusalsOn([...known, other], trusted)).every((refusal) => old.has(refusal))) continue;
      shown++;
      expect(statusOf(await check(kernel(...known, other), { baseline })), other).toBe(1);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.GUARD_RUNS ?? 4), endOnFailure: true });
  expect(shown).toBeGreaterThan(8);
});
