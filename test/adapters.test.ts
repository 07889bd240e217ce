import { describe, expect, it } from "vitest";
import { describeFinding, memoryAdapter, replay } from "../cli/library/index.js";
import { altered } from "./support/altered.js";
import { script, workspace } from "./support/command.js";

const here = workspace();
const STEPS = script("p0: fork p1; p0: kill p1 KILL; p0: wait p1; p0: setsid");

const listing = (change) =>
  altered({}, ({ processes, ...rest }) => ({ ...rest, processes: processes.flatMap(change) }));
const reporting = (status) => altered({ wait: (truly) => ({ ...truly(), status }) });

function throwsInSetsid() {
  throw new TypeError("no such table");
}

describe("a slip in an adapter is no finding", () => {
  it.each([
    ["a word", altered({ setsid: () => "fine" }), /answered setsid with 'fine'/],
    ["a negated errno", altered({ setsid: () => -22 }), /an errno name/],
    ["C's -1", altered({ setsid: () => -1 }), /an errno name/],
    ["a misspelt errno", altered({ setsid: () => "EPREM" }), /did you mean "EPERM"/],
    ["a BigInt", altered({ fork: (truly) => BigInt(truly()) }), /answered fork with \d+n/],
    ["no answer", altered({ setsid: () => undefined }), /no answer to setsid/],
    ["a status from another call", altered({ setsid: () => ({ pid: 5, status: "continued" }) }), /answered setsid/],
    ["a signal with its prefix", reporting("killed:SIGKILL"), /spelt as .*"killed:HUP"/],
    ["a signal's number", reporting("killed:9"), /spelt as/],
    ["a raw status", reporting(9), /spelt as/],
    ["init", listing((each) => [{ ...each, pid: 1 }, each]), /whose pid is 1; list only p0 and its descendants/],
    ["a daemon", listing((each) => [each, { ...each, pid: 77777 }]), /at the start; expected only firstPid/],
    ["p0 in another session", { ...listing((each) => ({ ...each, sid: 1 })), capabilities: ["fork"] }, /p0's sid is 1/],
    ["a state of its own", listing((each) => ({ ...each, state: "R" })), /whose state is 'R'/],
    ["a set of signals", listing((each) => ({ ...each, caught: new Set() })), /whose caught is Set/],
    ["a late answer", listing((each) => ({ ...each, returned: "ok" })), /whose returned is 'ok'/],
    ["no call()", { ...memoryAdapter(), boot: () => ({ observe() {} }) }, /expected { firstPid, call, observe }/],
  ])("%s", (_, adapter, message) => expect(replay(adapter, STEPS)).rejects.toThrow(message));

  it.each([
    ["p0: open tty0 noctty", { open: () => 3 }, /for success, give 0/],
    ["p0: isatty tty0", { isatty: () => 1 }, /for success, give 0/],
    ["p0: spawn p1", { spawn: () => 0 }, /give the child's pid/],
  ])("what C returns for %s", (step, calls, message) => expect(replay(altered(calls), step)).rejects.toThrow(message));

  it("and comes with the steps that led to it", () =>
    expect(replay(reporting("killed"), STEPS)).rejects.toThrow(/p0: fork p1\n +p0: kill p1 KILL\n +p0: wait p1$/));

  it("nor is an errno that it throws, or an exception in boot(), and each has its stack", async () => {
    function refuse() {
      throw Object.assign(new Error("not permitted"), { code: "EPERM" });
    }
    await expect(replay(altered({ setsid: refuse }), STEPS)).rejects.toThrow(/return the errno's name\n +at refuse /);
    await expect(replay({ ...memoryAdapter(), boot: throwsInSetsid }, STEPS)).rejects.toThrow(
      /could not boot: no such table\n +at .*throwsInSetsid/,
    );
  });
});

it("a wrong status that is rightly spelt is a finding", async () => {
  expect((await replay(reporting("killed:SEGV"), STEPS)).findings).toMatchObject([{ call: "wait" }]);
});

it("any other exception is a crash, with the adapter's frames and none of jobcheck's", async () => {
  const [finding] = (await replay(altered({ setsid: throwsInSetsid }), STEPS)).findings;
  expect(finding.kind).toBe("crash");
  expect(describeFinding(finding)).toMatch(/no such table[\s\S]*at throwsInSetsid .*adapters.test.ts:\d+/);
  expect(finding.stack.filter((frame) => frame.includes("/dist/"))).toEqual([]);
});

it("the command loads an adapter in TypeScript, and its stack has that file's lines", async () => {
  here.write(
    "table.ts",
    "export enum Pid { First = 2 }\n\nexport function lookUp(): never {\n  throw new Error('lost');\n}",
  );
  here.write(
    "kernel.ts",
    `import { lookUp, Pid } from "./table.js";
    const observe = (): object => ({ processes: [{ pid: Pid.First, state: "running" }] });
    export default { system: "x", capabilities: ["setsid"], boot: () => ({ firstPid: 2, call: lookUp, observe }) };`,
  );
  const { status, stdout } = await here.jobcheck("replay", here.write("a.jc", "p0: setsid"), "--adapter", "kernel.ts");
  expect([status, stdout]).toEqual([1, expect.stringMatching(/# lost\n[\s\S]*at .*lookUp .*table.ts:4:/)]);
});

it("an adapter that throws as it loads, or from a timer, leaves no verdict and its stack", async () => {
  here.write("early.mjs", "\nnull.table;");
  here.write(
    "late.mjs",
    'export default { system: "x", capabilities: ["setsid"],\n boot: () => new Promise(() => setImmediate(() => null.table)) };',
  );
  for (const file of ["early.mjs", "late.mjs"]) {
    const { status, stderr } = await here.jobcheck("check", "--adapter", file);
    expect([status, stderr]).toEqual([2, expect.stringMatching(`table[^]*\\n +at .*${file}:2:`)]);
  }
});

it("the saved script of a fault that did not repeat is replayed until it shows", async () => {
  const wrongAt = (count) =>
    here.write(
      `wrong-at-${count}.mjs`,
      `let calls = 0;
      const call = () => (++calls === ${count} ? "EINVAL" : "EPERM");
      const observe = () => ({ processes: [{ pid: 2, state: "running" }] });
      export default { system: "x", capabilities: ["setsid"], boot: () => ({ firstPid: 2, call, observe }) };`,
    );
  const once = ["--adapter", wrongAt(1), "--seed", "1", "--runs", "10", "--no-scenarios"];
  const { findings } = await here.report("check", ...once, "--save", "saved");
  expect(findings).toMatchObject([{ confirmed: false }]);
  const replayed = async (count) =>
    here.report("replay", (await here.sh("ls saved/*.jc")).trim(), "--adapter", wrongAt(count), "--no-save");
  expect(await replayed(40)).toMatchObject({ status: 1, findings: [{ id: findings[0].id }] });
  expect(await replayed(0)).toMatchObject({ status: 0, notes: [expect.stringContaining("passed 200 tries")] });
});
