import { beforeAll, describe, expect, it } from "vitest";
import { fixture, workspace } from "../support/command.js";
import { expectExportsToTell, inGvisor } from "../support/targets.js";

const here = workspace();
let exec = [];

beforeAll(async () => {
  exec = ["--exec", inGvisor(await here.agent("agent", {}, "--static"))];
});

describe("the scenarios", () => {
  let findings = [];
  let causes = [];
  beforeAll(async () => {
    await here.jobcheck("check", ...exec, "--seed", "1", "--runs", "0", "-o", "report.json");
    ({ findings, causes } = JSON.parse(here.read("report.json")));
  });

  it("give the hang first, and each cause in a short script", () => {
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
  ])("give %s as one cause", (_, title) => expect(causes.filter((cause) => title.test(cause.title))).toHaveLength(1));

  it("break the clause of each fault that docs/targets.md lists", () =>
    expect(findings.map(({ clause }) => clause)).toEqual(
      expect.arrayContaining([
        "setsid.returns-pgid",
        "setpgid.eacces-after-exec",
        "setpgid.eperm-session-leader",
        "ctty.dev-tty",
        "read.sigttin",
        "tcsetwinsize.sigwinch",
        "close.master-sighup",
        "exit.orphan-hup-cont",
        "signal.orphan-no-stop",
        "exec.keeps-mask",
        "master.last-close",
        "procstat.agrees",
      ]),
    ));

  it("give exported tests that fail there and pass on the stock kernel", () =>
    expectExportsToTell(here, "report.json", { run: inGvisor }));
});

// The fixture is what `check --baseline FILE --update-baseline` wrote of this gVisor, which takes ten minutes.
describe("the guard", () => {
  const KNOWN = ["--baseline", fixture("gvisor.jc"), "--no-save"];

  async function changed(name, source, ...flags) {
    here.write(`${name}.c`, `#include <errno.h>\n#include <unistd.h>\nint __real_${name}(); ${source}`);
    const agent = await here.agent(name, { LDFLAGS: `${name}.c -Wl,--wrap=${name}` }, "--static");
    return here.report("check", "--exec", inGvisor(agent), ...KNOWN, ...flags);
  }

  it("is quiet on the whole recording", async () => {
    const report = await here.report("check", ...exec, ...KNOWN);
    expect(report).toMatchObject({ status: 0, causes: [], fixed: [], guard: { improved: [], uncovered: [] } });
    expect([report.guard.scripts > 1000, report.knownCauses.length > 50]).toEqual([true, true]);
  });

  it("fails for another wrong answer in a call that is known to be wrong", async () => {
    const report = await changed(
      "setsid",
      "int __wrap_setsid(void) { return __real_setsid() < 0 ? -1 : 1; }",
      "--shard",
      "1/16",
    );
    expect(report).toMatchObject({ status: 1, findings: [{ call: "setsid", change: { was: "0", now: "1" } }] });
  });

  it("fails for a check that is lost, in a call that is known to lack others", async () => {
    const source =
      "int __wrap_setpgid(int pid, int pgid) { return __real_setpgid(pid, pgid) < 0 && errno != EPERM ? -1 : 0; }";
    const { status, findings } = await changed("setpgid", source, "--shard", "1/8");
    expect(status).toBe(1);
    expect(findings).toContainEqual(
      expect.objectContaining({ call: "setpgid", change: expect.objectContaining({ was: "EPERM" }) }),
    );
  });

  it("tells of a fix", async () => {
    const source = "int __wrap_setsid(void) { return __real_setsid() < 0 ? -1 : getpid(); }";
    const report = await changed("setsid", source, "--only", "setsid.returns-pgid/0");
    expect(report).toMatchObject({ status: 1, causes: [], fixed: ["setsid.returns-pgid/0"] });
  });
});
