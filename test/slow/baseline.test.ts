// The file and the maintainer's loop, on short recordings. What a guard must not let pass is in guard.test.ts.
import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { inProcess } from "../../adapters/in-process/target.js";
import { loadBaseline, saveBaseline } from "../../cli/files/baselines.js";
import { textReport } from "../../cli/formats/text.js";
import { check, judge, memoryAdapter, record, replay } from "../../cli/library/index.js";
import { answersOf, traceOf } from "../../properties/baseline/answers.js";
import { parseBaseline } from "../../properties/baseline/format.js";
import { scripts } from "../../properties/generate/arbitraries.js";
import { mergeReports } from "../../properties/report/merge.js";
import { Campaign } from "../../properties/run/campaign.js";
import { statusOf } from "../../properties/verdict/status.js";
import { posix } from "../../spec/profiles/posix.js";
import { FAULTS } from "../faults/index.js";
import { wrap } from "../faults/patch.js";
import { patched, together } from "../faults/patched.js";
import { altered, replacing } from "../support/altered.js";
import { fixture, idsOf, ROOT, script, workspace } from "../support/command.js";

const here = workspace();
const SHORT = { profile: "posix", seed: 1, runs: 24, length: 30, scenarios: false };
const SETSID = "setsid.returns-pgid/0";
const givesZero = { setsid: replacing(Number.isInteger, 0) };
const wrongErrno = { getsid: replacing("ESRCH", "EIO") };
const entriesOf = (text) => parseBaseline(text, "known.jc").entries.map(({ name }) => name);

let baseline = "";
beforeAll(async () => {
  const made = await record(altered(givesZero), SHORT);
  baseline = made.baseline.replace("# reason:", "# reason: the ABI is frozen").replace("-> 0", "-> 0  # not the pid");
});

