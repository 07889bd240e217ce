// Exported tests on this machine's kernel. test/targets/export.test.ts has the scenarios, and more faults.
import { expect, it } from "vitest";
import { script, workspace } from "./support/command.js";
import { built, exportsOf, stepsOf } from "./support/exports.js";

const here = workspace();

it("carries only the parts of the harness that its script needs", () => {
  const [plain] = exportsOf(stepsOf("p0: fork p1; p1: thread setsid; p0: kill p1 STOP; p0: tcsetattr tty0 tostop"));
  expect(plain).not.toMatch(
    /USES_|#include "|BLOCKED|announce|look_at_threads|hand_over|setgid|child_in|set_keys|become_sub/,
  );
  const [asleep] = exportsOf(stepsOf("p0: fork p1; p0: wait p1 blocking"));
  expect(asleep).not.toMatch(/USES_|#include "|blocking_read|pthread|setgid/);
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
