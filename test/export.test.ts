// Exported tests on this machine's kernel. test/targets/export.test.ts has the scenarios, and more faults.
import { expect, it } from "vitest";
import { script, workspace } from "./support/command.js";
import { built, exportsOf, stepsOf } from "./support/exports.js";

const here = workspace();

it("carries only the parts of the harness that its script needs", () => {
  const [plain] = exportsOf(stepsOf("p0: fork p1; p1: thread setsid; p0: kill p1 STOP; p0: tcsetattr tty0 tostop"));
  expect(plain).not.toMatch(/USES_|#include "|announce|look_at_threads|hand_over|setgid|wait_id|set_keys|JOBCHECK_/);
  const [asleep] = exportsOf(stepsOf("p0: fork p1; p0: wait p1 blocking"));
  expect(asleep).not.toMatch(/USES_|#include "|read_asleep|pthread|setgid/);
});

it("passes, fails with a wait that does not sleep, and cannot be set up without /proc", async () => {
  const finding = here.write("wait.jc", script("p0: fork p1; p0: wait p1 blocking -> 0"));
  const { stdout } = await here.jobcheck("export", finding, "--profile", "linux");
  const test = await built(here, "wait", stdout);
  const shims = {
    hasty: "int wait4(int, int *, int, void *); int waitpid(int p, int *s, int o) { return wait4(p, s, o | 1, 0); }",
    blind: "void *fopen(void) { return 0; }",
  };
  const statuses = [(await here.attempt(test)).status];
  for (const [name, source] of Object.entries(shims)) {
    await here.sh(`cc -w -shared -fPIC ${here.write(`${name}.c`, source)} -o ${name}.so`);
    statuses.push((await here.attempt(`LD_PRELOAD=./${name}.so ${test}`)).status);
  }
  expect(statuses).toEqual([0, 1, 77]);
});

const exported = async (name, text, ...flags) =>
  (await here.jobcheck("export", here.write(`${name}.jc`, script(text)), ...flags)).stdout;

it("carries the process table of the system that its profile is for, and all of them under posix", async () => {
  const text = "p0: fork p1; p0: kill p1 STOP; = p1 state=running";
  const tables = async (profile) =>
    (await exported("table", text, "--profile", profile)).match(/(?<=NATIVE_TABLE\) && defined\()\w+/g) ?? [];
  expect(await tables("linux")).toEqual([]);
  expect(await tables("freebsd")).toEqual(["__FreeBSD__"]);
  expect(await tables("posix")).toHaveLength(5);
});

it("a crash as the processes are killed can be saved, and exported", async () => {
  const source = await exported("late", "p0: fork p1; p0: kill p1 STOP; clean-up -> crash");
  expect(source).toContain("clean-up -> crash");
  expect((await here.attempt(await built(here, "late", source))).status).toBe(0);
});

it("facts that are wrong only together fail the test only together", async () => {
  const steps = "p0: fork p1; p1: setpgid 0 0; p1: fork p2; p2: setpgid 0 p0; p1: kill p2 STOP; p1: setpgid 0 p0";
  const profile = { version: 1, name: "whole", extends: "posix", choices: { moveReleases: "all" } };
  const flags = ["--profile", here.write("whole.json", JSON.stringify(profile))];
  const test = await built(
    here,
    "joint",
    await exported("joint", `${steps}; = p0 caught=none; = p2 state=running`, ...flags),
  );
  const fault = `#include <signal.h>
    long syscall(long, ...);
    static int stopped;
    int kill(pid_t p, int s) { if (s == SIGSTOP) stopped = p; return syscall(SYS_kill, p, s); }
    int setpgid(pid_t p, pid_t g) { if (stopped) kill(stopped, SIGCONT); return syscall(SYS_setpgid, p, g); }`;
  await here.sh(`cc -w -include sys/syscall.h -shared -fPIC ${here.write("wakes.c", fault)} -o wakes.so`);
  const runs = [await here.attempt(test), await here.attempt(`LD_PRELOAD=./wakes.so ${test}`)];
  expect(runs.map(({ status }) => status)).toEqual([0, 1]);
});

it("is under 100 lines for four plain steps, with each call as the agent makes it", async () => {
  const test = await exported(
    "plain",
    "p0: fork p1; p1: setpgid 0 0; p1: setpgid 0 p0; p1: setsid -> EPERM",
    "--profile",
    "linux",
  );
  expect(test).toContain("CALL(1, setpgid(0, p[0]));");
  expect(test.trimEnd().split("\n").length).toBeLessThan(100);
});