it("a recording keeps all of a trace", async () => {
  const target = inProcess(memoryAdapter(), { trusted: true });
  const byPid = ({ processes }) =>
    JSON.stringify(
      processes
        .toSorted((a, b) => a.pid - b.pid)
        .map((each) =>
          Object.entries(each)
            .filter(([, value]) => value !== undefined)
            .sort(),
        ),
    );
  const told = ({ steps }) =>
    steps.map(({ result, seen }) => [result, byPid(seen), seen.foreground[0], seen.foreground[1]]);
  const property = fc.asyncProperty(scripts({ maxSteps: 40 }), async ({ steps }) => {
    const [trace] = await target.run([{ steps }]);
    expect(told(traceOf({ name: "", steps, answers: answersOf(trace) }, {}))).toEqual(told(trace));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

describe("the guard", () => {
  it("passes the same target under the baseline's own profile, and lists what is left to do", async () => {
    const report = await check({ ...altered(givesZero), system: "Linux" }, { baseline });
    expect([statusOf(report), report.profile, report.seed, idsOf(report.known)]).toEqual([0, "posix", null, [SETSID]]);
    expect(textReport(report, {})).toMatch(/Known, and left to do:\n {2}setsid returns 0 /);
    await expect(check(altered(givesZero), { baseline, profile: "linux" })).rejects.toThrow(/recorded under "posix"/);
  });

  it("gives the old and the new answer of what got worse, then what was fixed", async () => {
    const text = textReport(await check(altered(wrongErrno), { baseline }), {});
    expect(text).toMatch(
      /✗ 1\. getsid gives EIO in place of ESRCH[\s\S]*Was: ESRCH\n {2}Now: EIO\n[\s\S]*✓ setsid.returns-pgid\/0 is fixed/,
    );
  });

  it("fails on another wrong answer where one is known", async () => {
    const { findings, fixed } = await check(altered({ setsid: replacing(Number.isInteger, 1) }), { baseline });
    expect([findings, fixed]).toMatchObject([[{ id: "setsid.returns-pgid/1", change: { was: "0", now: "1" } }], []]);
  });

  it("calls nothing fixed that still shows now and then", async () => {
    let calls = 0;
    const seldom = altered({ setsid: (truly) => (++calls % 7 === 0 ? givesZero.setsid(truly) : truly()) });
    expect(statusOf(await check(seldom, { baseline }))).toBe(0);
  });

  it("runs for one entry only what the recording has for it", async () => {
    const [whole, one] = [await check(altered({}), { baseline }), await check(altered({}), { baseline, only: SETSID })];
    expect([one.fixed, one.guard.improved]).toEqual([[SETSID], whole.guard.improved]);
    expect(one.guard.scripts).toBeLessThan(whole.guard.scripts);
    await expect(check(altered({}), { baseline, only: "setsid.returns/0" })).rejects.toThrow(/did you mean/);
  });
});

describe("one recorded script", () => {
  const recording = (text) => `version 2\nprofile posix\nrecording\n== one\n${script(text)}end\n`;
  const steps = (...calls) => calls.join("; ");
  const FORK = (child) => `p0: fork ${child} -> ${child} | ${child}.handling=all/none/none`;
  const EXIT = (child) =>
    `${child}: exit -> ok | p0.caught=CHLD ${child}.caught=? ${child}.ctty=? ${child}.pending=? ${child}.state=zombie`;
  const ZOMBIES = steps(FORK("p1"), FORK("p2"), EXIT("p1"), EXIT("p2"));
  const OTHER_CHILD = "p0: wait -1 -> p2 exited:0 | p2.state=reaped";
  const oldest = { version: 1, name: "oldest", extends: "posix", choices: { waitOrder: "oldest" } };

  it("may differ in a way that is allowed, and the rest is then judged", async () => {
    const baseline = recording(steps(ZOMBIES, OTHER_CHILD, "p0: getsid unused -> ESRCH"));
    expect(statusOf(await check(altered({}), { baseline }))).toBe(0);
    expect(idsOf((await check(altered(wrongErrno), { baseline })).findings)).toEqual(["getsid.esrch/EIO"]);
  });

  it("is held to posix in a step that varies, and to its profile in any other", async () => {
    const newest = patched(wrap("waitCandidates", ({ real }, _) => [...real()].reverse()))();
    const under = (text) => check(newest, { baseline: recording(text).replace("posix", oldest.name), profile: oldest });
    const first = steps(ZOMBIES, OTHER_CHILD.replaceAll("p2", "p1"));
    expect([statusOf(await under(steps(first, "varies"))), statusOf(await under(first))]).toEqual([0, 1]);
  });

  it("lists what fails behind a mended step as uncovered, and not as worse", async () => {
    const report = await check(altered(wrongErrno), { baseline: recording("p0: getpgrp -> crash; p0: getsid unused") });
    expect(report).toMatchObject({
      causes: [],
      guard: { improved: [{ was: "crash" }], uncovered: [{ call: "getsid" }] },
    });
    expect(statusOf(report)).toBe(1);
  });

  it("is lost where its read-back is", async () => {
    const blind = altered({}, ({ processes }) => ({
      processes: processes.map((each) => ({ ...each, sid: undefined })),
    }));
    const { findings } = await check(blind, { baseline: recording("p0: getpgrp -> p0") });
    expect(findings).toMatchObject([{ change: { kind: "lost", was: "p0 sid=p0" } }]);
  });

  it("is lost where the profile has nothing to say of the new answer", async () => {
    const baseline = recording("p0: tiocsctty tty0 -> ok | p0.ctty=tty0 tty0.foreground=p0");
    expect((await check(altered({ tiocsctty: () => "ENOTTY" }), { baseline })).findings).toMatchObject([
      { change: { kind: "lost" } },
    ]);
  });

  it.each([
    ["p0: getpgrp -> p0 | p0.colour=red", /:5: unknown key/],
    ["p0: getpgrp; p0: getpgrp -> p0", /:6: a step with an answer/],
  ])("is refused with its line: %s", (text, message) =>
    expect(() => parseBaseline(recording(text), "f")).toThrow(message),
  );

  it("is refused where the file is cut short", () => {
    for (const end of [/end\n$/, /recording[\s\S]*/])
      expect(() => parseBaseline(recording("p0: getpgrp -> p0").replace(end, ""), "f")).toThrow(/cut short/);
  });
});

it("a step that varies is recorded with its answers, and the guard is quiet, on most seeds", async () => {
  const outcomes = [];
  for (let seed = 1; seed <= 8; seed++) {
    let calls = 0;
    const flaky = altered({ getppid: (truly) => (++calls % 3 === 0 ? "EIO" : truly()) });
    const { baseline: text } = await record(flaky, { ...SHORT, seed });
    // A short recording may have no getppid, or one that fails in none of its three runs.
    if (!/getppid -> EIO.*\nvaries\nor /.test(text)) continue;
    outcomes.push({ seed, text, status: statusOf(await check(flaky, { baseline: text })) });
  }
  expect(outcomes.length).toBeGreaterThanOrEqual(4);
  expect(outcomes.filter(({ status }) => status === 0).length / outcomes.length).toBeGreaterThan(2 / 3);
  const [{ seed, text }] = outcomes;
  expect(entriesOf((await record(altered({}), { ...SHORT, seed, baseline: text })).baseline)).toEqual([]);
});

describe("a hunt", () => {
  const HUNT = { seed: 2, runs: 24 };
  const bare = (entry) => `version 2\nprofile posix\n${entry}recording\n== one\np0: getpgrp -> p0\nend\n`;

  it("lets pass what the deviations allow, and nothing else", async () => {
    const entry = /^== [\s\S]*?(?=^recording)/m.exec(baseline)[0];
    expect(await check(altered(givesZero), { ...HUNT, baseline: bare(entry) })).toMatchObject({
      findings: [],
      stats: { generated: 24 },
    });
    const { findings } = await check(altered({ ...givesZero, ...wrongErrno }), { ...HUNT, baseline: bare(entry) });
    expect(idsOf(findings)).toEqual(["getsid.esrch/EIO"]);
  });

  it("lets pass what another build does too", async () => {
    const options = { ...HUNT, baseline: bare(""), against: altered(wrongErrno) };
    expect(idsOf((await check(altered({ ...givesZero, ...wrongErrno }), options)).findings)).toEqual([SETSID]);
  });
});

it("a replay lets pass what the deviations allow", async () => {
  const text = script("p0: fork p1; p1: fork p2; p2: setsid; p0: getsid unused");
  const report = await replay(altered({ ...givesZero, ...wrongErrno }), text, { baseline });
  expect([idsOf(report.known), idsOf(report.findings)]).toEqual([[SETSID], ["getsid.esrch/EIO"]]);
});

describe("an update", () => {
  it("changes nothing where the target has not changed", async () => {
    expect((await record(altered(givesZero), { ...SHORT, seed: undefined, baseline })).baseline).toBe(baseline);
  });

  it("keeps an entry's id and comments while its fault lasts, and gives no id twice", async () => {
    const renamed = baseline.replace(`== ${SETSID}`, "== getsid.esrch/EIO");
    const { baseline: text, changes } = await record(altered({ ...givesZero, ...wrongErrno }), {
      ...SHORT,
      baseline: renamed,
    });
    expect(entriesOf(text)).toEqual(["getsid.esrch/EIO", "getsid.esrch/EIO/2"]);
    expect(text).toMatch(/== getsid.esrch\/EIO\n# cause: setsid returns 0\n.*\n# reason: the ABI is frozen/);
    expect(changes).toContainEqual(expect.stringMatching(/^adds the entry getsid.esrch\/EIO\/2/));
  });

  it("leaves no entry for a kernel that is mended, and every comment", async () => {
    const { baseline: text, changes } = await record(altered({}), {
      ...SHORT,
      baseline: baseline.replace("\nend", " # rare\nend"),
    });
    expect([entriesOf(text), changes]).toEqual([
      [],
      expect.arrayContaining([`drops the entry ${SETSID}: setsid returns 0`]),
    ]);
    expect(text).toContain(`# fixed: ${SETSID}\n# reason: the ABI is frozen\n# not the pid\n`);
    expect(text).toContain("# rare\n");
    expect((await check(altered(givesZero), { baseline: text })).findings[0].length).toBe(2);
  });

  const keepingAll = (old) => ({
    profile: "posix",
    revisions: old.entries.map(({ deviations }) => ({ deviations })),
    additions: [],
    recording: old.recording,
  });

  it.each([
    ["CP1251", [0xef, 0xf0, 0xe8, 0xa0]],
    ["UTF-8 with a stray byte", [0xc3, 0xa0, 0x20, 0xe9, 0x20, 0xd1, 0x85]],
  ])("opens with comments in %s, but is not rewritten", (name, bytes) => {
    const saved = Buffer.from(baseline.replace("frozen", Buffer.from(bytes).toString("latin1")), "latin1");
    const path = here.path(here.write(name, saved));
    const line = baseline.split("\n").findIndex((each) => each.includes("frozen")) + 1;
    const old = loadBaseline({ baseline: path });
    expect(old.entries.map(({ name }) => name)).toEqual([SETSID]);
    expect(() => loadBaseline({ baseline: path, updateBaseline: true })).toThrow(`:${line}: this line is not UTF-8`);
    expect(() => saveBaseline(path, old, keepingAll(old))).toThrow(/so it is left as it is/);
    expect(readFileSync(path).equals(saved)).toBe(true);
  });

  it("keeps comments in any script, and the line ends", () => {
    const saved = baseline.replace("frozen", "заморожен \ufffd").replaceAll("\n", "\r\n");
    const path = here.path(here.write("crlf.jc", saved));
    const old = loadBaseline({ baseline: path, updateBaseline: true });
    saveBaseline(path, old, keepingAll(old));
    expect(readFileSync(path, "utf8")).toBe(saved);
  });

  it("keeps a reason that was typed while it ran, and gives way to another update", () => {
    const path = here.path(here.write("busy.jc", baseline));
    const old = loadBaseline({ baseline: path });
    writeFileSync(path, baseline.replace("is frozen", "is frozen\n# until 2.0"));
    saveBaseline(path, old, keepingAll(old));
    expect(here.read("busy.jc")).toContain("is frozen\n# until 2.0");
    saveBaseline(path, old, { ...keepingAll(old), revisions: [undefined] });
    const others = here.read("busy.jc");
    expect(() => saveBaseline(path, old, keepingAll(old))).toThrow(/was changed while this update ran.*is in .*\.new/);
    expect([here.read("busy.jc"), here.read(`busy.jc.${process.pid}.new`)]).toEqual([others, baseline]);
  });
});

describe("a baseline of version 1", () => {
  const text = readFileSync(fixture("v1/baseline-passed.jc"), "utf8").replace("# reason:", "# reason: ours");
  const kernel = (...names) => together(names.map((name) => FAULTS.find((each) => each.name === name).adapter))();

  it("opens whole, guards with the scenarios, and asks for an update", async () => {
    const report = await check(kernel("setsid-returns-zero", "getsid-missing"), { baseline: text });
    expect([report.findings, report.fixed.length, report.known.length]).toEqual([[], 9, 2]);
    expect(report.guard.scripts).toBeGreaterThan(400);
    expect(report.notes).toContainEqual(expect.stringMatching(/version 1.*--update-baseline/));
  });

  it("does not hold a target to calls that its release did not make", async () => {
    const later = ["master-gives-eagain-after-last-close", "dev-null-is-a-terminal", "icanon-cannot-be-cleared"];
    const report = await check(kernel("setsid-returns-zero", "getsid-missing", ...later), { baseline: text });
    expect(report.findings).toEqual([]);
  });

  it("excuses by `sometimes` only the entry's own script", () => {
    const reading = (first) => script(`${first}; p0: read tty0 empty -> 0; p0: read tty0 -> EAGAIN`);
    const statuses = ["p0: type master0 line -> ok", "p0: getpgrp; p0: type master0 line -> ok"].map((first) =>
      statusOf(judge(reading(first), { baseline: text })),
    );
    expect(statuses).toEqual([0, 1]);
  });

  it("keeps its comments and ids in an update, and loses its digests", async () => {
    const { baseline: updated } = await record(kernel("setsid-returns-zero"), {
      ...SHORT,
      profile: undefined,
      baseline: text,
    });
    expect(entriesOf(updated)).toEqual([SETSID]);
    expect(updated).toMatch(/^version 2\nprofile posix-2024\n[\s\S]*# reason: ours/);
    expect(updated).not.toContain("#passed");
  });
});

describe("shards of a recording", () => {
  const adapter = (calls) => `import { memoryAdapter } from "${ROOT}/dist/cli/library/index.js";
    const sound = memoryAdapter();
    export default { ...sound, boot() {
      const machine = sound.boot();
      const call = (pid, made) => { const answer = machine.call(pid, made); return ${calls}; };
      return { firstPid: machine.firstPid, observe: () => machine.observe(), call };
    } };`;

  it("add up to the whole, and an older report does not stand in for one that gave no verdict", async () => {
    const module = here.write("zero.mjs", adapter('made.call === "setsid" && answer > 0 ? 0 : answer'));
    const flags = ["check", "--adapter", module, "--baseline", here.write("shared.jc", baseline)];
    await Promise.all([1, 2].map((at) => here.jobcheck(...flags, "--shard", `${at}/2`, "-o", `${at}.json`)));
    const [merged, whole] = await Promise.all([here.report("merge", "1.json", "2.json"), here.report(...flags)]);
    expect(merged).toMatchObject({ status: 0, stats: whole.stats, guard: whole.guard, known: whole.known });
    expect(await here.jobcheck(...flags.with(2, "absent.mjs"), "--shard", "2/2", "-o", "2.json")).toMatchObject({
      status: 2,
    });
    expect(await here.jobcheck("merge", "1.json", "2.json")).toMatchObject({ status: 2 });
  });

  it.each([
    [{ jobcheck: undefined }, /releases of jobcheck/],
    [{ target: { system: "memory", release: "2" } }, /releases of the target/],
    [{ guard: undefined }, /baselines/],
  ])("are not joined where they are of different runs: %j", async (other, message) => {
    const report = await check(altered(givesZero), { baseline, only: SETSID });
    expect(() =>
      mergeReports([
        { ...report, shard: [1, 2] },
        { ...report, ...other, shard: [2, 2] },
      ]),
    ).toThrow(message);
  });
});

it("an agent that cuts every script short gives no verdict", async () => {
  const target = inProcess(memoryAdapter(), { trusted: true });
  const cut = (trace) => ({
    ...trace,
    steps: trace.steps.slice(0, 1),
    interruption: { kind: "cut", reason: "it cannot see" },
  });
  const cutting = { ...target, run: async (some) => (await target.run(some)).map(cut) };
  await expect(new Campaign(cutting, { profile: posix, seed: 1, runs: 4 }).run()).rejects.toThrow(
    /too little was judged.*it cannot see/,
  );
});

it("what a finding allows, and how many traces failed, owe nothing to what was learned", () => {
  const traces = Array.from(
    { length: 40 },
    (_, count) => `==; p0: fork p1; ${"p0: getpgrp -> p0; ".repeat(count % 4)}p1: setsid -> ${count % 2}`,
  );
  const { stats, findings } = judge(script(traces.join("; ")));
  expect(stats.failed).toBe(40);
  expect(findings.map(({ allowed }) => allowed)).toEqual([["p1"], ["p1"]]);
});
